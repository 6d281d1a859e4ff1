"""Writing tables as an Excel workbook, row by row, so that memory does not grow with the sheets."""

from __future__ import annotations

import math
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from tomztab.base.diagnostics import Notices, TomztabError
from tomztab.base.options import Progress
from tomztab.exporting.columns import Column, Matrix, Table, numbers_in
from tomztab.exporting.tables import SPECTRA
from tomztab.model.columns import EVIDENCE_COLUMNS, FEATURE_COLUMNS, MOLECULE_COLUMNS, Floats, is_not_calculable

AUTHOR = "tomztab"
MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's limits
_CREATED = datetime(2000, 1, 1)  # fixed, so that the same input gives the same bytes
_NUMBER_WIDTH, _WIDEST, _WIDEST_METADATA = 13, 42, 110  # in characters
_ROWS_FOR_WIDTHS = 2000
_HEAD = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#E7E6E6"}
# These get spaces, at which they can wrap. On one line they would push the samples off the screen.
_WRAPPED_HEADS = {
    name for name in (*FEATURE_COLUMNS, *MOLECULE_COLUMNS, *EVIDENCE_COLUMNS) if name.count("_") > 2 and name.islower()
}
_SAMPLE_COLOUR = "#DDEBF7"
_Cell = str | float | None


class _Exact(float):
    """XlsxWriter formats a number with 16 digits, and some need 17 to be read back equal."""

    def __format__(self, spec: str) -> str:
        return repr(self)


def fitted_to_excel(table: Table, notices: Notices) -> Table:
    """The table without its empty columns. Raises `TomztabError` if a sheet cannot hold it."""
    parts = [
        _with_fewer_links(part, notices) if isinstance(part, Column) and part.head == SPECTRA else part
        for position, part in enumerate(table.parts)
        if position < 2 or not _is_empty(part)
    ]
    fitted = Table(table.name, parts)
    sizes = [(len(fitted) + 1, MOST_ROWS, "rows"), (len(fitted.heads()), MOST_COLUMNS, "columns")]
    texts = [("a head", pa.array(fitted.heads()))]
    texts += [(f"a cell of '{part.head}'", part.cells) for part in parts if isinstance(part, Column)]
    sizes += [(_longest(cells), MOST_CHARACTERS, f"characters in {where}") for where, cells in texts]
    for size, most, what in sizes:
        if size > most:
            message = f"The table of {table.name} has {size:,} {what}, and Excel holds at most {most:,}."
            raise TomztabError("too-large-for-excel", message, f"Export it as CSV: -o FILE.csv --table {table.name}.")
    return fitted


def _is_empty(part: Column | Matrix) -> bool:
    if isinstance(part, Column):
        return bool(part.cells.null_count == len(part.cells))
    return not part.of_samples and bool(np.isnan(part.values).all())


