"""A table's text as the typed columns of the model."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model import terms
from tomztab.model.columns import (
    INTEGER,
    INTEGERS,
    NUMBER,
    NUMBERS,
    PARAM,
    TEXT,
    TEXTS,
    Floats,
    Integers,
    Mask,
    flatten_lists,
    group_lists,
    list_lengths,
    missing,
    opt_name,
    text_column,
)
from tomztab.mztabm.findings import quoted
from tomztab.mztabm.reader import values
from tomztab.mztabm.reader.rows import Rows
from tomztab.mztabm.reader.values import Cells
from tomztab.mztabm.schema import MOLECULES, PARALLEL, Series
from tomztab.tabular.numbers import matches


@dataclass
class TypedTable:
    """A table being built. `id_texts` has each integer column's original text and rows, for renumbering odd ids."""

    rows: Rows
    lines: Integers
    columns: dict[str, pd.Series[Any]] = field(default_factory=dict)
    id_texts: dict[str, tuple[Integers, pa.Array]] = field(default_factory=dict)
    has_odd_ids: bool = False

    def keep(self, name: str, text: pd.Series[str]) -> None:
        """Keep text that its own column cannot hold in an optional column."""
        if text.notna().any():
            self.columns[opt_name(f"source_{name}", self.columns)] = text

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns, index=pd.RangeIndex(len(self.lines)))


def read_table(rows: Rows, packed_names: list[str]) -> TypedTable:
    table, section = TypedTable(rows, rows.lines()), rows.header.section
    unreadable: dict[str, pd.Series[str]] = {}
    for name, position in rows.header.columns.items():
        cells = rows.take_column(position, table.lines)
        table.columns[name], lost = _typed(table, name, cells, section.dtypes.get(name, TEXT))
        if lost is not None and lost.any():
            unreadable[name] = text_column(cells.text).where(lost)
            table.has_odd_ids |= name == section.id_column
    _unpack(table, packed_names)
    if section is MOLECULES:
        _empty_null_lists(table)
    for name, text in unreadable.items():
        if name != section.id_column:
            table.keep(name, text)
    return table


def _typed(table: TypedTable, name: str, cells: Cells, dtype: object) -> tuple[pd.Series[Any], Mask | None]:
    """The column, and the rows whose text it cannot hold."""
    length = len(table.lines)
    if dtype == TEXT:
        return text_column(values.parse_texts(cells)), None
    if dtype == PARAM:
        return values.parse_params(cells), None
    if dtype == NUMBER:
        numbers, lost = values.parse_doubles(cells)
        return pd.Series(numbers, copy=True), lost
    if dtype == INTEGER:
        integers, lost = values.parse_integers(cells)
        table.id_texts[name] = np.arange(length), cells.text
        return integers.to_pandas(types_mapper=lambda _: INTEGER), lost
    rows, items = cells.items()
    if dtype == TEXTS:
        return group_lists(rows, text_column(values.without_nulls(items.text)), length, TEXTS), None
    if dtype == NUMBERS:
        items.flag("reference-null-mass", matches(items.text, "null"))
        numbers, lost = values.parse_doubles(items)
        return group_lists(rows, numbers, length, NUMBERS), np.bincount(rows, lost, length) > 0
    integers, lost = values.parse_integers(items)
    table.id_texts[name] = rows, items.text
    cited = group_lists(rows[np.asarray(integers.is_valid())], np.asarray(integers.drop_null()), length, INTEGERS)
    return cited, np.bincount(rows, lost, length) > 0


def _empty_null_lists(table: TypedTable) -> None:
    """Treat `null|null` as `null`. A list of the wrong length is kept, so that the validator reports it."""
    if (identifiers := table.columns.get("database_identifier")) is None:
        return
    for name in (name for name in PARALLEL if name in table.columns):
        column = table.columns[name]
        rows, items = flatten_lists(column)
        stated = np.bincount(rows, items.notna(), len(column)) > 0
        staying = (stated | (list_lengths(column) != list_lengths(identifiers)))[rows]
        if not staying.all():
            table.columns[name] = group_lists(rows[staying], items[staying], len(column), column.dtype)


def number_odd_ids(table: TypedTable, citing: TypedTable | None) -> None:
    """Replace ids that are not integers, or too large, with numbers: in the table and in the rows that cite it."""
    name = table.rows.header.section.id_column
    own = text_column(values.without_nulls(pc.utf8_trim_whitespace(table.id_texts[name][1])))
    rows, items = (citing.id_texts if citing else {}).get(f"{name}_REFS", (np.arange(0), pa.array([], pa.string())))
    codes = pd.factorize(pd.concat([own, text_column(values.without_nulls(items))]))[0] + 1
    table.columns[name] = pd.Series(codes[: len(own)], dtype=INTEGER).where(own.notna())
    table.keep("id", own)
    if citing:
        cited = codes[len(own) :]
        citing.columns[f"{name}_REFS"] = group_lists(rows[cited > 0], cited[cited > 0], len(citing.lines), INTEGERS)


def read_scores(table: TypedTable, series: Series, indices: list[int]) -> Floats:
    scores = missing(len(table.lines), len(indices))
    for index, position in table.rows.header.series[series].items():
        cells = table.rows.take_column(position, table.lines)
        scores[:, indices.index(index)], lost = values.parse_doubles(cells)
        table.keep(cells.names[0], text_column(cells.text).where(lost))
    return scores


def _unpack(table: TypedTable, names: list[str]) -> None:
    """Undo the packing of a wide table's optional columns. `names` are those that the file announces."""
    if terms.PACKED not in table.columns:
        return
    try:
        records = orjson.loads("[" + ",".join(table.columns[terms.PACKED].fillna("{}").tolist()) + "]")
        names = list(dict.fromkeys([*names, *(name for record in records for name in dict.keys(record))]))
        unpacked = {name: pa.array([record.get(name) for record in records], pa.large_string()) for name in names}
    except (ValueError, TypeError):
        return  # another program's column of the same name
    if len(records) == len(table.lines) and all(n.startswith("opt_") and n not in table.columns for n in names):
        del table.columns[terms.PACKED]
        table.columns |= {name: text_column(values.without_nulls(cells)) for name, cells in unpacked.items()}


def follow_renumbering(table: TypedTable, indices: Mapping[str, list[int]]) -> dict[str, str]:
    """Rename the optional columns of one assay, run or study variable after its position. Returns the changes."""
    header, renamed = table.rows.header, {}
    for name in table.columns:
        if scope := re.match(r"opt_(assay|study_variable|ms_run)\[([0-9]{1,9})\]", name):
            known = indices.get(scope[1], [])
            if int(scope[2]) in known:
                renamed[name] = f"opt_{scope[1]}[{known.index(int(scope[2])) + 1}]{name[scope.end() :]}"
            else:
                table.rows.findings.add("optional-column-scope", quoted(name), header.line)
                renamed[name] = opt_name(name.removeprefix("opt_"), {*table.columns, *renamed.values()})
    table.columns = {renamed.get(name, name): column for name, column in table.columns.items()}
    return renamed
