"""What `run`, `audit` and `status` return. `to_json` is what --json prints, and `str` the rest."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from pipeline.text import counted, duration, escaped

SHOWN = 10

Line = tuple[str, str]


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
        lines = [("stable", _share(self.stable, self.solved))]
        for column, (label, whole) in {
            "vertex_stabilizer": ("vertices removed", self.vertices),
            "edge_stabilizer": ("or edges blocked", self.edges),
        }.items():
            if column in self.removed:
                lines.append((label, _share(self.removed[column], whole)))
        if self.value_kept_mean is not None:
            kept = f"{self.value_kept_mean:.1%} on average, {self.value_kept_least:.1%} at worst"
            lines.append(("value kept", f"{kept}, in the unstable graphs"))
        return lines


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
        lines = self._lines()
        width = max(len(label) for label, _ in lines)
        return "\n".join(f"{label:{width}}  {escaped(text)}" for label, text in lines)

    def _lines(self) -> list[Line]:
        raise NotImplementedError

    def _input_lines(self) -> list[Line]:
        lines = [("notice", notice) for notice in self.notices]
        lines += [("WARNING", warning) for warning in self.warnings]
        if self.null_id_rows:
            lines.insert(0, ("failed", f"{counted(self.null_id_rows, 'row')} without a graph id"))
        return lines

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
            ("parts done", _share(self.parts_done, self.parts)),
            ("graphs done", _share(self.graphs_done, self.graphs)),
            *self._outcome(),
            ("next", self._next()),
        ]

    def _outcome(self) -> list[Line]:
        lines = self.answers.lines()
        if total := sum(self.failed.values()):
            causes = ", ".join(f"{n:,} {cause}" for cause, n in self.failed.items() if n)
            named = [f"{row['graph_id']}: {row['status']}: {row['error']}" for row in self.failures]
            lines += [("failed", f"{counted(total, 'graph')} ({causes})"), *_some(named, total)]
        return lines + self._input_lines()

    def _next(self) -> str:
        if not self.complete:
            return "if it has stopped, the same `stabcore run` command resumes it"
        if self.failed["timeout"] or self.failed["crashed"]:
            return "run again with --retry-failed, and a higher --timeout or --memory-limit"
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
        lines = [("audit", verdict), ("proved", _share(self.proved, self.graphs))]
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
                lines += [(kind, f"{counted(total, noun)} {meaning}"), *_some(named, total)]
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


def _share(part: int, whole: int) -> str:
    if not whole:
        return f"{part:,}"
    # Only all is 100%, and only none is 0%.
    share = part / whole if part in (0, whole) else min(max(part / whole, 0.001), 0.999)
    return f"{part:,} of {whole:,} ({share:.1%})"


def _some(named: list[str], total: int) -> list[Line]:
    shown = [("", f"  {text}") for text in named[:SHOWN]]
    return shown + [("", f"  and {total - len(shown):,} more")] * (0 < len(shown) < total)
