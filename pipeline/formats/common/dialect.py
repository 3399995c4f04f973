"""Work out from its first lines how a text table is written: separator, title and header."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile, islice

from pipeline.formats.common.cells import are_distinct, has_words, is_word
from pipeline.formats.common.header import (
    is_surely_pandas_header,
    names_all_but_row_numbers,
    starts_with_names,
)
from pipeline.formats.common.numbers import is_number
from pipeline.formats.common.records import COMMENT_MARKS, SPACES, OpenQuoteError, Record, records
from pipeline.formats.common.text import TextFile
from stabcore.tables.edges import ROLES
from stabcore.tables.reading import shown
from stabcore.tables.roles import end_pairs, folded, given_name

_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_SAMPLE_ROWS = 200
_TITLE_ROWS = 30


@dataclass(frozen=True)
class Dialect:
    separator: str
    names: list[str] | None  # None where there is no header
    rows: list[Record]  # the first rows of data, and the marked lines among and before them
    is_whole: bool  # `rows` reach the end of the file
    first_line: int = 1
    header_line: int = 0
    keeps_empty_rows: bool = False
    names_both_axes: bool = False  # as only a matrix does: `names` label its columns

    @cached_property
    def unmarked(self) -> list[Record]:
        return [row for row in self.rows if not row.is_marked]

    @property
    def sample_records(self) -> list[Record]:
        return self.unmarked or self.rows

    @cached_property
    def sample(self) -> list[list[str]]:
        return [row.cells for row in self.sample_records]

    @cached_property
    def width(self) -> int:
        return _usual_width(self.sample) if self.names is None else len(self.names)

    def column(self, at: int) -> list[str]:
        return [cells[at] for cells in self.sample if at < len(cells)]

    def below(self, record: Record) -> "Dialect":
        """The table that starts after one of its rows, without a header."""
        first_line = record.line + 1 + sum(cell.count("\n") for cell in record.cells)
        rows = [row for row in self.rows if row.line > record.line]
        return replace(self, names=None, rows=rows, first_line=first_line)


def all_rows(file: TextFile, dialect: Dialect) -> Iterator[Record]:
    """Every row of data, of any length."""
    marks_count = file.source.options.comments is not False
    try:
        for block in file.blocks():
            for row in records(block, dialect.separator, dialect.keeps_empty_rows):
                if row.line >= dialect.first_line and not (row.is_marked and marks_count):
                    yield row
    except OpenQuoteError as error:
        raise file.error(error.args[0], "a quote is never closed.") from None


def count_rows(file: TextFile, dialect: Dialect) -> int:
    """Where no cell holds a line break."""
    if dialect.is_whole:
        return len(dialect.sample)
    lines = (line for number, line in file.lines() if number >= dialect.first_line)
    return sum(
        line[0] not in COMMENT_MARKS and line.strip(dialect.separator) != "" for line in lines
    )


def find_dialect(file: TextFile, separator: str | None = None) -> Dialect | None:
    """None if the file has only blank lines and comments."""
    options = file.source.options
    separator = separator or options.separator_character
    trials: list[Dialect] = []
    for mark in [separator] if separator else _candidates(file):
        rows, is_whole = _first_records(file, mark)
        trials.append(Dialect(mark, None, rows, is_whole))
        if options.header is not False and (headed := _with_known_header(file, trials[-1])):
            return headed
    if not any(map(_may_hold_data, trials)):
        return None
    dialect = _most_regular(file, trials)
    if options.header is None and (headed := _with_stacked_header(dialect)):
        return headed
    dialect = _without_title(file, dialect)
    if options.header is False:
        return dialect
    if options.header or _starts_with_header(file, dialect):
        return _with_row_names(file, _headed(dialect, dialect.sample_records[0]))
    return _with_commented_header(file, dialect) or dialect


def _candidates(file: TextFile) -> list[str]:
    lines = (line for _, line in file.lines() if not line.startswith(COMMENT_MARKS))
    seen = file.head + "".join(islice(lines, _TITLE_ROWS))
    return [mark for mark in _SEPARATORS if mark in seen or mark == SPACES]


def _first_records(file: TextFile, separator: str) -> tuple[list[Record], bool]:
    """Also whether they are all that the file has."""
    found: list[Record] = []
    unmarked = 0
    marks_count = file.source.options.comments is not False
    try:
        for block in file.blocks():
            for record in records(block, separator):
                found.append(record if marks_count else record._replace(is_marked=False))
                unmarked += not found[-1].is_marked
                if unmarked == _SAMPLE_ROWS or len(found) == 500 * _SAMPLE_ROWS:
                    return found, False
    except OpenQuoteError as error:  # the wrong separator, or damage that the reader will name
        if not unmarked:
            found.append(Record(error.args[0], ['"'], False))
    return found, True


def is_glued(record: Record) -> bool:
    """Whether the mark starts a word, as in a hashtag."""
    return re.match(r"[#%][^\s#%]", record.cells[0]) is not None


def _may_hold_data(trial: Dialect) -> bool:
    return any(not row.is_marked or (is_glued(row) and len(row.cells) > 1) for row in trial.rows)


def _usual_width(rows: Sequence[list[str]]) -> int:
    """Of widths that are equally common, the latest but 1, since titles come first."""
    counts = Counter(len(cells) for cells in reversed(rows))
    return max(counts, key=lambda width: (counts[width], width > 1), default=0)


def _headed(dialect: Dialect, header: Record) -> Dialect:
    return replace(dialect.below(header), names=header.cells, header_line=header.line)


def _with_known_header(file: TextFile, trial: Dialect) -> Dialect | None:
    """The table under the first row that names the ends, unless that row is itself an edge."""
    for at, row in enumerate(trial.unmarked[:_TITLE_ROWS]):
        if (pairs := end_pairs(file.source, row.cells)) and _is_header(file, trial, at, pairs[0]):
            return _with_row_names(file, _headed(trial, row))
    return None


def _is_header(file: TextFile, trial: Dialect, at: int, ends: tuple[str, str]) -> bool:
    rows = trial.unmarked
    cells = rows[at].cells
    others = [folded(cell) for cell in cells if cell and folded(cell) not in ends]
    below = [row.cells for row in rows[at + 1 :]]
    if any(end.isdigit() for end in ends):  # the options give positions
        return at == 0 and bool(file.source.options.header)
    if others and all(map(is_number, others)):
        return file.source.options.source_col is not None
    if others or file.source.options.header:
        # Between spaces, "from" and "to" may be words of a title.
        return (at == 0 and trial.separator != SPACES) or not below or _fits(cells, below)
    # Two names alone may be two vertices.
    if ends[0] in ("u", "from") and any(len(row.cells) == len(cells) for row in rows[:at]):
        return False
    if ends == ("u", "v") and any(cell in cells for row in below for cell in row if cell):
        raise file.error(rows[at].line, "this may be an edge. Give --header or --no-header.")
    return True


def _fits(header: list[str], below: list[list[str]]) -> bool:
    return abs(len(header) - _usual_width(below)) <= 1 or not header[-1]


def _with_stacked_header(dialect: Dialect) -> Dialect | None:
    """pandas may put rows such as `,sum,sum` above the labels, and its index's name below."""
    rows = list(dropwhile(_spans_the_columns, dialect.unmarked))
    if len(rows) < 3:
        return None
    header, second, *rest = rows
    corner, *labels = header.cells
    has_levels = len(rows) < len(dialect.unmarked)
    has_index_name = is_word(second.cells[0]) and not any(second.cells[1:])
    has_index_name = has_index_name and second.cells[0] not in labels
    body = [row.cells for row in (rest if has_index_name else rows[1:])]
    is_labelled = all(labels) and are_distinct(labels) and are_distinct([row[0] for row in body])
    is_labelled = is_labelled and not is_number(corner)
    is_filled = all(len(row) == len(header.cells) and not has_words(row[1:]) for row in body)
    # Three columns may be edges, among which a vertex stands alone.
    is_stacked = has_levels or (has_index_name and len(labels) > 2)
    if not (is_stacked and is_labelled and is_filled):
        return None
    table = dialect.below(second if has_index_name else header)
    return replace(
        table,
        names=header.cells,
        header_line=header.line,
        names_both_axes=has_index_name and is_word(corner),
    )


