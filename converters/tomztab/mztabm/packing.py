"""Writing the optional columns of a table that is too wide for jmzTab-m as one column of JSON objects."""

from __future__ import annotations

from collections.abc import Mapping

import orjson
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model.columns import TEXT, AnySeries, joined_cells, text_bytes, to_arrow
from tomztab.model.metadata import Metadata
from tomztab.mztabm.cells import NULL, format_column
from tomztab.mztabm.schema import PACKING_NOTE, Section


def names_to_pack(columns: Mapping[str, AnySeries], section: Section, metadata: Metadata) -> list[str]:
    """All optional columns of a table that is too wide; else none."""
    names = [name for name in columns if name not in section.layout]
    is_wide = len(section.column_names(metadata)) + len(names) > section.widest_with_several_optional
    return names if len(names) > 1 and is_wide and len(columns[section.id_column]) else []


def note_packing(names: list[str], section: Section, metadata: Metadata) -> None:
    """The names and units of packed columns go into comments, since a `colunit` must name an existing column."""
    units, key = getattr(metadata, section.units), section.units_key
    notes = [
        f"{section.prefix} = {' '.join(names)}",
        *(f"{key} = {n}={unit}" for n, unit in units.items() if n in names),
    ]
    setattr(metadata, section.units, {name: unit for name, unit in units.items() if name not in names})
    metadata.comments = [*metadata.comments, *(PACKING_NOTE + note for note in notes)]


class PackedCells:
    """Each row's cells as one JSON object, without the nulls. They are made for a slice of rows at a time, because
    the names in them make the whole far larger than the columns."""

    def __init__(self, columns: Mapping[str, AnySeries]) -> None:
        self._members = [(_text(f',{orjson.dumps(name).decode()}:"'), _values(each)) for name, each in columns.items()]

    def __getitem__(self, rows: slice) -> pa.Array:
        parts = []
        for key, column in self._members:
            if not (cells := column[rows]).null_count:
                parts += [key, cells, _QUOTE]
            elif cells.null_count < len(cells):
                parts.append(joined_cells(key, cells, _QUOTE).fill_null(_NOTHING))
        if not parts:
            return pa.repeat(_text(NULL), len(cells))
        objects = pc.binary_replace_slice(joined_cells(*parts, "}"), 0, 1, "{")
        is_empty = pc.equal(pc.binary_length(objects), 1)
        return pc.if_else(is_empty, _text(NULL), objects) if is_empty.true_count else objects


def _text(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.large_string())


_QUOTE, _NOTHING = _text('"'), _text("")


def _values(column: AnySeries) -> pa.Array:
    """As they stand between JSON's quotes. Cleaned text holds no control characters, so only two need escaping."""
    cells = to_arrow(column) if column.dtype == TEXT else format_column(column)
    if (spelt_null := pc.equal(cells, NULL)).true_count:
        cells = pc.if_else(spelt_null, None, cells)
    content, _ = text_bytes(cells)
    for sign in '\\"':
        if (content == ord(sign)).any():
            cells = pc.replace_substring(cells, sign, "\\" + sign)
    return cells
