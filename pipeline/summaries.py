"""What `run`, `audit` and `status` return. `to_json` is what --json prints, and `str` the rest."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from stabcore.totals.answers import (
    Answers,  # pickles name it here
    failure_lines,
    input_lines,
)
from stabcore.totals.words import Line, aligned, counted, duration, share, some_of


@dataclass(frozen=True)
class Summary:
    ok: bool
    output: str
    problems: list[str]
    graphs: int
    answers: Answers
    null_id_rows: int
    notices: list[str]
    # Readings of the input that are likely, but would change the answers if they were wrong.
    warnings: Sequence[str] = field(default=(), kw_only=True)

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"warnings": list(self.warnings)}

    def __str__(self) -> str:
        return aligned(self._lines())

    def _lines(self) -> list[Line]:
        raise NotImplementedError

    def _input_lines(self) -> list[Line]:
        return input_lines(self.null_id_rows, self.notices, self.warnings)

    def _command(self, name: str, *rest: str) -> str:
        return shlex.join(["stabcore", name, self.output, *rest])


@dataclass(frozen=True)
class Status(Summary):
    """A run as its folder tells it. `ok` is false once a graph or a row has failed."""

    complete: bool
    parts: int
    parts_done: int
    graphs_done: int
    failed: dict[str, int]
    failures: list[dict[str, Any]]

    def _lines(self) -> list[Line]:
        state = "complete" if self.complete else "not complete: still running, or stopped"
        return [
            ("run", state),
            ("parts done", share(self.parts_done, self.parts)),
            ("graphs done", share(self.graphs_done, self.graphs)),
            *self._outcome(),
            ("next", self._next()),
        ]

    def _outcome(self) -> list[Line]:
        failures = failure_lines(self.failed, self.failures)
        return self.answers.lines() + failures + self._input_lines()

    def _next(self) -> str:
        if not self.complete:
            return "if it has stopped, the same `stabcore run` command resumes it"
        if self.failed["timeout"] or self.failed["crashed"]:
            return "run again with --retry-failed, and a higher --timeout or --memory-limit"
        if self.failed["invalid"]:
            return "mend the input or give the option named, and run again with --overwrite"
        return self._command("audit")


@dataclass(frozen=True)
class RunSummary(Status):
    """`parts_solved` counts the parts that this call solved; the others were there before."""

    parts_solved: int
    columns: dict[str, Any]
    seconds: float

    def _lines(self) -> list[Line]:
        time = duration(self.seconds)
        if earlier := self.parts - self.parts_solved:
            time += f", with {earlier:,} of {counted(self.parts, 'part')} done before"
        return [
            ("graphs", f"{self.graphs:,}"),
            *self._outcome(),
            ("time", time),
            ("next", self._next()),
        ]


@dataclass(frozen=True)
class AuditSummary(Summary):
    """`ok` means that every graph of the input has a proved answer, and that nothing else has."""

    proved: int
    rejected: int
    failed: int
    missing: int
    doubled: int
    unknown: int
    unreadable: int
    searched: dict[str, int]
    findings: list[dict[str, Any]]
    report: str | None
    seconds: float

    def _lines(self) -> list[Line]:
        verdict = "passed: every graph has a proved answer" if self.ok else "NOT passed"
        lines = [("audit", verdict), ("proved", share(self.proved, self.graphs))]
        lines += [
            ("not proved", f"{counted(n, 'claim')} in {column}, on the word of a finished search")
            for column, n in self.searched.items()
        ]
        lines += self.answers.lines() + self._finding_lines() + self._input_lines()
        lines.append(("time", duration(self.seconds)))
        if self.report:
            return [*lines, ("report", self.report)]
        return [*lines, ("next", self._command("audit", "--report", "report.html"))]

    def _finding_lines(self) -> list[Line]:
        lines = []
        for kind, (noun, meaning) in FINDINGS.items():
            if total := getattr(self, kind):
                named = [_named(row) for row in self.findings if row["kind"] == kind]
                lines += [(kind, f"{counted(total, noun)} {meaning}"), *some_of(named, total)]
        return lines


# The gravest first.
FINDINGS = {
    "unreadable": ("file", "that cannot be read as a part of this run"),
    "rejected": ("graph", "whose answer does not hold"),
    "doubled": ("graph", "with more than one row"),
    "unknown": ("graph", "not in the input"),
    "missing": ("graph", "without a row"),
    "failed": ("graph", "that the run did not solve"),
}


def _named(finding: dict[str, Any]) -> str:
    graph_id, reason = finding["graph_id"], str(finding["reason"])
    return reason if graph_id is None else f"{graph_id}: {reason}"
