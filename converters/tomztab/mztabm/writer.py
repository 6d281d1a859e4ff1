"""Writing a complete, checked study as mzTab-M."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.base.diagnostics import Notice, Notices
from tomztab.base.options import Progress, check_choice, no_progress
from tomztab.base.outputs import Outputs, check_destinations
from tomztab.base.threads import map_in_threads
from tomztab.model import terms
from tomztab.model.columns import TEXT, TEXTS, Floats, group_lists, joined_cells, text_bytes, to_arrow
from tomztab.model.metadata import Metadata
from tomztab.model.study import Study, positions_of
from tomztab.mztabm.cells import format_column, format_rows, guarded_text
from tomztab.mztabm.metadata_lines import metadata_lines, with_group_refs
from tomztab.mztabm.prepare import prepare
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, PACKING_NOTE, SECTIONS, SPECTRA_REF, Section, Series

_CELLS_AT_ONCE = 50_000  # larger blocks are slower: their memory is returned to the system each time
_ROWS_FOR_AN_ESTIMATE = 200
_Columns: TypeAlias = "dict[str, pd.Series[Any]]"
_Part = Callable[[slice], pa.Array]
"""Gives, for some rows, the cells of neighbouring columns, each after a tab."""


def write(
    study: Study, path: str | os.PathLike[str], *, mztab_version: str | None = None, pack: bool = True
) -> list[Notice]:
    """Write a study as mzTab-M, whole or not at all, and return what was assumed or changed. `study` stays as it is.

    Raises `TomztabError` if the file would be invalid.
    """
    check_choice("mztab_version", mztab_version)
    check_destinations([Path(path)])
    notices, written = Notices(), study.copy()
    prepare(written, mztab_version, notices)
    with Outputs() as outputs, outputs.open(Path(path)) as stream:
        write_study(written, stream, pack=pack)
    return list(notices)


def write_study(
    study: Study, stream: BinaryIO, *, pack: bool = True, progress: Progress = no_progress, jobs: int = 1
) -> None:
    """`pack` writes the optional columns of a table that is too wide for jmzTab-m as one. `jobs` counts threads."""
    tables = {section.prefix: _with_links(study, section) for section in SECTIONS}
    metadata = copy.copy(study.metadata)
    for section in SECTIONS if pack else ():
        _pack_if_wide(tables[section.prefix], section, metadata)
    keyed = [
        f"MTD\t{key}\t{guarded_text(value)}\n" for key, value in with_group_refs(metadata_lines(metadata), metadata)
    ]
    comments = [f"COM\t{guarded_text(comment)}\n" for comment in metadata.comments]
    stream.write("".join([*keyed, *comments]).encode())
    abundances = _AbundanceText(study, jobs)
    done, total = 0, sum(len(getattr(study, section.attribute)) for section in SECTIONS)
    for section in SECTIONS:
        rows, columns = len(getattr(study, section.attribute)), tables[section.prefix]
        if not rows:
            continue
        names, optional = section.column_names(metadata), [name for name in columns if name not in section.layout]
        stream.write(("\n" + "\t".join([section.header, *names, *optional]) + "\n").encode())
        parts = list(_parts(study, [*section.layout, *optional], columns, abundances))
        blocks = _blocks(rows, len(names) + len(optional))
        for lines in map_in_threads(partial(_lines, section.prefix, parts), blocks, jobs):
            stream.write(_content(lines))
            done += len(lines)
            progress("Writing", done, total)


def _lines(prefix: str, parts: list[_Part], block: slice) -> pa.Array:
    return joined_cells(prefix, *(part(block) for part in parts), "\n")


def _content(lines: pa.Array) -> pa.Buffer:
    """The bytes of an array. It must not be a slice of another."""
    _, offsets, text = lines.buffers()
    return text[: np.frombuffer(offsets, np.int64)[len(lines)]]


def _all_rows(matrix: Floats, jobs: int) -> pa.Array:
    """`format_rows`, block by block into one buffer: concatenating the blocks would hold all the text twice."""
    step = len(matrix) // _ROWS_FOR_AN_ESTIMATE + 1
    text = np.empty(int(format_rows(matrix[::step]).nbytes * step * 1.1), np.uint8)
    offsets = np.zeros(len(matrix) + 1, np.int64)
    blocks = list(_blocks(*matrix.shape))
    for block, rows in zip(blocks, map_in_threads(_matrix_part(matrix), blocks, jobs), strict=True):
        start = offsets[block.start]
        offsets[1:][block] = start + np.cumsum(pc.binary_length(rows))
        if (end := offsets[block.stop]) > len(text):
            text.resize(end + end // 4, refcheck=False)
        text[start:end] = np.frombuffer(_content(rows), np.uint8)
    return pa.LargeStringArray.from_buffers(len(matrix), pa.py_buffer(offsets), pa.py_buffer(text))


def _pack_if_wide(columns: _Columns, section: Section, metadata: Metadata) -> None:
    """The names and units of packed columns go into comments, since a `colunit` must name an existing column."""
    names = [name for name in columns if name not in section.layout]
    width = len(section.column_names(metadata)) + len(names)
    if len(names) < 2 or width <= section.widest_with_several_optional or not len(columns[section.id_column]):
        return
    columns[terms.PACKED] = _packed({name: columns.pop(name) for name in names})
    units, key = getattr(metadata, section.units), section.units_key
    notes = [
        f"{section.prefix} = {' '.join(names)}",
        *(f"{key} = {n}={unit}" for n, unit in units.items() if n in names),
    ]
    setattr(metadata, section.units, {name: unit for name, unit in units.items() if name not in names})
    metadata.comments = [*metadata.comments, *(PACKING_NOTE + note for note in notes)]


def _blocks(rows: int, width: int) -> Iterator[slice]:
    step = _CELLS_AT_ONCE // (width + 1) + 1
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


class _AbundanceText:
    """The abundances as text. A molecule of one ion repeats that ion's numbers, which are formatted only once."""

    def __init__(self, study: Study, jobs: int) -> None:
        self._molecules, self._features = study.molecule_abundances, study.feature_abundances
        self._rows = _all_rows(self._features, jobs)
        owners, members = study.molecule_features()
        self._an_ion = np.zeros(len(self._molecules), dtype=np.int64)
        self._an_ion[owners] = members

    def feature_abundances(self, block: slice) -> pa.Array:
        return self._rows[block]

    def molecule_abundances(self, block: slice) -> pa.Array:
        values, ions = self._molecules[block], self._an_ion[block]
        if self._molecules is self._features:
            return self._rows[block]
        if not len(self._rows):
            return format_rows(values)
        differing = (values.view(np.uint64) != self._features[ions].view(np.uint64)).any(axis=1)
        return pc.replace_with_mask(self._rows.take(ions), differing, format_rows(values[differing]))


