"""Reading the chosen columns of a table as text or as a matrix of numbers, in as few passes as possible."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, takewhile
from pathlib import Path

import numpy as np
import pyarrow as pa

from tomztab.base import limits
from tomztab.base.diagnostics import Notices, Place
from tomztab.base.options import TableSettings
from tomztab.base.threads import map_in_threads
from tomztab.model.columns import Floats, Integers, Mask
from tomztab.tabular import workbook
from tomztab.tabular.lines import read_lines
from tomztab.tabular.matrix import GrowingMatrix
from tomztab.tabular.numbers import DecimalMark, decimal_mark
from tomztab.tabular.peek import Layout
from tomztab.tabular.records import RecordReader, split_cells
from tomztab.tabular.splitting import IrregularCellsError, SplitRecords

_BLOCK_BYTES = limits.MIB  # small enough for the processor's cache
_FEWEST_ROWS_IN_A_BLOCK = 200  # with fewer, a wide table's chunk overhead exceeds its data
_MOST_BLOCK_BYTES = 16 * limits.MIB
_SPARE_COLUMNS = 16  # sources read the first few samples as text, to see where the samples begin

_CELLS_FOR_DECIMAL_MARK = 100_000


@dataclass
class Cells:
    lines: Integers  # of each row, in the file
    texts: dict[int, pa.ChunkedArray]  # by position; empty cells are null
    matrix: Floats  # rows x the numeric columns, after `_SPARE_COLUMNS` that are not filled


def read_cells(
    path: Path,
    layout: Layout,
    as_text: Sequence[int],
    settings: TableSettings,
    notices: Notices,
    as_numbers: Sequence[int] = (),
) -> Cells:
    """Both lists of columns must be in ascending order.

    `as_numbers` selects the fast path, which raises `IrregularCellsError` where it would have to explain a fault.
    """
    width, lines = len(layout.names), list[int]()

    def blocks() -> Iterator[list[bytes]]:
        for block in _blocks(_records(path, layout, settings.encoding, notices, unchecked=bool(as_numbers)), lines):
            if len(lines) * width > limits.CELLS:
                raise limits.exceeded(f"more than {limits.CELLS:,} cells", Place(path.name, lines[-1]))
            yield block

    def parse(block: list[bytes]) -> tuple[int, list[pa.Array], Floats]:
        records = SplitRecords(block, width, layout.separator.encode())
        return sum(map(len, block)), records.texts(as_text), records.numbers(as_numbers)

    chunks, matrix = [], GrowingMatrix(len(as_numbers), path.stat().st_size, "F", _SPARE_COLUMNS if as_numbers else 0)
    for size, texts, values in map_in_threads(parse, blocks(), settings.jobs):
        chunks.append(texts)
        matrix.append(values, size)
    columns = {
        position: pa.chunked_array([texts[number] for texts in chunks], pa.string())
        for number, position in enumerate(as_text)
    }
    return Cells(np.array(lines, dtype=np.int64), columns, matrix.values)


def _records(
    path: Path, layout: Layout, encoding: str | None, notices: Notices, *, unchecked: bool
) -> Iterator[tuple[int, bytes]]:
    if layout.worksheet is None:
        lines = enumerate(chain.from_iterable(read_lines(path, encoding, notices)), 1)
    else:
        lines = enumerate(workbook.worksheets(path)[layout.worksheet].lines, 1)
    _, header = next(islice(lines, layout.header_line - 1, None))
    if layout.row_names:
        mark = layout.separator.encode()
        is_filled_up = len(split_cells(header, mark)) == len(layout.names)
        header = b'""' + mark + (header.rpartition(mark)[0] if is_filled_up else header)
    reader = RecordReader(
        path.name, header, layout.separator.encode(), short_rows=layout.short_rows, unchecked=unchecked
    )
    if reader.width != len(layout.names):
        raise limits.exceeded("a header that does not end within its first 4 MiB", Place(path.name, layout.header_line))
    yield from reader.records(lines)
    places = [Place(path.name, line) for line in reader.repeated_headers]
    notices.info("repeated-header", "Rows that repeat the header were skipped.", count=len(places), places=places)


def _blocks(records: Iterator[tuple[int, bytes]], numbers: list[int]) -> Iterator[list[bytes]]:
    """The records in blocks; their line numbers are added to `numbers`."""
    block: list[bytes] = []
    size = 0
    for number, record in records:
        numbers.append(number)
        block.append(record)
        size += len(record)
        if size > _BLOCK_BYTES and (len(block) >= _FEWEST_ROWS_IN_A_BLOCK or size > _MOST_BLOCK_BYTES):
            yield block
            block, size = [], 0
    if block:
        yield block


class CellStore:
    """`texts` and `numbers` hold whole columns by position. `lines` is None until the first pass."""

    def __init__(self, path: Path, layout: Layout, settings: TableSettings, notices: Notices) -> None:
        self._path, self._layout, self._settings, self._notices = path, layout, settings, notices
        self.texts: dict[int, pa.ChunkedArray] = {}
        self.numbers: dict[int, Floats] = {}
        self._matrix: Floats | None = None  # of which `numbers` are the columns
        self.lines: Integers | None = None
        self._is_number = None if layout.worksheet is None else workbook.worksheets(path)[layout.worksheet].is_number
        self.mark = DecimalMark(settings.decimal or ".", certain=settings.decimal is not None)

    def load(self, wanted: Iterable[int], numeric: Collection[int]) -> Integers:
        """Read the columns that are not yet loaded as text. `numeric` are tried as numbers in the first pass."""
        columns = sorted(set(wanted) - set(self.texts))
        if self.lines is not None:
            self.texts |= read_cells(self._path, self._layout, columns, self._settings, Notices()).texts
        elif not (numeric and self.mark.sign == "." and self._first_pass(columns, numeric)):
            self._first_pass(columns, ())
        assert self.lines is not None
        return self.lines

    def _first_pass(self, columns: list[int], numeric: Collection[int]) -> bool:
        """Returns False and changes nothing if the fast path fails, so that the caller reads the columns as text."""
        notices, as_numbers = Notices(), [position for position in columns if position in numeric]
        as_text = [position for position in columns if position not in numeric]
        try:
            cells = read_cells(self._path, self._layout, as_text, self._settings, notices, as_numbers)
        except IrregularCellsError:
            if not as_numbers:
                raise
            return False
        mark = self.mark if self.mark.certain else self._mark_of(cells.texts, cells.lines) or self.mark
        if as_numbers and mark.sign == ",":
            return False
        self.texts, self._matrix, self.lines, self.mark = cells.texts, cells.matrix, cells.lines, mark
        self.numbers = dict(zip(as_numbers, cells.matrix.T[_SPARE_COLUMNS:], strict=True))
        for notice in notices:
            self._notices.add(notice)
        return True

    def hand_over_matrix(self, positions: Sequence[int | None]) -> Floats | None:
        """The memory in which the numbers were read, if it has a place for each of these columns, in this order.

        That saves a copy of a large matrix. The caller fills it, and must then forget the columns.
        """
        matrix, self._matrix = self._matrix, None
        others = len(list(takewhile(lambda position: position not in self.numbers, positions)))
        own = list(positions[others:])
        if matrix is None or not own or others > _SPARE_COLUMNS or own != list(self.numbers)[: len(own)]:
            return None
        return matrix[:, _SPARE_COLUMNS - others : _SPARE_COLUMNS + len(own)]

    def forget(self, position: int) -> None:
        """Free a column's memory. It is read again if it is needed again."""
        self.texts.pop(position, None)
        self.numbers.pop(position, None)
        self._matrix = None

    def number_cells(self, position: int, lines: Integers) -> Mask | None:
        """Which of these rows have a workbook's number cell in this column; None for a text file."""
        return None if self._is_number is None else self._is_number[lines - 1, position]

    def _mark_of(self, columns: Mapping[int, pa.ChunkedArray], lines: Integers) -> DecimalMark | None:
        """The decimal mark of the text cells. A workbook's number cells have none."""
        rows = _CELLS_FOR_DECIMAL_MARK // (len(columns) or 1) + 1
        sample = []
        for position, column in columns.items():
            is_number = self.number_cells(position, lines[:rows])
            sample += (column.slice(0, rows) if is_number is None else column.slice(0, rows).filter(~is_number)).chunks
        return decimal_mark(pa.chunked_array(sample, pa.string()).combine_chunks())
