"""Cells as numbers, with either decimal mark. What could be read in two ways is not guessed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A", "<NA>")
_OTHER_MARK = {".": ",", ",": "."}
BLANK_GROUPS = " '\u00a0\u202f\u2019"
_EXPONENT = r"(?:[eE][+-]?\d+)?"


class NotANumberError(ValueError):
    """The cell at `row` cannot be read; `ambiguous` if only its decimal mark is in doubt."""

    def __init__(self, row: int, ambiguous: bool) -> None:
        super().__init__(row, ambiguous)
        self.row, self.ambiguous = row, ambiguous


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]}{BLANK_GROUPS}]\d{{3}})+"
    return rf"^[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}$"


def _fits(cells: pa.Array, mark: str) -> npt.NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(cells, _pattern(mark)).fill_null(False))


@dataclass(frozen=True)
class DecimalMark:
    """Only where it is `certain` is the other mark taken to group thousands."""

    sign: str = "."
    certain: bool = False


def decimal_mark(cells: pa.Array) -> DecimalMark | None:
    """The mark of most of the cells that can be read in one way only, if there are any."""
    cells = pc.utf8_trim_whitespace(cells)
    as_point, as_comma = _fits(cells, "."), _fits(cells, ",")
    points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
    return DecimalMark("," if commas > points else ".", not (points and commas)) if points or commas else None


def trimmed(cells: pa.Array, missing: Collection[str] = MISSING) -> pa.Array:
    """The cells without surrounding blanks, and null where they say that a value is missing."""
    cells = pc.utf8_trim_whitespace(cells)
    absent = pc.is_in(cells, pa.array(list(missing), cells.type))
    return pc.if_else(absent, None, cells) if absent.true_count else cells


def with_decimal_points(cells: pa.Array) -> pa.Array:
    """Text in which each cell that is one number with a decimal comma has a point instead."""
    return pc.replace_substring_regex(cells, rf"^([+-]?\d+),(\d+{_EXPONENT})$", r"\1.\2")


def parse_numbers(cells: pa.Array, mark: DecimalMark, *, lenient: bool = False) -> npt.NDArray[np.float64]:
    """The cells as floats, NaN where missing. `mark` is the table's; a column that proves another keeps its own.

    With `lenient`, a cell that is no number is NaN too; otherwise it raises `NotANumberError`.
    """
    quick = _plain_numbers(cells, mark.sign)
    if quick is not None:
        return quick
    cells = pc.replace_substring(trimmed(cells), "\u2212", "-")
    present = np.asarray(cells.is_valid())
    mark = decimal_mark(cells) or mark
    good, other = _fits(cells, mark.sign), _OTHER_MARK[mark.sign]
    doubtful = good & _fits(cells, other) & np.asarray(pc.match_substring(cells, other).fill_null(False))
    if doubtful.any() and not mark.certain:
        raise NotANumberError(int(doubtful.argmax()), ambiguous=True)
    digits = pc.replace_substring_regex(cells, rf"^\+|[{other}{BLANK_GROUPS}]", "")
    values = _floats(pc.if_else(pa.array(good), pc.replace_substring(digits, ",", "."), None))
    bad = present & ~np.isfinite(values)
    if bad.any() and not lenient:
        raise NotANumberError(int(bad.argmax()), ambiguous=False)
    return np.where(bad, np.nan, values)


def _plain_numbers(cells: pa.Array, mark: str) -> npt.NDArray[np.float64] | None:
    """The usual case, without regular expressions; None if any cell needs a closer look."""
    if mark == ",":
        if pc.any(pc.match_substring(cells, ".")).as_py():
            return None
        cells = pc.replace_substring(cells, ",", ".")
    for trim in (False, True):
        try:
            prepared = trimmed(cells) if trim else cells
            _floats(prepared.slice(0, 64))  # a failing cast is slow, so fail on a few cells if possible
            values = _floats(prepared)
        except pa.ArrowInvalid:
            continue
        if np.count_nonzero(np.isfinite(values)) + prepared.null_count == len(values):
            return values
    return None


def _floats(cells: pa.Array) -> npt.NDArray[np.float64]:
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