def _parts(study: Study, layout: list[str | Series], columns: _Columns, abundances: _AbundanceText) -> Iterator[_Part]:
    for named, neighbours in groupby(layout, key=lambda part: isinstance(part, str)):
        if named:
            yield _text_part([format_column(columns[str(name)]) for name in neighbours])
            continue
        for series in neighbours:
            if isinstance(series, Series) and getattr(study.metadata, series.items):
                yield getattr(abundances, series.matrix, None) or _matrix_part(getattr(study, series.matrix))


def _text_part(cells: list[pa.Array]) -> _Part:
    return lambda block: joined_cells("", *(column[block] for column in cells), between="\t")


def _matrix_part(matrix: Floats) -> _Part:
    return lambda block: format_rows(matrix[block])


def _with_links(study: Study, section: Section) -> _Columns:
    """The table's columns, and those that are written from the study's links."""
    table = getattr(study, section.attribute)
    columns = {str(name): column for name, column in table.items()}
    if section is MOLECULES:
        return columns
    id_column = f"{section.prefix}_ID"
    links = study.links[study.links[id_column].notna()]
    rows = positions_of(links[id_column], table[id_column])
    references = "ms_run[" + (links["run"] + 1).astype(TEXT) + "]" + (":" + links["spectrum"]).fillna("")
    if section is EVIDENCE or len(links):
        name = terms.SPECTRA_REF if section is FEATURES else SPECTRA_REF
        columns[name] = group_lists(rows, references, len(table), TEXTS)
    if links["origin"].notna().any():
        # One word if a row's links agree, else one for each link.
        origins = pd.DataFrame({"row": rows, "origin": links["origin"].array})
        of_row = origins["origin"].fillna("").groupby(rows).transform("nunique") > 1
        shown = origins[of_row | ~origins["row"].duplicated()]
        columns[terms.SPECTRA_REF_ORIGIN] = group_lists(shown["row"], shown["origin"], len(table), TEXTS)
    return columns


def _packed(optional: _Columns) -> pd.Series[str]:
    """Each row's optional cells as one JSON object, without the nulls."""
    members = {}
    for name, column in optional.items():
        cells = to_arrow(column) if column.dtype == TEXT else format_column(column)
        if (spelt_null := pc.equal(cells, "null")).true_count:
            cells = pc.if_else(spelt_null, None, cells)
        members["," + orjson.dumps(name).decode() + ':"'] = _escaped(cells)
    # Block by block, so that the text is not held once for each step.
    blocks = [_objects(members, block) for block in _blocks(len(cells), len(members))]
    return pd.Series(pd.array(pa.concat_arrays(blocks), dtype=TEXT))


def _objects(members: dict[str, pa.Array], block: slice) -> pa.Array:
    inside = joined_cells(*(joined_cells(key, cells[block], '"').fill_null("") for key, cells in members.items()))
    return pc.if_else(pc.equal(inside, ""), None, joined_cells(pc.binary_replace_slice(inside, 0, 1, "{"), "}"))


def _escaped(cells: pa.Array) -> pa.Array:
    """For JSON. Cleaned text holds no control characters, so only two need it."""
    content, _ = text_bytes(cells)
    for sign in '\\"':
        if (content == ord(sign)).any():
            cells = pc.replace_substring(cells, sign, "\\" + sign)
    return cells
