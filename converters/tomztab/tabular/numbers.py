"""Cells as numbers, with either decimal mark. An ambiguous cell is an error, never a guess."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import NOT_CALCULABLE, TEXT, Floats, Mask, text_bytes, to_arrow

MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A", "<NA>")
# Compared without case, dots, asterisks and blanks. `<0.01` is not among them, since it states a value.
_NOT_DETECTED = (
    r"n/?[adfq]|not(?:detected|found|quantified|available)|undetected|nopeak|none|null|nan|missing"
    r"|b(?:dl|ld|ql|lq)|l?lo[dq]|(?:<=?|\x{2264}|b|below)(?:l?lo[dq]|m?dl|ql)"
)
_DASHES = r"[-\x{2012}-\x{2014}\x{2212}]*"  # empty for a lone dot
_OTHER_MARK = {".": ",", ",": "."}
BLANK_GROUPS = " '\u00a0\u202f\u2019"
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_GROUP_MARK = f"[.,{BLANK_GROUPS}]"
_GROUPED = rf"[1-9]\d{{0,2}}(?:{_GROUP_MARK}\d{{3}})+"
_WITH_ZERO_DECIMALS = rf"^(\d+|{_GROUPED})[.,]0+$"


class NotANumberError(ValueError):
    """The cell at `row` cannot be read; `ambiguous` if only its decimal mark is in doubt."""

    def __init__(self, row: int, ambiguous: bool) -> None:
        super().__init__(row, ambiguous)
        self.row, self.ambiguous = row, ambiguous


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]}{BLANK_GROUPS}]\d{{3}})+"
    return rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"


def matches(cells: pa.Array, pattern: str) -> Mask:
    """Which cells match the pattern as a whole."""
    return np.asarray(pc.match_substring_regex(cells, f"^(?:{pattern})$").fill_null(False), dtype=bool)


def _fits(cells: pa.Array, mark: str) -> Mask:
    return matches(cells, _pattern(mark))


@dataclass(frozen=True)
class DecimalMark:
    """A table's decimal mark. The other mark is read as a thousands separator only if this one is `certain`."""

    sign: str = "."
    certain: bool = False


def decimal_mark(cells: pa.Array) -> DecimalMark | None:
    """The mark that most of the unambiguous cells use; None if every cell is ambiguous."""
    cells = pc.utf8_trim_whitespace(cells)
    as_point, as_comma = _fits(cells, "."), _fits(cells, ",")
    points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
    return DecimalMark("," if commas > points else ".", not (points and commas)) if points or commas else None


def trimmed(cells: pa.Array, missing: Collection[str] = MISSING) -> pa.Array:
    """The cells without surrounding blanks, and null where they say that a value is missing."""
    _, edges = text_bytes(cells)
    if ((edges <= ord(" ")) | (edges > ord("~"))).any():
        cells = pc.utf8_trim_whitespace(cells)
    if (pc.min(pc.binary_length(cells)).as_py() or 0) > max((len(word.encode()) for word in missing), default=0):
        return cells
    absent = pc.is_in(cells, pa.array(list(missing), cells.type))
    return pc.if_else(absent, None, cells) if absent.true_count else cells


def with_decimal_points(cells: pa.Array) -> pa.Array:
    """Text in which each cell that is one number with a decimal comma has a point instead."""
    return pc.replace_substring_regex(cells, rf"^([+-]?\d+),(\d+{_EXPONENT})$", r"\1.\2")


def without_thousands_marks(cells: pa.Array) -> pa.Array:
    """For a column with decimal commas. `1.234` is taken for a thousand only if another cell shows the commas."""
    is_grouped = matches(cells, rf"[+-]?[1-9]\d{{0,2}}(?:[.{BLANK_GROUPS}]\d{{3}})+(?:,\d+)?")
    if not is_grouped.any() or decimal_mark(cells) != DecimalMark(",", certain=True):
        return cells
    if not (_fits(cells, ",") | np.asarray(cells.is_null())).all():  # a column of text
        return cells
    return pc.if_else(is_grouped, pc.replace_substring_regex(cells, f"[.{BLANK_GROUPS}]", ""), cells)


def is_not_detected(cells: pa.Array, *, dashes: bool = True) -> Mask:
    """Which cells say in a word that there is no value: `n.d.`, `<LOD`, `N/F`, or with `dashes` also `-`."""
    found = np.zeros(len(cells), dtype=bool)
    words = matches(cells, r"[^*\d]\D*")  # asterisks alone mark significance
    keys = pc.replace_substring_regex(pc.utf8_lower(cells.filter(words)), r"[.*\s\pZ]", "")
    found[words] = matches(keys, f"{_NOT_DETECTED}|{_DASHES}" if dashes else _NOT_DETECTED)
    return found


