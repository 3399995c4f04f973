"""Every format, once. A further one is a module and an entry here."""

import re
from collections.abc import Callable

from pipeline.formats import (
    dimacs,
    gexf,
    gml,
    graphml,
    matrix,
    matrix_market,
    metis,
    networkx,
    numpy_arrays,
    pajek,
    parquet,
    table,
)
from pipeline.formats.common.format import Format
from pipeline.formats.common.text import TextFile


def _starts_as(pattern: re.Pattern[str]) -> Callable[[TextFile], object]:
    return lambda file: pattern.match(file.head)


# Text that no other format claims.
TABLE = Format("edges", table.read)

# Content tests are tried in this order.
FORMATS = (
    Format("parquet", parquet.read, ("parquet", "parq", "pq"), parquet.matches, is_binary=True),
    Format("gexf", gexf.read, ("gexf",), _starts_as(gexf.PATTERN)),
    Format("graphml", graphml.read, ("graphml", "xml"), _starts_as(graphml.PATTERN)),
    Format("matrix-market", matrix_market.read, ("mtx", "mm"), _starts_as(matrix_market.PATTERN)),
    Format(
        "pajek",
        pajek.read,
        ("net", "paj", "pajek"),
        _starts_as(pajek.PATTERN),
        side_suffixes=("clu", "vec", "per", "cls", "hie", "nam"),
    ),
    Format("dimacs", dimacs.read, ("dimacs", "col", "clq", "gr"), _starts_as(dimacs.PATTERN)),
    Format("gml", gml.read, ("gml",), _starts_as(gml.PATTERN)),
    Format("networkx", networkx.read, (), _starts_as(networkx.PATTERN)),
    Format("npy", numpy_arrays.read_npy, ("npy",), numpy_arrays.is_npy, is_binary=True),
    Format("npz", numpy_arrays.read_npz, ("npz",), is_binary=True),
    # The reader of tables weighs these against an edge list.
    Format("metis", metis.read, ("metis",)),
    Format("matrix", matrix.read),
    Format("bipartite", matrix.read),
    TABLE,
)
