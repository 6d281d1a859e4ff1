"""Writing a complete, checked study as mzTab-M."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterator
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
from tomztab.base.threads import in_background
from tomztab.model import terms
from tomztab.model.columns import TEXT, TEXTS, Floats, group_lists, joined_cells
from tomztab.model.study import Study, positions_of
from tomztab.mztabm.abundance_text import AbundanceText, feature_abundance_text
from tomztab.mztabm.cells import format_column, format_rows, guarded_text
from tomztab.mztabm.metadata_lines import metadata_lines, with_group_refs
from tomztab.mztabm.packing import PackedCells, names_to_pack, note_packing
from tomztab.mztabm.prepare import prepare
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, SECTIONS, SPECTRA_REF, Section, Series

_CELLS_AT_ONCE = 50_000  # larger blocks are slower: their memory is returned to the system each time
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
    done, total = 0, sum(len(getattr(study, section.attribute)) for section in SECTIONS)

    def advance(rows: int) -> None:
        nonlocal done
        done += rows
        progress("Writing", done, total)

    with feature_abundance_text(study, stream) as abundances:
        for section in (section for section in SECTIONS if len(getattr(study, section.attribute))):
            cells: _Cells = {name: format_column(each) for name, each in tables[section.prefix].items()}
            _write_table(study, section, cells | packed.get(section.prefix, {}), abundances, stream, jobs, advance)


def _write_table(
    study: Study,
    section: Section,
    cells: _Cells,
    abundances: AbundanceText,
    stream: BinaryIO,
    jobs: int,
    advance: Callable[[int], None],
) -> None:
    names, optional = section.column_names(study.metadata), [name for name in cells if name not in section.layout]
    stream.write(("\n" + "\t".join([section.header, *names, *optional]) + "\n").encode())
    parts = list(_parts(study, [*section.layout, *optional], cells, abundances))
    notes_abundances = section is MOLECULES and abundances.is_read_back
    position = stream.tell() if notes_abundances else 0
    # Formatting holds Python's global lock, and is slower on two threads than on one. Writing does not hold it.
    with in_background(stream.write, jobs) as write_out:
        for block in _blocks(len(getattr(study, section.attribute)), len(names) + len(optional)):
            pieces = [part(block) for part in parts]
            lines = joined_cells(section.prefix, *pieces, "\n")
            write_out(_content(lines))
            if notes_abundances:
                # A molecule's abundances are the second piece of its line.
                whole, before, own = (pc.binary_length(each).to_numpy() for each in (lines, *pieces[:2]))
                abundances.note(block, position + np.cumsum(whole) - whole + len(section.prefix) + before, own)
                position += whole.sum()
            advance(len(lines))
    if notes_abundances:
        stream.flush()


def _content(lines: pa.Array) -> pa.Buffer:
    """The bytes of an array. It must not be a slice of another."""
    _, offsets, text = lines.buffers()
    return text[: np.frombuffer(offsets, np.int64)[len(lines)]]


def _blocks(rows: int, width: int) -> Iterator[slice]:
    step = _CELLS_AT_ONCE // (width + 1) + 1
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def _parts(study: Study, layout: list[str | Series], cells: _Cells, abundances: AbundanceText) -> Iterator[_Part]:
    for named, neighbours in groupby(layout, key=lambda part: isinstance(part, str)):
        if named:
            yield _text_part([cells[str(name)] for name in neighbours])
            continue
        for series in neighbours:
            if isinstance(series, Series) and getattr(study.metadata, series.items):
                is_repeat = series.matrix == "feature_abundances"
                yield abundances.of_features if is_repeat else _matrix_part(getattr(study, series.matrix))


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
