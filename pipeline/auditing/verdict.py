"""What an audit has found so far, in a size that does not grow with the collection."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any

from pipeline.summaries import FINDINGS
from stabcore.checker.finding import Finding
from stabcore.totals.tally import LONGEST_ERROR, Tally, json_id
from stabcore.totals.words import SHOWN

if TYPE_CHECKING:
    from pipeline.report.statistics import Statistics

FINDINGS_KEPT = 100


@dataclass(frozen=True)
class Verdict:
    """`counts` holds "graphs", "proved" and each kind of finding. `tally` is of proved graphs."""

    counts: Counter[str] = field(default_factory=Counter)
    searched: Counter[str] = field(default_factory=Counter)
    findings: tuple[Finding, ...] = ()
    tally: Tally = field(default_factory=Tally)
    statistics: Statistics | None = None

    def __add__(self, other: Verdict) -> Verdict:
        ours, theirs = self.statistics, other.statistics
        return Verdict(
            self.counts + other.counts,
            self.searched + other.searched,
            _first(self.findings + other.findings),
            self.tally + other.tally,
            ours + theirs if ours and theirs else ours or theirs,
        )

    @classmethod
    def finding(cls, findings: Iterable[tuple[Any, str, str]]) -> Verdict:
        found = [
            Finding(json_id(graph), kind, why[:LONGEST_ERROR]) for graph, kind, why in findings
        ]
        return cls(Counter(finding.kind for finding in found), findings=_first(found))


def _first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The gravest, with room kept for a few of each kind. The order of arrival has no say."""
    kinds = list(FINDINGS)

    def gravity(finding: Finding) -> tuple[Any, ...]:
        graph_id = "" if finding.graph_id is None else finding.graph_id
        return kinds.index(finding.kind), type(graph_id).__name__, graph_id, finding.reason

    by_kind = [list(same) for _, same in groupby(sorted(findings, key=gravity), lambda f: f.kind)]
    leading = [finding for same in by_kind for finding in same[:SHOWN]]
    others = [finding for same in by_kind for finding in same[SHOWN:]]
    return tuple(sorted([*leading, *others][:FINDINGS_KEPT], key=gravity))
