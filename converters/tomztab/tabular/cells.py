"""Reading the chosen columns of a table as Arrow arrays, in as few passes as possible."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tomztab.base import limits
from tomztab.base.diagnostics import Notices, Place
from tomztab.base.options import TableSettings
from tomztab.base.threads import map_in_threads
from tomztab.model.columns import Integers, Mask
from tomztab.tabular import workbook
from tomztab.tabular.lines import read_lines
from tomztab.tabular.numbers import DecimalMark, decimal_mark
from tomztab.tabular.peek import Layout
from tomztab.tabular.records import RecordReader, split_cells

_BLOCK_BYTES = 3 * limits.MIB  # small enough for the allocator to reuse its memory
_FEWEST_ROWS_IN_A_BLOCK = 1000
_MOST_BLOCK_BYTES = 16 * limits.MIB
_PIECE_BYTES = limits.MIB
_FEWEST_ROWS_IN_A_CHUNK = 200  # with fewer, a wide table's chunk overhead exceeds its data

_CELLS_FOR_DECIMAL_MARK = 100_000


@dataclass
class Cells:
    lines: npt.NDArray[np.int64]  # of each row, in the file
    columns: dict[int, pa.ChunkedArray]  # by position; empty cells are null


def read_cells(
    path: Path,
    layout: Layout,
    wanted: Sequence[int],
    settings: TableSettings,
    notices: Notices,
    numeric: Collection[int] = (),
) -> Cells:
    """The columns as text, and those in `numeric` as floats.

    `numeric` selects the fast path, which raises `ArrowInvalid` on a cell that is not a number or on a ragged row.
    """
    types = [pa.float64() if position in numeric else pa.string() for position in range(len(layout.names))]
    names = [str(position) for position in range(len(layout.names))]
    conversion = pyarrow.csv.ConvertOptions(
        include_columns=[names[position] for position in wanted or [0]],
        column_types=dict(zip(names, types, strict=True)),
        null_values=["", "NA"] if numeric else [""],  # R's tables are full of NA
        strings_can_be_null=not numeric,  # in text, NA stays
        check_utf8=False,
    )

    def parse(block: list[bytes]) -> pa.Table:
        # Arrow walks a piece once for each column, which is twice as fast while the piece fits the processor's cache.
        piece = max(_PIECE_BYTES, 2 * max(map(len, block)))
        text = b"\n".join([*block, b""])
        parsed = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=piece),
            pyarrow.csv.ParseOptions(delimiter=layout.separator, newlines_in_values=_has_line_breaks(text, block)),
            conversion,
        )
        is_fragmented = len(block) < _FEWEST_ROWS_IN_A_CHUNK * parsed.column(0).num_chunks
        return parsed.combine_chunks() if is_fragmented else parsed

    numbers: list[int] = []

    def blocks() -> Iterator[list[bytes]]:
        for block in _blocks(_records(path, layout, settings.encoding, notices, unchecked=bool(numeric)), numbers):
            if len(numbers) * len(names) > limits.CELLS:
                raise limits.exceeded(f"more than {limits.CELLS:,} cells", Place(path.name, numbers[-1]))
            yield block

    tables = list(map_in_threads(parse, blocks(), settings.jobs))
    columns = pa.concat_tables(tables).columns if tables else [pa.chunked_array([], types[each]) for each in wanted]
    if numeric:
        columns = [pc.if_else(pc.equal(each, ""), None, each) if each.type == pa.string() else each for each in columns]
    return Cells(np.array(numbers, dtype=np.int64), dict(zip(wanted, columns, strict=False)))


def _has_line_breaks(text: bytes, records: list[bytes]) -> bool:
    return b'"' in text and any(b"\n" in record for record in records)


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
        self.numbers: dict[int, pa.ChunkedArray] = {}
        self.lines: Integers | None = None
        self._is_number = None if layout.worksheet is None else workbook.worksheets(path)[layout.worksheet].is_number
        self.mark = DecimalMark(settings.decimal or ".", certain=settings.decimal is not None)

    def load(self, wanted: Iterable[int], numeric: Collection[int]) -> Integers:
        """Read the columns that are not yet loaded as text. `numeric` are tried as numbers in the first pass."""
        columns = sorted(set(wanted) - set(self.texts))
        if self.lines is not None:
            self.texts |= read_cells(self._path, self._layout, columns, self._settings, Notices()).columns
        elif not (numeric and self.mark.sign == "." and self._first_pass(columns, numeric)):
            self._first_pass(columns, ())
        assert self.lines is not None
        return self.lines

    def _first_pass(self, columns: list[int], numeric: Collection[int]) -> bool:
        """Returns False and changes nothing if the fast path fails, so that the caller reads the columns as text."""
        notices = Notices()
        try:
            cells = read_cells(self._path, self._layout, columns, self._settings, notices, numeric)
        except pa.ArrowInvalid:
            if not numeric:
                raise
            return False
        numbers = {position: column for position, column in cells.columns.items() if position in numeric}
        texts = {position: column for position, column in cells.columns.items() if position not in numeric}
        mark = self.mark if self.mark.certain else self._mark_of(texts, cells.lines) or self.mark
        if numbers and (mark.sign == "," or not all(map(_is_finite, numbers.values()))):
            return False
        self.texts, self.numbers, self.lines, self.mark = texts, numbers, cells.lines, mark
        for notice in notices:
            self._notices.add(notice)
        return True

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


def _is_finite(column: pa.ChunkedArray) -> bool:
    return bool(pc.all(pc.is_finite(column), min_count=0).as_py())
