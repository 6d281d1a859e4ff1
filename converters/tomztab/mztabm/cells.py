"""Values as the text of cells, a whole column at a time."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import NUMBER, PARAM, factorized, to_arrow
from tomztab.mztabm.decimals import format_numbers

NULL = "null"
# A spreadsheet runs text with such a start as a formula, unless an apostrophe precedes it.
FORMULA = r"^'*[=@+-]"
_FORMULA_STARTS = pa.array(list("'=@+-"), pa.large_binary())
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_HARMLESS = rf"^(?:[+-]|{_NUMBER}(?: ?[|;, ] ?{_NUMBER})*)$"


def format_column(column: pd.Series[Any]) -> pa.Array:
    """A column of the model as its cells."""
    if column.dtype == NUMBER:
        return format_numbers(column.to_numpy())
    if column.dtype == PARAM:
        codes, distinct = factorized(column)
        return pa.array([*map(str, distinct), NULL], pa.large_string()).take(codes % (len(distinct) + 1))
    cells = to_arrow(column)
    if pa.types.is_list(cells.type):
        cells = _joined_items(cells)
    return guarded(cells.cast(pa.large_string())).fill_null(NULL)


def _joined_items(lists: pa.Array) -> pa.Array:
    items = lists.flatten()
    if pa.types.is_floating(items.type):
        # jmzTab-m rejects `null` between bars in a list of numbers.
        items = pc.replace_substring(format_numbers(items.to_numpy(zero_copy_only=False)), NULL, "NaN")
    offsets = pc.subtract(lists.offsets, lists.offsets[0])
    texts = pa.ListArray.from_arrays(offsets, items.cast(pa.large_string()).fill_null(NULL))
    joined = pc.binary_join(texts, pa.scalar("|", pa.large_string()))
    return pc.if_else(pc.equal(joined, ""), None, joined)


def is_formula(cells: pa.Array) -> pa.Array:
    first_bytes = pc.binary_slice(cells.cast(pa.large_binary()), 0, 1)  # far quicker than the pattern
    if not pc.any(suspect := pc.is_in(first_bytes, _FORMULA_STARTS)).as_py():
        return suspect
    suspect = pc.match_substring_regex(cells, FORMULA).fill_null(False)
    return pc.and_not(suspect, pc.match_substring_regex(cells, _HARMLESS).fill_null(False))


def guarded(cells: pa.Array) -> pa.Array:
    """With an apostrophe before each cell that a spreadsheet would run."""
    formulas = is_formula(cells)
    if not pc.any(formulas).as_py():
        return cells
    return pc.if_else(formulas, pc.utf8_replace_slice(cells, 0, 0, "'"), cells)


def guarded_text(text: str) -> str:
    return "'" + text if re.match(FORMULA, text) and not re.match(_HARMLESS, text) else text


def unguarded(cells: pa.Array) -> pa.Array:
    """The inverse of `guarded`."""
    marked = pc.starts_with(cells, "'").fill_null(False)
    if not pc.any(marked).as_py():
        return cells
    rest = pc.utf8_replace_slice(cells, 0, 1, "")
    return pc.if_else(pc.and_(marked, is_formula(rest)), rest, cells)


def unguarded_text(text: str) -> str:
    return text[1:] if text and guarded_text(text[1:]) == text else text
