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
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.base.diagnostics import Notice, Notices
from tomztab.base.options import Progress, check_choice, no_progress
from tomztab.base.outputs import Outputs, check_destinations
from tomztab.base.threads import map_in_threads
from tomztab.model import terms
from tomztab.model.columns import TEXT, TEXTS, Floats, group_lists, joined_cells
from tomztab.model.study import Study, positions_of
from tomztab.mztabm.cells import format_column, format_rows, guarded_text
from tomztab.mztabm.metadata_lines import metadata_lines, with_group_refs
from tomztab.mztabm.packing import PackedCells, names_to_pack, note_packing
from tomztab.mztabm.prepare import prepare
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, SECTIONS, SPECTRA_REF, Section, Series

_CELLS_AT_ONCE = 50_000  # larger blocks are slower: their memory is returned to the system each time
_ROWS_FOR_AN_ESTIMATE = 200
_Columns: TypeAlias = "dict[str, pd.Series[Any]]"
_Cells: TypeAlias = "dict[str, pa.Array | PackedCells]"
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
    metadata, packed = copy.copy(study.metadata), {}
    for section in SECTIONS if pack else ():
        columns = tables[section.prefix]
        if names := names_to_pack(columns, section, metadata):
            packed[section.prefix] = {terms.PACKED: PackedCells({name: columns.pop(name) for name in names})}
            note_packing(names, section, metadata)
    keyed = [
        f"MTD\t{key}\t{guarded_text(value)}\n" for key, value in with_group_refs(metadata_lines(metadata), metadata)
    ]
    comments = [f"COM\t{guarded_text(comment)}\n" for comment in metadata.comments]
    stream.write("".join([*keyed, *comments]).encode())
    abundances = _AbundanceText(study, jobs)
    done, total = 0, sum(len(getattr(study, section.attribute)) for section in SECTIONS)
    for section in SECTIONS:
        if not (rows := len(getattr(study, section.attribute))):
            continue
        cells = {name: format_column(each) for name, each in tables[section.prefix].items()}
        cells |= packed.get(section.prefix, {})
        names, optional = section.column_names(metadata), [name for name in cells if name not in section.layout]
        stream.write(("\n" + "\t".join([section.header, *names, *optional]) + "\n").encode())
        parts = list(_parts(study, [*section.layout, *optional], cells, abundances))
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


def _parts(study: Study, layout: list[str | Series], cells: _Cells, abundances: _AbundanceText) -> Iterator[_Part]:
    for named, neighbours in groupby(layout, key=lambda part: isinstance(part, str)):
        if named:
            yield _text_part([cells[str(name)] for name in neighbours])
            continue
        for series in neighbours:
            if isinstance(series, Series) and getattr(study.metadata, series.items):
                yield getattr(abundances, series.matrix, None) or _matrix_part(getattr(study, series.matrix))


def _text_part(cells: list[pa.Array | PackedCells]) -> _Part:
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
