"""What the readers of graph formats share: from Python's strings to edge tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.common.numbers import are_numbers
from pipeline.sources.source import Source
from stabcore.tables.edges import ENDS, TABLE_ROWS
from stabcore.tables.ids import repeated
from stabcore.tables.reading import shown
from stabcore.tables.roles import KNOWN_NAMES, choose_values, folded, is_numbering, name_by_file

# Source, target and weight, as text.
Edge = tuple[str, str, str]

NO_EDGES = "a graph without edges is kept, and counted, as one loop"
_SHOWN_CHARACTERS = 60
_SAMPLE_VALUES = 200


@dataclass
class ParsedGraph:
    """A graph whose nodes and edges have named attributes."""

    title: str = ""
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    # name -> edge number -> value
    attributes: dict[str, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    # vertex -> name -> value, for the vertices that the file declares
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)

    def add_edge(self, source: str, target: str, attributes: Mapping[str, str]) -> None:
        for name, value in attributes.items():
            self.attributes[name][len(self.sources)] = value.strip()
        self.sources.append(source)
        self.targets.append(target)

    def node_values(self, name: str) -> dict[str, str]:
        """The value of one attribute, for each vertex that has it."""
        return {node: values[name] for node, values in self.nodes.items() if name in values}

    def undeclared_ends(self) -> set[str]:
        return {*self.sources, *self.targets} - self.nodes.keys()

    def rename(self, labels: Mapping[str, str]) -> None:
        self.sources = [labels[vertex] for vertex in self.sources]
        self.targets = [labels[vertex] for vertex in self.targets]
        self.nodes = {labels[node]: values for node, values in self.nodes.items() if node in labels}


def add_value(values: dict[str, str], name: str, value: str) -> None:
    """An attribute that is given several values keeps them all, and so is no number."""
    if values.setdefault(name, value) != value:
        values[name] = f"{values[name][:_SHOWN_CHARACTERS]} and {value}"


def graph_ids(source: Source, titles: Sequence[str]) -> list[str]:
    """The file's name, and for one of several graphs also its title or else its number."""
    name = name_by_file(source)
    if len(titles) == 1 or source.options.single_graph or source.options.graph_per_file:
        return [name] * len(titles)
    are_distinct = all(titles) and len(set(titles)) == len(titles)
    return [f"{name}:{title if are_distinct else at}" for at, title in enumerate(titles)]


def attributed_tables(source: Source, graphs: Sequence[ParsedGraph]) -> Iterator[pa.Table]:
    if not graphs:
        raise source.error("it holds no graph.")
    for graph_id, graph in zip(graph_ids(source, [g.title for g in graphs]), graphs, strict=True):
        yield attributed_table(source, graph_id, graph)


def attributed_table(source: Source, graph_id: str, graph: ParsedGraph) -> pa.Table:
    if not graph.sources:
        return without_edges(source, graph_id)
    _drop_absent_weights(source, graph)
    _keep_players(source, graph_id, graph)
    numeric = [
        name
        for name, values in graph.attributes.items()
        if not is_numbering(name) and are_numbers(islice(values.values(), _SAMPLE_VALUES))
    ]
    columns: dict[str, Sequence[str | None]] = {"source": graph.sources, "target": graph.targets}
    for role, name in choose_values(source, list(graph.attributes), numeric, {}).items():
        values = graph.attributes[name]
        columns[role] = [values.get(edge) or None for edge in range(len(graph.sources))]
    return _table(graph_id, columns)


def _keep_players(source: Source, graph_id: str, graph: ParsedGraph) -> None:
    """Programs write NaN for a number that a node does not have."""
    if not source.wanted_attributes:
        return
    names = dict.fromkeys(name for values in graph.nodes.values() for name in values)
    columns = {}
    for name in names:
        if (role := folded(name)) in source.wanted_attributes:
            if role in columns:
                raise source.error(f"two node attributes could each be the {role}. Rename one.")
            cells = (values.get(name, "").strip() for values in graph.nodes.values())
            columns[role] = pa.array(["" if c.lower() == "nan" else c for c in cells], pa.string())
    if columns:
        vertices = pa.array(list(graph.nodes), pa.string())
        ids = {"graph_id": repeated(graph_id, len(vertices)), "vertex": vertices}
        source.players.append(pa.table(ids | columns))


def _drop_absent_weights(source: Source, graph: ParsedGraph) -> None:
    """Programs write NaN on every edge for an attribute that the graph does not have."""
    if source.options.weight_col is None and not source.options.unweighted:
        for name, values in list(graph.attributes.items()):
            if folded(name) in KNOWN_NAMES["weight"] and all(
                v.lower() == "nan" for v in values.values()
            ):
                source.notice(f"{shown(name)} is NaN on every edge, so it is taken as absent")
                del graph.attributes[name]


def weighted_tables(source: Source, graph_id: str, edges: Iterable[Edge]) -> Iterator[pa.Table]:
    """For formats that give the weight a place and no name."""
    stream = iter(edges)
    is_empty = True
    while batch := list(islice(stream, TABLE_ROWS)):
        is_empty = False
        roles = ENDS if source.options.unweighted else (*ENDS, "weight")
        yield _table(graph_id, dict(zip(roles, zip(*batch, strict=True), strict=False)))
    if is_empty:
        yield without_edges(source, graph_id)


def without_edges(source: Source, graph_id: str) -> pa.Table:
    source.notice(NO_EDGES)
    return _table(graph_id, dict.fromkeys(ENDS, ("0",)))


def with_sides_apart(source: Source, edges: pa.Table) -> pa.Table:
    """For a bipartite graph whose sides are both numbered from 1."""
    source.notice("the graph is bipartite, so its sides are named r1, r2... and c1, c2...")
    for role, prefix in zip(ENDS, "rc", strict=True):
        names = pc.binary_join_element_wise(prefix, edges[role], "")
        edges = edges.set_column(edges.column_names.index(role), role, names)
    return edges


def natural(word: str) -> int | None:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 19 else None


def _table(graph_id: str, columns: Mapping[str, Sequence[str | None]]) -> pa.Table:
    arrays = {role: pa.array(values, pa.string()) for role, values in columns.items()}
    return pa.table({"graph_id": repeated(graph_id, len(arrays["source"])), **arrays})
