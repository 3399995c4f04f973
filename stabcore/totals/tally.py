"""Totals over rows of `results`. They are small, merge by addition, and travel as JSON."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from stabcore.totals.answers import Answers

RETRYABLE = ("timeout", "crashed")
FAILED_STATUSES = ("invalid", *RETRYABLE)
FAILURES_KEPT = 10
LONGEST_ERROR = 500


@dataclass(frozen=True)
class Tally:
    """`counts` holds rows by status, totals over the solved graphs, and the solver's notices."""

    counts: Counter[str] = field(default_factory=Counter)
    removed: Counter[str] = field(default_factory=Counter)  # by stabilizer column
    kept_sum: float = 0.0  # of ν(G∖S)/ν_f, over counts["kept"] unstable graphs
    kept_least: float = 1.0
    failures: tuple[dict[str, Any], ...] = ()

    def __add__(self, other: Tally) -> Tally:
        removed = self.removed.copy()
        removed.update(other.removed)  # unlike +, this keeps a count of 0
        return Tally(
            self.counts + other.counts,
            removed,
            self.kept_sum + other.kept_sum,
            min(self.kept_least, other.kept_least),
            (self.failures + other.failures)[:FAILURES_KEPT],
        )

    @classmethod
    def of(cls, results: pa.Table) -> Tally:
        statuses = pc.value_counts(results["status"]).to_pylist()
        counts = Counter({entry["values"]: entry["counts"] for entry in statuses})
        counts["stable"] = _total(results["stable"])
        counts["vertices"] = _total(results["n_vertices"])
        counts["edges"] = _total(results["n_edges"])
        stabilizers = [name for name in results.column_names if name.endswith("_stabilizer")]
        removed = {name: _total(pc.list_value_length(results[name])) for name in stabilizers}
        if "cheapest_feasible" in results.column_names:
            is_feasible = results["cheapest_feasible"]
            counts["cheapest_infeasible"] = _total(pc.invert(is_feasible))
            counts["cheapest_unknown"] = is_feasible.null_count - (len(results) - counts["ok"])
        kept = _value_kept(results)
        counts["kept"] = len(kept)
        failures = _first_failures(results) if counts["ok"] < len(results) else ()
        return cls(counts, Counter(removed), _total(kept), pc.min(kept).as_py() or 1.0, failures)

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Tally:
        return cls(
            Counter(data["counts"]),
            Counter(data["removed"]),
            data["kept_sum"],
            data["kept_least"],
            tuple(data["failures"]),
        )

    @property
    def retryable(self) -> int:
        return sum(self.counts[status] for status in RETRYABLE)

    @property
    def failed(self) -> dict[str, int]:
        return {status: self.counts[status] for status in FAILED_STATUSES}

    def answers(self) -> Answers:
        counts = self.counts
        # Rounded, since a sum of doubles depends on its order.
        mean = round(self.kept_sum / counts["kept"], 9) if counts["kept"] else None
        return Answers(
            solved=counts["ok"],
            stable=counts["stable"],
            vertices=counts["vertices"],
            edges=counts["edges"],
            removed=dict(self.removed),
            value_kept_mean=mean,
            value_kept_least=self.kept_least if counts["kept"] else None,
        )

    def notices(self) -> list[str]:
        return [
            f"{wording}: {self.counts[name]:,}."
            for name, wording in (NOTICES | _UNANSWERED).items()
            if self.counts[name]
        ]


NOTICES = {
    "loops": "Loops left out",
    "negative_weights": "Edges of negative weight, which no optimal matching uses",
    "merged_duplicates": "Rows merged into a pair listed before",
    "beyond_igraph": "Graphs whose weights igraph cannot hold, solved by the compiled engine",
}
# Counted from the rows. The totals of removed players leave these graphs out.
_UNANSWERED = {
    "cheapest_infeasible": "Graphs that no removal of unprotected players makes stable",
    "cheapest_unknown": "Graphs where no removal of unprotected players was found or ruled out",
}


def is_ok(results: pa.Table) -> pa.ChunkedArray:
    # Comparing with a Python string would make Arrow import pandas.
    return pc.match_like(results["status"], "ok")


def json_id(graph_id: object) -> int | str | None:
    return graph_id if graph_id is None or isinstance(graph_id, int | str) else str(graph_id)


def _total(column: pa.ChunkedArray) -> Any:
    return pc.sum(column).as_py() or 0


def _value_kept(results: pa.Table) -> pa.ChunkedArray:
    """ν(G∖S)/ν_f of each unstable graph whose values a double can hold."""
    is_counted = pc.and_not(_is_positive_double(results["nu_f"]), results["stable"])
    return pc.divide(results["nu_stabilized"], results["nu_f"]).filter(is_counted)


def _is_positive_double(values: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.is_finite(pc.ln(values))


def _first_failures(results: pa.Table) -> tuple[dict[str, Any], ...]:
    failed = results.select(["graph_id", "status", "error"]).filter(pc.invert(is_ok(results)))
    return tuple(
        row | {"graph_id": json_id(row["graph_id"]), "error": str(row["error"])[:LONGEST_ERROR]}
        for row in failed.slice(0, FAILURES_KEPT).to_pylist()
    )
