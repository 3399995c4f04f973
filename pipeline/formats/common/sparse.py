"""The arrays that scipy.sparse.save_npz writes, as entries. SciPy itself is not needed."""

from collections.abc import Mapping

import numpy as np

from stabcore.buffers import Array

# Collections of attributed graphs keep the adjacency matrix under one of the longer prefixes.
_PREFIXES = ("", "adj_", "adj_matrix.")


def sparse_prefix(arrays: Mapping[str, Array]) -> str | None:
    for prefix in _PREFIXES:
        has_layout = any(prefix + name in arrays for name in ("format", "indptr", "row"))
        if has_layout and f"{prefix}shape" in arrays and f"{prefix}data" in arrays:
            return prefix
    return None


def sparse_entries(
    arrays: Mapping[str, Array], prefix: str
) -> tuple[tuple[int, int], Array, Array, Array]:
    """The shape, and the row, column and value of each entry that is not zero."""
    parts = {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}
    height, width = map(int, parts["shape"])
    usual = "csr" if "indptr" in parts else "coo"
    layout = str(parts["format"].astype(np.str_)) if "format" in parts else usual
    rows, columns, values = _stored_entries(layout, parts, height, width)
    if not len(rows) == len(columns) == len(values):
        raise ValueError("its arrays differ in length")
    if np.any((rows < 0) | (rows >= height) | (columns < 0) | (columns >= width)):
        raise ValueError("an index is outside the matrix")
    # An entry that is stored several times is their sum.
    order = np.lexsort((columns, rows))
    rows, columns, values = (
        rows[order].astype(np.int64),
        columns[order].astype(np.int64),
        values[order],
    )
    firsts = np.flatnonzero(np.diff(rows, prepend=-1) | np.diff(columns, prepend=-1))
    sums = np.add.reduceat(values, firsts, dtype=values.dtype)
    kept = firsts[sums != 0]
    return (height, width), rows[kept], columns[kept], sums[sums != 0]


def _stored_entries(
    layout: str, parts: Mapping[str, Array], height: int, width: int
) -> tuple[Array, Array, Array]:
    data = parts["data"]
    if layout == "coo":
        rows, columns = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
        return rows, columns, data
    if layout == "dia":
        diagonals, columns = np.nonzero(data[:, :width])
        rows = columns - parts["offsets"][diagonals]
        is_inside = (rows >= 0) & (rows < height)
        return rows[is_inside], columns[is_inside], data[diagonals, columns][is_inside]
    if layout not in ("csr", "csc", "bsr"):
        raise ValueError(f"the sparse format {layout[:20]!r} is unknown")
    starts, minor = parts["indptr"], parts["indices"]
    if starts[0] != 0 or starts[-1] != len(minor) or np.any(np.diff(starts) < 0):
        raise ValueError("its index pointers do not fit its indices")
    major = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    if layout == "bsr":
        block, down, across = np.nonzero(data)
        rows, columns = major[block] * data.shape[1] + down, minor[block] * data.shape[2] + across
        return rows, columns, data[block, down, across]
    return (major, minor, data) if layout == "csr" else (minor, major, data)
