"""What the report says about the answers, in a size that does not grow with the collection.

Every field merges exactly, so the sum does not depend on the order or the split into tables.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pipeline.report.sketching import sketch
from stabcore.drawing.excerpt import Excerpt

WORST = 10  # graphs kept by each measure of badness
WORST_COLUMNS = ("graph_id", "n_vertices", "n_edges", "gamma", "nu_f", "nu_stabilized")
SKETCHES = 4
SKETCH_VERTICES, SKETCH_EDGES = 18, 50
LONGEST_ID = 200
SHARE_UNIT = 2**32  # shares are summed as whole multiples of 1/SHARE_UNIT

# A bin is known by its least value.
SIZE_BINS = (0, *(base * 2**power for power in range(41) for base in (2, 3)))
COUNT_BINS = (*range(8), *SIZE_BINS[5:])
KEPT_BINS = tuple(thirtieths / 30 for thirtieths in range(20, 30))
ROOM_BINS = tuple(tenths / 10 for tenths in range(10))
GAP_BINS = (0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)

# The orders of `most_removed` and `least_kept`, for whole tables.
_MOST_REMOVED = [("gamma", "descending"), ("kept", "ascending"), ("id", "ascending")]
_LEAST_KEPT = [("kept", "ascending"), ("gamma", "descending"), ("id", "ascending")]

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Unstable:
    """One row of the table of worst graphs. `kept` is ν(G∖S)/ν_f, where doubles can tell it."""

    graph_id: str
    vertices: int
    edges: int
    gamma: int
    nu_f: float
    kept: float | None

    @property
    def kept_or_all(self) -> float:
        return 1 if self.kept is None else self.kept


class Sketch(NamedTuple):
    graph: Unstable
    part: Excerpt


def most_removed(graph: Unstable) -> tuple[int, float, str]:
    return -graph.gamma, graph.kept_or_all, graph.graph_id


def least_kept(graph: Unstable) -> tuple[float, int, str]:
    return graph.kept_or_all, -graph.gamma, graph.graph_id


@dataclass(frozen=True)
class Statistics:
    """`counts` maps a total's name, or a histogram's name and one of its bins, to a number."""

    counts: Counter[Any] = field(default_factory=Counter)
    worst: frozenset[Unstable] = frozenset()
    sketches: tuple[Sketch, ...] = ()

    def __add__(self, other: Statistics) -> Statistics:
        sketches = sorted(self.sketches + other.sketches, key=lambda s: most_removed(s.graph))
        worst = _worst_of(self.worst | other.worst)
        return Statistics(self.counts + other.counts, worst, tuple(sketches[:SKETCHES]))

    @classmethod
    def of(
        cls, edges: pa.Table, results: pa.Table, certificates: pa.Table, duplicates: str | None
    ) -> Statistics:
        """`results` holds the proved rows only; the other tables may hold further graphs."""
        answers = _Answers(results)
        sketches = _sketches(answers, edges, certificates, duplicates)
        return cls(_counts(answers), worst_in(results), tuple(sketches))

    def mean(self, name: str) -> float:
        """Of the shares in a histogram that is not empty."""
        return self.counts[name] / (SHARE_UNIT * sum(self.histogram(name).values()))

    def histogram(self, name: str) -> dict[Any, int]:
        """The bins that are not empty, in order."""
        keys = (key for key in self.counts if isinstance(key, tuple) and key[0] == name)
        return {key[1]: self.counts[key] for key in sorted(keys)}


def worst_in(results: pa.Table | pa.RecordBatch) -> frozenset[Unstable]:
    """The worst of some solved graphs, by each measure. It reads only the `WORST_COLUMNS`."""
    answers = _Answers(results)
    return frozenset(
        answers.row(row)
        for order in (_MOST_REMOVED, _LEAST_KEPT)
        for row in answers.leading(answers.unstable, order, WORST)
    )


class _Answers:
    """The rows of `results`, as arrays."""

    def __init__(self, results: pa.Table) -> None:
        self.table = results
        self.vertices, self.edges = self.whole("n_vertices"), self.whole("n_edges")
        self.gamma, self.nu_f = self.whole("gamma"), np.asarray(results["nu_f"], np.float64)
        self.unstable = self.gamma > 0
        self.kept = self.share("nu_stabilized")

    def __len__(self) -> int:
        return len(self.gamma)

    def whole(self, column: str) -> NDArray[np.int64]:
        return np.asarray(self.table[column], np.int64)

    def share(self, column: str) -> Floats:
        """The column over ν_f on unstable graphs; NaN on others, and where ν_f left the doubles."""
        known = self.unstable & np.isfinite(self.nu_f) & (self.nu_f >= np.finfo(float).tiny)
        with np.errstate(all="ignore"):
            return np.where(known, np.asarray(self.table[column]) / self.nu_f, np.nan)

    def leading(
        self, among: NDArray[np.bool_], order: list[tuple[str, str]], count: int
    ) -> list[int]:
        rows = np.flatnonzero(among)
        ids = pa.array(map(str, self.table["graph_id"].take(rows).to_pylist()), pa.string())
        kept = np.nan_to_num(self.kept[rows], nan=1)
        keys = pa.table({"gamma": self.gamma[rows], "kept": kept, "id": ids})
        return [int(rows[place]) for place in pc.sort_indices(keys, order)[:count].to_pylist()]

    def row(self, row: int) -> Unstable:
        kept = float(self.kept[row])
        return Unstable(
            str(self.table["graph_id"][row].as_py())[:LONGEST_ID],
            int(self.vertices[row]),
            int(self.edges[row]),
            int(self.gamma[row]),
            float(self.nu_f[row]),
            None if np.isnan(kept) else kept,
        )


def _sketches(
    answers: _Answers, edges: pa.Table, certificates: pa.Table, duplicates: str | None
) -> Iterator[Sketch]:
    small = (answers.vertices <= SKETCH_VERTICES) & (answers.edges <= SKETCH_EDGES)
    for row in answers.leading(answers.unstable & small, _MOST_REMOVED, SKETCHES):
        part = sketch(answers.table.slice(row, 1), edges, certificates, duplicates)
        yield Sketch(answers.row(row), part)


def _counts(answers: _Answers) -> Counter[Any]:
    counts: Counter[Any] = Counter(
        solved=len(answers),
        unstable=int(answers.unstable.sum()),
        vertices=int(answers.vertices.sum()),
        edges=int(answers.edges.sum()),
        removed=int(answers.gamma.sum()),
    )
    counts += _histogram("gamma", answers.gamma, COUNT_BINS)
    counts += _histogram("size", answers.vertices, SIZE_BINS)
    counts += _histogram("unstable size", answers.vertices[answers.unstable], SIZE_BINS)
    counts += _shares("kept", answers.kept, KEPT_BINS)
    if "nu" in answers.table.column_names:
        counts += _shares("gap", 1 - answers.share("nu"), GAP_BINS)
    if "edge_stabilizer" in answers.table.column_names:
        counts += _edge_counts(answers)
    if "capacity_stabilizer" in answers.table.column_names:
        sizes = np.asarray(pc.list_value_length(answers.table["capacity_stabilizer"]), np.int64)
        counts += _histogram("reductions", sizes, COUNT_BINS) + Counter(reductions=int(sizes.sum()))
    if "core_ranges" in answers.table.column_names:
        counts += _core_counts(answers)
    if "cheapest_feasible" in answers.table.column_names:
        counts += _cheapest_counts(answers)
    return counts


def _edge_counts(answers: _Answers) -> Counter[Any]:
    lengths = pc.list_value_length(answers.table["edge_stabilizer"])
    sizes = np.asarray(lengths, np.int64)[answers.unstable]
    bounds = answers.whole("edge_lower_bound")[answers.unstable]
    return _histogram("edge excess", sizes - bounds, COUNT_BINS) + Counter(
        {"edges removed": int(sizes.sum()), "edge bound": int(bounds.sum())}
    )


def _core_counts(answers: _Answers) -> Counter[Any]:
    """The share of each graph's value that no player is sure of, and the players who have room."""
    ranges = answers.table["core_ranges"].combine_chunks()
    low, high = (np.asarray(ranges.flatten().field(end)) for end in ("low", "high"))
    sure = np.bincount(np.asarray(pc.list_parent_indices(ranges)), low, len(answers))
    value = np.asarray(answers.table["nu_stabilized"], np.float64)
    is_known = np.isfinite(value) & (value >= np.finfo(float).tiny)
    room = np.maximum(1 - sure[is_known] / value[is_known], 0)
    players = {"core players": len(low), "core players with room": int(np.sum(low < high))}
    return _shares("room", room, ROOM_BINS) + Counter(players)


