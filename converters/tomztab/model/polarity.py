"""The polarity of runs and features, as signs: +1, -1, and 0 for unknown."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tomztab.model import terms
from tomztab.model.columns import Integers
from tomztab.model.metadata import Run
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param

SIGNS = {"positive": 1, "negative": -1}
NAMES = {1: "positive", -1: "negative"}
_TERMS = {1: terms.POSITIVE, -1: terms.NEGATIVE}


def polarity_terms(signs: Iterable[int]) -> list[Param]:
    """The value of `Run.scan_polarities` for these signs."""
    present = set(signs)
    return [term for sign, term in _TERMS.items() if sign in present]


def run_signs(run: Run) -> set[int]:
    accessions = {param.accession for param in run.scan_polarities}
    return {sign for sign, term in _TERMS.items() if term.accession in accessions}


def adduct_signs(adducts: pd.Series[str]) -> Integers:
    return adducts.str.endswith("+", na=False).to_numpy(np.int64) - adducts.str.endswith("-", na=False).to_numpy(
        np.int64
    )


def feature_signs(study: Study) -> Integers:
    """Each feature's polarity: as stated for it, else its adduct's, else that of the runs if they have only one."""
    signs = adduct_signs(study.features["adduct_ion"])
    if terms.FEATURE_POLARITY in study.features:
        stated = study.features[terms.FEATURE_POLARITY].map(SIGNS).fillna(0).to_numpy(np.int64)
        signs = np.where(stated != 0, stated, signs)
    of_runs = {sign for run in study.metadata.runs for sign in run_signs(run)}
    return np.where(signs == 0, of_runs.pop(), signs) if len(of_runs) == 1 else signs
