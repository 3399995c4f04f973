"""Excel workbooks, through openpyxl. Each sheet is read as the text table that it shows."""

import csv
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import pyarrow as pa

from pipeline.formats import table
from pipeline.formats.common.numbers import with_plain_weights
from pipeline.formats.common.text import TextFile
from pipeline.formats.rows import text_rows
from pipeline.sources.files import unpacked_limit
from pipeline.sources.source import Source
from stabcore.tables.players import names_players
from stabcore.tables.reading import shown
from stabcore.tables.roles import end_pairs, listed

_TITLE_ROWS = 30
_WITH_COMMA = re.compile(r"[\s+\-−.\d]*,\d[\d.,\s]*")
_NOT_EDGES = re.compile(
    r"(nodes?|vertices|players)( ?(list|table|attributes))?|attributes|notes?|read ?me|info|about"
    r"|legend|key|meta ?data|codebook|description|summary|sources|groups",
    re.IGNORECASE,
)


class _Sheet(NamedTuple):
    title: str
    rows: list[list[str]]
    is_visible: bool
    has_commas: bool  # in numbers that are stored as text
    has_gaps: bool


def matches(file: TextFile) -> bool:
    if file.magic != b"PK\x03\x04":
        return False
    try:
        with file.open_stored() as stream, zipfile.ZipFile(stream) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except zipfile.BadZipFile:
        return False


def read(file: TextFile) -> Iterator[pa.Table]:
    source = file.source
    sheets = _chosen(source, [sheet for sheet in _sheets(file) if sheet.rows])
    _refuse_unsaved_formulas(file, sheets)
    is_whole = len(sheets) == 1 or source.options.graph_per_file
    for sheet in sheets:
        part = _source_of(
            source, sheet, source.name if is_whole else f"{source.name}:{sheet.title}"
        )
        text = TextFile(part, _as_csv(sheet.rows))
        yield from with_plain_weights(part, partial(table.read, text))
        source.is_named_by_file = part.is_named_by_file
        if len(sheets) == 1:
            source.is_table, source.lacks_graph_column = part.is_table, part.lacks_graph_column
        elif part.lacks_graph_column:
            source.notice("each sheet is a graph; if they are parts of one, give --single-graph")


def player_rows(file: TextFile) -> Iterator[pa.Table]:
    """The rows of the one sheet that has the columns of a table of players."""
    source, filled = file.source, [sheet for sheet in _sheets(file) if sheet.rows]
    sheets = [sheet for sheet in filled if _names_players(source, sheet)] or filled[:1]
    if len(sheets) > 1:
        titles = listed([sheet.title for sheet in sheets])
        raise source.error(f"the sheets {titles} could each hold the players. Save one alone.")
    _refuse_unsaved_formulas(file, sheets)
    for sheet in sheets:
        part = _source_of(source, sheet, source.name)
        source.options = replace(source.options, decimal=part.options.decimal)
        yield from text_rows(TextFile(part, _as_csv(sheet.rows)))


def _names_players(source: Source, sheet: _Sheet) -> bool:
    return any(map(names_players, sheet.rows[:_TITLE_ROWS])) and not _names_ends(source, sheet)


def _source_of(source: Source, sheet: _Sheet, name: str) -> Source:
    """It shares the workbook's notices, warnings and columns."""
    origin = f"{source.file.location}, sheet {shown(sheet.title)}"
    decimal = source.options.decimal if sheet.has_commas else "."
    return replace(
        source,
        file=replace(source.file, name=name, origin=origin),
        options=replace(source.options, separator=",", encoding="utf-8", decimal=decimal),
        weight_marks=set(),
    )


