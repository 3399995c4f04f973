"""The facts about one graph of a run: its stored answer, and what its edges add to that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import igraph
import pyarrow as pa

import stabcore
from pipeline.errors import PipelineError
from pipeline.output.folder import CERTIFICATES, RunFolder
from pipeline.show.finding import damaged, find_row, nearest_ids
from pipeline.show.lookup import read_graph
from pipeline.show.players import read_roster
from pipeline.text import escaped, say
from stabcore.checker.tables import check_run
from stabcore.graphs.single import to_igraph
from stabcore.notation import fraction_text
from stabcore.schema import certificates_schema, results_schema
from stabcore.tables.players import Roster

Row = dict[str, Any]


@dataclass(frozen=True)
class Account:
    """`graph` is there once the stored answer was proved on the input; `fault` says why not."""

    result: Row
    certificate: Row | None = None
    graph: igraph.Graph | None = None
    fault: str | None = None
    explanation: stabcore.Augmentation | None = None

    @property
    def ok(self) -> bool:
        return self.result["status"] == "ok" and self.fault is None

    @property
    def proof(self) -> Row:
        assert self.certificate is not None
        return self.certificate

    def exact_values(self) -> dict[str, Fraction]:
        """ν_f and ν(G∖S) from the cover, and ν where it is known exactly."""
        cover = {entry["vertex"]: Fraction(entry["value"]) for entry in self.proof["cover"]}
        nu_f = sum(cover.values(), Fraction(0))
        lost = sum(cover.get(vertex, 0) for vertex in self.result["vertex_stabilizer"])
        values = {"nu_f": nu_f, "nu_stabilized": nu_f - lost}
        if self.result["stable"]:
            values["nu"] = nu_f
        elif self.explanation:
            values["nu"] = sum(self.weights(self.explanation.matching), Fraction(0))
        return values

    def weights(self, pairs: Sequence[tuple[Any, Any]]) -> list[Fraction]:
        assert self.graph is not None
        index = {name: vertex for vertex, name in enumerate(self.graph.vs["name"])}
        edges = self.graph.get_eids([(index[u], index[v]) for u, v in pairs])
        return list(self.graph.es[edges]["weight"])

    def steps(self, walk: Sequence[Any]) -> list[Row]:
        """The edges of a walk in the explanation, each with its weight and whether it is a deal."""
        assert self.explanation is not None
        deals, pairs = set(map(frozenset, self.explanation.matching)), list(pairwise(walk))
        return [
            {"source": u, "target": v, "weight": weight, "matched": {u, v} in deals}
            for (u, v), weight in zip(pairs, self.weights(pairs), strict=True)
        ]

    def to_json(self) -> Any:
        proved = None if self.ok and self.graph is None else self.ok
        facts = self.result | {"proved": proved, "fault": self.fault}
        facts |= {"odd_cycles": None, "exact": None, "explanation": None}
        if self.ok:
            facts |= {"odd_cycles": self.proof["odd_cycles"], "exact": self.exact_values()}
        if why := self.explanation:
            facts["explanation"] = {
                "kind": why.kind,
                "cycles": [self.steps([*cycle, cycle[0]]) for cycle in why.cycles],
                "path": self.steps(why.path),
                "gain": why.gain,
            }
        return _for_json(facts)


def account_of(
    output: str,
    graph_id: str,
    inputs: Sequence[str] = (),
    needs_edges: bool = False,
    vertices: Sequence[str] = (),
) -> Account:
    """Without `inputs` or `needs_edges`, an input that cannot be read only shortens the account."""
    folder = RunFolder(output)
    manifest = folder.manifest
    results, certificates = stored_rows(folder, graph_id)
    [result] = results.to_pylist()
    if result["status"] != "ok":
        return Account(result)
    if certificates is None:
        return Account(result, fault="it has no certificate")
    account = Account(result, certificates.to_pylist()[0])
    try:
        edges, roster = read_input(folder, results, inputs, vertices)
    except PipelineError as error:
        remedy = "If the input has moved, or needs credentials, give it with --input."
        if manifest.players.locations:
            remedy += " Give a moved table of players with --vertices."
        if inputs or vertices:
            raise
        if needs_edges:
            raise PipelineError(f"{error} {remedy}") from None
        say(f"{error} {remedy}")
        return account
    options = manifest.options
    checked = check_run(edges, results, certificates, options, roster)
    if checked.findings:
        return replace(account, fault=checked.findings[0].reason)
    g = to_igraph(edges, options.duplicates)
    return replace(account, graph=g, explanation=None if result["stable"] else stabcore.explain(g))


def read_input(
    folder: RunFolder, results: pa.Table, inputs: Sequence[str], vertices: Sequence[str]
) -> tuple[pa.Table, Roster | None]:
    """The edges and the players of the graph in the one row of `results`."""
    manifest = folder.manifest
    types = results["graph_id"].type, results["vertex_stabilizer"].type.value_type
    files, players = manifest.find_input(inputs, vertices, folder.url)
    edges = read_graph(files, manifest.input_options, results["graph_id"][0].as_py(), *types)
    roster = read_roster(edges, files, manifest.input_options, players)
    return edges, roster


def stored_rows(folder: RunFolder, typed: str) -> tuple[pa.Table, pa.Table | None]:
    """A graph's row of results, and its certificate if it has one, by the id that was typed."""
    files, options = folder.result_files(), folder.manifest.options
    shape = options.problems, pa.null(), pa.null(), options.format_version
    found = find_row(files, typed)
    if found is None:
        nearest = nearest_ids(files, typed)
        # An id with unprintable characters can be given as it was printed.
        typed = next((text for text in nearest if escaped(text) == typed), typed)
        if (found := find_row(files, typed)) is None:
            raise _unknown(folder, typed, nearest)
    results = _complete(*found, results_schema(*shape))
    if results["status"].to_pylist() != ["ok"]:
        return results, None
    twin = folder.path(CERTIFICATES, found[0].rpartition("/")[2])
    proof = find_row(sorted(folder.certificate_files(), key=lambda url: url != twin), typed)
    return results, proof and _complete(*proof, certificates_schema(*shape))


def _complete(url: str, row: pa.Table, schema: pa.Schema) -> pa.Table:
    if missing := [name for name in schema.names if name not in row.column_names]:
        raise damaged(url, f"it lacks the column {missing[0]}")
    return row


def _unknown(folder: RunFolder, typed: str, nearest: list[str]) -> PipelineError:
    lines = [f"{folder.name} has no graph {escaped(typed)}."]
    if not folder.is_marked_complete():
        lines[0] += " The run is not complete, so it may be yet to come."
    if nearest:
        lines += ["The nearest ids are:", *(f"  {escaped(text)}" for text in nearest)]
    return PipelineError("\n".join(lines))


def _for_json(value: Any) -> Any:
    """Exact numbers become text, and a double that overflowed becomes null."""
    match value:
        case dict():
            return {key: _for_json(item) for key, item in value.items()}
        case list() | tuple():
            return [_for_json(item) for item in value]
        case Fraction():
            return fraction_text(value)
        case float():
            return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
