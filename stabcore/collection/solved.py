"""The answers for a collection, held in memory."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pyarrow as pa

from stabcore.checker.tables import check_run
from stabcore.collection.arranging import Arranged
from stabcore.errors import CertificateError
from stabcore.options import SolveOptions
from stabcore.tables.uuids import without_uuids
from stabcore.totals.answers import Answers, failure_lines, input_lines
from stabcore.totals.tally import Tally
from stabcore.totals.words import aligned, counted, duration

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SolvedCollection:
    """What `stabcore.solve` returns. The tables have the columns and rows that a run writes."""

    results: pa.Table  # a row for each graph
    certificates: pa.Table  # a row for each graph that has an answer
    notices: tuple[str, ...]
    warnings: tuple[str, ...]
    null_id_rows: int  # left out, since they belong to no graph
    seconds: float
    _input: Arranged
    _options: SolveOptions
    _tally: Tally

    @property
    def ok(self) -> bool:
        """Whether every graph has an answer, and every row a graph."""
        return not any(self._tally.failed.values()) and not self.null_id_rows

    @property
    def answers(self) -> Answers:
        """Totals over the graphs, as in a run's summary."""
        return self._tally.answers()

    def to_pandas(self) -> "pandas.DataFrame":
        """`results` as a frame."""
        in_text = without_uuids(self.results)  # Arrow gives pandas no lists of UUIDs
        frame = in_text.to_pandas()
        for field in self.results.schema:
            if field.type != in_text[field.name].type:
                frame[field.name] = self.results[field.name].to_pylist()
        return frame

    def verify(self) -> None:
        """Raise `CertificateError` unless every graph has a proved answer, as `audit` requires."""
        results, certificates = without_uuids(self.results), without_uuids(self.certificates)
        edges, roster = self._input.edges, self._input.roster
        checked = check_run(edges, results, certificates, self._options, roster)
        if checked.findings:
            graph_id, kind, reason = checked.findings[0]
            raise CertificateError(
                f"no proved answer for {counted(len(checked.findings), 'graph')}; "
                f"the first is {graph_id!r} ({kind}): {reason}"
            )
        if self.null_id_rows:
            raise CertificateError(f"{counted(self.null_id_rows, 'row')} without a graph id")

    def __repr__(self) -> str:
        return aligned(
            [
                ("graphs", f"{len(self.results):,}"),
                *self.answers.lines(),
                *failure_lines(self._tally.failed, self._tally.failures),
                *input_lines(self.null_id_rows, self.notices, self.warnings),
                ("time", duration(self.seconds)),
            ]
        )
