"""NumPy's .npy and .npz: matrices, stacks of them, and SciPy's sparse ones. No pickle is loaded."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO

import numpy as np
import pyarrow as pa

from pipeline.formats.common.graph import graph_ids, without_edges
from pipeline.formats.common.matrices import Matrix, matrix_edges, without_gaps
from pipeline.formats.common.sparse import sparse_entries, sparse_prefix
from pipeline.formats.common.text import TextFile
from pipeline.sources.source import Source
from stabcore.buffers import Array, arrow
from stabcore.tables.edges import ENDS, as_text
from stabcore.tables.ids import repeated
from stabcore.tables.reading import shown
from stabcore.tables.roles import UNIT_WEIGHTS, listed, name_by_file

MAX_ARRAY_BYTES = 1 << 35
_DAMAGE = (ValueError, EOFError, SyntaxError, tokenize.TokenError, zipfile.BadZipFile, zlib.error)
_NUMBERS = "biuf"
_NO_DATE = 1980


def is_npy(file: TextFile) -> bool:
    return file.magic == b"\x93NUM"


def is_npz(file: TextFile) -> bool:
    """A zip archive as NumPy writes it: only arrays, and no dates on them."""
    if file.magic != b"PK\x03\x04":
        return False
    with suppress(*_DAMAGE, OSError), file.open_stored() as stored:
        members = zipfile.ZipFile(stored).infolist()
        return all(
            each.filename.endswith(".npy") and each.date_time[0] == _NO_DATE for each in members
        )
    return False


def read_npy(file: TextFile) -> Iterator[pa.Table]:
    with _naming_damage(file.source), file.open_bytes() as stream:
        array = _load(file.source, stream)
    if isinstance(array, np.dtype) or array.dtype.kind not in _NUMBERS or array.ndim not in (2, 3):
        raise file.source.error(f"it holds {_described(array)}, and no matrix of real numbers.")
    return _tables(file.source, {"": array})


def read_npz(file: TextFile) -> Iterator[pa.Table]:
    source, members = file.source, {}
    with _naming_damage(source), file.open_stored() as stored, zipfile.ZipFile(stored) as archive:
        for name in archive.namelist():
            with archive.open(name) as stream:
                members[name.removesuffix(".npy")] = _load(source, stream)
    arrays = {name: array for name, array in members.items() if isinstance(array, np.ndarray)}
    if (prefix := sparse_prefix(arrays)) is not None:
        with _naming_damage(source):
            shape, rows, columns, values = sparse_entries(arrays, prefix)
        return iter([_edges(source, name_by_file(source), shape, rows, columns, values)])
    matrices = {n: a for n, a in arrays.items() if a.dtype.kind in _NUMBERS and a.ndim in (2, 3)}
    if not matrices:
        held = "; ".join(f"{shown(name)} is {_described(a)}" for name, a in [*members.items()][:5])
        raise source.error(f"it holds no matrix of real numbers: {held or 'it is empty'}.")
    _tell_of_the_others(source, members, matrices)
    return _tables(source, matrices)


@contextmanager
def _naming_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, LookupError, TypeError, RuntimeError, OSError) as error:
        raise source.error(f"truncated or corrupt NumPy file ({error}).") from None


def _load(source: Source, stream: IO[bytes]) -> Array | np.dtype[np.generic]:
    """An array, or only its type if that holds Python objects."""
    version = np.lib.format.read_magic(stream)
    is_first = version == (1, 0)
    read = np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0
    shape, is_by_column, dtype = read(stream)
    if dtype.hasobject:
        return dtype
    size = math.prod(shape) * dtype.itemsize
    if size > MAX_ARRAY_BYTES:
        raise source.error(f"an array takes {size:,} bytes; the limit is {MAX_ARRAY_BYTES:,}.")
    # Read in pieces, so that a damaged shape asks for no more memory than the file fills.
    data = bytearray()
    while len(data) < size and (piece := stream.read(min(size - len(data), 1 << 24))):
        data += piece
    if stream.read(1):
        raise ValueError("more follows its first array; save several with numpy.savez")
    array = np.frombuffer(data, dtype).reshape(shape, order="F" if is_by_column else "C")
    return array.astype(dtype.newbyteorder("="), copy=False)


def _described(array: Array | np.dtype[np.generic]) -> str:
    if isinstance(array, np.dtype):
        return "pickled Python objects, which are never loaded"
    return f"an array of {array.dtype} with the shape {array.shape}"


def _tell_of_the_others(
    source: Source,
    members: Mapping[str, Array | np.dtype[np.generic]],
    matrices: Mapping[str, Array],
) -> None:
    others = {name: array for name, array in members.items() if name not in matrices}
    if others:
        is_pickled = any(isinstance(array, np.dtype) for array in others.values())
        may_matter = is_pickled or source.options.format == "edges"
        tell = source.warn if may_matter else source.notice
        tell(f"these arrays are no matrices of numbers, and were left out: {listed([*others])}")
    are_square = {len(set(array.shape)) < array.ndim for array in matrices.values()}
    if len(are_square) > 1:
        source.warn(
            "each array was read as a graph, though only some are square. "
            "If the others hold features, save the matrices without them."
        )


def _tables(source: Source, arrays: Mapping[str, Array]) -> Iterator[pa.Table]:
    titles, matrices = [], []
    for name, array in arrays.items():
        layers = [array] if array.ndim == 2 else list(_with_graphs_first(source, array))
        is_named = array.ndim == 2 or len(arrays) > 1
        numbers = [f"/{at}" if array.ndim == 3 else "" for at in range(len(layers))]
        titles += [name + number if is_named else "" for number in numbers]
        matrices += layers
    for graph_id, matrix in zip(graph_ids(source, titles), matrices, strict=True):
        if _is_edge_list(source, matrix):
            yield _listed_edges(source, graph_id, matrix)
        else:
            rows, columns = np.nonzero(matrix)
            yield _edges(source, graph_id, matrix.shape, rows, columns, matrix[rows, columns])


def _with_graphs_first(source: Source, stack: Array) -> Array:
    """NumPy's habit is graphs × n × n, and MATLAB's is n × n × graphs."""
    first, second, third = stack.shape
    turned = np.moveaxis(stack, 2, 0)
    if first != second:
        if first == third != second and _are_symmetric(np.moveaxis(stack, 1, 0)):
            return np.moveaxis(stack, 1, 0)
        return stack
    if _are_symmetric(turned) and not (second == third and _are_symmetric(stack)):
        return turned
    if second == third:
        return stack
    source.warn(
        f"the stack's shape is {stack.shape}, and its last axis was taken to count the graphs. "
        "If the first does, save each as an array of its own."
    )
    return turned


def _are_symmetric(stack: Array) -> bool:
    return bool(np.allclose(stack, stack.swapaxes(1, 2), equal_nan=True))


def _is_edge_list(source: Source, array: Array) -> bool:
    """Edges are saved as rows of two ids and perhaps a weight, or as two rows of ids."""
    if source.options.format is not None:
        return source.options.format == "edges"
    ends = array if len(array) == 2 and _lists_edges_in_columns(array) else array[:, :2].T
    are_ids = array.dtype != bool and bool(np.all((ends >= 0) & (ends == np.round(ends))))
    has_few_loops = len(ends) == 2 and 4 * np.sum(ends[0] == ends[1]) <= ends.shape[1]
    is_square = array.shape[0] == array.shape[1]
    is_narrow = array.shape[1] <= 3 or len(array) == 2 or 2 * array.shape[1] <= len(array) > 8
    # A square that is narrow has three rows at most, and may be symmetric by chance.
    is_adjacency = is_square and not array.diagonal().any()
    if array.size and are_ids and has_few_loops and is_narrow and not is_adjacency:
        raise source.error(
            f"an array of shape {array.shape} can be read in two ways. Give --format matrix if "
            "it is a matrix, or --format edges if it lists the ends of edges."
        )
    if not is_square and _is_like_edges(array.T if _lists_edges_in_columns(array) else array):
        source.warn(
            "an array was read as a matrix, but may list edges. "
            "Give --format matrix, or --format edges."
        )
    return False


def _is_like_edges(rows: Array) -> bool:
    """Distinct pairs of ids, which start at their lesser end or stand beside fractions."""
    if len(rows) < 5 or not 2 < rows.shape[1] < len(rows) or rows.dtype == bool:
        return False
    ends, others = rows[:, :2], rows[:, 2:]
    are_ids = np.all((ends >= 0) & (ends == np.round(ends))) and np.all(ends[:, 0] != ends[:, 1])
    has_sign = np.all(ends[:, 0] < ends[:, 1]) or np.any(others != np.round(others))
    return bool(are_ids and has_sign and len(np.unique(ends, axis=0)) == len(ends))


def _lists_edges_in_columns(array: Array) -> bool:
    """As PyTorch Geometric's edge_index does. Two rows of three are two edges with weights."""
    return len(array) in (2, 3) and array.shape[1] > len(array) + 1