def _spans_the_columns(row: Record) -> bool:
    """One word heads them all. A spreadsheet merges its cells."""
    corner, *cells = row.cells
    return corner == "" and len(cells) > 1 and is_word(cells[0]) and {*cells} <= {cells[0], ""}


def _with_row_names(file: TextFile, dialect: Dialect) -> Dialect:
    """R's write.table gives the row names no heading."""
    names = dialect.names or []
    has_row_names = _has_row_names(file, names, dialect.header_line, dialect.sample)
    return replace(dialect, names=["", *names]) if has_row_names else dialect


def _has_row_names(file: TextFile, names: list[str], line: int, rows: list[list[str]]) -> bool:
    """They count from 1, or are quoted as the header is."""
    is_wider = rows and all(len(cells) == len(names) + 1 and cells[-1] for cells in rows)
    if not is_wider or not are_distinct([cells[0] for cells in rows]):
        return False
    lines = (text for number, text in file.lines() if number >= line)
    are_quoted = len(names) > 1 and all(text.startswith('"') for text in islice(lines, 2))
    return are_quoted or names_all_but_row_numbers(names, rows)


def _most_regular(file: TextFile, trials: list[Dialect]) -> Dialect:
    """The first separator that splits most rows alike, unless spaces plainly do it better."""

    def regular_rows(trial: Dialect) -> int:
        width = trial.width
        return sum(len(cells) == width for cells in trial.sample) if width >= 2 else 0

    best = max(map(regular_rows, trials))
    if best == 0:
        raise file.source.error(
            "it is in no known format, and as a table it has one column. "
            "Give --separator, or leave it out by giving the other files as a glob."
        )
    first = next(trial for trial in trials if 2 * regular_rows(trial) > best)
    spaced = trials[-1]
    if spaced.separator == SPACES and spaced.width > first.width and regular_rows(spaced) == best:
        rows = [cells for cells in spaced.sample if len(cells) == spaced.width]
        are_numeric = all(is_number(cell) for cells in rows for cell in cells)
        # As in "1 2<tab>3", and in "a b 0,5".
        if (first.separator == "\t" and are_numeric) or (
            first.separator == "," and all(_has_decimal_comma(cells) for cells in rows)
        ):
            return spaced
    return first


