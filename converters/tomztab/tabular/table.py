"""An opened table: its columns as text or numbers, with a log of what happened to each."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import SupportsIndex, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

from tomztab.base import limits
from tomztab.base.diagnostics import ColumnLedger, Notices, Place, TomztabError, did_you_mean, listed
from tomztab.base.options import Options, TableSettings, table_settings
from tomztab.model import terms
from tomztab.model.columns import Floats, Integers, Mask, opt_name, text_column, to_arrow
from tomztab.tabular.cells import CellStore
from tomztab.tabular.numbers import (
    MISSING,
    NotANumberError,
    is_not_detected,
    parse_numbers,
    trimmed,
    with_decimal_points,
    without_thousands_marks,
)
from tomztab.tabular.peek import HeaderSign, Layout, Peek, column_key, layouts

Column: TypeAlias = str | int
"""A column's name, in any case and spacing, or its position from 0."""

_UNNAMED = re.compile(r"|na|x|\.\.\.\d+|unnamed: \d+")  # what R and pandas call a column without a name
_MANY_COLUMNS = 50
_TOTALS = r"(?:(?:grand |sub)?totals?:?|(?:sum|summe|gesamt|ergebnis|mean|average|median):?)"


def open_table(
    path: Path,
    sign: HeaderSign,
    settings: TableSettings,
    notices: Notices,
    ledger: ColumnLedger | None = None,
    *,
    short_rows: bool = False,
) -> Table:
    """Find the header of the table in `path`.

    With `short_rows`, a row may leave out its last cells.
    """
    found = layouts(Peek(path, encoding=settings.encoding, worksheet=settings.worksheet), sign)
    if not found:
        names = [] if sign is None or callable(sign) else [sign] if isinstance(sign, str) else sorted(sign)
        message = f"No header with a column {listed(names)} was found." if names else "No table header was found."
        raise TomztabError("no-header", message, "Check that this is the table you meant.", Place(path.name))
    if len(found) > 1:
        others = listed(layout.worksheet for layout in found[1:])
        message = f"Worksheet '{found[0].worksheet}' of {path.name} was read, and not {others}."
        notices.warn("several-worksheets", message, remedy="Choose with --worksheet.")
    if len(found[0].names) > limits.COLUMNS:
        raise limits.exceeded(f"more than {limits.COLUMNS:,} columns", Place(path.name, found[0].header_line))
    if found[0].row_names:
        message = (
            "The header has one cell fewer than the rows, so the first column was read as row names, as R writes them."
        )
        notices.info("row-names", message, places=[Place(path.name, found[0].header_line)])
    # The public constructor takes whole options.
    options = Options(encoding=settings.encoding, decimal=settings.decimal, jobs=settings.jobs)
    return Table(
        path, replace(found[0], short_rows=short_rows), options, notices, ColumnLedger() if ledger is None else ledger
    )