def _longest(cells: pa.Array) -> int:
    """In Excel's units, where a character such as an emoji counts twice. Exact only near the limit."""
    long = cells.filter(pc.greater(pc.binary_length(cells), MOST_CHARACTERS)).to_pylist()
    return max((len(text.encode("utf-16-le")) // 2 for text in long), default=0)


def _with_fewer_links(column: Column, notices: Notices) -> Column:
    """A feature of a large study has more spectra than a cell holds, which should not cost the whole workbook."""
    too_long = pc.greater(pc.utf8_length(column.cells), MOST_CHARACTERS).fill_null(False)
    shortened = []
    for text in column.cells.filter(too_long).to_pylist():
        start = text[: MOST_CHARACTERS - 50].rpartition("|")[0]
        shortened.append(f"{start}|and {text[len(start) :].count('|'):,} more")
    message = f"Cells of '{SPECTRA}' that are too long for Excel end with the number of spectra that were left out."
    notices.info("spectra-shortened", message, remedy="A CSV export lists them all.", count=len(shortened))
    if not shortened:
        return column
    return replace(column, cells=pc.replace_with_mask(column.cells, too_long, pa.array(shortened, column.cells.type)))


def write_workbook(tables: Sequence[Table], stream: BinaryIO, progress: Progress) -> None:
    with tempfile.TemporaryDirectory(prefix="tomztab-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "workbook.xlsx"
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book.set_properties({"author": AUTHOR, "created": _CREATED})
        try:
            for table in tables:
                _write_sheet(book, table, progress)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, which names the cause
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()
        with path.open("rb") as content:
            shutil.copyfileobj(content, stream)


def _write_sheet(book: Any, table: Table, progress: Progress) -> None:
    sheet = book.add_worksheet(table.name.capitalize())
    _lay_out(book, sheet, table)
    for block in table.blocks():
        parts = [_rows_of(part, block) for part in table.parts]
        for row, own in enumerate(zip(*parts, strict=True), block.start + 1):
            for column, cell in enumerate(cell for cells in own for cell in cells):
                if isinstance(cell, float):
                    sheet.write_number(row, column, _Exact(cell))
                elif cell is not None:
                    _write_text(sheet, row, column, cell)
        progress(f"Writing {table.name}", block.stop, len(table))


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """The text is never read as a formula, a date, a link or markup."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter 3.2 would take it for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _lay_out(book: Any, sheet: Any, table: Table) -> None:
    """Heads, widths, filters, and frozen heads and names."""
    plain, of_sample = book.add_format(_HEAD), book.add_format(_HEAD | {"bg_color": _SAMPLE_COLOUR})
    # As text, so that editing a cell does not turn it into a date either.
    as_text = book.add_format({"num_format": "@", "align": "left", "indent": 1})
    heads = table.heads()
    parts = [part for part in table.parts for _ in ([part] if isinstance(part, Column) else part.heads)]
    heads = [head.replace("_", " ") if head in _WRAPPED_HEADS else head for head in heads]
    widths = [_width(head, part, table) for head, part in zip(heads, parts, strict=True)]
    lines = max(math.ceil(len(head) / (width - 3)) for head, width in zip(heads, widths, strict=True))
    sheet.set_row(0, 15 * min(lines, 5) + 3)
    for column, (head, part, width) in enumerate(zip(heads, parts, widths, strict=True)):
        sheet.set_column(column, column, width, as_text if isinstance(part, Column) and not part.is_numeric else None)
        _write_text(sheet, 0, column, head, of_sample if isinstance(part, Matrix) and part.of_samples else plain)
    sheet.freeze_panes(1, 1 if table.name in ("samples", "metadata") else 2)
    sheet.autofilter(0, 0, len(table), len(heads) - 1)


def _width(head: str, part: Column | Matrix, table: Table) -> int:
    """Wide enough for nearly all cells, and for the head beside its filter button, if need be on two lines."""
    content = _NUMBER_WIDTH
    if isinstance(part, Column):
        lengths = np.asarray(pc.utf8_length(part.cells.drop_null()[:_ROWS_FOR_WIDTHS]))
        content = math.ceil(1.1 * np.quantile(lengths, 0.95, method="higher")) + 3 if len(lengths) else 0
        content = min(content, _NUMBER_WIDTH) if part.is_numeric else content
    longest_word = min(max(map(len, head.split()), default=0), 28)
    wanted = max(content, longest_word + 5, len(head) // 2 + 5)
    return min(wanted, _WIDEST_METADATA if table.name == "metadata" else _WIDEST)


def _rows_of(part: Column | Matrix, block: slice) -> list[list[_Cell]]:
    if isinstance(part, Matrix):
        return _number_rows(np.ascontiguousarray(part.values[block]))
    texts = part.cells[block].to_pylist()
    if not part.is_numeric:
        return [[text] for text in texts]
    numbers = numbers_in(part.cells[block]).tolist()
    return [[number if math.isfinite(number) else text] for number, text in zip(numbers, texts, strict=True)]


def _number_rows(values: Floats) -> list[list[_Cell]]:
    """A missing value is an empty cell. Excel has no number for NaN and infinity, so they are text."""
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    cells[is_not_calculable(values)] = "NaN"
    cells[np.isposinf(values)], cells[np.isneginf(values)] = "INF", "-INF"
    rows: list[list[_Cell]] = cells.tolist()
    return rows
