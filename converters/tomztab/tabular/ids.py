"""Ids and other whole numbers as their tool wrote them, whatever a spreadsheet, pandas or R made of them."""

from __future__ import annotations

import pandas as pd

from tomztab.tabular.numbers import BLANK_GROUPS

_GROUP_MARK = f"[.,{BLANK_GROUPS}]"
_GROUPED = rf"[1-9]\d{{0,2}}(?:{_GROUP_MARK}\d{{3}})+"
_WITH_ZERO_DECIMALS = rf"^(\d+|{_GROUPED})[.,]0+$"


def whole_numbers(cells: pd.Series[str]) -> pd.Series[str]:
    """For a column whose numbers are all whole: `17.0` is `17`, and `1,001` is `1001`. Words stay as they are."""
    cells = without_zero_decimals(cells)
    grouped = cells.str.fullmatch(_GROUPED)
    return cells.mask(grouped, cells.str.replace(_GROUP_MARK, "", regex=True)) if grouped.any() else cells


def without_zero_decimals(cells: pd.Series[str]) -> pd.Series[str]:
    """`17.0` is `17`. A format applies to a whole column, so `1,000` is `1` only if all numbers end in zeros."""
    padded = cells.str.fullmatch(_WITH_ZERO_DECIMALS)
    if not padded.any():
        return cells
    if (cells.str.fullmatch(rf"\d+|{_GROUPED}") & ~padded).any():
        padded &= ~cells.str.fullmatch(_GROUPED)
    return cells.mask(padded, cells.str.replace(_WITH_ZERO_DECIMALS, r"\1", regex=True))
