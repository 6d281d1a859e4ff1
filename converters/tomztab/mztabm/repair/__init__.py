"""Mending a study that breaks the specification. No row or value is dropped, and each repair is listed.

A study that needs no repair is left as it is.
"""

from __future__ import annotations

from tomztab.diagnostics import Notices
from tomztab.mztabm.document import Document
from tomztab.mztabm.repair.cells import mend_cells
from tomztab.mztabm.repair.identities import mend_identities
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.repair.metadata import mend_metadata
from tomztab.mztabm.repair.quirks import avoid_quirks
from tomztab.mztabm.repair.rows import add_missing_rows, mend_ids
from tomztab.mztabm.repair.terms import mend_terms


def repair(document: Document, notices: Notices, file: str | None = None) -> None:
    repairs = Repairs(document, notices, file)
    for step in (mend_ids, mend_terms, mend_metadata, avoid_quirks, mend_cells, add_missing_rows, mend_identities):
        step(repairs)