def _listed_edges(source: Source, graph_id: str, array: Array) -> pa.Table:
    array = array.T if _lists_edges_in_columns(array) else array
    if not len(array):
        return without_edges(source, graph_id)
    ends = array[:, :2]
    if array.shape[1] < 2 or not np.all((np.abs(ends) < 2**63) & (ends == np.round(ends))):
        raise source.error("its first two columns are no whole numbers, so it lists no edges.")
    columns = {"graph_id": repeated(graph_id, len(array))}
    for role, ids in zip(ENDS, ends.astype(np.int64).T, strict=True):
        columns[role] = as_text(arrow(ids))
    if array.shape[1] > 2 and not source.options.unweighted:
        columns["weight"] = _weights(array[:, 2])
    elif not source.options.unweighted:
        source.notice(UNIT_WEIGHTS)
    return pa.table(columns)


def _edges(
    source: Source,
    graph_id: str,
    shape: tuple[int, ...],
    rows: Array,
    columns: Array,
    values: Array,
) -> pa.Table:
    if values.dtype.kind not in _NUMBERS:
        raise source.error(f"it holds {values.dtype}, and no real numbers.")
    matrix = Matrix((shape[0], shape[1]), rows, columns, _weights(values))
    return matrix_edges(source, graph_id, without_gaps(source, matrix, arrow(np.isnan(values))))


def _weights(values: Array) -> pa.Array:
    """Each float stays in its own width. Arrow has none wider than a double, and few half ones."""
    if values.dtype.kind == "f" and values.dtype.itemsize not in (4, 8):
        return pa.array(values.astype(np.str_).tolist(), pa.string())
    return arrow(values.astype(np.int8) if values.dtype == bool else values)
