"""Values as the text of cells, a whole column or block at a time."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import NUMBER, PARAM, Floats, factorized, is_not_calculable, to_arrow

NULL = "null"
# A spreadsheet runs text with such a start as a formula, unless an apostrophe precedes it.
FORMULA = r"^'*[=@+-]"
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_HARMLESS = rf"^(?:[+-]|{_NUMBER}(?: ?[|;, ] ?{_NUMBER})*)$"


def format_number(value: float) -> str:
    """A plain decimal, the shortest that reads back equal."""
    if np.isnan(value):
        return "NaN" if is_not_calculable(np.array([value]))[0] else NULL
    return np.format_float_positional(value, trim="-")


def format_rows(block: Floats) -> list[bytes]:
    """Each row of a matrix as tab-separated numbers."""
    if not block.size:
        return [b""] * len(block)
    block = np.ascontiguousarray(block)
    # orjson writes the shortest round-trip digits several times faster than anything in numpy or Arrow.
    rows = _json_as_rows(orjson.dumps(block, option=orjson.OPT_SERIALIZE_NUMPY))
    magnitudes = np.abs(block)
    unusual = (magnitudes >= 1e15) | ((magnitudes < 1e-4) & (magnitudes > 0)) | is_not_calculable(block)
    for row in np.flatnonzero(unusual.any(axis=1)):
        cells = rows[row].split(b"\t")
        for column in np.flatnonzero(unusual[row]):
            cells[column] = format_number(block[row, column]).encode()
        rows[row] = b"\t".join(cells)
    return rows


def _json_as_rows(matrix: bytes) -> list[bytes]:
    """`[[1.0,2.5],[3.0,null]]` as rows with tabs and without `.0`. `bytes.replace` takes three times as long."""
    text = np.frombuffer(matrix, np.uint8)[2:-1]
    commas = text == ord(",")
    ends_whole = (text[:-2] == ord(".")) & (text[1:-1] == ord("0")) & (commas[2:] | (text[2:] == ord("]")))
    kept = np.ones(len(text), dtype=bool)
    kept[:-2] = ~ends_whole
    kept[1:-1] &= ~ends_whole
    with_tabs = text - commas.view(np.uint8) * np.uint8(ord(",") - ord("\t"))
    return bytes(with_tabs[kept][:-1]).split(b"]\t[")


def format_numbers(values: Floats) -> pa.Array:
    return pa.array(format_rows(values[:, None]), pa.large_binary()).cast(pa.large_string())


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
    suspect = pc.match_substring_regex(cells, FORMULA).fill_null(False)
    if not pc.any(suspect).as_py():
        return suspect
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
