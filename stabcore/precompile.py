"""`python -m stabcore.precompile` compiles every kernel, for an image or a shared file system."""

import argparse
from collections.abc import Iterator, Sequence
from itertools import combinations

import pyarrow as pa

from stabcore.catalog import PROBLEMS, with_prerequisites
from stabcore.checker.tables import check_run
from stabcore.jit import WIDTH_DIGITS
from stabcore.options import ENGINES, SolveOptions
from stabcore.solving import solve_table
from stabcore.tables.players import Roster

_PAIRS = list(combinations(range(5), 2))  # a complete graph, which gives every search work
_HEADROOM_DIGITS = 5  # for the scale and the sums of that graph


def precompile(problems: Sequence[str] = PROBLEMS, digits: int = WIDTH_DIGITS[-1]) -> None:
    """Solve and check a small graph at each width that numbers of up to so many digits need."""
    problems = with_prerequisites(problems)
    source, target = zip(*_PAIRS, strict=True)
    ends = pa.table({"graph_id": [0] * len(_PAIRS), "source": source, "target": target})
    for weights in _weight_columns(digits):
        edges = ends.append_column("weight", weights)
        for engine in ENGINES:
            _solve_and_check(edges, SolveOptions(problems, engine))
        _solve_and_check(edges, SolveOptions(problems, exact=True))
        losing = ends.append_column("weight", [["-1", *map(str, weights.to_pylist()[1:])]])
        losing = losing.append_column("matched", [[pair == _PAIRS[0] for pair in _PAIRS]])
        _solve_and_check(losing, SolveOptions(problems), Roster(capacity=3))


def _solve_and_check(edges: pa.Table, options: SolveOptions, roster: Roster | None = None) -> None:
    solved = solve_table(edges, options, roster)
    answers = solved.results, solved.certificates
    check_run(edges, *answers, options, roster)


def _weight_columns(digits: int) -> Iterator[pa.Array]:
    """Each kind of column, and weights near both ends of each width: products need the next."""
    yield pa.array([2] * len(_PAIRS))
    yield pa.array([2.0] * len(_PAIRS))
    for narrower, own in zip((0, *WIDTH_DIGITS), WIDTH_DIGITS, strict=False):
        if narrower < digits:
            for length in (narrower + 1, own - _HEADROOM_DIGITS):
                yield pa.array([str(10**length + at % 2) for at in range(len(_PAIRS))])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m stabcore.precompile", description=__doc__)
    parser.add_argument(
        "--digits",
        type=int,
        choices=WIDTH_DIGITS,
        default=WIDTH_DIGITS[-1],
        help="leave wider numbers to the first run that meets them",
    )
    precompile(digits=parser.parse_args().digits)
