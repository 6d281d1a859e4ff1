"""Putting the scanned sections together as one study."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from tomztab.model.columns import LINK_COLUMNS, conform
from tomztab.model.study import Study
from tomztab.mztabm.document import Document, TableLines
from tomztab.mztabm.findings import Findings
from tomztab.mztabm.reader.header import Header
from tomztab.mztabm.reader.keys import KeyLine, MetadataReader
from tomztab.mztabm.reader.links import take_links
from tomztab.mztabm.reader.scan import Scanned
from tomztab.mztabm.reader.tables import follow_renumbering, number_odd_ids, read_scores, read_table
from tomztab.mztabm.schema import CITATIONS, EVIDENCE, METADATA, MOLECULES, PACKING_NOTE, SECTIONS, Element

_ELEMENTS = {entry.name for entry in METADATA if isinstance(entry, Element)}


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
    """Numbered columns and the elements that they stand for must match one to one."""
    section = header.section
    for series, positions in header.series.items():
        declared = keys.declared[series.element]
        codes = ("score-columns",) * 2 if section is EVIDENCE else ("missing-column", "undeclared-column")
        for code, indices in zip(codes, (declared - positions.keys(), positions.keys() - declared), strict=True):
            for index in sorted(indices):
                example = f"{section.header} '{series.name}[{index}]'"
                findings.add(code, example, header.line, section.clause(series.name))
