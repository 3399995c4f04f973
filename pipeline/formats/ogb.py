"""Open Graph Benchmark: `edge.csv.gz` lists the edges of one graph after another."""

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

_EDGES = re.compile(r"(?P<folder>.*/|)edge(?P<suffix>\.csv(\.gz)?)")
_EDGE_COUNTS, _NODE_COUNTS = "num-edge-list", "num-node-list"
_OF_EDGES = r"(edge[-_]\w+)\.csv(\.gz)?"
# The folders of a graph with several kinds of node are named as author___writes___paper.
_RELATION = re.compile(r"relations/\w+___\w+___\w+/[^/]*$")


def bundles(paths: Collection[str]) -> Iterator[Bundle]:
    for main in filter(None, map(_EDGES.fullmatch, paths)):
        folder, suffix = main["folder"], main["suffix"]
        used = {role: folder + role + suffix for role in (_EDGE_COUNTS, _NODE_COUNTS)}
        if used[_EDGE_COUNTS] in paths:
            of_edges = map(re.compile(re.escape(folder) + _OF_EDGES).fullmatch, paths)
            used |= {match[1]: match[0] for match in of_edges if match}
            unused = re.escape(folder) + r"(node|graph|num)[-_][^/]*"
            if above := re.fullmatch(r"(.*?/|)raw/(relations/[^/]*/)?", folder):
                unused += rf"|{re.escape(above[1])}((raw|split|mapping|processed)/.*|RELEASE_.*)"
            yield Bundle(main[0], used, unused)


def matches(file: TextFile) -> bool:
    if _EDGE_COUNTS in file.source.file.companions:
        return True
    main = _EDGES.fullmatch(file.source.name)
    return main is not None and has_beside(file, _EDGE_COUNTS + main["suffix"])


def read(file: TextFile) -> Iterator[pa.Table]:
    source, companions = file.source, file.source.file.companions
    if _EDGE_COUNTS not in companions:
        return read_alone(file, "an OGB data set")
    if _RELATION.search(source.file.name):
        raise source.error(
            "this OGB graph has several kinds of node, each numbered from 0. Save the edges that "
            "you want as a table in which every node has a name of its own."
        )
    ends = integer_columns(file, 2)
    (counts,) = integer_columns(companion(file, _EDGE_COUNTS), 1)
    if (declared := sum(counts.tolist())) != len(ends[0]):
        raise source.error(
            f"truncated or corrupt: it has {len(ends[0]):,} edges, "
            f"and {_EDGE_COUNTS} counts {declared:,}."
        )
    numbers = np.arange(len(counts))
    graph_of = np.repeat(numbers, counts)
    if _NODE_COUNTS in companions:
        (sizes,) = integer_columns(companion(file, _NODE_COUNTS), 1)
        if len(sizes) != len(counts) or (np.maximum(*ends) >= sizes[graph_of]).any():
            raise source.error(f"its edges do not fit the numbers of nodes in {_NODE_COUNTS}.")
    roles = [role for role in companions if role.startswith("edge")]
    categories = [role for role in roles if role not in ("edge-feat", "edge_weight")]
    values = edge_values(file, len(graph_of), roles, categories)
    return collection_tables(source, numbers, graph_of, ends, values)
