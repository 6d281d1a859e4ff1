"""Rules of the tables: the value of each cell, and the references between rows and to runs."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.chemistry.formulas import normalise_formula
from tomztab.model import terms
from tomztab.model.columns import (
    NUMBER,
    TEXT,
    Mask,
    flatten_lists,
    is_not_calculable,
    list_lengths,
)
from tomztab.model.metadata import Software
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param
from tomztab.mztabm.document import Document
from tomztab.mztabm.rules.forms import (
    ADDUCT,
    each_distinct,
    has_declared_prefix,
    measure_key,
    present_items,
    reliability_levels,
    uri_fault,
)
from tomztab.mztabm.rules.metadata import is_no_database
from tomztab.mztabm.schema import (
    CITATIONS,
    EVIDENCE,
    FEATURES,
    MOLECULES,
    NATIVE_ID_PATTERNS,
    OTHER_NATIVE_ID_PATTERNS,
    PARALLEL,
    SECTIONS,
    SPECTRA_REF,
    TIMES,
    Section,
    short_version,
)


def check_cells(document: Document) -> None:
    for section in SECTIONS:
        _check_nulls(document, section)
        _check_adducts(document, section)
    for section in (MOLECULES, EVIDENCE):
        _check_identities(document, section)
    for section in (FEATURES, EVIDENCE):
        charges = document.table(section)["charge"]
        document.flag_rows("charge-not-positive", section, "charge", (charges < 1).to_numpy(bool, na_value=False))
    if holds_msdial_minutes(document.study):
        document.flag_rows("msdial-minutes", FEATURES, TIMES[0], document.study.features[TIMES[0]].notna())
    _check_molecules(document)
    _check_evidence(document)
    document.flag_rows("ambiguity-code", FEATURES, "SME_ID_REF_ambiguity_code", wrong_ambiguity_codes(document))


def null_cells(document: Document, section: Section, name: str) -> Mask:
    """Where a column is `null`, as opposed to `NaN`."""
    column = document.table(section)[name]
    nulls = column.isna().to_numpy()
    return nulls & ~is_not_calculable(column.to_numpy()) if column.dtype == NUMBER else nulls


def wrong_ambiguity_codes(document: Document) -> Mask:
    features = document.study.features
    codes = features["SME_ID_REF_ambiguity_code"]
    return np.where(list_lengths(features["SME_ID_REFS"]) > 1, ~codes.isin([1, 2, 3]).to_numpy(bool), codes.notna())


def holds_msdial_minutes(study: Study) -> bool:
    """Whether this is an export of MS-DIAL 5 before release 5.5.260319, which wrote minutes as seconds.

    The stated version is the project's, so it does not help. The release that corrected the unit also added a column,
    and version 4 names its exporter as a second program. A declared unit ends the doubt, and repair declares one.
    """
    metadata = study.metadata
    programs = [each.term for each in metadata.software if not _is_repair_without_unit(each)]
    return (
        [term and term.name for term in programs] == ["MS-DIAL"]
        and any(run.id_format and run.id_format.name == "MS-DIAL set Datapoint Number" for run in metadata.runs)
        and "opt_global_spectrum_matched" not in study.molecules
        and metadata.feature_column_units.keys().isdisjoint(TIMES)
    )


def _is_repair_without_unit(software: Software) -> bool:
    """The first release of tomztab kept the minutes unless it was given --rt-unit."""
    settings = software.settings
    return "source = mztabm" in settings and not any(setting.startswith("rt-unit") for setting in settings)


def _check_nulls(document: Document, section: Section) -> None:
    placed = document.tables.get(section.prefix)
    written = {name.lower() for name in placed.names} if placed else None
    for name in section.dtypes:
        if name not in section.required or (written is not None and name.lower() not in written):
            continue
        if section is FEATURES and name == "charge" and short_version(document.study.metadata) == "2.1":
            continue
        document.flag_rows("null-not-allowed", section, name, null_cells(document, section, name))


def _check_adducts(document: Document, section: Section) -> None:
    name = "adduct_ions" if section is MOLECULES else "adduct_ion"
    rows, adducts = present_items(document.table(section)[name])
    bad = ~adducts.str.fullmatch(ADDUCT, na=False).to_numpy(bool)
    document.flag_rows(
        "evidence-adduct" if section is EVIDENCE else "bad-adduct", section, name, rows[bad], adducts[bad]
    )


def _check_identities(document: Document, section: Section) -> None:
    table = document.table(section)
    rows, identifiers = present_items(table["database_identifier"])
    bad = ~has_declared_prefix(identifiers, document.study.metadata)
    document.flag_rows("undeclared-prefix", section, "database_identifier", rows[bad], identifiers[bad])
    rows, formulas = present_items(table["chemical_formula"])
    bad = each_distinct(formulas, lambda formula: normalise_formula(formula) != formula, False)
    document.flag_rows("bad-formula", section, "chemical_formula", rows[bad], formulas[bad])
    rows, uris = present_items(table["uri"])
    faults = each_distinct(uris, uri_fault, "")
    for code in ("bad-uri", "loose-uri"):
        document.flag_rows(code, section, "uri", rows[faults == code], uris[faults == code])


def _check_molecules(document: Document) -> None:
    molecules, metadata = document.study.molecules, document.study.metadata
    wanted = list_lengths(molecules["database_identifier"])
    counts = np.column_stack([list_lengths(molecules[name]) for name in PARALLEL])
    # Beside the identifier `null`, the lists need only agree with each other.
    agreed = np.where(wanted > 0, wanted, counts.max(axis=1))
    for name, count in zip(PARALLEL, counts.T, strict=True):
        document.flag_rows("bar-count", MOLECULES, name, (count > 0) & (count != agreed))
    document.flag_rows("reference-cell", MOLECULES, "database_identifier", (wanted == 0) & (agreed > 0))
    if levels := reliability_levels(metadata):
        stated = molecules["reliability"]
        document.flag_rows("reliability-scale", MOLECULES, "reliability", stated.notna() & ~stated.isin(levels))
    declared = set(map(measure_key, metadata.confidence_measures))
    name = "best_id_confidence_measure"
    undeclared = each_distinct(molecules[name], lambda each: measure_key(each) not in declared, False)
    document.flag_rows("undeclared-measure", MOLECULES, name, undeclared)


def _check_evidence(document: Document) -> None:
    evidence, databases = document.study.evidence, document.study.metadata.databases
    document.flag_rows("rank-not-positive", EVIDENCE, "rank", (evidence["rank"] < 1).to_numpy(bool, na_value=False))
    if not any(map(is_no_database, databases)):
        document.flag_rows("null-identifier", EVIDENCE, "database_identifier", evidence["database_identifier"].isna())
    levels = each_distinct(evidence["ms_level"], _is_invalid_level, False)
    document.flag_rows("ms-level", EVIDENCE, "ms_level", levels)


def _is_invalid_level(param: Param) -> bool:
    """An empty value says that the level is not known."""
    return param.accession == terms.MS_LEVEL.accession and not re.fullmatch(r"(?:[1-9][0-9]*)?", param.value)


def check_references(document: Document) -> None:
    study = document.study
    if not len(study.molecules) and (not document.profile or "S" in document.profile):
        placed = document.tables.get(MOLECULES.prefix)
        document.findings.add("no-molecules", line=placed.header if placed else 0)
    if len(study.evidence) and not len(study.features):
        document.findings.add("evidence-without-features")
    if len(study.features):
        alone = list_lengths(study.molecules["SMF_ID_REFS"]) == 0
        document.flag_rows("molecule-without-features", MOLECULES, "SMF_ID_REFS", alone)
    check_ids(document)
    _check_links(document)


def check_ids(document: Document) -> None:
    for section in SECTIONS:
        ids = document.table(section)[section.id_column]
        document.flag_rows("duplicate-id", section, section.id_column, ids.duplicated() & ids.notna())
    for section, column, cited in CITATIONS:
        rows, items = flatten_lists(document.table(section)[column])
        ids = document.table(cited)[cited.id_column]
        dangling = ~items.isin(ids.dropna()).to_numpy()
        code = "dangling-reference" if len(ids) else "reference-to-absent-table"
        document.flag_rows(code, section, column, rows[dangling], items[dangling])
        if len(document.table(section)):
            document.flag_rows("uncited-row", cited, cited.id_column, ~ids.isin(items).to_numpy(bool))


def _check_links(document: Document) -> None:
    links, rows = document.study.links, document.rows_of_links()
    of_evidence = links["SME_ID"].notna().to_numpy() & (rows >= 0)
    links, rows = links[of_evidence], rows[of_evidence]
    runs, spectra = links["run"].to_numpy(np.int64), links["spectrum"].astype(TEXT)
    bare = spectra.isna().to_numpy()
    document.flag_rows("reference-cell", EVIDENCE, SPECTRA_REF, rows[bare], ["a run alone"] * int(bare.sum()))
    formats = pd.Series([run.id_format.accession if run.id_format else "" for run in document.study.metadata.runs])
    misfit = np.zeros(len(links), dtype=bool)
    for accession, pattern in (NATIVE_ID_PATTERNS | OTHER_NATIVE_ID_PATTERNS).items():
        chosen = (formats == accession).to_numpy()[runs] & ~bare
        if chosen.any():
            misfit[chosen] = ~spectra[chosen].str.contains(pattern, na=False).to_numpy(bool)
    document.flag_rows("id-format", EVIDENCE, SPECTRA_REF, rows[misfit], spectra[misfit])
