"""A table in memory as an edge table, by the rules that a Parquet file is read by."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from stabcore.buffers import contiguous
from stabcore.errors import InvalidGraphError
from stabcore.options import TableOptions
from stabcore.tables.edges import ENDS, EdgeTypes
from stabcore.tables.ids import common_type, kind_of, unwrapped_type
from stabcore.tables.reading import SINGLE_GRAPH, Reading
from stabcore.tables.roles import choose_columns
from stabcore.tables.typed import check_types, mended, numeric_columns

_SWITCHES = ("unweighted", "single-graph", "exact", "fold-ids", "no-fold-ids")
_FLAG = re.compile(
    rf"(?<![\w'\"-])--(\w+-col|{'|'.join(_SWITCHES)}|exact-seconds|solve|duplicates|engine"
    r"|vertices|capacity)(?![\w-])"
)


def in_keywords(message: str) -> str:
    """A message for the command, with the arguments of a call in place of its flags."""

    def keyword(flag: re.Match[str]) -> str:
        if flag[1] == "no-fold-ids":
            return "fold_ids=False"
        return flag[1].replace("-", "_") + ("=True" if flag[1] in _SWITCHES else "=")

    return _FLAG.sub(keyword, message)


@dataclass
class FrameReading(Reading):
    options: TableOptions

    @property
    def name(self) -> str:
        return SINGLE_GRAPH

    def error(self, problem: str) -> InvalidGraphError:
        return InvalidGraphError(in_keywords(problem))


def is_frame(value: Any) -> bool:
    """Whether it has Arrow's stream interface, or is a frame of a pandas too old for that."""
    return hasattr(value, "__arrow_c_stream__") or hasattr(value, "to_parquet")


def arrow_table(frame: Any) -> pa.Table:
    """`frame` may also be a mapping of columns."""
    try:
        return pa.table(dict(frame) if isinstance(frame, Mapping) else frame)
    except (pa.ArrowException, OverflowError, ValueError) as error:
        raise InvalidGraphError(
            f"Arrow cannot hold this table: {'; '.join(map(str, error.args))}. Give each column "
            "a name of its own and one type, for example with astype(str)."
        ) from None


def edge_table(frame: Any, reading: Reading) -> pa.Table:
    """The frame's rows in their order, with a column for each role and one type for all ends."""
    table = arrow_table(frame)
    columns = choose_columns(reading, table.column_names, numeric_columns(table.schema))
    types = {role: unwrapped_type(table[name].type) for role, name in columns.stored.items()}
    needs_mending = check_types(reading, columns, types)
    edges = columns.edges_of(table)
    if needs_mending:
        edges = mended(edges)

    def id_type(*roles: str) -> pa.DataType:
        kinds = [kind_of(contiguous(edges[role]), role in reading.typed_roles) for role in roles]
        return common_type(kinds)

    return EdgeTypes(graph=id_type("graph_id"), vertex=id_type(*ENDS)).applied_to(edges)
