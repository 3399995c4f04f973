"""The tasks of an audit, which run on the workers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from pipeline import storage
from pipeline.auditing.verdict import Verdict
from pipeline.clusters.compiling import watch_compiler
from pipeline.output.stored import (
    Answered,
    MisalignedError,
    StoredFile,
    StoredPart,
    UnreadableError,
    no_rows,
)
from pipeline.sources.parquet import open_parquet
from stabcore.options import SolveOptions
from stabcore.tables.players import Roster
from stabcore.totals.tally import Tally

# Each check has a fixed cost, and the arrays of a larger one leave the processor's cache.
_CHECKED_BYTES = 10 << 20


class Bucket(NamedTuple):
    """The scratch files that hold all rows of some graph ids, in each of the four tables."""

    edges: Sequence[str]
    results: Sequence[str]
    certificates: Sequence[str]
    players: Sequence[str]


@dataclass(frozen=True)
class Checker:
    options: SolveOptions
    for_report: bool
    schemas: Sequence[pa.Schema]  # of the tables of a `Bucket`
    capacity: int | None

    def check_part(self, stored: StoredPart) -> Verdict | None:
        """None unless the files hold just the part's graphs, in order, as a run writes them."""
        try:
            tables = _joined(stored.with_graphs())
            return sum((self._check(*answered) for answered in tables), Verdict())
        except (UnreadableError, MisalignedError):
            return None

    def check_bucket(self, bucket: Bucket) -> Verdict:
        edges, results, certificates, players = map(_read_scratch, bucket, self.schemas)
        return self._check(edges, Roster.of(players, self.capacity), results, certificates)

    def _check(
        self, edges: pa.Table, roster: Roster | None, results: pa.Table, certificates: pa.Table
    ) -> Verdict:
        from stabcore.checker.tables import check_run

        watch_compiler()
        options = self.options
        checked = check_run(edges, results, certificates, options, roster)
        if checked.findings:
            faulty = pa.array([f.graph_id for f in checked.findings], edges["graph_id"].type)
            results = results.filter(pc.invert(pc.is_in(results["graph_id"], faulty)))
        counts = Counter(graphs=checked.graphs, proved=checked.proved)
        verdict = Verdict(counts, checked.searched, tally=Tally.of(results))
        if self.for_report:
            from pipeline.report.statistics import Statistics

            statistics = Statistics.of(edges, results, certificates, options.duplicates)
            verdict = replace(verdict, statistics=statistics)
        return verdict + Verdict.finding((f.graph_id, f.kind, f.reason) for f in checked.findings)


def _joined(stream: Iterable[Answered]) -> Iterator[Answered]:
    """The same graphs, with small tables put together unless they have players of their own.

    In one part, either all tables have a roster or none has.
    """
    held: Answered | None = None
    for answered in stream:
        if held is None:
            held = answered
        elif held.edges.nbytes + answered.edges.nbytes > _CHECKED_BYTES:
            yield held
            held = answered
        else:
            held = Answered(
                edges=pa.concat_tables([held.edges, answered.edges]),
                roster=None,
                results=pa.concat_tables([held.results, answered.results]),
                certificates=pa.concat_tables([held.certificates, answered.certificates]),
            )
        if held.roster or 2 * held.edges.nbytes > _CHECKED_BYTES:
            yield held
            held = None
    if held is not None:
        yield held


def inspect(file: StoredFile) -> Verdict:
    """What regrouping would hide: a file that cannot be read, and rows without an id."""
    rows = nameless = 0
    try:
        for table in file.tables():
            rows, nameless = rows + len(table), nameless + table["graph_id"].null_count
    except UnreadableError as error:
        return Verdict.finding([(None, "unreadable", f"{file.name}: {error}")])
    found = [(None, "unknown", f"a row of {file.name} has no graph_id")] * nameless
    return Verdict(Counter(stored_rows=rows)) + Verdict.finding(found)


def _read_scratch(urls: Sequence[str], schema: pa.Schema) -> pa.Table:
    tables = [no_rows(schema)]
    for url in urls:
        with open_parquet(url, storage.entry(url).size) as parquet:
            tables.append(parquet.read(use_threads=False).cast(schema))
    return pa.concat_tables(tables).combine_chunks()
