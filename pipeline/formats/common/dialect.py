"""Work out from its first lines how a text table is written: separator, title and header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from pipeline.formats.common.numbers import are_numbers, is_missing, is_number
from pipeline.formats.common.records import COMMENT_MARKS, SPACES, OpenQuoteError, Record, records
from pipeline.formats.common.text import TextFile
from pipeline.sources.columns import END_PAIRS, end_pairs, folded
from pipeline.sources.source import shown

_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_SAMPLE_ROWS = 200
_TITLE_ROWS = 30
_HEADER_WORD = re.compile(
    r"(source|target|src|dst|from|to|node|vertex|start|end|head|tail|origin|destination|id|name)"
    r"(_?(node|vertex|id|name))*(_?[12ab])?|weights?|label"
)


@dataclass(frozen=True)
class Dialect:
    separator: str
    names: list[str] | None  # None where there is no header
    rows: list[Record]  # the first rows of data, and the marked lines among and before them
    first_line: int = 1

    @cached_property
    def unmarked(self) -> list[Record]:
        return [row for row in self.rows if not row.is_marked]

    @cached_property
    def sample(self) -> list[list[str]]:
        return [row.cells for row in self.unmarked or self.rows]

    @cached_property
    def width(self) -> int:
        return _usual_width(self.sample) if self.names is None else len(self.names)

    def column(self, at: int) -> list[str]:
        return [cells[at] for cells in self.sample if at < len(cells)]


def find_dialect(file: TextFile) -> Dialect | None:
    """None if the file has only blank lines and comments."""
    options = file.source.options
    separators = [options.separator_character] if options.separator else _candidates(file)
    trials: list[Dialect] = []
    for separator in filter(None, separators):
        trials.append(Dialect(separator, None, _first_records(file, separator)))
        if options.header is not False and (headed := _with_known_header(file, trials[-1])):
            return headed
    if not any(map(_may_hold_data, trials)):
        return None
    dialect = _without_title(file, _most_regular(file, trials))
    if options.header is False:
        return dialect
    if options.header or _starts_with_names(dialect):
        return _headed(dialect, next(row for row in dialect.rows if row.cells is dialect.sample[0]))
    return _with_commented_header(file, dialect) or dialect


def _candidates(file: TextFile) -> list[str]:
    lines = (line for _, line in file.lines() if not line.startswith(COMMENT_MARKS))
    seen = file.head + "".join(islice(lines, _TITLE_ROWS))
    return [mark for mark in _SEPARATORS if mark in seen or mark == SPACES]


def _first_records(file: TextFile, separator: str) -> list[Record]:
    found: list[Record] = []
    unmarked = 0
    marks_count = file.source.options.comments is not False
    try:
        for block in file.blocks():
            for record in records(block, separator):
                found.append(record if marks_count else record._replace(is_marked=False))
                unmarked += not found[-1].is_marked
                if unmarked == _SAMPLE_ROWS or len(found) == 500 * _SAMPLE_ROWS:
                    return found
    except OpenQuoteError as error:  # the wrong separator, or damage that the reader will name
        if not unmarked:
            found.append(Record(error.args[0], ['"'], False))
    return found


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
    rows = [row for row in dialect.rows if row.line > header.line]
    first_line = header.line + 1 + sum(cell.count("\n") for cell in header.cells)
    return Dialect(dialect.separator, header.cells, rows, first_line)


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


def _with_row_names(file: TextFile, dialect: Dialect) -> Dialect:
    """R's write.table gives the quoted row names no heading."""
    names, rows = dialect.names or [], dialect.sample
    is_wider = rows and all(len(cells) == len(names) + 1 and cells[-1] for cells in rows)
    if is_wider and len(set(dialect.column(0))) == len(rows):
        lines = (line for number, line in file.lines() if number >= dialect.first_line - 1)
        if all(line.startswith('"') for line in islice(lines, 2)):
            return replace(dialect, names=["", *names])
    return dialect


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
    for row in dialect.unmarked[:_TITLE_ROWS]:
        filled = [cell for cell in row.cells if cell]
        is_prose = dialect.separator == SPACES and len(filled) != width
        is_prose = is_prose and not any(map(is_number, row.cells[2:3]))
        is_lone = len(filled) == 1 and row.cells[0] != ""
        if (
            all(map(is_number, filled))
            or vertices.intersection(filled)
            or not (is_lone or is_prose)
        ):
            break
        title = row
    if title is None or title.cells is dialect.sample[-1]:
        return dialect
    file.source.notice(f"the lines up to {shown(' '.join(title.cells).strip())} are a title")
    return replace(_headed(dialect, title), names=None)


def _starts_with_names(dialect: Dialect) -> bool:
    """Whether the first row is a header, though not one with known names."""
    first, *below = dialect.sample
    is_ragged_edge = len(first) != dialect.width and is_number(first[-1])
    if any(map(is_number, first[:3])) or is_ragged_edge or not below:
        return False
    for at, cell in enumerate(first):
        column = [cells[at] for cells in below if at < len(cells)]
        is_word = not is_missing(cell) and not is_number(cell)
        if is_word and are_numbers(column) and (at >= 2 or all(map(is_number, column))):
            return True
    if any(set(pair) <= set(map(folded, first)) for pair in END_PAIRS[:2]):
        return True
    words = [folded(cell) for cell in first[:2]]
    stem = words[0][:-1]
    is_numbered = [word[len(stem) :] for word in words] in (["1", "2"], ["a", "b"])
    is_numbered = is_numbered and len(stem) > 2 and words[1].startswith(stem)
    if not (is_numbered or all(_HEADER_WORD.fullmatch(word) for word in words)):
        return False
    return not any(folded(cell).startswith(stem) for cells in below for cell in cells[:2])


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
