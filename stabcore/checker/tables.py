"""Checking stored answers against an edge table."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from itertools import compress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore import buffers
from stabcore.catalog import FORMAT_VERSION
from stabcore.checker.finding import Finding
from stabcore.checker.graph import ExactGraph
from stabcore.checker.row import Row
from stabcore.checker.screens.common.screening import screen_batch
from stabcore.errors import CertificateError
from stabcore.graphs.batch import Batch
from stabcore.graphs.table import TableGraphs, read_table
from stabcore.jit import Array
from stabcore.options import SolveOptions
from stabcore.tables.players import Roster

_ABSENT, _DOUBLED = -1, -2


@dataclass
class Checked:
    graphs: int
    proved: int = 0
    findings: list[Finding] = field(default_factory=list)  # at most one for a graph
    searched: Counter[str] = field(default_factory=Counter)  # claims without a proof, by column


def check_run(
    edges: pa.Table,
    results: pa.Table,
    certificates: pa.Table,
    options: SolveOptions,
    roster: Roster | None,
) -> Checked:
    """Check what a run with these options wrote."""
    return check_table(
        edges,
        results,
        certificates,
        options.problems,
        options.duplicates,
        roster,
        is_exact=options.exact,
        version=options.format_version,
    )


def check_table(
    edges: pa.Table,
    results: pa.Table,
    certificates: pa.Table,
    problems: Sequence[str],
    duplicates: str | None,
    roster: Roster | None = None,
    *,
    is_exact: bool = False,
    version: int = FORMAT_VERSION,
) -> Checked:
    """Check every claim. The three tables are joined by graph id, in any order.

    `is_exact` and `version` are the run's: they say which claims may rest on a search.
    """
    graphs = read_table(edges, duplicates, roster)
    checked = Checked(len(graphs.ids))
    (result_row, strays), (certificate_row, other_strays) = (
        _join(graphs.ids, table) for table in (results, certificates)
    )
    for graph_id in dict.fromkeys(strays + other_strays):
        checked.findings.append(Finding(graph_id, "unknown", "is not in the input"))

    is_ready = (result_row >= 0) & (certificate_row >= 0)
    is_ready[is_ready] = _is_ok(results)[result_row[is_ready]]
    is_ready[list(graphs.errors)] = False
    for graph in np.flatnonzero(~is_ready).tolist():
        verdict = _unready(graphs, graph, results, result_row[graph], certificate_row[graph])
        checked.findings.append(Finding(graphs.ids[graph].as_py(), *verdict))

    ready = np.flatnonzero(is_ready)
    answers = _rows(results, result_row[ready]), _rows(certificates, certificate_row[ready])
    row_of = partial(Row, is_exact=is_exact, version=version)
    batch = graphs.batch.select(ready)
    screened = screen_batch(batch, *answers, problems, version)
    _check_answers(batch, *answers, screened, row_of, checked)
    return checked


def graph_at(batch: Batch, index: int) -> ExactGraph:
    start, stop = batch.vertex_start[index : index + 2].tolist()
    names = batch.names_of(np.arange(start, stop)).to_pylist()
    edges = ((names[u], names[v], weight) for u, v, weight in batch.edges_of(index))
    pairs, players = batch.matched_of(index), batch.given_players
    matched = None if pairs is None else [(names[u], names[v]) for u, v in pairs]
    if players is None:
        return ExactGraph(edges, matched)
    return ExactGraph(
        edges,
        matched,
        costs=dict(zip(names, players.cost.exact(start, stop), strict=True)),
        protected=compress(names, players.protected[start:stop].tolist()),
        capacities=dict(zip(names, players.capacity[start:stop].tolist(), strict=True)),
    )


def _join(ids: pa.Array, table: pa.Table) -> tuple[Array, list[Any]]:
    """Each graph's row in the table, or _ABSENT or _DOUBLED; and the ids of the other rows."""
    stored = buffers.contiguous(table["graph_id"])
    if stored.type == ids.type and stored.equals(ids):
        return np.arange(len(ids)), []
    place = {graph_id: index for index, graph_id in enumerate(ids.to_pylist())}
    rows, strays = np.full(len(ids), _ABSENT), []
    for row, graph_id in enumerate(stored.to_pylist()):
        if graph_id in place:
            rows[place[graph_id]] = row if rows[place[graph_id]] == _ABSENT else _DOUBLED
        else:
            strays.append(graph_id)
    return rows, strays


def _is_ok(results: pa.Table) -> Array:
    if "status" not in results.column_names:
        return np.zeros(len(results), bool)
    status = buffers.contiguous(results["status"]).cast(pa.string())
    # Comparing with a Python string would make Arrow import pandas.
    [ok] = buffers.texts(["ok"])
    return buffers.flags(pc.equal(status, ok))


def _unready(
    graphs: TableGraphs, graph: int, results: pa.Table, result_row: int, certificate_row: int
) -> tuple[str, str]:
    """The kind and the reason, for a graph that has nothing to check."""
    if result_row == _ABSENT:
        return "missing", "has no row in results"
    if _DOUBLED in (result_row, certificate_row):
        table = "results" if result_row == _DOUBLED else "certificates"
        return "doubled", f"has more than one row in {table}"
    cells = results.slice(result_row, 1).to_pylist()[0]
    status = cells.get("status")
    if status in ("invalid", "timeout", "crashed"):
        return "failed", f"{status}: {cells.get('error')}"
    if status != "ok":
        return "rejected", f"status is {status!r}"
    if graph in graphs.errors:
        return "rejected", f"has an answer, but is invalid in the input: {graphs.errors[graph]}"
    return "rejected", "has no certificate"


def _rows(table: pa.Table, rows: Array) -> pa.Table:
    if len(rows) == len(table) and np.array_equal(rows, np.arange(len(rows))):
        return table
    return table.take(buffers.arrow(rows))


def _check_answers(
    batch: Batch,
    results: pa.Table,
    certificates: pa.Table,
    screened: Mapping[str, Array],
    row_of: Callable[[Mapping[str, Any]], Row],
    checked: Checked,
) -> None:
    """Give the plain checker each problem of a graph that the problem's screen did not accept."""
    pending = np.flatnonzero(~np.all(list(screened.values()), axis=0))
    checked.proved += len(batch) - len(pending)
    for index in pending.tolist():
        answer, proof = (table.slice(index, 1).to_pylist()[0] for table in (results, certificates))
        graph, row = graph_at(batch, index), row_of(proof | answer)
        try:
            for problem in (name for name in screened if not screened[name][index]):
                import_module(f"stabcore.checker.{problem}").check_row(graph, row)
        except CertificateError as broken:
            checked.findings.append(Finding(answer["graph_id"], "rejected", str(broken)))
        except (TypeError, KeyError) as misfit:
            reason = f"a column does not have its documented type ({misfit})"
            checked.findings.append(Finding(answer["graph_id"], "rejected", reason))
        else:
            checked.proved += 1
            checked.searched.update(row.searched)
