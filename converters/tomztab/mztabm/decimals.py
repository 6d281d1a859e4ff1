"""Numbers as plain decimals, the shortest that read back equal."""

from __future__ import annotations

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import Floats, Mask, is_not_calculable, joined_cells

_COMMAS_AS_TABS = bytes.maketrans(b",", b"\t")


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
    # What must go becomes NUL: the outer bracket, the commas between rows, and `.0`, the only way to end in a zero.
    not_whole = ~((text[1:-1] == ord("0")) & (commas | row_ends)[2:])
    text[0] = 0
    text[1:] *= ~row_ends[:-1]
    text[1:-1] *= not_whole
    text[:-2] *= not_whole
    text = np.frombuffer(json.translate(_COMMAS_AS_TABS, b"\0]"), np.uint8)
    starts = np.flatnonzero(text == ord("["))
    text[starts] = ord("\t")
    return pa.LargeStringArray.from_buffers(len(block), pa.py_buffer(np.append(starts, len(text))), pa.py_buffer(text))
