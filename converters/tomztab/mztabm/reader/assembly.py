"""Putting the scanned sections together as one study, with the spectrum links that their cells hold."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tomztab.model import terms
from tomztab.model.columns import INTEGER, LINK_COLUMNS, TEXT, Integers, conform, text_column, to_arrow
from tomztab.model.study import INFERRED, STORED, Study
from tomztab.mztabm.document import Document, TableLines
from tomztab.mztabm.findings import Findings
from tomztab.mztabm.reader.keys import KeyLine, MetadataReader
from tomztab.mztabm.reader.rows import Header
from tomztab.mztabm.reader.scan import Scanned
from tomztab.mztabm.reader.tables import TypedTable, follow_renumbering, number_odd_ids, read_scores, read_table
from tomztab.mztabm.reader.values import Cells, without_nulls
from tomztab.mztabm.schema import CITATIONS, EVIDENCE, METADATA, MOLECULES, PACKING_NOTE, SECTIONS, SPECTRA_REF, Element

_ELEMENTS = {entry.name for entry in METADATA if isinstance(entry, Element)}

_REFERENCE = r"^ms_run\[(?P<run>[0-9]{1,9})\](?:\s*:\s*(?P<spectrum>.*))?$"


def assemble(scanned: Scanned, findings: Findings) -> Document:
    packed_names = _take_packing_notes(scanned)
    used: dict[str, set[int]] = defaultdict(set)
    for rows in scanned.tables.values():
        for series, positions in rows.header.series.items():
            used[series.element].update(positions)
    keys = MetadataReader(scanned.keys, findings, used)
    keys.metadata.comments = scanned.comments
    tables = {prefix: read_table(rows, packed_names.get(prefix, [])) for prefix, rows in scanned.tables.items()}
    citing = {cited.prefix: section.prefix for section, _, cited in CITATIONS}
    for prefix, table in tables.items():
        if table.has_odd_ids:
            number_odd_ids(table, tables.get(citing.get(prefix, "")))

    parts: dict[str, Any] = {}
    links = [pd.DataFrame({"row": np.arange(0)})]
    for section in (section for section in SECTIONS if section.prefix in tables):
        table = tables[section.prefix]
        _check_series(table.rows.header, keys, findings)
        for series in section.series:
            indices = keys.indices.get(series.element, [])
            matrix = (
                read_scores(table, series, indices) if section is EVIDENCE else table.rows.take_matrix(series, indices)
            )
            parts[series.matrix] = matrix
        if section is not MOLECULES:
            links.append(take_links(table, keys.indices.get("ms_run", [])))
        renamed = follow_renumbering(table, keys.indices)
        units = getattr(keys.metadata, section.units)
        setattr(keys.metadata, section.units, {renamed.get(name, name): unit for name, unit in units.items()})
        parts[section.attribute] = table.frame()
    joined = pd.concat([conform(each, LINK_COLUMNS) for each in links], ignore_index=True)
    return Document(
        study=Study(metadata=keys.metadata, links=joined.drop(columns="row"), **parts),
        findings=findings,
        tables={p: TableLines(each.rows.header.line, each.rows.header.names, each.lines) for p, each in tables.items()},
        key_lines=keys.key_lines,
        indices={name: indices for name, indices in keys.indices.items() if name in _ELEMENTS},
        link_rows=joined["row"].to_numpy(np.int64),
        profile=keys.profile,
    )


def _take_packing_notes(scanned: Scanned) -> dict[str, list[str]]:
    """The names of each table's packed columns. Their units rejoin the metadata lines."""
    names: dict[str, list[str]] = {}
    others = []
    for comment in scanned.comments:
        label, _, value = comment.removeprefix(PACKING_NOTE).partition(" = ")
        if comment.startswith(PACKING_NOTE) and label in scanned.tables:
            names[label] = value.split()
        elif comment.startswith(PACKING_NOTE + "colunit-"):
            scanned.keys.append(KeyLine(0, label, value))
        else:
            others.append(comment)
    scanned.comments = others
    return names


def _check_series(header: Header, keys: MetadataReader, findings: Findings) -> None:
    """Numbered columns and their declared elements must match one to one."""
    section = header.section
    for series, positions in header.series.items():
        declared = keys.declared[series.element]
        codes = ("score-columns",) * 2 if section is EVIDENCE else ("missing-column", "undeclared-column")
        for code, indices in zip(codes, (declared - positions.keys(), positions.keys() - declared), strict=True):
            for index in sorted(indices):
                example = f"{section.header} '{series.name}[{index}]'"
                findings.add(code, example, header.line, section.clause(series.name))


def take_links(table: TypedTable, runs: list[int]) -> pd.DataFrame:
    """Move the links out of the table. Each has its `row` beside the columns of `Study.links`."""
    section = table.rows.header.section
    name = SPECTRA_REF if section is EVIDENCE else terms.SPECTRA_REF
    if name not in table.columns:
        return pd.DataFrame({"row": np.arange(0)})
    column = table.columns.pop(name)
    cells = Cells(to_arrow(column).fill_null("null"), table.lines, [name], section, table.rows.findings)
    rows, items = cells.items()
    parts = pc.extract_regex(items.text, _REFERENCE)
    indices = np.asarray(pc.struct_field(parts, "run").cast("int64").fill_null(-1))
    positions = pd.Index(runs, dtype=np.int64).get_indexer(pd.Index(indices))
    good = positions >= 0
    if section is EVIDENCE:
        cells.flag("null-not-allowed", column.isna().to_numpy())
    bad = ~good & np.asarray(pc.not_equal(items.text, "null"))
    items.flag("bad-spectra-ref" if section is EVIDENCE else "bad-feature-link", bad)
    table.keep(SPECTRA_REF, column.where(np.bincount(rows, bad, len(column)) > 0))
    spectra = text_column(pc.struct_field(parts, "spectrum"))
    ids = table.columns.get(section.id_column, pd.Series([None] * len(column), dtype=INTEGER))
    # Even a row without an id must show whether it is a feature or evidence.
    links = {
        section.id_column: ids.fillna(0).array[rows],
        "run": positions,
        "spectrum": spectra.where(spectra != ""),
        "origin": _take_origins(table, rows),
        "row": rows,
    }
    return pd.DataFrame(links)[good]


def _take_origins(table: TypedTable, rows: Integers) -> pd.Series[str]:
    """A cell holds one word for all of its row's links, or one for each."""
    unknown = pd.Series([None] * len(rows), dtype=TEXT)
    if terms.SPECTRA_REF_ORIGIN not in table.columns:
        return unknown
    column = table.columns.pop(terms.SPECTRA_REF_ORIGIN)
    lists = pc.split_pattern(to_arrow(column).fill_null("null"), "|")
    words, counts = text_column(lists.flatten()), np.asarray(pc.list_value_length(lists))
    links_of_row = np.bincount(rows, minlength=len(column))
    if not words.isin([STORED, INFERRED, "null"]).all() or not ((counts == 1) | (counts == links_of_row)).all():
        table.keep("spectra_ref_origin", column)
        return unknown
    place_in_row = np.arange(len(rows)) - (np.cumsum(links_of_row) - links_of_row)[rows]
    chosen = (np.cumsum(counts) - counts)[rows] + np.where(counts[rows] > 1, place_in_row, 0)
    return text_column(without_nulls(lists.flatten()).take(chosen))
