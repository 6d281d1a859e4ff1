"""Rules for values that are well formed but contradict each other."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.chemistry.adducts import parse_adduct
from tomztab.chemistry.formulas import formula_mass
from tomztab.model.columns import Floats, Mask, flatten_lists, list_lengths
from tomztab.model.polarity import adduct_signs, run_signs
from tomztab.model.study import Study
from tomztab.mztabm.document import Document
from tomztab.mztabm.rules.forms import each_distinct, present_items
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, SECTIONS, Section

# An instrument of unit resolution stays within this; a wrong adduct or formula rarely does.
_NOMINAL = 0.5
_ACCURATE, _ACCURATE_PPM = 0.01, 50
_RT_ROUNDING = 0.01
_ELECTRON_IONIZATION = "MS:1000389"
_MZ = "exp_mass_to_charge"


def check_sense(document: Document) -> None:
    for section in SECTIONS:
        _check_polarity(document, section)
    for section in (FEATURES, EVIDENCE):
        table = document.table(section)
        document.flag_rows("mz-not-positive", section, _MZ, table[_MZ].to_numpy() <= 0)
        stated = np.abs(table["charge"].to_numpy(np.float64, na_value=np.nan))
        of_adduct = np.abs(_ions(table["adduct_ion"])[2])
        document.flag_rows("adduct-charge", section, "charge", (stated > 0) & (of_adduct > 0) & (stated != of_adduct))
    _check_times(document)
    _check_neutral_masses(document)
    if not _measures_other_ions(document.study):
        _check_evidence_mz(document)
        _check_feature_mz(document)


def _check_polarity(document: Document, section: Section) -> None:
    signs = {sign for run in document.study.metadata.runs for sign in run_signs(run)}
    if len(signs) == 1:
        name = "adduct_ions" if section is MOLECULES else "adduct_ion"
        rows, adducts = present_items(document.table(section)[name])
        wrong = adduct_signs(adducts) == -signs.pop()
        document.flag_rows("adduct-polarity", section, name, rows[wrong], adducts[wrong])


def _check_times(document: Document) -> None:
    name = "retention_time_in_seconds"
    apex, start, end = (document.study.features[name + suffix].to_numpy() for suffix in ("", "_start", "_end"))
    outside = (apex < start - _RT_ROUNDING) | (apex > end + _RT_ROUNDING) | (start > end + _RT_ROUNDING)
    document.flag_rows("rt-outside-bounds", FEATURES, name, outside)


def _check_neutral_masses(document: Document) -> None:
    molecules = document.study.molecules
    formulas, masses = molecules["chemical_formula"], molecules["theoretical_neutral_mass"]
    paired = list_lengths(formulas) == list_lengths(masses)
    rows, stated = flatten_lists(masses[paired])
    computed = each_distinct(flatten_lists(formulas[paired])[1], formula_mass, np.nan)
    wrong = np.abs(stated.to_numpy(np.float64) - computed) > _NOMINAL
    document.flag_rows("neutral-mass", MOLECULES, "theoretical_neutral_mass", np.flatnonzero(paired)[rows[wrong]])


def _measures_other_ions(study: Study) -> bool:
    """Derivatives, and the fragments that electron ionisation makes, do not have the m/z of the formula."""
    sources = (instrument.source.accession for instrument in study.metadata.instruments if instrument.source)
    return bool(study.metadata.derivatization_agents) or _ELECTRON_IONIZATION in sources


def _ions(adducts: pd.Series[str]) -> tuple[Floats, Floats, Floats]:
    """The number of molecules, the mass shift and the charge of each adduct; NaN where it is not known."""

    def numbers(text: str) -> tuple[float, float, float]:
        adduct = parse_adduct(text)
        return (adduct.molecules, adduct.mass_shift, adduct.charge) if adduct else (np.nan,) * 3

    molecules, shifts, charges = each_distinct(adducts, numbers, (np.nan,) * 3).T
    return molecules, shifts, charges


def _expected_mz(formulas: pd.Series[str], adducts: pd.Series[str]) -> tuple[Floats, Mask]:
    """The m/z of each ion, and whether it is a bare `[M]+`, as tools label an electron-ionisation spectrum."""
    molecules, shifts, charges = _ions(adducts)
    expected = (molecules * each_distinct(formulas, formula_mass, np.nan) + shifts) / np.abs(charges)
    return expected, (np.abs(shifts) < 0.01) & (charges == 1)


def _deviation(measured: Floats, expected: Floats, may_be_fragment: Mask) -> Floats:
    return np.where(may_be_fragment & (measured < expected - _NOMINAL), np.nan, np.abs(measured - expected))


def _check_evidence_mz(document: Document) -> None:
    study = document.study
    evidence = study.evidence
    expected, bare = _expected_mz(evidence["chemical_formula"], evidence["adduct_ion"])
    expected[evidence["derivatized_form"].notna().to_numpy()] = np.nan
    features, cited = study.feature_evidence()
    expected[cited[study.features["isotopomer"].notna().to_numpy()[features]]] = np.nan
    measured = evidence[_MZ].to_numpy()
    off = _deviation(measured, expected, bare)
    inexact = (off > np.maximum(_ACCURATE, expected * _ACCURATE_PPM / 1e6)) & (off <= _NOMINAL)
    theoretical = "theoretical_mass_to_charge"
    for code, name, wrong in (
        ("mz-mismatch", _MZ, off > _NOMINAL),
        ("mz-deviation", _MZ, inexact),
        ("theoretical-mz", theoretical, _deviation(evidence[theoretical].to_numpy(), expected, bare) > _NOMINAL),
    ):
        document.flag_rows(code, EVIDENCE, name, wrong, hint=_giving(expected[wrong]))


def _check_feature_mz(document: Document) -> None:
    """A feature must fit one of its molecule's formulas. Those with a formula in their evidence are checked there."""
    study = document.study
    owners, members = study.molecule_features()
    rows, formulas = present_items(study.molecules["chemical_formula"])
    features, cited = study.feature_evidence()
    skipped = study.features["isotopomer"].notna().to_numpy(copy=True)
    skipped[features[study.evidence[["chemical_formula", "adduct_ion"]].notna().all(axis=1).to_numpy()[cited]]] = True
    pairs = pd.DataFrame({"molecule": owners, "feature": members})[~skipped[members]]
    pairs = pairs.merge(pd.DataFrame({"molecule": rows, "formula": formulas}))
    ions = study.features[["adduct_ion", _MZ]].iloc[pairs["feature"].to_numpy()]
    expected, bare = _expected_mz(pairs["formula"], ions["adduct_ion"])
    pairs = pairs.assign(expected=expected, wrong=_deviation(ions[_MZ].to_numpy(), expected, bare) > _NOMINAL)
    wrong = pairs[pairs.groupby("feature")["wrong"].transform("all")].drop_duplicates("feature")
    document.flag_rows("mz-mismatch", FEATURES, _MZ, wrong["feature"], hint=_giving(wrong["expected"].to_numpy()))


def _giving(expected: Floats) -> list[str]:
    return [f" (formula and adduct give {mz:.4f})" for mz in expected]
