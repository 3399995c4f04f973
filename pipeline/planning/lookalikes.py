"""Find ids that look alike, and merge them or warn of them. Only ids of text are looked at.

What is merged is written to the scratch folder, so that all later steps see one spelling.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline import storage
from pipeline.clusters.tasks import results_in_order
from pipeline.planning.parts import Part
from pipeline.planning.reading import read_graph_sizes, read_part
from pipeline.planning.survey import Survey
from pipeline.sources.parquet import Layout, read_span, write_edges
from stabcore.buffers import arrow, contiguous, flags
from stabcore.tables import spellings
from stabcore.tables.edges import ENDS
from stabcore.tables.ids import Kind, Spelling, as_type

if TYPE_CHECKING:
    from distributed import Client

# Graph ids are compared on the driver. Beyond this many, that happens only to merge them.
MOST_GRAPHS_COMPARED = 1 << 18
_PLAIN_NUMBERS = "ids such as 7.0 stand beside 7, and were read as that"

Pair = tuple[str, str]


@dataclass
class Lookalikes:
    """The parts with their vertices merged, and what the graphs must still be renamed to."""

    parts: list[Part]
    graph_names: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def tell(self, fold: bool | None, things: str, pair: Pair) -> None:
        (self.notices if fold else self.warnings).append(spellings.remark_on(things, pair, fold))


class _Findings(NamedTuple):
    part: Part
    graph_ids: pa.Array | None
    pair: Pair | None  # of vertices in one graph
    has_merged_floats: bool


@dataclass(frozen=True)
class _Search:
    fold: bool | None
    folder: str
    in_vertices: bool
    in_graphs: bool
    merges_floats: bool  # only text formats spell 7 as 7.0; a Parquet column of text means it

    def __call__(self, part: Part) -> _Findings:
        graph_ids = read_graph_sizes(part)[0] if self.in_graphs else None
        key = spellings.plain_numbers if self.fold is False else spellings.folded_ids
        if not self.in_vertices or not spellings.has_lookalikes(_vertex_names(part), key):
            return _Findings(part, graph_ids, None, has_merged_floats=False)
        pair, has_merged_floats = None, False
        for edges in read_part(part):
            plain = spellings.with_plain_numbers(edges) if self.merges_floats else edges
            has_merged_floats |= plain is not edges
            if pair is None and self.fold is not False:
                ends = map(spellings.ends_of, (plain, spellings.with_folded_ends(plain)))
                pair = spellings.first_difference(*ends)
        if has_merged_floats or (pair and self.fold):
            merge = partial(spellings.with_one_spelling, merges_floats=self.merges_floats)
            tables = (merge(edges, self.fold) for edges in read_part(part))
            layouts = _written(tables, storage.join(self.folder, f"vertices-{part.index}"))
            part = replace(part, spans=tuple(layout.whole for layout in layouts))
        return _Findings(part, graph_ids, pair, has_merged_floats)


def find_lookalikes(
    parts: list[Part],
    graphs: int,
    survey: Survey,
    fold: bool | None,
    client: "Client | None",
    folder: str,
) -> Lookalikes:
    types, found = survey.types, Lookalikes(parts)
    must_merge = fold or Spelling.WHOLE_FLOATS in survey.graph_kinds
    has_named_graphs = types.graph == pa.string() and survey.has_graph_column and graphs > 1
    search = _Search(
        fold=fold,
        folder=folder,
        in_vertices=types.vertex == pa.string(),
        in_graphs=has_named_graphs and (must_merge or graphs <= MOST_GRAPHS_COMPARED),
        merges_floats=_is_spelled(survey.vertex_kinds),
    )
    if not (search.in_vertices or search.in_graphs):
        return found
    findings = list(results_in_order(client, search, parts))
    found.parts = [each.part for each in findings]
    if any(each.has_merged_floats for each in findings):
        found.notices.append(f"vertex {_PLAIN_NUMBERS}")
    if pair := next((each.pair for each in findings if each.pair), None):
        found.tell(fold, "vertices", pair)
    if search.in_graphs:
        ids = pa.concat_arrays([each.graph_ids for each in findings])
        _compare_graphs(found, ids, fold, merges_floats=_is_spelled(survey.graph_kinds))
    return found


def with_graphs_renamed(found: Lookalikes, client: "Client | None", folder: str) -> list[Layout]:
    """The same rows, which may no longer be grouped."""
    written = results_in_order(client, partial(_renamed, found.graph_names, folder), found.parts)
    return [layout for layouts in written for layout in layouts]


def _compare_graphs(
    found: Lookalikes, ids: pa.Array, fold: bool | None, merges_floats: bool
) -> None:
    if not spellings.has_lookalikes(ids, spellings.folded_ids):
        return
    one_group, names = np.zeros(len(ids), np.int64), ids
    if merges_floats and (is_doubled := spellings.stand_beside_integers(ids, one_group)).any():
        names = pc.if_else(arrow(is_doubled), spellings.plain_numbers(ids), ids)
        found.notices.append(f"graph {_PLAIN_NUMBERS}")
    folded = spellings.commonest_spellings(names, one_group, spellings.folded_ids)
    if fold is not False and (pair := spellings.first_difference(names, folded)):
        found.tell(fold, "graphs", pair)
    names = folded if fold else names
    changed = np.flatnonzero(flags(pc.not_equal(ids, names))).tolist()
    found.graph_names = {ids[at].as_py(): names[at].as_py() for at in changed}


def _renamed(names: Mapping[str, str], folder: str, part: Part) -> list[Layout]:
    old, new = pa.array(list(names), pa.string()), pa.array(list(names.values()), pa.string())

    def tables() -> Iterator[pa.Table]:
        for edges in read_part(part):
            ids = edges["graph_id"]
            renamed = pc.coalesce(new.take(pc.index_in(ids, old)), ids)
            yield edges.set_column(edges.column_names.index("graph_id"), "graph_id", renamed)

    return _written(tables(), storage.join(folder, f"graphs-{part.index}"))


def _written(tables: Iterable[pa.Table], prefix: str) -> list[Layout]:
    return [write_edges(f"{prefix}-{number}.parquet", edges) for number, edges in enumerate(tables)]


def _vertex_names(part: Part) -> pa.Array:
    """Those of the part, and perhaps more: text mostly comes with a dictionary, which will do."""
    tables = (table for span in part.spans for table in read_span(span, ENDS))
    columns = (contiguous(column) for table in tables for column in table.columns)
    names = [as_type(getattr(column, "dictionary", column), pa.string()) for column in columns]
    return pc.unique(pa.concat_arrays(names)).drop_null()


def _is_spelled(kinds: set[Kind]) -> bool:
    return any(isinstance(kind, Spelling) for kind in kinds)
