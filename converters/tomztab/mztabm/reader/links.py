"""The spectrum links that a table's cells hold."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tomztab.model import terms
from tomztab.model.columns import INTEGER, TEXT, Integers, text_column, to_arrow
from tomztab.model.links import INFERRED, STORED
from tomztab.mztabm.reader.tables import Table
from tomztab.mztabm.reader.values import Cells, without_nulls
from tomztab.mztabm.schema import EVIDENCE, SPECTRA_REF

_REFERENCE = r"^ms_run\[(?P<run>[0-9]{1,9})\](?:\s*:\s*(?P<spectrum>.*))?$"


def take_links(table: Table, runs: list[int]) -> pd.DataFrame:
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


def _take_origins(table: Table, rows: Integers) -> pd.Series[str]:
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
