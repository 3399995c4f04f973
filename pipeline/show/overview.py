"""The graphs of a run that are most worth a look, for `show` without an id."""

import heapq
import shlex
from dataclasses import asdict, dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline import storage
from pipeline.output.folder import RunFolder
from pipeline.report.statistics import WORST_COLUMNS, Unstable, most_removed, worst_in
from pipeline.report.words import percent
from pipeline.sources.parquet import open_parquet
from stabcore.totals.tally import is_ok
from stabcore.totals.words import counted, escaped

LISTED = 5


@dataclass
class Overview:
    output: str
    graphs: int = 0  # that have a row so far
    failed: int = 0
    first_id: str | None = None
    worst: tuple[Unstable, ...] = ()
    infeasible: int = 0  # graphs that no removal of unprotected players makes stable
    first_infeasible: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        worst = [asdict(graph) for graph in self.worst]
        for graph in worst:
            del graph["nu_f"]  # which may have overflowed, and JSON has no infinity
        counts = {"graphs": self.graphs, "failed": self.failed, "infeasible": self.infeasible}
        return counts | {"worst": worst, "first_infeasible": list(self.first_infeasible)}

    def __str__(self) -> str:
        lines = [f"{escaped(self.output)} holds {counted(self.graphs, 'graph')}."]
        if self.failed:
            verb = "has" if self.failed == 1 else "have"
            lines[0] += f" {self.failed:,} of them {verb} no answer; `stabcore status` says why."
        if self.worst:
            lines += ["These must lose the most vertices to become stable:", "", *self._table()]
        elif self.graphs > self.failed:
            lines.append("Every graph with an answer is stable.")
        if self.infeasible:
            names = ", ".join(map(escaped, self.first_infeasible))
            more = self.infeasible - len(self.first_infeasible)
            names += f" and {more:,} more" if more else ""
            lines += ["", f"No removal of unprotected players makes these stable: {names}."]
        if (example := self.worst[0].graph_id if self.worst else self.first_id) is not None:
            command = shlex.join(["stabcore", "show", self.output, example])
            lines += ["", f"To see one in full: {escaped(command)}"]
        return "\n".join(lines)

    def note_infeasible(self, rows: pa.RecordBatch) -> None:
        ids = rows["graph_id"].filter(pc.invert(rows["cheapest_feasible"]))
        self.infeasible += len(ids)
        self.first_infeasible += tuple(map(str, ids[:LISTED].to_pylist()))
        self.first_infeasible = self.first_infeasible[:LISTED]

    def _table(self) -> list[str]:
        rows = [("graph", "remove", "of vertices", "value kept")]
        for graph in self.worst:
            kept = "-" if graph.kept is None else percent(graph.kept)
            rows.append((escaped(graph.graph_id), f"{graph.gamma:,}", f"{graph.vertices:,}", kept))
        width = max(len(row[0]) for row in rows)
        return [
            f"{name:{width}}  {gamma:>6}  {size:>11}  {kept:>10}"
            for name, gamma, size, kept in rows
        ]


def overview_of(folder: RunFolder) -> Overview:
    """Reads a few flat columns of each part, one batch at a time."""
    overview = Overview(folder.name)
    for url in folder.result_files():
        with open_parquet(url, storage.entry(url).size) as parquet:
            protection = {"cheapest_feasible"}.intersection(parquet.schema_arrow.names)
            for rows in parquet.iter_batches(columns=["status", *WORST_COLUMNS, *protection]):
                solved = rows.filter(is_ok(rows))
                if overview.graphs == 0:
                    overview.first_id = str(rows["graph_id"][0].as_py())
                overview.graphs += len(rows)
                overview.failed += len(rows) - len(solved)
                if protection:
                    overview.note_infeasible(solved)
                candidates = {*overview.worst, *worst_in(solved)}
                overview.worst = tuple(heapq.nsmallest(LISTED, candidates, most_removed))
    return overview
