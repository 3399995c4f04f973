"""Flat tables as Parquet, CSV or a workbook. Each writer holds one table at a time."""

import codecs
import math
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from pipeline.errors import PipelineError
from pipeline.text import say

SHEET_ROWS = (1 << 20) - 1  # below the header
_CELL_CHARACTERS = 32_767
_EXACT_IN_A_SHEET = 10**15
_ROWS_AT_ONCE = 1 << 12  # as Python objects
# What a spreadsheet would take for a formula, and the apostrophe that marks text.
_FORMULA = r"^(\s*[=+\-@＝＋－＠]|['\t\r])"
# What XML cannot hold or would change, and an underscore that would pass for the escape of such.
_NOT_FOR_A_SHEET = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_parquet(file: BinaryIO, tables: Iterator[pa.Table]) -> None:
    first = next(tables)
    with pq.ParquetWriter(file, first.schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def write_csv(file: BinaryIO, tables: Iterator[pa.Table]) -> None:
    file.write(codecs.BOM_UTF8)  # without it, Excel assumes the machine's own encoding
    marked = 0
    for number, table in enumerate(map(with_ids_as_text, tables)):
        for place, column in enumerate(table.columns):
            if column.type == pa.string():
                marked += pc.sum(pc.match_substring_regex(column, _FORMULA)).as_py() or 0
                safe = pc.replace_substring_regex(column, _FORMULA, r"'\1", max_replacements=1)
                table = table.set_column(place, table.field(place), safe)
        csv.write_csv(table, file, csv.WriteOptions(include_header=number == 0))
    if marked:
        say(
            f"Cells that got an apostrophe in front, so that no spreadsheet takes them for a "
            f"formula: {marked:,}. A .xlsx or .parquet file keeps them as they are."
        )


def write_workbook(file: BinaryIO, tables: Iterator[pa.Table]) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet("stabcore")
    sheet.freeze_panes = "A2"
    try:
        for number, table in enumerate(map(with_ids_as_text, tables)):
            if number == 0:
                sheet.append(table.column_names)
            for batch in table.to_batches(_ROWS_AT_ONCE):
                for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                    sheet.append([_cell(sheet, value) for value in row])
    finally:
        book.save(file)  # which also removes openpyxl's own passing file


def _cell(sheet: Any, value: Any) -> Any:
    """The value itself where openpyxl stores it rightly, and else a cell whose type is fixed."""
    from openpyxl.cell import WriteOnlyCell

    is_too_long = isinstance(value, int) and abs(value) >= _EXACT_IN_A_SHEET
    if isinstance(value, float) and math.isfinite(value):
        if value == float(f"{value:.16g}"):  # openpyxl writes no more digits
            return value
        text, kind = repr(value), "n"
    elif isinstance(value, str | float) or is_too_long:
        text, kind = _NOT_FOR_A_SHEET.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)), "s"
    else:
        return value
    if len(text) > _CELL_CHARACTERS:
        raise PipelineError(
            f"An id has more than the {_CELL_CHARACTERS:,} characters that a cell holds. "
            "Export to .csv or .parquet."
        )
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = kind
    return cell


def with_ids_as_text(table: pa.Table) -> pa.Table:
    """Ids such as dates, bytes and UUIDs, spelled as `show` takes them."""
    kept = (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_string)
    for place, column in enumerate(table.columns):
        if not any(is_kept(column.type) for is_kept in kept):
            texts = [None if value is None else str(value) for value in column.to_pylist()]
            table = table.set_column(place, table.column_names[place], pa.array(texts, pa.string()))
    return table
