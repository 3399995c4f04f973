"""The drawable part of one graph of a run."""

from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from stabcore.drawing.excerpt import Excerpt, Highlights, excerpt
from stabcore.drawing.scene import LONGEST_LABEL, printable
from stabcore.graphs.single import to_igraph


def stored_marks(result: dict[str, Any], certificate: dict[str, Any]) -> Highlights:
    return Highlights(
        matching=[(edge["source"], edge["target"]) for edge in certificate["matching"]],
        cycles=certificate["odd_cycles"],
        removed=result["vertex_stabilizer"],
    )


def sketch(
    result: pa.Table, edges: pa.Table, certificates: pa.Table, duplicates: str | None
) -> Excerpt:
    """For the graph in the one row of `result`. Long names are cut, to bound its size."""
    graph_id = result["graph_id"][0]
    rows, proof = (t.filter(pc.equal(t["graph_id"], graph_id)) for t in (edges, certificates))
    marks = stored_marks(result.to_pylist()[0], proof.to_pylist()[0])
    part = excerpt(to_igraph(rows, duplicates), marks)
    return replace(part, names=tuple(printable(name, LONGEST_LABEL) for name in part.names))
