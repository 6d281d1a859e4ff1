"""Repairing a study that breaks the specification. No row or value is dropped, and each repair is listed.

A study that needs no repair is left as it is.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import ColumnLedger, Notices, Place, TomztabError, listed
from tomztab.base.options import TimeUnit
from tomztab.model import terms
from tomztab.model.columns import TEXT, TEXTS, group_lists
from tomztab.model.study import STORED, Study, names_spectrum
from tomztab.mztabm.document import Document
from tomztab.mztabm.findings import as_notice, rules
from tomztab.mztabm.reader import read_document, refuse_unreadable
from tomztab.mztabm.repair.cells import repair_cells
from tomztab.mztabm.repair.identities import repair_identities
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.repair.metadata import repair_metadata
from tomztab.mztabm.repair.parameters import repair_terms
from tomztab.mztabm.repair.quirks import avoid_quirks
from tomztab.mztabm.repair.rows import add_missing_rows, repair_ids
from tomztab.mztabm.repair.times import convert_msdial_minutes, override_time_unit
from tomztab.mztabm.rules.metadata import check_metadata
from tomztab.mztabm.schema import EVIDENCE, FEATURES, SECTIONS, SPECTRA_REF
from tomztab.mztabm.vocabularies import undeclared_labels

# MS-DIAL's positions in its own copy of a run, and text without `name=value`, such as the feature ids of OpenMS.
_NO_NATIVE_ID = r"(?:.*scanID *=.*|[^=]*)"


def repair(document: Document, notices: Notices, file: str | None = None) -> None:
    repairs = Repairs(document, notices, file)
    for step in (
        repair_ids,
        repair_terms,
        repair_metadata,
        avoid_quirks,
        repair_cells,
        add_missing_rows,
        repair_identities,
    ):
        step(repairs)


def read_repaired(
    path: Path,
    encoding: str | None,
    notices: Notices,
    columns: ColumnLedger,
    *,
    relinking: bool,
    rt_unit: TimeUnit | None = None,
) -> Study:
    """An mzTab-M file as the input of a conversion.

    `relinking` says that spectra will be given. With `rt_unit`, which the user has stated, the retention times stay
    as they are written: `Request.seconds` converts them.
    """
    document = read_document(path, encoding)
    refuse_unreadable(document, path.name)
    study = document.study
    if not (len(study.molecules) or len(study.features) or len(study.evidence)):
        message = "The file has no rows, and a valid file needs at least one molecule."
        raise TomztabError("no-molecules", message, "Export it again with its results.", Place(path.name))
    _list_repairs_of_text(document, notices, path.name)
    repairs = Repairs(document, notices, path.name)
    if document.profile:
        repairs.keep_value("mzTab-profile of the input", document.profile)
        repairs.of_key(
            "profile", "mzTab-profile, which is only a proposal, became a custom parameter.", "mzTab-profile"
        )
    if rt_unit:
        override_time_unit(repairs, rt_unit)
    else:
        convert_msdial_minutes(repairs)
    repair(document, notices, path.name)
    _list_placeholders(repairs)
    # The default for a feature table, label-free LC-MS, may be wrong for another program's file.
    study.metadata.quantification_method = study.metadata.quantification_method or terms.NOT_REPORTED
    if len(study.features) and terms.SOURCE_ID not in study.features:
        study.features[terms.SOURCE_ID] = study.features["SMF_ID"].astype(TEXT)
    _classify_links(repairs, relinking)
    for section in SECTIONS:
        for name in document.tables[section.prefix].names if section.prefix in document.tables else ():
            record = columns.carried if name.startswith("opt_") else columns.mapped
            record(f"{section.prefix} {name}", section.prefix)
    return study


def _list_repairs_of_text(document: Document, notices: Notices, file: str) -> None:
    for finding in document.findings:
        rule, notice = rules()[finding.code], as_notice(finding, file)
        if rule.on_reading:
            message = f"{notice.message} {rule.on_reading}"
            notices.add(replace(notice, level="warning" if rule.doubtful else "info", message=message, remedy=""))


def _list_placeholders(repairs: Repairs) -> None:
    """Report the mandatory keys that will get a default, unless a sample sheet or the metadata file sets them."""
    metadata, remaining = repairs.study.metadata, Document(study=repairs.study)
    check_metadata(remaining)
    for finding in remaining.findings:
        if finding.code in ("missing-key", "missing-declaration"):
            keys = ", ".join(finding.examples) + (" and more" if finding.count > len(finding.examples) else "")
            repairs.of_key(finding.code, f"Mandatory keys were missing, and are supplied: {keys}.", "")
    if metadata.reliability_scale is None:
        message = (
            f"No reliability scale is declared, so the levels 1 to 4 are those of {terms.CONFIDENCE_LEVEL.accession}."
        )
        repairs.of_key("reference-metadata", message, "", assumed=True)
    for number, software in enumerate(metadata.software, 1):
        if software.term and not software.term.value:
            repairs.of_key("reference-metadata", "Software without a version got 'unknown'.", f"software[{number}]")
    if labels := undeclared_labels(repairs.study):
        repairs.of_key("undeclared-vocabulary", f"Vocabularies in use were declared: {listed(labels, 20)}.", "")


def _classify_links(repairs: Repairs, relinking: bool) -> None:
    """Mark links as stored. When relinking, move aside those that cannot be ids in any spectra file."""
    links, rows = repairs.study.links, repairs.document.rows_of_links()
    named = names_spectrum(links).to_numpy()
    unusable = named & links["spectrum"].str.fullmatch(_NO_NATIVE_ID, na=False).to_numpy(bool)
    links["origin"] = links["origin"].mask(named & ~unusable & links["origin"].isna(), STORED)
    if not relinking:
        message = "A spectra_ref that names only a run now also describes the feature, as jmzTab-m demands."
        repairs.of_rows(
            "reference-cell", message, EVIDENCE, rows[(links["spectrum"].isna() & links["SME_ID"].notna()).to_numpy()]
        )
    if not relinking or not unusable.any():
        return
    texts = "ms_run[" + (links["run"] + 1).astype(TEXT) + "]:" + links["spectrum"]
    for section in (FEATURES, EVIDENCE):
        own = unusable & links[section.id_column].notna().to_numpy()
        cells = group_lists(rows[own], texts[own], len(repairs.document.table(section)), TEXTS)
        kept = repairs.keep_cells(section, SPECTRA_REF, rows[own], pd.Series(map("|".join, cells), dtype=TEXT))
        message = f"References that are not spectrum ids were moved to {kept}, so that real links can replace them."
        repairs.of_rows("links-replaced", message, section, np.unique(rows[own]))
    links.loc[unusable, ["spectrum", "origin"]] = np.nan
    # Evidence keeps its references to runs.
    repairs.study.links = links[~unusable | (links["SME_ID"].notna() & ~links.duplicated())].reset_index(drop=True)
