"""Checking a complete study before it is written, so that no invalid file leaves tomztab."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tomztab.diagnostics import Notices, TomztabError
from tomztab.model.columns import LARGEST_ID, OPT_NAME, flatten_lists
from tomztab.model.study import Study
from tomztab.mztabm.metadata_lines import is_absent, keyed_holders
from tomztab.mztabm.schema import FEATURES, SECTIONS, SPECTRA_REF, Section, Series, short_version


def check_study(study: Study, notices: Notices) -> None:
    """Raise `TomztabError` if the study would be no valid mzTab-M."""
    faults = [*_metadata_faults(study), *(fault for section in SECTIONS for fault in _table_faults(study, section))]
    if faults:
        message = "The result would not be valid mzTab-M: " + "; ".join(faults[:5]) + "."
        raise TomztabError("invalid-study", message, "Correct the input, or report this to the source's author.")


def _metadata_faults(study: Study) -> Iterator[str]:
    for label, key, holder in keyed_holders(study.metadata):
        if key.required and is_absent(getattr(holder, key.attribute)):
            yield f"{label} is missing"
    if not len(study.molecules):
        yield "there is no molecule"
    for table, column, target in (
        (study.molecules, "SMF_ID", study.features),
        (study.features, "SME_ID", study.evidence),
    ):
        if not flatten_lists(table[f"{column}_REFS"])[1].isin(target[column]).all():
            yield f"{column}_REFS names a row that does not exist"


def _table_faults(study: Study, section: Section) -> Iterator[str]:
    table, id_column = getattr(study, section.attribute), f"{section.prefix}_ID"
    if not table[id_column].is_unique or not table[id_column].between(1, LARGEST_ID).all():
        yield f"{id_column} must be unique and from 1 to {LARGEST_ID}"
    may_be_null = {SPECTRA_REF, "theoretical_mass_to_charge"}
    if section is FEATURES and short_version(study.metadata) == "2.1":
        may_be_null.add("charge")
    for name in sorted(section.required - may_be_null):
        if table[name].hasnans:
            yield f"{section.prefix} {name} is missing in some rows"
    yield from (
        f"'{name}' is no column name" for name in table if name not in section.dtypes and not OPT_NAME.fullmatch(name)
    )
    for series in (part for part in section.layout if isinstance(part, Series)):
        matrix = getattr(study, series.matrix)
        if matrix.shape != (len(table), len(getattr(study.metadata, series.items))) or np.isinf(matrix).any():
            yield f"{series.matrix} has the wrong shape or an infinite value"
