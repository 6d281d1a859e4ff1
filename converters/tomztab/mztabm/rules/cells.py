"""Rules of single rows of the tables."""

from __future__ import annotations

import re

import numpy as np

from tomztab.chemistry.formulas import normalise_formula
from tomztab.model import terms
from tomztab.model.columns import NUMBER, Mask, is_not_calculable, list_lengths
from tomztab.model.param import Param
from tomztab.mztabm.document import Document
from tomztab.mztabm.rules import forms
from tomztab.mztabm.rules.metadata import is_no_database
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, PARALLEL, SECTIONS, Section, short_version

_REFERENCE_LARGEST_ID = 2**31 - 1


def check_cells(document: Document) -> None:
    for section in SECTIONS:
        _check_nulls(document, section)
        _check_adducts(document, section)
        _note_reference_limits(document, section)
    for section in (MOLECULES, EVIDENCE):
        _check_identities(document, section)
    for section in (FEATURES, EVIDENCE):
        charges = document.table(section)["charge"]
        document.flag_rows("charge-not-positive", section, "charge", (charges < 1).to_numpy(bool, na_value=False))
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
    rows, adducts = forms.present_items(document.table(section)[name])
    bad = ~adducts.str.fullmatch(forms.ADDUCT).to_numpy(bool)
    document.flag_rows(
        "evidence-adduct" if section is EVIDENCE else "bad-adduct", section, name, rows[bad], adducts[bad]
    )


def _note_reference_limits(document: Document, section: Section) -> None:
    large = document.table(section)[section.id_column] > _REFERENCE_LARGEST_ID
    document.flag_rows("reference-large-id", section, section.id_column, large.to_numpy(bool, na_value=False))
    if placed := document.tables.get(section.prefix):
        optional = sum(name.startswith("opt_") for name in placed.names)
        if optional > 1 and len(placed.names) > section.widest_with_several_optional:
            example = f"{section.header} has {len(placed.names)} columns, {optional} of them optional"
            document.findings.add("reference-wide-table", example, placed.header)


def _check_identities(document: Document, section: Section) -> None:
    table = document.table(section)
    rows, identifiers = forms.present_items(table["database_identifier"])
    bad = ~forms.has_declared_prefix(identifiers, document.study.metadata)
    document.flag_rows("undeclared-prefix", section, "database_identifier", rows[bad], identifiers[bad])
    rows, formulas = forms.present_items(table["chemical_formula"])
    bad = forms.each_distinct(formulas, lambda formula: normalise_formula(formula) != formula, False)
    document.flag_rows("bad-formula", section, "chemical_formula", rows[bad], formulas[bad])
    rows, uris = forms.present_items(table["uri"])
    faults = forms.each_distinct(uris, forms.uri_fault, "")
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
    if levels := forms.reliability_levels(metadata):
        stated = molecules["reliability"]
        document.flag_rows("reliability-scale", MOLECULES, "reliability", stated.notna() & ~stated.isin(levels))
    declared = set(map(forms.measure_key, metadata.confidence_measures))
    name = "best_id_confidence_measure"
    undeclared = forms.each_distinct(molecules[name], lambda each: forms.measure_key(each) not in declared, False)
    document.flag_rows("undeclared-measure", MOLECULES, name, undeclared)


def _check_evidence(document: Document) -> None:
    evidence, databases = document.study.evidence, document.study.metadata.databases
    document.flag_rows("rank-not-positive", EVIDENCE, "rank", (evidence["rank"] < 1).to_numpy(bool, na_value=False))
    if not any(map(is_no_database, databases)):
        document.flag_rows("null-identifier", EVIDENCE, "database_identifier", evidence["database_identifier"].isna())
    levels = forms.each_distinct(evidence["ms_level"], _is_no_level, False)
    document.flag_rows("ms-level", EVIDENCE, "ms_level", levels)


def _is_no_level(param: Param) -> bool:
    """An empty value says that the level is not known."""
    return param.accession == terms.MS_LEVEL.accession and not re.fullmatch(r"(?:[1-9][0-9]*)?", param.value)
