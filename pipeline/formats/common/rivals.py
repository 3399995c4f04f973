"""What else a table without a header might be, if not source, target and weight in each row.

Each test gives a rival reading or None. A close rival stops the run, and a remote one is a warning.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import pyarrow.compute as pc

from pipeline.formats.common.cells import (
    Cells,
    are_distinct,
    are_whole,
    are_words,
    dwarfs,
    has_fractions,
    has_words,
    idle_share,
    is_ascending,
    is_numbering,
    is_path,
    is_word,
    overlap,
)
from pipeline.formats.common.dialect import Dialect
from pipeline.formats.common.header import (
    is_like_the_vertices,
    is_pandas_numbering,
    sounds_like_ends,
)
from pipeline.formats.common.numbers import are_numbers, is_number
from pipeline.formats.common.records import SPACES, Shape, read_columns
from pipeline.formats.common.text import TextFile
from pipeline.sources.source import Source
from stabcore.buffers import texts
from stabcore.tables.roles import END_PAIRS, folded

AS_EDGES = "--format edges"
FIRST_COLUMNS = "--source-col 1 --target-col 2"
NO_HEADER = "--no-header"
_MOST_COLUMNS = 8  # in which to look for ends


@dataclass(frozen=True)
class Rival:
    claim: str  # what would be true of the file
    option: str  # that reads it so
    denial: str  # the option that rules this reading out
    is_close: bool


def settle(source: Source, found: Iterable[Rival | None]) -> None:
    """Go on with the edge list only if no rival is close."""
    rivals = [rival for rival in found if rival]
    if not rivals:
        return
    denials = dict.fromkeys(rival.denial for rival in rivals)
    if FIRST_COLUMNS in denials:
        denials.pop(AS_EDGES, None)
    choices = "".join(f"{rival.option} if {rival.claim}, " for rival in rivals)
    advice = f"Give {choices}or {' '.join(denials)} if each row starts with the ends of an edge."
    if any(rival.is_close for rival in rivals):
        source.ask(f"it can be read in more than one way. {advice}")
    else:
        source.warn(f"it was read as a list of edges, but may be something else. {advice}")


def header_of_words(file: TextFile, dialect: Dialect) -> Rival | None:
    """The first row's ends are words that never come again, and no weight speaks for it."""
    first, *below = dialect.sample
    if len(first) < 2 or not all(map(is_word, first[:2])) or is_like_the_vertices(first, below):
        return None
    if any(map(is_number, first[2:3])):
        are_ids = len(below) > 1 and are_whole(cell for cells in below for cell in cells[:2])
        is_usual = tuple(map(folded, first[:2])) in END_PAIRS
        if not (below and (are_ids or is_usual or sounds_like_ends(first))):
            return None
    elif not below and max(map(len, first[:2])) == 1:
        return None
    if not dialect.is_whole and _comes_again(file, dialect, first[:2]):
        return None
    return Rival("the first line names the columns", "--header", NO_HEADER, is_close=False)


def _comes_again(file: TextFile, dialect: Dialect, names: Cells) -> bool:
    shape = Shape(dialect.separator, dialect.width, dialect.sample_records[0].line + 1)
    wanted = texts(names)
    blocks = read_columns(file, shape, [0, 1])
    return any(pc.is_in(ends, wanted).true_count for columns in blocks for ends in columns)


def header_of_numbers(file: TextFile, dialect: Dialect) -> Rival | None:
    """pandas writes 0,1,2 over columns without names. Sorted edges may well start so, too."""
    first, *below = dialect.sample
    if not below or not is_pandas_numbering(first):
        return None
    ends = [cell for cells in below for cell in cells[:2]]
    has_float_column = any(
        all("." in cell for cell in column) and any(cell.endswith(".0") for cell in column)
        for column in zip(*below, strict=False)
    )
    is_close = has_float_column or are_words(ends) or len(first) > 3 or first[0] == ""
    is_apart = dialect.is_whole and len(below) > 1 and {"0", "1"}.isdisjoint(ends)
    is_repeated = any(cells[:2] == ["0", "1"] for cells in below)
    has_only_fractions = all(has_fractions(cells[2:3]) for cells in below)
    is_as_pandas_writes = len(first) > 2 and dialect.separator != SPACES
    if is_close or is_apart or is_repeated or has_only_fractions or is_as_pandas_writes:
        return Rival("the first line numbers the columns", "--header", NO_HEADER, is_close)
    file.source.notice("the first line was read as an edge; if it numbers columns, give --header")
    return None