class Table:
    """A table whose header is known. `names` are its column names, `keys` the same as `column_key`s, and `above`
    the rows over the header.

    The file is read once, when the first cell is asked for. Columns left out before that are not read.
    A column that is read with `to=` is recorded as mapped there.
    """

    def __init__(self, path: Path, layout: Layout, options: Options, notices: Notices, ledger: ColumnLedger) -> None:
        self.names, self.above = layout.names, layout.above
        self.keys = [column_key(name) for name in self.names]
        self._path, self._layout, self._notices, self._column_log = path, layout, notices, ledger
        self._positions: dict[str, list[int]] = {}
        for position, key in enumerate(self.keys):
            self._positions.setdefault(key, []).append(position)
        repeats = Counter(self.names)
        self._labels = [
            name if name and repeats[name] == 1 else f"{name} (column {number})".lstrip()
            for number, name in enumerate(self.names, 1)
        ]
        ledger.expect(self._labels)
        self._used: set[int] = set()
        self._numeric: set[int] = set()
        self._noted: set[int] = set()  # the columns whose `n.d.` cells were counted
        self._store = CellStore(path, layout, table_settings(options), notices)
        self._rows: Integers | None = None  # None: all

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return column_key(name) in self._positions

    @property
    def lines(self) -> Integers:
        """Each row's line in the file."""
        lines = self._store.load(self.unsettled(), self._numeric) if self._store.lines is None else self._store.lines
        return lines if self._rows is None else lines[self._rows]

    def find(self, *names: str) -> int | None:
        """The position of the first of these columns that the table has."""
        return next((self._positions[key][0] for key in map(column_key, names) if key in self._positions), None)

    def place(self, row: SupportsIndex | None = None, column: Column | None = None) -> Place:
        """For a message. Without a row it is the header."""
        line = self._layout.header_line if row is None else int(self.lines[row.__index__()])
        return Place(self._path.name, line, None if column is None else self._labels[self._position(column)])

    def text(self, column: Column | None, *, to: str = "", missing: Collection[str] = MISSING) -> pd.Series[str]:
        """A column's trimmed text, missing where a cell is one of `missing`. For None, all is missing."""
        if column is None:
            return text_column(pa.nulls(len(self), pa.string()))
        return text_column(trimmed(self._texts(self._loaded(column, to)), missing))

    def numbers(self, column: Column | None, *, to: str = "", lenient: bool = False) -> Floats:
        """A column's numbers, NaN where missing; for None, all are.

        `n.d.`, `<LOD` and the like are missing, with a notice. Any other word is an error, or with `lenient` NaN.
        """
        if column is None:
            return np.full(len(self), np.nan)
        position = self._loaded(column, to, as_numbers=True)
        if (parsed := self._store.numbers.get(position)) is not None:
            return parsed.copy() if self._rows is None else parsed[self._rows]
        cells = self._texts(position)
        number_cells = self._store.number_cells(position, self.lines)
        try:
            values = parse_numbers(cells, self._store.mark, lenient=lenient, number_cells=number_cells)
        except NotANumberError as error:
            cell, place = listed([cells[error.row].as_py().strip()]), self.place(error.row, column)
            if error.ambiguous:
                message = f"In {cell} the comma or point may mark decimals or thousands."
                raise TomztabError("ambiguous-number", message, "Give --decimal , or --decimal .", place) from None
            remedy = "Correct the cell, or empty it if there is no value."
            raise TomztabError("not-a-number", f"{cell} is not a number.", remedy, place) from None
        if to or not lenient:
            self._note_not_detected(position, cells, values)
        return np.require(values, requirements="W")

    def matrix(self, columns: Sequence[Column | None], *, to: str = "") -> Floats:
        """Several columns' numbers, as rows x columns. In `to`, `{}` stands for a column's number from 1."""
        rows, positions = len(self), [None if column is None else self._position(column) for column in columns]
        is_last_use = bool(to) and len(columns) > _MANY_COLUMNS  # a wide matrix is not held in memory twice
        values = self._store.hand_over_matrix(positions) if is_last_use and self._rows is None else None
        if values is None:
            values = np.empty((rows, len(columns)), order="F")
        for number, position in enumerate(positions):
            values[:, number] = self.numbers(position, to=to.replace("{}", str(number + 1)))
            if position is not None and is_last_use:
                self._store.forget(position)
        pa.default_memory_pool().release_unused()
        return values

    def expect_numbers(self, columns: Iterable[Column | None]) -> None:
        """Declare, before any cell is read, that these columns are needed as numbers only. This is faster."""
        self._numeric |= {self._position(column) for column in columns if column is not None}

    def is_numeric(self, column: Column) -> bool:
        """Whether most of a column's filled cells are numbers, or words such as `n.d.`. Dashes do not count."""
        is_number = np.isfinite(self.numbers(column, lenient=True))
        others = to_arrow(self.text(column)).filter(~is_number).drop_null()
        words = is_not_detected(others, dashes=False).sum()
        return bool(is_number.sum() + words > (~is_not_detected(others)).sum())

    def keep_rows(self, keep: npt.ArrayLike) -> None:
        """From now on, give only the rows for which `keep` is true."""
        rows = np.arange(len(self)) if self._rows is None else self._rows
        self._rows = rows[np.asarray(keep, dtype=bool)]

    def skip_rows_without(self, column: Column) -> None:
        """Skip, with a warning, the rows that have nothing in this column, and a spreadsheet's rows of totals."""
        self._skip(self.text(column).isna().to_numpy(), f"have no value in '{self.names[self._position(column)]}'")
        self.skip_totals()

    def skip_totals(self) -> None:
        """Skip, with a warning, the rows whose first cell is a word such as `Total` or `Average`."""
        self._skip(self.text(0).str.fullmatch(_TOTALS, case=False, na=False).to_numpy(bool), "hold totals")

    def _skip(self, rows: Mask, reason: str) -> None:
        places = (self.place(row) for row in np.flatnonzero(rows))
        self._notices.warn("row-skipped", f"Skipped rows that {reason}.", count=rows.sum(), places=places)
        if rows.any():
            self.keep_rows(~rows)

    def leave_out(self, columns: Iterable[Column], reason: str) -> None:
        """Record why these columns do not reach the output."""
        for position in map(self._position, columns):
            self._used.add(position)
            self._column_log.left_out(self._labels[position], reason)

    def unsettled(self) -> list[int]:
        """The positions of the columns that are not yet mapped, carried or left out."""
        return [position for position in range(len(self.names)) if position not in self._used]

    def carry(self, column: Column, name: str) -> pd.Series[str]:
        """A column's text for the optional column `name`, with decimal points whatever the table has."""
        return self._carried(self._position(column), name, self.text(column))

    def carry_rest(self, taken: Collection[str] = ()) -> dict[str, pd.Series[str]]:
        """Every unused column that is not empty, under a new `opt_global_` name that is not in `taken`."""
        carried: dict[str, pd.Series[str]] = {}
        used = {*taken, *terms.RESERVED_COLUMNS}
        for position in self.unsettled():
            if not (cells := self.text(position)).count():
                self.leave_out([position], "it is empty")
                continue
            name = opt_name(f"column {position + 1}" if self.is_unnamed(position) else self.names[position], used)
            used.add(name)
            carried[name] = self._carried(position, name, cells)
        return carried

    def is_unnamed(self, column: Column) -> bool:
        """Whether the header cell is empty, or what R or pandas write in place of an empty one."""
        return bool(_UNNAMED.fullmatch(self.keys[self._position(column)]))

    def _note_not_detected(self, position: int, cells: pa.Array, values: Floats) -> None:
        rows = np.flatnonzero(np.isnan(values))
        if len(rows) > cells.null_count and position not in self._noted:
            self._noted.add(position)
            rows = rows[is_not_detected(trimmed(cells.take(rows)))]
            message = "Words for an absent value, such as 'n.d.', '<LOD' or '-', were read as missing, not as 0."
            places = (self.place(row, position) for row in rows)
            self._notices.info("not-detected", message, count=len(rows), places=places)

    def _carried(self, position: int, name: str, cells: pd.Series[str]) -> pd.Series[str]:
        self._used.add(position)
        self._column_log.carried(self._labels[position], name)
        if self._store.mark.sign != ",":
            return cells
        return text_column(with_decimal_points(without_thousands_marks(to_arrow(cells))))

    def _position(self, column: Column) -> int:
        position = self.find(column) if isinstance(column, str) else int(column)
        if position is None:
            remedy = did_you_mean(str(column), self.names) + f"The table has {listed(self.names, 8)}."
            raise TomztabError("missing-column", f"There is no column '{column}'.", remedy, self.place())
        return position

    def _loaded(self, column: Column, to: str, *, as_numbers: bool = False) -> int:
        """Have the store hold the column as text, or with `as_numbers` in either form. Returns its position."""
        position, store = self._position(column), self._store
        while not (position in store.texts or (as_numbers and position in store.numbers)):
            store.load([*self.unsettled(), position], self._numeric)
        if to:
            self._used.add(position)
            self._column_log.mapped(self._labels[position], to)
        return position

    def _texts(self, position: int) -> pa.Array:
        whole = self._store.texts[position].combine_chunks()
        return whole if self._rows is None else whole.take(self._rows)
