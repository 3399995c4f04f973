"""The first edges of the input as they were understood, so that a misreading shows at a glance."""

from collections.abc import Iterable
from typing import Any

from pipeline.planning.reading import read_edges
from pipeline.sources.parquet import Layout, Span
from stabcore.buffers import contiguous
from stabcore.tables.edges import EdgeTypes, as_text
from stabcore.tables.reading import shown

SHOWN_EDGES = 3


def first_edges(layouts: Iterable[Layout], types: EdgeTypes) -> list[str]:
    """Each as `'ann' -- 'bo', weight 4, in graph 7`."""
    lines: list[str] = []
    for layout in layouts:
        span = Span(layout.file, 0, min(layout.rows, SHOWN_EDGES - len(lines)))
        for edges in read_edges([span], types):
            weights = ["1"] * len(edges)
            if "weight" in edges.column_names:
                weights = as_text(contiguous(edges["weight"])).to_pylist()
            rows = edges.select(["graph_id", "source", "target"]).to_pylist()
            lines += map(_worded, rows, weights)
        if len(lines) == SHOWN_EDGES:
            break
    return lines


def _worded(row: dict[str, Any], weight: str | None) -> str:
    value = "no weight" if weight is None else f"weight {shown(weight)[1:-1]}"
    return f"{_id(row['source'])} -- {_id(row['target'])}, {value}, in graph {_id(row['graph_id'])}"


def _id(value: object) -> str:
    if value is None:
        return "(missing)"
    return shown(value) if isinstance(value, str) else str(value)