def _cheapest_counts(answers: _Answers) -> Counter[Any]:
    """The unstable graphs by verdict, and what share of each unproved cost its bound reaches."""
    unstable = answers.table.filter(answers.unstable)
    feasible, optimal = unstable["cheapest_feasible"], unstable["cheapest_optimal"]
    verdicts = {
        "Proved": optimal,
        "Not proved": pc.invert(optimal),
        "Infeasible": pc.invert(feasible),
        "Unknown": pc.is_null(feasible),
    }
    unproved = unstable.filter(verdicts["Not proved"])
    with np.errstate(all="ignore"):
        reached = np.divide(unproved["cheapest_lower_bound"], unproved["cheapest_cost"])
    return _shares("cheapest bound", reached, (0,)) + Counter(
        {("cheapest", name): pc.sum(holds).as_py() or 0 for name, holds in verdicts.items()}
    )


def _shares(name: str, shares: Floats, bins: tuple[float, ...]) -> Counter[Any]:
    """A histogram, and the sum under the same name."""
    known = shares[~np.isnan(shares)]
    total = np.rint(known * SHARE_UNIT).astype(np.int64).sum()
    return _histogram(name, known, bins) + Counter({name: int(total)})


def _histogram(name: str, values: NDArray[Any], bins: tuple[float, ...]) -> Counter[Any]:
    # A share of exactly ⅔ can be rounded to just below the first bin.
    places = np.maximum(np.searchsorted(bins, values, side="right") - 1, 0)
    return Counter({(name, bins[place]): int(n) for place, n in enumerate(np.bincount(places))})


def _worst_of(graphs: Collection[Unstable]) -> frozenset[Unstable]:
    orders: list[Callable[[Unstable], Any]] = [most_removed, least_kept]
    return frozenset(graph for order in orders for graph in sorted(graphs, key=order)[:WORST])
