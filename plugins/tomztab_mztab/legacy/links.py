"""The spectra that rows refer to."""

from __future__ import annotations

import pandas as pd

from tomztab.plugin import Request
from tomztab_mztab.legacy.design import Design
from tomztab_mztab.legacy.keys import INDEX
from tomztab_mztab.legacy.sheet import Mask, Sheet, Texts

_REFERENCE = rf"(?i)^ms_(?:run|file){INDEX}\s*(?::\s*(.*))?$"


def read_links(sheet: Sheet, design: Design, request: Request) -> tuple[pd.DataFrame, Mask]:
    """`row`, `run` and `spectrum` (missing for a bare run) of each reference, and the rows with one that is none."""
    sheet.mapped("spectra_ref", "spectra_ref")
    stated = sheet.text("spectra_ref")
    parts = _items(stated).str.extract(_REFERENCE)
    unreadable = stated.index.isin(parts.index[parts[0].isna()])
    message = "Values of spectra_ref that are not of the form ms_run[n]:id are kept as text only."
    places = sheet.places(unreadable, "spectra_ref")
    request.notices.warn("link-unreadable", message, count=unreadable.sum(), places=places)
    parts = parts[parts[0].notna()]
    runs = parts[0].map({n: design.run(int(n)) for n in sorted(parts[0].unique(), key=int)})
    links = pd.DataFrame({"run": runs.astype("int64"), "spectrum": parts[1].mask(parts[1] == "")})
    if len(design.runs) == 1:  # OpenMS gives native ids in a column of its own, without a run
        ids = _items(sheet.text(sheet.find("native_id", "spec_native_id")).where(stated.isna()))
        links = pd.concat([links, pd.DataFrame({"run": 0, "spectrum": ids})])
    return links.astype({"run": "int64", "spectrum": "str"}).reset_index(names="row"), unreadable


def _items(cells: Texts) -> Texts:
    items = cells.dropna().str.replace("\u00a0", " ").str.split("|").explode().astype("str").str.strip()
    return items[~items.str.lower().isin(["", "null"])]
