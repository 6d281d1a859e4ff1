"""Cutting checked records into cells, a block at a time.

Arrow's CSV reader takes more than twice as long for a wide table, and cannot put its numbers into one matrix.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import Floats, Integers, Mask
from tomztab.tabular.records import QUOTE

_Offsets = npt.NDArray[np.int32]


class IrregularCellsError(ValueError):
    """A record has another width than the header, or a cell is not a plain, finite number."""


class SplitRecords:
    """Records as `RecordReader` gives them: one that has quotes must have regular ones, and the right width.

    Columns are asked for in ascending order.
    """

    def __init__(self, records: Sequence[bytes], width: int, separator: bytes) -> None:
        self._text = b"\n".join([*records, b""])
        self._bytes = np.frombuffer(self._text, np.uint8)
        self._has_quotes = QUOTE in self._text
        ends = np.flatnonzero((self._bytes == ord(separator)) | (self._bytes == ord("\n")))
        if self._has_quotes and not _fit(ends, records, width):
            quotes_before = np.searchsorted(np.flatnonzero(self._bytes == QUOTE), ends)
            ends = ends[quotes_before % 2 == 0]
        if not _fit(ends, records, width):
            raise IrregularCellsError
        starts = np.zeros(len(ends), np.int32)
        np.add(ends[:-1], 1, out=starts[1:], casting="unsafe")
        self._starts, self._ends = starts.reshape(-1, width), ends.astype(np.int32).reshape(-1, width)

    def texts(self, columns: Sequence[int]) -> list[pa.Array]:
        """Each column's cells; null where one is empty."""
        if not columns:
            return []
        starts, ends = self._bounds(columns)
        by_column = np.arange(0, 2 * starts.size, 2).reshape(starts.shape).ravel(order="F")
        cells = self._with_gaps(starts, ends, starts < ends).take(by_column)
        if self._has_quotes and (content := cells.buffers()[2]) and QUOTE in content.to_pybytes():
            cells = pc.replace_substring(cells, '""', '"')
        return [cells.slice(start, len(starts)) for start in range(0, len(cells), len(starts))]

    def numbers(self, columns: Sequence[int]) -> Floats:
        """Rows x columns; NaN where a cell is empty or R's `NA`."""
        if not columns:
            return np.empty((len(self._starts), 0))
        starts, ends = self._bounds(columns)
        is_filled = starts < ends
        if b"N" in self._text:
            short = np.flatnonzero(ends - starts == len("NA"))
            first = starts.ravel()[short]
            is_filled.flat[short] = (self._bytes[first] != ord("N")) | (self._bytes[first + 1] != ord("A"))
        numbers = _as_numbers(self._with_gaps(starts, ends, is_filled))
        values = np.frombuffer(numbers.buffers()[1], np.float64, len(numbers))[::2].reshape(starts.shape)
        values = np.where(is_filled, values, np.nan)
        if np.count_nonzero(np.isfinite(values)) < np.count_nonzero(is_filled):
            raise IrregularCellsError
        return values

    def _bounds(self, columns: Sequence[int]) -> tuple[_Offsets, _Offsets]:
        """Where each cell starts and ends, inside its quotes."""
        starts, ends = self._starts.take(columns, axis=1), self._ends.take(columns, axis=1)
        if self._has_quotes:
            is_quoted = self._bytes.take(starts) == QUOTE
            starts += is_quoted
            ends -= is_quoted
        return starts, ends

    def _with_gaps(self, starts: _Offsets, ends: _Offsets, is_filled: Mask) -> pa.Array:
        """The cells row by row, without a copy: what lies between two of them is one more item, which is null."""
        offsets = np.empty(2 * starts.size, np.int32)
        offsets[::2], offsets[1::2] = starts.ravel(), ends.ravel()
        validity = np.packbits(is_filled.ravel().astype("<u2").view(np.uint8), bitorder="little")
        buffers = [pa.py_buffer(each) for each in (validity, offsets, self._text)]
        return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def _fit(ends: Integers, records: Sequence[bytes], width: int) -> bool:
    """Whether each record has exactly `width` of these ends of cells."""
    line_ends = np.cumsum(np.fromiter(map(len, records), np.int64, len(records)) + 1) - 1
    return len(ends) == len(records) * width and np.array_equal(ends[width - 1 :: width], line_ends)


def _as_numbers(cells: pa.Array) -> pa.Array:
    try:
        return cells.cast(pa.float64())
    except pa.ArrowInvalid:
        try:
            return pc.ascii_trim(cells, " \t").cast(pa.float64())
        except pa.ArrowInvalid as error:
            raise IrregularCellsError from error
