"""The lines that every summary has. The command's help loads this, so it imports nothing heavy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from stabcore.totals.words import Line, counted, share, some_of


@dataclass(frozen=True)
class Answers:
    """Totals over the graphs that have an answer. The value kept is that of unstable graphs."""

    solved: int
    stable: int
    vertices: int
    edges: int
    removed: dict[str, int]
    value_kept_mean: float | None
    value_kept_least: float | None

    def lines(self) -> list[Line]:
        if not self.solved:
            return []
        lines = [("stable", share(self.stable, self.solved))]
        for column, (label, whole) in {
            "vertex_stabilizer": ("vertices removed", self.vertices),
            "edge_stabilizer": ("or edges blocked", self.edges),
            "cheapest_stabilizer": ("or removed by cost", self.vertices),
            "capacity_stabilizer": ("or deals given up", self.vertices),
        }.items():
            if column in self.removed:
                lines.append((label, share(self.removed[column], whole)))
        if self.value_kept_mean is not None:
            kept = f"{self.value_kept_mean:.1%} on average, {self.value_kept_least:.1%} at worst"
            lines.append(("value kept", f"{kept}, in the unstable graphs"))
        return lines


def failure_lines(failed: Mapping[str, int], failures: Sequence[Mapping[str, Any]]) -> list[Line]:
    """`failed` counts the graphs by status, and `failures` are the first of them."""
    if not (total := sum(failed.values())):
        return []
    causes = ", ".join(f"{n:,} {cause}" for cause, n in failed.items() if n)
    named = [f"{row['graph_id']}: {row['status']}: {row['error']}" for row in failures]
    return [("failed", f"{counted(total, 'graph')} ({causes})"), *some_of(named, total)]


def input_lines(null_id_rows: int, notices: Sequence[str], warnings: Sequence[str]) -> list[Line]:
    lines = [("notice", notice) for notice in notices]
    lines += [("WARNING", warning) for warning in warnings]
    if null_id_rows:
        lines.insert(0, ("failed", f"{counted(null_id_rows, 'row')} without a graph id"))
    return lines
