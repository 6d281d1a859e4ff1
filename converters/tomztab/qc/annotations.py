"""Which features and molecules are annotated, how reliably, and how well the masses fit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.annotations.companions.rows import NAMED_BY, TOOL
from tomztab.annotations.given import texts
from tomztab.model.columns import IDENTITY, TEXT, Floats, Mask, flatten_lists
from tomztab.model.study import Study

# Placeholders that tools write for an unknown compound.
_NOTHING = r"(?i)(?:[^:]*:)?\s*(?:null|unknown|n/?a)?"


def named_molecules(study: Study) -> Mask:
    named = np.zeros(len(study.molecules), dtype=bool)
    for column in IDENTITY:
        rows, items = flatten_lists(study.molecules[column])
        named[rows[holds_value(items)]] = True
    return named


def annotated_features(study: Study) -> Mask:
    """Features with evidence that names something. In a file without evidence: the features of named molecules."""
    annotated = np.zeros(len(study.features), dtype=bool)
    if len(study.evidence):
        naming = np.logical_or.reduce([holds_value(study.evidence[column]) for column in IDENTITY])
        features, evidence = study.feature_evidence()
        annotated[features[naming[evidence]]] = True
    else:
        molecules, features = study.molecule_features()
        annotated[features[named_molecules(study)[molecules]]] = True
    return annotated


def feature_levels(study: Study) -> pd.Series[str]:
    """The reliability of each feature's molecule; "" where there is none."""
    return _of_features(study, study.molecules["reliability"])


def _of_features(study: Study, of_molecules: pd.Series[str]) -> pd.Series[str]:
    cells = np.full(len(study.features), "", dtype=object)
    molecules, features = study.molecule_features()
    cells[features] = of_molecules.fillna("").to_numpy(object)[molecules]
    return pd.Series(cells, dtype=TEXT)


def best_evidence(study: Study) -> Mask:
    return study.evidence["rank"].fillna(1).to_numpy(np.int64) <= 1


def mass_errors(study: Study) -> Floats:
    """For each feature, the error in ppm of its first candidate of the best rank that has one; NaN for none."""
    evidence = study.evidence
    errors = ppm(evidence["exp_mass_to_charge"].to_numpy(), evidence["theoretical_mass_to_charge"].to_numpy())
    features, cited = study.feature_evidence()
    usable = (best_evidence(study) & np.isfinite(errors))[cited]
    if NAMED_BY in study.molecules:  # the error must be that of the compound which the molecule shows
        tools = texts(evidence, TOOL).fillna("").to_numpy(object)[cited]
        usable &= tools == _of_features(study, texts(study.molecules, NAMED_BY)).to_numpy(object)[features]
    rows, first = np.unique(features[usable], return_index=True)
    of_features = np.full(len(study.features), np.nan)
    of_features[rows] = errors[cited[usable][first]]
    return of_features


def ppm(measured: Floats, theoretical: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where((measured > 0) & (theoretical > 0), (measured - theoretical) / theoretical * 1e6, np.nan)


def holds_value(cells: pd.Series[str]) -> Mask:
    return ~cells.fillna("").str.fullmatch(_NOTHING, na=False).to_numpy(bool)
