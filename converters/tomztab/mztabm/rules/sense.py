"""Rules for values that are well formed but contradict each other."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.chemistry.adducts import parse_adduct
from tomztab.chemistry.fitting import NOMINAL, fits_a_usual_ion, has_too_many_hydrogens
from tomztab.chemistry.formulas import formula_mass
from tomztab.model import terms
from tomztab.model.columns import Floats, Integers, Mask, flatten_lists, list_lengths
from tomztab.model.polarity import adduct_signs, feature_signs, run_signs
from tomztab.model.study import Study
from tomztab.mztabm.document import Document
from tomztab.mztabm.rules.forms import each_distinct, present_items
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, SECTIONS, Section

_ACCURATE, _ACCURATE_PPM = 0.01, 50
_RT_ROUNDING = 0.01
_HEAVIEST_IN_GC = 1300  # Da
_MOST_ADDED_IN_GC = 600  # Da, by eight trimethylsilyl groups
_FEWEST_ROWS_OF_GC = 5
_USUAL_MZ_IN_GC = 400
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
        _check_formulas_without_adduct(document, _check_feature_mz(document))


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
    wrong = np.abs(stated.to_numpy(np.float64) - computed) > NOMINAL
    document.flag_rows("neutral-mass", MOLECULES, "theoretical_neutral_mass", np.flatnonzero(paired)[rows[wrong]])


def _measures_other_ions(study: Study) -> bool:
    """Derivatives, and the fragments that electron ionisation makes, do not have the m/z of the formula."""
    sources = (instrument.source.accession for instrument in study.metadata.instruments if instrument.source)
    return bool(study.metadata.derivatization_agents) or terms.ELECTRON_IONIZATION.accession in sources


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
    return expected, _is_bare(shifts, charges)


def _is_bare(shifts: Floats, charges: Floats) -> Mask:
    return np.asarray((np.abs(shifts) < 0.01) & (charges == 1))


def _deviation(measured: Floats, expected: Floats, may_be_fragment: Mask) -> Floats:
    return np.where(may_be_fragment & (measured < expected - NOMINAL), np.nan, np.abs(measured - expected))


def _check_evidence_mz(document: Document) -> None:
    study = document.study
    evidence = study.evidence
    expected, bare = _expected_mz(evidence["chemical_formula"], evidence["adduct_ion"])
    expected[evidence["derivatized_form"].notna().to_numpy()] = np.nan
    features, cited = study.feature_evidence()
    expected[cited[study.features["isotopomer"].notna().to_numpy()[features]]] = np.nan
    measured = evidence[_MZ].to_numpy()
    off = _deviation(measured, expected, bare)
    inexact = (off > np.maximum(_ACCURATE, expected * _ACCURATE_PPM / 1e6)) & (off <= NOMINAL)
    theoretical = "theoretical_mass_to_charge"
    for code, name, wrong in (
        ("mz-mismatch", _MZ, off > NOMINAL),
        ("mz-deviation", _MZ, inexact),
        ("theoretical-mz", theoretical, _deviation(evidence[theoretical].to_numpy(), expected, bare) > NOMINAL),
    ):
        document.flag_rows(code, EVIDENCE, name, wrong, hint=_giving(expected[wrong]))


def _check_feature_mz(document: Document) -> Integers:
    """A feature must fit one of its molecule's formulas. Gives the features that do not.

    Those with a formula and an adduct in their evidence are checked there.
    """
    study = document.study
    pairs = _formulas_of_features(study, study.evidence[["chemical_formula", "adduct_ion"]].notna().all(axis=1))
    ions = study.features[["adduct_ion", _MZ]].iloc[pairs["feature"].to_numpy()]
    expected, bare = _expected_mz(pairs["formula"], ions["adduct_ion"])
    pairs = pairs.assign(expected=expected, wrong=_deviation(ions[_MZ].to_numpy(), expected, bare) > NOMINAL)
    wrong = pairs[pairs.groupby("feature")["wrong"].transform("all")].drop_duplicates("feature")
    document.flag_rows("mz-mismatch", FEATURES, _MZ, wrong["feature"], hint=_giving(wrong["expected"].to_numpy()))
    return wrong["feature"].to_numpy(np.int64)


def _formulas_of_features(study: Study, checked_evidence: pd.Series[bool]) -> pd.DataFrame:
    """Each `feature` with each `formula` of its molecule, except isotopomers and features with checked evidence."""
    owners, members = study.molecule_features()
    rows, formulas = present_items(study.molecules["chemical_formula"])
    features, cited = study.feature_evidence()
    skipped = study.features["isotopomer"].notna().to_numpy(copy=True)
    skipped[features[checked_evidence.to_numpy()[cited]]] = True
    pairs = pd.DataFrame({"molecule": owners, "feature": members})[~skipped[members]]
    return pairs.merge(pd.DataFrame({"molecule": rows, "formula": formulas}))


def _check_formulas_without_adduct(document: Document, mismatched_features: Integers) -> None:
    study = document.study
    evidence, signs = study.evidence, feature_signs(study)
    features, cited = study.feature_evidence()
    skipped_features = study.features["isotopomer"].notna().to_numpy(copy=True)
    skipped_features[mismatched_features] = True
    skipped = evidence["derivatized_form"].notna().to_numpy(copy=True)
    skipped[cited[skipped_features[features]]] = True
    evidence_signs = np.zeros(len(evidence), dtype=np.int64)
    evidence_signs[cited] = signs[features]
    is_library_match = each_distinct(
        evidence["identification_method"], lambda method: method.accession == terms.LIBRARY_SEARCH.accession, False
    )
    formulas = evidence["chemical_formula"].mask(skipped)
    _flag_unfit(document, EVIDENCE, np.arange(len(evidence)), formulas, evidence_signs, is_library_match)
    pairs = _formulas_of_features(study, evidence["chemical_formula"].notna())
    rows = pairs["feature"].to_numpy(np.int64)
    has_other_ions = list_lengths(study.molecules["SMF_ID_REFS"])[pairs["molecule"].to_numpy(np.int64)] > 1
    _flag_unfit(document, FEATURES, rows, pairs["formula"], signs[rows], has_other_ions)


def _flag_unfit(
    document: Document, section: Section, rows: Integers, formulas: pd.Series[str], signs: Integers, supported: Mask
) -> None:
    """Report the rows whose adduct gives no m/z, and whose formulas fit no usual ion. A row may occur repeatedly.

    A formula that is `supported`, by a spectrum or by other ions, may explain any lower m/z as a fragment.
    """
    table = document.table(section)
    measured = table[_MZ].to_numpy()[rows]
    _, shifts, charges = (numbers[rows] for numbers in _ions(table["adduct_ion"]))
    is_bare = _is_bare(shifts, charges)
    chosen = np.flatnonzero((np.isnan(shifts) | is_bare) & (measured > 0) & formulas.notna().to_numpy())
    if not len(chosen):
        return
    rows, formulas, measured, is_bare = rows[chosen], formulas.iloc[chosen], measured[chosen], is_bare[chosen]
    masses = each_distinct(formulas, formula_mass, np.nan)
    unfit = np.isfinite(masses) & ~fits_a_usual_ion(masses, measured, signs[chosen]) & ~(is_bare & (measured > masses))
    unfit &= ~np.isin(rows, rows[~unfit])
    is_absurd = (masses > _HEAVIEST_IN_GC) & (measured < masses / 2)
    is_absurd[unfit] |= each_distinct(formulas[unfit], has_too_many_hydrogens, False)
    may_be_fragment = (measured < masses) & (supported[chosen] | is_bare | (measured > masses / 2))
    may_be_derivative = (measured < masses + _MOST_ADDED_IN_GC) & _is_gc(document.study, measured, unfit & ~is_absurd)
    impossible = unfit & (is_absurd | ~(may_be_fragment | may_be_derivative))
    is_first = ~pd.Series(rows).duplicated().to_numpy()
    for code, wrong in (("formula-impossible", impossible), ("mz-unexplained", unfit & ~impossible & ~is_bare)):
        shown = wrong & is_first
        hints = [
            f" ({formula} has the mass {mass:.4f})"
            for formula, mass in zip(formulas[shown], masses[shown], strict=True)
        ]
        document.flag_rows(code, section, _MZ, rows[shown], hint=hints)


def _is_gc(study: Study, measured: Floats, unfit: Mask) -> bool:
    """GC-MS tables seldom state their ion source. They show by their method, or by many low m/z that fit no ion."""
    is_not_lc = study.metadata.quantification_method == terms.RAW_FEATURE_QUANTITATION
    if is_not_lc and (study.features["retention_time_in_seconds"] > 0).any():
        return True
    return bool(unfit.sum() >= max(_FEWEST_ROWS_OF_GC, len(unfit) / 2) and np.median(measured[unfit]) < _USUAL_MZ_IN_GC)


def _giving(expected: Floats) -> list[str]:
    return [f" (formula and adduct give {mz:.4f})" for mz in expected]
