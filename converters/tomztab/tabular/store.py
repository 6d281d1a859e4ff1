"""A table's cells in memory: read in as few passes as can be, and as numbers at once where that is safe."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from tomztab.diagnostics import Notices
from tomztab.model.columns import Integers
from tomztab.options import Options
from tomztab.tabular.cells import read_cells
from tomztab.tabular.numbers import DecimalMark, decimal_mark
from tomztab.tabular.peek import Layout

_CELLS_FOR_DECIMAL_MARK = 100_000


class CellStore:
    """`texts` and `numbers` hold whole columns by position. `lines` is None until the first pass."""

    def __init__(self, path: Path, layout: Layout, options: Options, notices: Notices) -> None:
        self._path, self._layout, self._encoding, self._notices = path, layout, options.encoding, notices
        self.texts: dict[int, pa.ChunkedArray] = {}
        self.numbers: dict[int, pa.ChunkedArray] = {}
        self.lines: Integers | None = None
        self.mark = DecimalMark(options.decimal or ".", certain=options.decimal is not None)

    def load(self, wanted: Iterable[int], numeric: Collection[int]) -> Integers:
        """Read the columns that are not here as text yet. `numeric` are tried as numbers in the first pass."""
        columns = sorted(set(wanted) - set(self.texts))
        if self.lines is not None:
            self.texts |= read_cells(self._path, self._layout, columns, self._encoding, Notices()).columns
        elif not (numeric and self.mark.sign == "." and self._first_pass(columns, numeric)):
            self._first_pass(columns, ())
        assert self.lines is not None
        return self.lines

    def _first_pass(self, columns: list[int], numeric: Collection[int]) -> bool:
        """False, with nothing changed, if a row, or a cell of `numeric`, needs the closer look that text gets."""
        notices = Notices()
        try:
            cells = read_cells(self._path, self._layout, columns, self._encoding, notices, numeric)
        except pa.ArrowInvalid:
            if not numeric:
                raise
            return False
        numbers = {position: column for position, column in cells.columns.items() if position in numeric}
        texts = {position: column for position, column in cells.columns.items() if position not in numeric}
        mark = self.mark if self.mark.certain else _mark_of(texts.values()) or self.mark
        if numbers and (mark.sign == "," or not all(map(_is_finite, numbers.values()))):
            return False
        self.texts, self.numbers, self.lines, self.mark = texts, numbers, cells.lines, mark
        for notice in notices:
            self._notices.add(notice)
        return True


def _mark_of(columns: Collection[pa.ChunkedArray]) -> DecimalMark | None:
    rows = _CELLS_FOR_DECIMAL_MARK // (len(columns) or 1) + 1
    sample = [chunk for column in columns for chunk in column.slice(0, rows).chunks]
    return decimal_mark(pa.chunked_array(sample, pa.string()).combine_chunks())


def _is_finite(column: pa.ChunkedArray) -> bool:
    return bool(pc.all(pc.is_finite(column), min_count=0).as_py())
