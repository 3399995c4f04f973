"""`python -m stabcore.precompile` compiles every kernel, for an image or a shared file system."""

import argparse
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import pyarrow as pa

from stabcore.catalog import PROBLEMS, with_prerequisites
from stabcore.checker.tables import check_table
from stabcore.graphs.roster import Roster
from stabcore.jit import WIDTH_DIGITS
from stabcore.options import ENGINES, SolveOptions
from stabcore.solving import solve_table

# Its minimum stabilizers lie above the first bounds, so that the exact searches run too.
_PAIRS = list(combinations(range(5), 2))
_HEADROOM_DIGITS = 5  # for the scale and the sums of that graph


def precompile(problems: Sequence[str] = PROBLEMS, digits: int = WIDTH_DIGITS[-1]) -> None:
    """Solve and check a small graph at each width that numbers of up to so many digits need."""
    problems = with_prerequisites(problems)
    for weights in _weight_columns(digits):
        source, target = zip(*_PAIRS, strict=True)
        ends = {"graph_id": [0] * len(_PAIRS), "source": source, "target": target}
        edges = pa.table({**ends, "weight": weights})
        for engine, exact, capacity in product(ENGINES, (False, True), (1, 3)):
            roster = Roster(capacity=capacity)
            solved = solve_table(edges, SolveOptions(problems, engine, exact), roster)
            check_table(edges, solved.results, solved.certificates, problems, None, roster)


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