def _chosen(source: Source, sheets: list[_Sheet]) -> list[_Sheet]:
    """The sheets that name the ends of edges, if any do, and else all that may hold a graph."""
    if (wanted := source.options.sheet) is not None:
        if named := [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]:
            return named
        titles = listed([sheet.title for sheet in sheets])
        raise source.error(f"no sheet with data is named {shown(wanted)}. --sheet takes: {titles}.")
    visible = [sheet for sheet in sheets if sheet.is_visible] or sheets
    likely = [sheet for sheet in visible if not _NOT_EDGES.fullmatch(sheet.title.strip())]
    chosen = [sheet for sheet in visible if _names_ends(source, sheet)] or likely or visible
    for sheet in sheets:
        if sheet not in chosen:
            is_doubtful = sheet in likely and sum(len(row) > 1 for row in sheet.rows) > 1
            tell = source.warn if is_doubtful else source.notice
            tell(f"the sheet {shown(sheet.title)} is left out; --sheet names the one to read")
    return chosen


def _names_ends(source: Source, sheet: _Sheet) -> bool:
    return any(end_pairs(source, row) for row in sheet.rows[:_TITLE_ROWS])


@contextmanager
def _workbook(file: TextFile, shows_formulas: bool) -> Iterator[Any]:
    source = file.source
    try:
        import openpyxl
    except ImportError:
        raise source.error(
            'Excel needs an extra: run pip install ".[xlsx]" in the clone.'
        ) from None
    # openpyxl passes on whatever its parsers raise, and warns of styles that it does not know.
    damage = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, LookupError, OSError)
    try:
        with file.open_stored() as stream, warnings.catch_warnings(action="ignore"):
            size = sum(info.file_size for info in zipfile.ZipFile(stream).infolist())
            if size > (limit := unpacked_limit(source.file.size)):
                raise source.error(f"unpacked, it passes the limit of {limit:,} bytes.")
            book = openpyxl.load_workbook(stream, read_only=True, data_only=not shows_formulas)
            with closing(book):
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # some programs state them wrongly
                yield book
    except (*damage, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise source.error(f"truncated, corrupt or encrypted workbook ({error}).") from None


def _sheets(file: TextFile) -> list[_Sheet]:
    with _workbook(file, shows_formulas=False) as book:
        return [_sheet(sheet) for sheet in book.worksheets]


def _sheet(sheet: Any) -> _Sheet:
    grid = list(sheet.iter_rows(values_only=True))
    cells = [cell for row in grid for cell in row]
    has_commas = any(isinstance(cell, str) and _WITH_COMMA.fullmatch(cell) for cell in cells)
    rows = [[_spelled(cell, avoids_point=has_commas) for cell in row] for row in grid]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return _Sheet(
        title=sheet.title,
        rows=rows if any(rows) else [],
        is_visible=sheet.sheet_state == "visible",
        has_commas=has_commas,
        has_gaps=None in cells,
    )


def _spelled(value: object, avoids_point: bool) -> str:
    """A number cell has no say on the decimal mark of text cells, so it may be spelled as 15e-1."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, float) and avoids_point:
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def _refuse_unsaved_formulas(file: TextFile, sheets: list[_Sheet]) -> None:
    """A formula that no program has worked out would pass for an empty cell."""
    if not any(sheet.has_gaps for sheet in sheets):
        return
    with _workbook(file, shows_formulas=True) as formulas, _workbook(file, False) as values:
        for sheet in (sheet for sheet in sheets if sheet.has_gaps):
            for rows in zip(formulas[sheet.title].rows, values[sheet.title].rows, strict=True):
                for formula, cell in zip(*rows, strict=True):
                    if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                        raise file.source.error(
                            f"cell {formula.coordinate} of sheet {shown(sheet.title)} is a formula "
                            "without a value. Open the workbook in a spreadsheet, and save it."
                        )


def _as_csv(rows: list[list[str]]) -> bytes:
    """Without the empty columns on the left. Lines keep the numbers of the rows."""
    margin = min(next(at for at, cell in enumerate(row) if cell) for row in rows if row)
    width = max(map(len, rows))
    text = io.StringIO()
    csv.writer(text).writerows(row and [*row, *[""] * (width - len(row))][margin:] for row in rows)
    return text.getvalue().encode(errors="backslashreplace")
