"""The facts about one graph of a run: its stored answer, and what its edges add to that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import igraph

import stabcore
from pipeline.errors import PipelineError
from pipeline.lookup.graph import read_input, stored_rows
from pipeline.output.folder import RunFolder
from pipeline.text import say
from stabcore.checker.tables import check_run
from stabcore.graphs.single import to_igraph
from stabcore.notation import fraction_text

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
        if inputs or vertices:
            raise
        message = " ".join([str(error), *manifest.remedies(inputs, vertices)])
        if needs_edges:
            raise PipelineError(message) from None
        say(message)
        return account
    options = manifest.options
    checked = check_run(edges, results, certificates, options, roster)
    if checked.findings:
        return replace(account, fault=checked.findings[0].reason)
    g = to_igraph(edges, options.duplicates)
    return replace(account, graph=g, explanation=None if result["stable"] else stabcore.explain(g))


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