def index_column(columns: list[Cells]) -> Rival | None:
    """The first column numbers the rows, and the next two could be the ends."""
    if len(columns) < 3:
        return None
    index, sources, targets, *others = columns
    are_names = has_words(sources) and has_words(targets)
    if not (are_whole(index) and are_distinct(index)):
        return None
    if not are_names and not are_whole([*sources, *targets]):
        return None
    shared, is_simple = overlap(sources, targets), idle_share(sources, targets) == 0
    fits_better = shared > overlap(index, sources)
    if not is_numbering(index):  # the rows may have been filtered or sorted
        is_likely = is_simple and len(index) >= 5 and shared >= overlap(index, sources) + 1 / 5
        is_close = False
    elif is_path(index, sources) and not is_path(sources, targets):
        has_times = any(dwarfs(column, [*index, *sources]) for column in columns[2:])
        is_likely = bool(others) and _are_as_long(sources, targets) and not has_times
        is_close = False
    elif others or are_names:
        has_evidence = fits_better or overlap(index, sources) == 0 or (is_simple and shared > 1 / 3)
        is_likely = has_evidence or _are_as_long(sources, targets) or shared > 0
        # A tree is often listed as each vertex in turn, and its earlier parent.
        is_tree = not is_simple and is_ascending(sources, index)
        is_close = are_names or (has_evidence and len(index) >= 3 and not is_tree)
    else:
        is_sorted = index[0] == "0" and len(index) > 1 and is_ascending(sources, targets)
        could_be_ends = (len(index) >= 4 and shared > 0) or idle_share(index, sources) > 0
        is_likely = is_simple and (could_be_ends or (is_sorted and _are_as_long(sources, targets)))
        is_close = fits_better and len(index) >= 5
    return _with_index(others, is_close) if is_likely else None


def _are_as_long(first: Cells, second: Cells) -> bool:
    return abs(max(map(len, first)) - max(map(len, second))) <= 1


def _with_index(others: list[Cells], is_close: bool) -> Rival:
    option = f"--source-col 2 --target-col 3 {_weight_option(others)}"
    return Rival("column 1 numbers the rows", option, FIRST_COLUMNS, is_close)


def _weight_option(others: list[Cells]) -> str:
    """For the columns from the fourth on."""
    return "--weight-col 4" if others and are_numbers(others[0]) else "--unweighted"


def ends_after_the_first(columns: list[Cells]) -> Rival | None:
    """As in `31220 4 7`, a time and a contact. Weights would not always pass their targets."""
    if len(columns) < 3 or len(columns[0]) < 5:
        return None
    first, sources, targets, *others = columns
    are_ends = are_whole([*sources, *targets]) and is_ascending(sources, targets)
    if not are_ends or overlap(first, sources) > 0 or overlap(sources, targets) < 1 / 4:
        return None
    option = f"--source-col 2 --target-col 3 {_weight_option(others)}"
    return Rival("column 1 is a time or a tag", option, FIRST_COLUMNS, is_close=False)


def graph_column(columns: list[Cells]) -> Rival | None:
    """The first column names graphs. As sources, its values would repeat pairs or make loops."""
    if len(columns) < 4 or are_distinct(columns[0]):
        return None
    graphs, sources, targets, weights = columns[:4]
    edges = {row for row in zip(graphs, sources, targets, strict=True) if row[1] != row[2]}
    are_ends = len(edges) == len(graphs) and overlap(sources, targets) >= 1 / 4
    if not are_ends or not are_numbers(weights):
        return None
    if not has_words(targets):
        has_times = dwarfs(weights, [*sources, *targets])
        if has_times or idle_share(graphs, sources) < 1 / 5:
            return None
    return Rival("column 1 names graphs", "--graph-col 1", FIRST_COLUMNS, has_words(targets))


