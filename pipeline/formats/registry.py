"""Every format, once. A further one is a module and an entry here."""

import re
from collections.abc import Callable

from pipeline.formats import (
    dimacs,
    gexf,
    gml,
    graphml,
    json_lines,
    matrix,
    matrix_market,
    metis,
    networkx,
    node_link,
    numpy_arrays,
    ogb,
    pajek,
    parquet,
    table,
    tudataset,
    ucinet,
    xlsx,
)
from pipeline.formats.common.format import Format
from pipeline.formats.common.text import TextFile
from pipeline.formats.rows import parquet_rows, text_rows


def _starts_as(pattern: re.Pattern[str]) -> Callable[[TextFile], object]:
    return lambda file: pattern.match(file.head)


# What SNAP and Network Repository keep beside an edge list.
_OF_NODES = ("circles", "feat", "egofeat", "featnames", "node_labels", "node_attrs")
# Text that no other format claims.
TABLE = Format("edges", table.read, rows=text_rows, side_suffixes=_OF_NODES)
# The reader of tables weighs these against each other.
TABLE_READINGS = (
    Format("metis", metis.read, ("metis",)),
    Format("matrix", matrix.read),
    Format("bipartite", matrix.read),
    TABLE,
)

# Content tests are tried in this order.
FORMATS = (
    Format(
        "parquet",
        parquet.read,
        ("parquet", "parq", "pq"),
        parquet.matches,
        is_binary=True,
        rows=parquet_rows,
    ),
    Format(
        "xlsx", xlsx.read, ("xlsx", "xlsm"), xlsx.matches, is_binary=True, rows=xlsx.player_rows
    ),
    Format("tudataset", tudataset.read, (), tudataset.matches, bundles=tudataset.bundles),
    Format("ogb", ogb.read, (), ogb.matches, bundles=ogb.bundles),
    Format(
        "node-link",
        node_link.read,
        ("json", "cyjs"),
        node_link.matches,
        shared_suffixes=("json",),
        holds_graphs=node_link.matches,
        has_node_attributes=True,
    ),
    Format(
        "json-lines",
        json_lines.read,
        ("jsonl", "ndjson"),
        json_lines.matches,
        shared_suffixes=("json",),
        holds_graphs=json_lines.holds_graphs,
        rows=json_lines.rows,
    ),
    Format("ucinet", ucinet.read, ("dl",), ucinet.matches),
    Format("gexf", gexf.read, ("gexf",), _starts_as(gexf.PATTERN), has_node_attributes=True),
    Format(
        "graphml",
        graphml.read,
        ("graphml", "xml"),
        _starts_as(graphml.PATTERN),
        has_node_attributes=True,
    ),
    Format(
        "matrix-market",
        matrix_market.read,
        ("mtx", "mm"),
        _starts_as(matrix_market.PATTERN),
        bundles=matrix_market.bundles,
    ),
    Format(
        "pajek",
        pajek.read,
        ("net", "paj", "pajek"),
        _starts_as(pajek.PATTERN),
        side_suffixes=pajek.SIDE_SUFFIXES,
    ),
    Format("dimacs", dimacs.read, ("dimacs", "col", "clq", "gr"), _starts_as(dimacs.PATTERN)),
    Format("gml", gml.read, ("gml",), _starts_as(gml.PATTERN), has_node_attributes=True),
    Format("networkx", networkx.read, (), _starts_as(networkx.PATTERN)),
    Format("npy", numpy_arrays.read_npy, ("npy",), numpy_arrays.is_npy, is_binary=True),
    Format("npz", numpy_arrays.read_npz, ("npz",), numpy_arrays.is_npz, is_binary=True),
    *TABLE_READINGS,
)
