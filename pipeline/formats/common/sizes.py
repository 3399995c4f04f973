"""A first line that counts the vertices and edges, as `7 10`."""

from dataclasses import dataclass
from functools import cached_property

from pipeline.formats.common.dialect import Dialect, count_rows
from pipeline.formats.common.graph import natural
from pipeline.formats.common.text import TextFile

_SETTLE = "Give --header if it does, or --no-header if it is an edge."
_MAY_COUNT = "the first line may count the vertices and edges. " + _SETTLE
_FEW_ROWS = 4


@dataclass
class _Rest:
    """The table under the line in question."""

    file: TextFile
    dialect: Dialect

    @cached_property
    def rows(self) -> int:
        return count_rows(self.file, self.dialect)

    @cached_property
    def vertices(self) -> set[str]:
        return {cell for cells in self.dialect.sample for cell in cells[:2]}

    @cached_property
    def least_order(self) -> int:
        """How many vertices the graph has at least."""
        return max(len(self.vertices), *(natural(vertex) or 0 for vertex in self.vertices))

    def fills(self, vertices: int) -> bool:
        """Ids may count from 0 or from 1."""
        return self.least_order in (vertices - 1, vertices)

    def has_sizes(self, vertices: int, edges: int) -> bool:
        """Each edge may be listed, or counted, in both directions."""
        is_too_small = 2 * edges < len(self.dialect.sample)
        if is_too_small or (not self.dialect.is_whole and self.least_order > vertices):
            return False  # without counting the rows of a long file
        has_edges = edges == self.rows or 2 * edges == self.rows or edges == 2 * self.rows
        return has_edges and self.least_order <= vertices


def without_sizes(file: TextFile, dialect: Dialect) -> Dialect:
    """The table under its line of sizes, if it has one."""
    if dialect.names is not None or file.source.options.header is not None:
        return dialect
    # The two counts may have a line each.
    lines = 2 if [len(cells) for cells in dialect.sample[:2]] == [1, 1] else 1
    cells = [cell for row in dialect.sample[:lines] for cell in row]
    words = " ".join(cells).split()
    sizes = [size for size in map(natural, words) if size is not None]
    if len(dialect.sample) <= lines or not 0 < len(words) == len(sizes) <= 3:
        return dialect
    is_triangle = [len(row) for row in dialect.sample[:3]] in ([1, 2, 3], [3, 2, 1])
    if is_triangle or not cells[0]:
        return dialect
    rest = _Rest(file, dialect.below(dialect.sample_records[lines - 1]))
    could_be_edge = lines == 1 and len(sizes) == sum(map(bool, cells)) == rest.dialect.width
    is_sizes = _outweighs_an_edge(sizes, rest) if could_be_edge else _fits(sizes, rest)
    if is_sizes:
        file.source.notice("the first line gives the sizes, and is no edge")
    return rest.dialect if is_sizes else dialect


def _fits(sizes: list[int], rest: _Rest) -> bool:
    """For a line that has too few or too many cells to be an edge."""
    if len(sizes) == 1:
        if sizes[0] == rest.rows or rest.fills(sizes[0]):
            return True
        if sizes[0] > rest.least_order:
            rest.file.source.warn(
                "the number on the first line is neither that of the vertices nor that of the "
                "edges, so the file may be cut short. Give --header if it is whole."
            )
        return sizes[0] > rest.least_order
    vertices, edges = sizes[0], sizes[-1] if sizes[0] == sizes[1] else sizes[1]
    is_shape = sizes[1:] == [rest.dialect.width] and vertices == rest.rows
    is_swapped = rest.fills(edges) and vertices > edges and rest.has_sizes(edges, vertices)
    if is_shape or is_swapped or rest.has_sizes(vertices, edges):
        return True
    if len(sizes) == 2 and rest.fills(vertices) and edges > vertices:
        rest.file.source.ask(
            f"its first line declares {edges:,} edges, but it has {rest.rows:,}. "
            "If the file is whole, give --header."
        )
    return False


def _outweighs_an_edge(sizes: list[int], rest: _Rest) -> bool:
    """For a line that is as wide as the rows. As an edge, it would join its first two numbers."""
    source, (vertices, edges) = rest.file.source, sizes[:2]
    pair = {str(vertices), str(edges)}
    if len(pair) == 1 or any(set(cells[:2]) == pair for cells in rest.dialect.sample):
        return False  # a loop or a repeated edge changes nothing
    if len(sizes) == 3:
        _weigh_three_sizes(sizes, rest)
        return False
    is_beyond_the_ids = edges > vertices + 1
    if is_beyond_the_ids and rest.has_sizes(vertices, edges):
        return True
    if is_beyond_the_ids:
        if rest.dialect.is_whole and rest.rows >= _FEW_ROWS and rest.fills(vertices):
            source.warn(_MAY_COUNT)
        return False
    if not rest.has_sizes(vertices, edges) or edges != rest.rows:
        return False
    if rest.rows < _FEW_ROWS:  # a coincidence is likelier than a file so small with sizes
        source.warn(_MAY_COUNT)
        return False
    ends_are_vertices = pair <= rest.vertices or not rest.dialect.is_whole
    if ends_are_vertices or not rest.fills(vertices):
        source.ask(_MAY_COUNT)
        return False
    source.warn("the first line was taken to count the vertices and edges. " + _SETTLE)
    return True


def _weigh_three_sizes(sizes: list[int], rest: _Rest) -> None:
    """Vertices, edges and a flag; or the rows, columns and entries of a sparse matrix."""
    source, sample = rest.file.source, rest.dialect.sample
    if len(sample) < _FEW_ROWS:
        return
    if sizes[1] > sizes[0] + 1 and rest.has_sizes(*sizes[:2]) and rest.fills(sizes[0]):
        source.ask(_MAY_COUNT)
    if sizes[2] < len(sample) or (rest.dialect.is_whole and sizes[2] != len(sample)):
        return
    largest = [max((natural(c) or 0 for c in rest.dialect.column(at)), default=0) for at in (0, 1)]
    is_within = largest[0] <= sizes[0] and largest[1] <= sizes[1]
    is_tight = largest == sizes[:2] or (is_within and not rest.dialect.is_whole)
    if is_tight and sizes[2] == rest.rows:
        source.ask(
            "the first line may give the sizes of a sparse matrix. "
            "Give --format matrix-market if it does, or --no-header if it is an edge."
        )