def relation_in_the_middle(columns: list[Cells]) -> Rival | None:
    """As in Cytoscape's `ann pp bo`, and in `1 -> 2`."""
    if len(columns) < 3:
        return None
    sources, relations, targets, *others = columns
    if not all(map(is_word, relations)) or overlap(sources, relations) > 0:
        return None
    is_arrow = not any(character.isalnum() for cell in relations for character in cell)
    are_few = 2 * len(set(relations)) <= len(relations) or has_words(targets)
    joins_alike = overlap(sources, targets) >= 1 / 4 and idle_share(sources, targets) <= 1 / 10
    if not (is_arrow or (are_few and joins_alike)):
        return None
    option = f"--source-col 1 --target-col 3 {_weight_option(others)}"
    is_close = is_arrow or has_words(targets) or len(set(relations)) == 1
    return Rival("column 2 says how the others are related", option, FIRST_COLUMNS, is_close)


def names_with_spaces(columns: list[Cells], separator: str) -> Rival | None:
    """`Jon Snow Ned Stark`: columns 1 and 3 share values, and so do 2 and 4, but not 1 and 2."""
    if separator != SPACES or len(columns) < 4 or not has_words([*columns[0], *columns[1]]):
        return None
    half = len(columns) // 2
    pairs = zip(columns[:half], columns[half:], strict=False)
    if overlap(*columns[:2]) > 0 or not all(overlap(*pair) > 0 for pair in pairs):
        return None
    remedy = "a file with commas or tabs between its cells"
    return Rival("its names hold spaces", remedy, FIRST_COLUMNS, is_close=True)


def values_of_vertices(columns: list[Cells]) -> Rival | None:
    """A list such as `ann,0.53` or `1,ann`, which describes each vertex once."""
    if len(columns) != 2 or len(columns[0]) < 3 or not are_distinct(columns[0]):
        return None
    names, values = columns
    has_measures = has_fractions(values) and not has_fractions(names)
    has_labels = is_numbering(names) and are_words(values)
    if not (has_measures or has_labels):
        return None
    remedy = "the other files as a glob"
    return Rival("this one describes vertices", remedy, FIRST_COLUMNS, is_close=has_measures)


def sections(dialect: Dialect) -> Rival | None:
    """LGL lists the neighbours of `# ann` below that line; other files list several graphs so."""
    marks = [row for row in dialect.rows if row.is_marked]
    is_each_a_name = all(row.cells[0] == "#" and len(row.cells) == 2 for row in marks)
    if not dialect.rows[0].is_marked or not is_each_a_name or dialect.width != 2:
        return None
    are_between_rows = any(row.line < marks[-1].line for row in dialect.unmarked)
    has_weights = are_words(dialect.column(0)) and are_numbers(dialect.column(1))
    if not (are_between_rows or has_weights or is_number(marks[0].cells[1])):
        return None
    remedy = "a file with both ends in each row"
    return Rival("each line with # names a vertex, as in LGL", remedy, "--comments", is_close=False)


def advice_without_weights(columns: list[Cells]) -> str:
    """Options for a table whose third column holds words. They follow from what the cells hold."""
    places = range(min(len(columns), _MOST_COLUMNS))
    ends = max(combinations(places, 2), key=lambda pair: overlap(*(columns[at] for at in pair)))
    if overlap(*(columns[at] for at in ends)) == 0:
        return (
            "Name the columns, or give their numbers, with --source-col and --target-col, "
            "and add --weight-col or --unweighted."
        )
    numeric = [at for at in places if at not in ends and are_numbers(columns[at])]
    weight = f"--weight-col {numeric[-1] + 1}" if len(numeric) == 1 else "--unweighted"
    if len(numeric) > 1:
        weight = "and --weight-col with the number of the weights' column"
    first, second = (at + 1 for at in ends)
    return (
        f"Columns {first} and {second} have names in common. If they are the ends, "
        f"give --source-col {first} --target-col {second} {weight}."
    )
