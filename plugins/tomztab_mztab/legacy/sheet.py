"""One table of the file. Cells stay text until their column is known, and each column's use is logged."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.plugin import (
    NOT_CALCULABLE,
    TEXT,
    Floats,
    Integers,
    Mask,
    Place,
    Request,
    TomztabError,
    column_key,
    limits,
    listed,
    read_numbers,
)

Texts: TypeAlias = "pd.Series[str]"

_NULLS = ("", "null", "Null", "NULL")
_FOREIGN_NULLS = ("NA", "N/A", "#N/A", "--")  # of R, spreadsheets and the earliest drafts
_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+"
_OPTIONAL = re.compile(r"^opt_(?:global_|gobal_)?", re.IGNORECASE)  # SiriusAdapter misspells one column


def bare_name(column: str) -> str:
    return _OPTIONAL.sub("", column)


class Sheet:
    """Columns are looked up by `column_key`. A missing column reads as all null."""

    def __init__(
        self, request: Request, header: list[str], header_line: int, rows: list[bytes], lines: list[int], label: str
    ) -> None:
        self._request, self._header_line, self._lines, self._label = request, header_line, lines, label
        if len(header) > limits.COLUMNS or len(header) * len(rows) > limits.CELLS:
            raise limits.exceeded(f"more than {limits.COLUMNS:,} columns or {limits.CELLS:,} cells", self.place())
        self.names: dict[str, str] = {}  # as the file spells them
        for number, name in enumerate(header, 1):
            unique = name if name and column_key(name) not in self.names else f"{name} (column {number})".lstrip()
            self.names[column_key(unique)] = unique
            message = "A column whose name is repeated or missing is carried as an optional column."
            request.notices.warn("column-repeated", message, count=unique != name, places=[self.place()])
        self._positions = {key: position for position, key in enumerate(self.names)}
        cells = pc.split_pattern(pa.array(rows, pa.large_binary()).cast(pa.large_string()), "\t")
        self._cells, self._starts = cells.values, np.asarray(cells.offsets)[:-1]
        self._check_widths(np.diff(cells.offsets), rows)
        self._destinations: dict[str, str] = {}
        self.infinite: dict[str, Mask] = {}  # cells that were read as numbers, and that mzTab-M cannot hold
        request.columns.expect(label + name for name in self.names.values())

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, key: object) -> bool:
        return key in self.names

    def find(self, *names: str) -> str:
        """The first of these columns that is there, with or without `opt_global_`; "" if none is."""
        return next((key for name in names for key in self.names if bare_name(key) == name), "")

    def numbered(self, pattern: str) -> dict[int, str]:
        """The columns that match, by the number that the pattern captures."""
        matches = filter(None, (re.fullmatch(pattern, key) for key in reversed(self.names)))
        return dict(sorted({int(match[1] or 1): match[0] for match in matches}.items()))

    def place(self, row: int | None = None, key: str = "") -> Place:
        return Place(
            self._request.path.name, self._header_line if row is None else self._lines[row], self.names.get(key)
        )

    def places(self, rows: Mask, key: str = "") -> list[Place]:
        return [self.place(row, key) for row in np.flatnonzero(rows)[:10].tolist()]

    def text(self, key: str) -> Texts:
        return pd.Series(pd.array(self._column(key), dtype=TEXT))

    def numbers(self, key: str, to: str = "") -> Floats:
        """NaN for `null`, and `NOT_CALCULABLE` for `NaN` and `INF`."""
        self.mapped(key, to)
        return self.parse_numbers(self.text(key), key)

    def parse_numbers(self, cells: Texts, key: str) -> Floats:
        """`cells` are parts of the column `key`, with their rows as index."""
        values, bad = read_numbers(cells, missing=_FOREIGN_NULLS, decimal_comma=self._decimal_comma)
        if bad.any():
            cell, row = cells[bad].iloc[0], int(cells.index[bad][0])
            remedy = "Correct the cell, or write null if there is no value."
            remedy += " If the file has decimal commas, give --decimal ," if "," in cell else ""
            raise TomztabError("not-a-number", f"{listed([cell])} is not a number.", remedy, self.place(row, key))
        if np.isinf(values).any():
            rows = self.infinite[key] = np.isin(np.arange(len(self)), cells.index[np.isinf(values)])
            message = "mzTab-M has no infinity: NaN was written, and the value kept in an opt_ column."
            self._request.notices.warn("infinite-value", message, count=rows.sum(), places=self.places(rows, key))
        values[np.isinf(values)] = NOT_CALCULABLE
        return values

    def matrix(self, keys: Sequence[str], to: str) -> Floats:
        """Rows x columns. In `to`, `{}` stands for a column's number."""
        values = np.full((len(self), len(keys)), np.nan, order="F")
        for position, key in enumerate(keys):
            if key:
                values[:, position] = self.numbers(key, to.format(position + 1))
        return values

    def mapped(self, key: str, to: str) -> None:
        if key in self and to:
            self._destinations[key] = to
            self._request.columns.mapped(self._label + self.names[key], to)

    def carried(self, key: str, to: str) -> None:
        """If the column is already mapped, `to` is the optional column for the cells that did not fit."""
        if self._destinations.get(key):
            self.mapped(key, f"{self._destinations[key]}; {to}")
        elif key in self:
            self._destinations[key] = to
            self._request.columns.carried(self._label + self.names[key], to)

    def leave_out(self, key: str, reason: str) -> None:
        if key in self:
            self._destinations[key] = ""
            self._request.columns.left_out(self._label + self.names[key], reason)

    def unused(self) -> list[str]:
        return [key for key in self.names if key not in self._destinations]

    def _column(self, key: str) -> pa.Array:
        if key not in self:
            return pa.nulls(len(self), pa.large_string())
        cells = pc.utf8_trim_whitespace(self._cells.take(self._starts + self._positions[key]))
        for _ in range(2):  # a spreadsheet adds its quotes to the writer's
            if pc.any(pc.starts_with(cells, '"')).as_py():
                inner = pc.utf8_trim_whitespace(pc.replace_substring(pc.utf8_slice_codeunits(cells, 1, -1), '""', '"'))
                cells = pc.if_else(pc.match_substring_regex(cells, '^"(?:[^"]|"")*"$'), inner, cells)
        if (pc.max(pc.binary_length(cells)).as_py() or 0) > limits.CELL_CHARACTERS:
            raise limits.exceeded(
                f"a cell of more than {limits.CELL_CHARACTERS // limits.MIB} MiB", self.place(key=key)
            )
        return pc.if_else(pc.is_in(cells, self._nulls), None, cells)

    @cached_property
    def _nulls(self) -> pa.Array:
        """In a file that writes `null` for missing values, `NA` is a compound's abbreviation."""
        knows_null = pc.index(self._cells, "null").as_py() >= 0 or pc.index(self._cells, '"null"').as_py() >= 0
        return pa.array(_NULLS if knows_null else _NULLS + _FOREIGN_NULLS, pa.large_string())

    @cached_property
    def _decimal_comma(self) -> bool:
        if self._request.options.decimal:
            return self._request.options.decimal == ","
        mz = self.text(self.find("exp_mass_to_charge", "mass_to_charge"))
        return bool((mz.str.fullmatch(r"\d+,\d+", na=False) & ~mz.str.fullmatch(_THOUSANDS, na=False)).any()) and not (
            mz.str.contains(".", regex=False, na=False).any()
        )

    def _check_widths(self, widths: Integers, rows: list[bytes]) -> None:
        """A row may only be padded with empty cells: anything else would shift values into other columns."""
        width = len(self.names)
        for row in np.flatnonzero(widths != width).tolist():
            if widths[row] < width or rows[row].split(b"\t", width)[-1].strip(b'\t "\x1a'):
                message = f"The row has {widths[row]} cells, but the header has {width}."
                remedy = "Fix the line or export the file again; it is not known which column each cell belongs to."
                raise TomztabError("ragged-row", message, remedy, self.place(row))
