"""An edge table as a batch of graphs."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers
from stabcore.graphs.batch import Batch, Report, build_batch
from stabcore.graphs.decimals import Decimals, read_weights
from stabcore.graphs.ordering import Rows, ranked_names
from stabcore.graphs.roster import players_of
from stabcore.graphs.truth import read_truths
from stabcore.jit import Array
from stabcore.tables.players import Roster


@dataclass(frozen=True)
class TableGraphs:
    ids: pa.Array
    row_start: Array  # by graph
    batch: Batch
    errors: dict[int, str]  # by graph: why it is invalid
    notices: Counter[str]

    def valid(self) -> Array:
        is_valid = np.ones(len(self.ids), bool)
        is_valid[list(self.errors)] = False
        return np.flatnonzero(is_valid)


def read_table(
    edges: pa.Table, duplicates: str | None, roster: Roster | None = None
) -> TableGraphs:
    """Read graph_id, source, target, and weight and matched if present.

    Each graph's rows must be adjacent. A loop's other cells are never looked at.
    """
    column = {name: buffers.contiguous(edges[name]) for name in edges.column_names}
    ids, source, target = column["graph_id"], column["source"], column["target"]
    row_start = _graph_starts(ids)
    report = Report(
        row_start, lambda row: f"edge ({source[row].as_py()!r}, {target[row].as_py()!r})"
    )

    names, source_rank, target_rank = _rank_ends(source, target, report)
    if "weight" in column:
        weights, faults = read_weights(column["weight"])
    else:
        weights, faults = Decimals.of_integers(np.ones(len(edges), np.int64)), {}
    matched = read_truths(column["matched"], "matched", faults) if "matched" in column else None
    report.blame(
        [row for row in sorted(faults) if source_rank[row] != target_rank[row]],
        lambda row: f"{faults[row]}; correct or remove that row",
    )
    rows = Rows(row_start, source_rank, target_rank)
    remedy = "choose --duplicates max, min or sum"
    batch = build_batch(names, rows, weights, matched, duplicates, report, remedy)
    graph_ids = ids.take(buffers.arrow(row_start[:-1]))
    if roster is not None:
        batch = replace(batch, given_players=players_of(roster, graph_ids, batch, report))
    return TableGraphs(graph_ids, row_start, batch, report.errors, +report.notices)


def _graph_starts(ids: pa.Array) -> Array:
    if len(ids) == 0:
        return np.zeros(1, np.int32)
    changes = np.flatnonzero(buffers.flags(pc.not_equal(ids[1:], ids[:-1]))) + 1
    return np.concatenate([[0], changes, [len(ids)]]).astype(np.int32)


def _rank_ends(source: pa.Array, target: pa.Array, report: Report) -> tuple[pa.Array, Array, Array]:
    if not source.null_count and not target.null_count:
        return ranked_names(source, target)
    is_whole = pc.and_(source.is_valid(), target.is_valid())
    names, *known = ranked_names(source.filter(is_whole), target.filter(is_whole))
    ranks = np.zeros((2, len(source)), np.int32)  # a row that lacks an end passes as a loop
    ranks[:, buffers.flags(is_whole)] = known
    broken = np.flatnonzero(~buffers.flags(is_whole))
    report.blame(broken, lambda _: "lacks an end; correct or remove that row")
    report.notices["loops"] -= len(broken)
    return names, ranks[0], ranks[1]