def parse_numbers(
    cells: pa.Array, mark: DecimalMark, *, lenient: bool = False, number_cells: Mask | None = None
) -> Floats:
    """The cells as floats, NaN where missing. `mark` is the table's, used unless the column shows its own.

    With `lenient`, a cell that is not a number is NaN too; otherwise it raises `NotANumberError`.
    `number_cells` are those of a workbook, which hold their value whatever the mark is.
    """
    if number_cells is not None and number_cells.any():
        of_text = parse_numbers(pc.if_else(number_cells, None, cells), mark, lenient=lenient)
        return np.where(number_cells, _floats(pc.if_else(number_cells, cells, None)), of_text)
    quick = _plain_numbers(cells, mark.sign)
    if quick is None and (absent := is_not_detected(cells)).any():
        cells = pc.if_else(absent, None, cells)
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


def _plain_numbers(cells: pa.Array, mark: str) -> Floats | None:
    """The usual case, without regular expressions; None if any cell needs the full parser."""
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


def _floats(cells: pa.Array) -> Floats:
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))


@dataclass(frozen=True)
class ClassifiedNumbers:
    """The values of mzTab cells, and how each cell was spelt. The caller chooses what to report or refuse."""

    values: Floats  # `NOT_CALCULABLE` for `NaN`, and NaN where a cell is missing or unreadable
    exponent: Mask
    comma: Mask
    missing_word: Mask  # such as `NA`, where mzTab has `null`
    unreadable: Mask


def classify_numbers(
    cells: pa.Array, missing: Collection[str] = MISSING, decimal_comma: bool | None = None
) -> ClassifiedNumbers:
    """For formats that have no thousands marks. With `decimal_comma` None, the cells decide whether a comma is one."""
    readable = matches(cells, _DECIMAL)
    odd = ~readable & np.asarray(cells.is_valid())
    odd_cells = cells.filter(odd)

    def among_odd(pattern: str) -> Mask:
        found = np.zeros(len(odd), dtype=bool)
        found[odd] = matches(odd_cells, pattern)
        return found

    exponent, not_calculable = among_odd(_DECIMAL + "[eE][+-]?[0-9]+"), among_odd("(?i:[+-]?nan)")
    infinite, comma = among_odd("(?i:[+-]?inf(?:inity)?)"), among_odd("[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")
    missing_word = among_odd("(?i:" + "|".join(filter(None, missing)) + ")") & ~among_odd("NaN")
    if decimal_comma is None:  # `1,234` may as well be a thousand
        decimal_comma = bool(comma.any() and (comma & ~among_odd(_thousands(","))).any())
    elif decimal_comma:
        readable &= ~matches(cells, _thousands("."))
    comma &= decimal_comma
    readable |= exponent | infinite | comma
    digits = pc.if_else(readable, with_decimal_points(cells) if comma.any() else cells, None)
    values = np.where(not_calculable, NOT_CALCULABLE, _floats(pc.utf8_ltrim(digits, "+")))
    unreadable = np.asarray(cells.is_valid()) & ~(readable | not_calculable | missing_word)
    return ClassifiedNumbers(values, exponent, comma, missing_word, unreadable)


def _thousands(mark: str) -> str:
    return f"[+-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}"


def read_numbers(
    cells: pd.Series[str], *, missing: Collection[str] = (), decimal_comma: bool = False
) -> tuple[Floats, Mask]:
    """For a source that reads its own lines: the cells as numbers, and which cells hold text that is not a number.

    `NaN` gives `NOT_CALCULABLE`. With `decimal_comma`, `1.234` counts as not a number, since it may be a thousand.
    """
    text = to_arrow(cells).cast(pa.large_string())
    if not decimal_comma and (plain := _plain_numbers(text, ".")) is not None and not _has_missing_words(text, plain):
        return np.require(plain, requirements="W"), np.zeros(len(plain), dtype=bool)
    found = classify_numbers(pc.replace_substring(text, "\u2212", "-"), missing, decimal_comma)
    return found.values, found.unreadable


def _has_missing_words(text: pa.Array, values: Floats) -> bool:
    return bool(np.isnan(values).sum() > text.null_count)


def whole_numbers(cells: pd.Series[str]) -> pd.Series[str]:
    """For a column whose numbers are all whole: `17.0` is `17`, and `1,001` is `1001`. Words stay as they are."""
    if pc.all(pc.ascii_is_decimal(to_arrow(cells.astype(TEXT)))).as_py():
        return cells
    cells = without_zero_decimals(cells)
    grouped = cells.str.fullmatch(_GROUPED, na=False)
    return cells.mask(grouped, cells.str.replace(_GROUP_MARK, "", regex=True)) if grouped.any() else cells


def without_zero_decimals(cells: pd.Series[str]) -> pd.Series[str]:
    """`17.0` is `17`. A format applies to a whole column, so `1,000` is `1` only if all numbers end in zeros."""
    padded = cells.str.fullmatch(_WITH_ZERO_DECIMALS, na=False)
    if not padded.any():
        return cells
    if (cells.str.fullmatch(rf"(?:\d+|{_GROUPED})", na=False) & ~padded).any():
        padded &= ~cells.str.fullmatch(_GROUPED, na=False)
    return cells.mask(padded, cells.str.replace(_WITH_ZERO_DECIMALS, r"\1", regex=True))
