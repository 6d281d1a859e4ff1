"""The rules that hold for a study, whether it was read from a file or is about to be written."""

from __future__ import annotations

from tomztab.mztabm.document import Document
from tomztab.mztabm.rules.cells import check_cells, check_references
from tomztab.mztabm.rules.metadata import check_metadata
from tomztab.mztabm.rules.reference import check_reference_limits
from tomztab.mztabm.rules.sense import check_sense
from tomztab.mztabm.rules.vocabulary import check_terms


def apply_rules(document: Document) -> None:
    for check in (check_metadata, check_cells, check_references, check_reference_limits, check_terms, check_sense):
        check(document)