def _has_decimal_comma(cells: list[str]) -> bool:
    return "," not in cells[0] + cells[1] and re.fullmatch(r"-?[\d.,]*\d", cells[2]) is not None


def _without_title(file: TextFile, dialect: Dialect) -> Dialect:
    """A title has words, which name no vertex, and too few or too many cells to be an edge."""
    width, title = dialect.width, None
    edges = [cells for cells in dialect.sample if len(cells) == width and cells[1]]
    vertices = {cell for cells in edges for cell in cells[:2] if not is_number(cell)}
    for at, row in enumerate(dialect.unmarked[:_TITLE_ROWS]):
        filled = [cell for cell in row.cells if cell]
        is_prose = dialect.separator == SPACES and len(filled) != width
        is_prose = is_prose and not any(map(is_number, row.cells[2:3]))
        is_lone = len(filled) == 1 and row.cells[0] != ""
        if (
            all(map(is_number, filled))
            or vertices.intersection(filled)
            or not (is_lone or is_prose)
            or _has_row_names(file, row.cells, row.line, dialect.sample[at + 1 :])
        ):
            break
        title = row
    if title is None or title.cells is dialect.sample[-1]:
        return dialect
    file.source.notice(f"the lines up to {shown(' '.join(title.cells).strip())} are a title")
    return dialect.below(title)


def _starts_with_header(file: TextFile, dialect: Dialect) -> bool:
    first, *below = dialect.sample
    # A column option such as 1 would be in doubt: a name, or a place?
    given = {given_name(file.source, role) for role in ROLES} - {None}
    is_numbered = is_surely_pandas_header(first, below) and (not given or "0" in given)
    return (
        is_numbered
        or names_all_but_row_numbers(first, below)
        or starts_with_names(first, below, dialect.width)
    )


def _with_commented_header(file: TextFile, dialect: Dialect) -> Dialect | None:
    """As `# source target weight`, which NumPy writes."""
    for row in dialect.rows:
        if not row.is_marked:
            break
        cells = [row.cells[0].lstrip("#% "), *row.cells[1:]]
        words = re.findall(r"[^\s,;]+", " ".join(cells))
        for names in (cells, words):
            is_named = end_pairs(file.source, names) and not any(map(is_number, names))
            if is_named and len(names) == dialect.width:
                return _headed(dialect, row._replace(cells=names))
    return None
