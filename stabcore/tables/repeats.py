"""Tables that list a pair once for each time that it met, so that its repeats are its weight."""

import pyarrow as pa

from stabcore.tables.edges import ID_ROLES
from stabcore.tables.reading import Reading

# Where repeats are the weights they are everywhere, so the start of a table shows them.
ROWS_LOOKED_AT = 1 << 13


def warn_of_repeats(source: Reading, edges: pa.Table) -> None:
    """A pair that comes once in each direction is no repeat: many files list edges so."""
    if source.options.duplicates is not None or source.options.unweighted:
        return
    rows = edges[:ROWS_LOOKED_AT]
    weights = rows["weight"].unique() if "weight" in rows.column_names else []
    if len(weights) > 1 or any(str(weight) not in ("1", "1.0") for weight in weights):
        return
    ids = zip(*(rows[role].to_pylist() for role in ID_ROLES), strict=True)
    pairs = [(graph, u, v) for graph, u, v in ids if u != v and None not in (u, v)]
    if len(set(pairs)) < len(pairs):
        source.warn(
            "pairs are listed several times, without weights, and each became one edge. Give "
            "--duplicates sum if a pair's rows add up, or --duplicates max if they do not."
        )
