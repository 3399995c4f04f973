"""Edge tables: `graph_id`, `source`, `target`, and perhaps `weight` and `matched`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stabcore.buffers import arrow, contiguous
from stabcore.tables.arrays import Integers, text_scalar, to_integers
from stabcore.tables.ids import as_type, unwrapped
from stabcore.tables.uuids import UUID

TABLE_ROWS = 1 << 17
TABLE_BYTES = 1 << 27  # for long ids: an Arrow array holds at most 2 GiB of text
ENDS = ("source", "target")
ID_ROLES = ("graph_id", *ENDS)
ROLES = (*ID_ROLES, "weight", "matched")
_WHERE_ABSENT = {"weight": "1", "matched": "0"}


@dataclass(frozen=True)
class EdgeTypes:
    """What all tables of one run share. Weights keep the type that each file gives them."""

    graph: pa.DataType
    vertex: pa.DataType
    has_matched: bool = False
    uuid_roles: tuple[str, ...] = ()  # those whose text is that of UUIDs in every file

    @property
    def stored(self) -> tuple[pa.DataType, pa.DataType]:
        """The types of graph and vertex ids in what is written."""
        graph = UUID if "graph_id" in self.uuid_roles else self.graph
        return graph, UUID if "source" in self.uuid_roles else self.vertex

    def applied_to(self, edges: pa.Table) -> pa.Table:
        columns = {role: contiguous(edges[role]) for role in edges.column_names}
        for role, values in columns.items():
            if role in _WHERE_ABSENT:
                columns[role] = _plain_values(values)
            else:
                columns[role] = as_type(values, self.vertex if role in ENDS else self.graph)
        if self.has_matched and "matched" not in columns:
            columns["matched"] = _filled("matched", pa.bool_(), len(edges))
        return pa.table(columns)


def _plain_values(values: pa.Array) -> pa.Array:
    values = unwrapped(values)
    if values.type == pa.string():
        return pc.ascii_trim_whitespace(values)
    return values.cast(pa.int8()) if values.type == pa.null() else values


def _filled(role: str, type_: pa.DataType, rows: int) -> pa.Array:
    return pa.repeat(text_scalar(_WHERE_ABSENT[role]).cast(type_), rows)


def as_text(values: pa.Array) -> pa.Array:
    """Numbers as the decimals that they print as, each float in its own width."""
    if values.type != pa.float16():
        return values.cast(pa.string())
    # Arrow would print a half float's wider value.
    printed = values.to_numpy(zero_copy_only=False).astype(np.str_)
    return pc.if_else(values.is_valid(), pa.array(printed, pa.string()), None)


def shared_schema(schemas: Sequence[pa.Schema]) -> pa.Schema:
    """A schema that holds the rows of all these without loss. Their ids already agree."""
    fields = []
    for role in ROLES:
        types = {schema.field(role).type if role in schema.names else None for schema in schemas}
        if len(types) == 1 and None not in types:
            fields.append((role, types.pop()))
        elif types := types - {None}:
            are_small = all(pa.types.is_integer(t) and t != pa.uint64() for t in types)
            fields.append((role, pa.int64() if are_small else pa.string()))
    return pa.schema(fields)


def conformed(edges: pa.Table, schema: pa.Schema) -> pa.Table:
    """`schema` is a `shared_schema` that took that of `edges` into account."""
    if edges.schema == schema:
        return edges
    columns = {}
    for role, type_ in zip(schema.names, schema.types, strict=True):
        if role not in edges.column_names:
            columns[role] = _filled(role, type_, len(edges))
        elif type_ == pa.string():
            columns[role] = as_text(contiguous(edges[role]))
        else:
            columns[role] = edges[role].cast(type_)
    return pa.table(columns)


def concatenated(tables: Sequence[pa.Table]) -> pa.Table:
    schema = shared_schema([table.schema for table in tables])
    return pa.concat_tables([conformed(table, schema) for table in tables])


def whole_graphs(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """The same rows, in which each graph's are adjacent, cut only between graphs."""
    held: list[pa.Table] = []
    held_rows = held_bytes = 0
    for table in tables:
        ids = contiguous(table["graph_id"])
        is_full = held_rows + len(table) >= TABLE_ROWS or held_bytes + table.nbytes >= TABLE_BYTES
        # The last graph may go on in the next table, so the cut comes before it.
        cut = pc.index(ids, ids[-1]).as_py() if is_full else 0
        if cut or (is_full and held and held[-1]["graph_id"][-1] != ids[0]):
            yield concatenated([*held, table[:cut]] if cut else held)
            held, held_rows, held_bytes, table = [], 0, 0, table[cut:]
        held.append(table)
        held_rows += len(table)
        held_bytes += table.nbytes
    if held:
        yield concatenated(held)


def sorted_by_graph(edges: pa.Table) -> pa.Table:
    """The rows by graph id, none of which is null. A graph's rows keep their order."""
    ids = pc.dictionary_encode(contiguous(edges["graph_id"]))
    ranks = to_integers(pc.rank(ids.dictionary))
    return edges.take(arrow(stable_order(ranks[to_integers(ids.indices)], len(ranks))))


def stable_order(keys: Integers, greatest: int) -> Integers:
    """NumPy sorts narrow keys in linear time."""
    return np.argsort(keys.astype(np.min_scalar_type(greatest)), kind="stable")
