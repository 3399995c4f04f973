"""An edge table that means the same without a rule for repeated pairs."""

import numpy as np
import pyarrow as pa

from stabcore import buffers
from stabcore.graphs.table import read_table
from stabcore.notation import decimal_text


def merged_rows(edges: pa.Table, rule: str) -> pa.Table:
    """One row for each pair. Weights come as text, since a sum may fit no other type.

    Invalid graphs, and graphs with only loops, keep their rows as they are.
    """
    graphs = read_table(edges, rule)
    is_merged = np.diff(graphs.batch.edge_start) > 0
    is_merged[list(graphs.errors)] = False
    merged, others = np.flatnonzero(is_merged), np.flatnonzero(~is_merged)

    batch = graphs.batch.select(merged)
    owner = np.repeat(merged, np.diff(batch.edge_start))
    source, target = batch.ends(np.arange(len(owner)))
    new = {
        "graph_id": graphs.ids.take(owner),
        "source": batch.names_of(source),
        "target": batch.names_of(target),
        "weight": pa.array(
            [decimal_text(*batch.weights[edge]) for edge in range(len(owner))], pa.string()
        ),
    }
    if batch.matched is not None:
        new["matched"] = buffers.arrow(batch.matched.view(np.int8)).cast(edges["matched"].type)

    kept = edges.take(buffers.runs(graphs.row_start, others)[1])
    old = {name: kept[name] for name in kept.column_names}
    old["weight"] = pa.array(_weight_texts(kept), pa.string())
    owner = np.concatenate([owner, np.repeat(others, np.diff(graphs.row_start)[others])])
    both = pa.concat_tables([pa.table(new), pa.table(old).select(list(new))])
    return both.take(np.argsort(owner, kind="stable"))


def _weight_texts(rows: pa.Table) -> list[str | None]:
    if "weight" not in rows.column_names:
        return ["1"] * len(rows)
    return list(rows["weight"].cast(pa.string()).to_pylist())
