"""TUDataset: `DS_A.txt` lists the edges of all graphs, and `DS_graph_indicator.txt` their nodes."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pyarrow as pa

from pipeline.formats.common.benchmarks import (
    collection_tables,
    companion,
    edge_values,
    has_beside,
    integer_columns,
    read_alone,
)
from pipeline.formats.common.format import Bundle
from pipeline.formats.common.text import TextFile

_EDGES = re.compile(r"(?P<prefix>.*_)A(?P<suffix>\.txt(\.\w+)?)")
_INDICATOR = "graph_indicator"
_OF_EDGES = ("edge_attributes", "edge_labels")
_UNUSED = r"((node|edge|graph)_\w+|\w*readme|info)\.txt(\.\w+)?"


def bundles(paths: Collection[str]) -> Iterator[Bundle]:
    for main in filter(None, map(_EDGES.fullmatch, paths)):
        prefix, suffix = main.groups()[:2]
        used = {role: prefix + role + suffix for role in (_INDICATOR, *_OF_EDGES)}
        if used[_INDICATOR] in paths:
            # PyTorch Geometric keeps the download in raw/, and its own copy in processed/.
            above = re.fullmatch(r"(.*/|)raw(_cleaned)?/[^/]*", prefix)
            copy = rf"|{re.escape(above[1])}processed(_cleaned)?/.*" if above else ""
            yield Bundle(main[0], used, unused=re.escape(prefix) + _UNUSED + copy)


def matches(file: TextFile) -> bool:
    if _INDICATOR in file.source.file.companions:
        return True
    main = _EDGES.fullmatch(file.source.name.rpartition("/")[2])
    return main is not None and has_beside(file, main["prefix"] + _INDICATOR + main["suffix"])


def read(file: TextFile) -> Iterator[pa.Table]:
    source = file.source
    if _INDICATOR not in source.file.companions:
        return read_alone(file, "a TUDataset")
    ends = integer_columns(file, 2)
    (indicator,) = integer_columns(companion(file, _INDICATOR), 1)
    if any(((end < 1) | (end > len(indicator))).any() for end in ends):
        raise source.error(
            f"an end is not one of the nodes 1 to {len(indicator):,} of its graph indicator."
        )
    numbers, graph_of_node = np.unique(indicator, return_inverse=True)
    graph_of, of_target = (graph_of_node[end - 1] for end in ends)
    if len(crossing := np.flatnonzero(graph_of != of_target)):
        raise source.error(f"edge number {crossing[0] + 1:,} joins two graphs.")
    roles = [role for role in _OF_EDGES if role in source.file.companions]
    values = edge_values(file, len(graph_of), roles, categories=["edge_labels"])
    return collection_tables(source, numbers, graph_of, ends, values)
