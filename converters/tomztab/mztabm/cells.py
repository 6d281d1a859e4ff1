"""Values as the text of cells, a whole column at a time."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import NUMBER, PARAM, Floats, Mask, factorized, is_not_calculable, joined_cells, to_arrow

NULL = "null"
# A spreadsheet runs text with such a start as a formula, unless an apostrophe precedes it.
FORMULA = r"^'*[=@+-]"
_FORMULA_STARTS = pa.array(list("'=@+-"), pa.large_binary())
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_HARMLESS = rf"^(?:[+-]|{_NUMBER}(?: ?[|;, ] ?{_NUMBER})*)$"

_COMMAS_AS_TABS = bytes.maketrans(b",", b"\t")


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


def format_numbers(values: Floats) -> pa.Array:
    cells = pc.ascii_ltrim(_json_rows(values[:, None]), "\t")
    if (not_calculable := is_not_calculable(values)).any():
        cells = pc.if_else(not_calculable, "NaN", cells)
    if (extreme := _may_get_exponent(values)).any():
        written_out = [np.format_float_positional(value, trim="-") for value in values[extreme]]
        cells = pc.replace_with_mask(cells, extreme, pa.array(written_out, cells.type))
    return cells


def format_rows(block: Floats) -> pa.Array:
    """Each row of a matrix as one text, with a tab before every number."""
    block = np.ascontiguousarray(block)
    rows = _json_rows(block)
    unusual = (_may_get_exponent(block) | is_not_calculable(block)).any(axis=1)
    if not unusual.any():
        return rows
    cells = joined_cells("\t", format_numbers(block[unusual].ravel()))
    by_row = pa.LargeListArray.from_arrays(np.arange(0, len(cells) + 1, block.shape[1]), cells)
    return pc.replace_with_mask(rows, unusual, pc.binary_join(by_row, pa.scalar("", cells.type)))


def _may_get_exponent(values: Floats) -> Mask:
    magnitudes = np.abs(values)
    return np.asarray((magnitudes >= 1e15) | ((magnitudes < 1e-4) & (magnitudes > 0)))


def _json_rows(block: Floats) -> pa.Array:
    """As `format_rows`, but any NaN is `null`, and a number with an exponent is garbled.

    orjson finds the digits several times faster than numpy or Arrow, and writes `[[1.0,2.5],[3.0,null]]`.
    """
    if not block.size:
        return pa.array([""] * len(block), pa.large_string())
    json = bytearray(orjson.dumps(np.ascontiguousarray(block), option=orjson.OPT_SERIALIZE_NUMPY))
    text = np.frombuffer(json, np.uint8)
    commas, row_ends = text == ord(","), text == ord("]")
    # Bytes to be dropped become NUL: the outer bracket, the commas between rows, and `.0` (no other number ends in 0).
    not_whole = ~((text[1:-1] == ord("0")) & (commas | row_ends)[2:])
    text[0] = 0
    text[1:] *= ~row_ends[:-1]
    text[1:-1] *= not_whole
    text[:-2] *= not_whole
    text = np.frombuffer(json.translate(_COMMAS_AS_TABS, b"\0]"), np.uint8)
    starts = np.flatnonzero(text == ord("["))
    text[starts] = ord("\t")
    return pa.LargeStringArray.from_buffers(len(block), pa.py_buffer(np.append(starts, len(text))), pa.py_buffer(text))
