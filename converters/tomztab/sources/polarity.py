"""The polarity that an input states, and the one that only its matches suggest."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from tomztab.annotations.evidence import Evidence
from tomztab.annotations.given import floats, for_each_value, texts
from tomztab.base.diagnostics import Notices
from tomztab.model import polarity, terms
from tomztab.model.columns import TEXT
from tomztab.model.study import Study

_FROM_MATCHES = "polarity-from-matches"


def set_table_polarity(given: pd.DataFrame, study: Study, evidence: Evidence, notices: Notices) -> None:
    """Set the runs' polarities from the table. A positive charge is ignored, because many tools drop the sign."""
    ions = study.features
    signs = for_each_value(texts(given, "polarity"), polarity.SIGNS.get, np.float64).fillna(0).to_numpy(np.int64)
    signs = np.where(signs != 0, signs, polarity.adduct_signs(ions["adduct_ion"]))
    signs = np.where((signs == 0) & (floats(given, "charge") < 0), -1, signs)
    if not signs.any():
        votes = np.bincount(evidence.features, polarity.adduct_signs(evidence.table["adduct_ion"]), len(ions))
        signs = np.sign(votes).astype(np.int64)
        if signs.any():
            _report_assumption(notices)
    present = set(np.unique(signs[signs != 0]).tolist())
    for run in study.metadata.runs:
        run.scan_polarities = polarity.polarity_terms(present)
    if len(present) > 1:
        ions[terms.FEATURE_POLARITY] = pd.Series(signs).map(polarity.NAMES).astype(TEXT)


def _report_assumption(notices: Notices) -> None:
    message = "The polarity is assumed from the adducts of library or database matches, which may be of the other mode."
    notices.assume(_FROM_MATCHES, message, remedy="Give --polarity, --spectra or --mgf to be sure.")


class SuspendedPolarity:
    """Takes a polarity that rests on matches alone out of the study, so that the spectra can decide instead.

    A match's adduct describes the library's entry, not the measurement. `stated` are the positions of the runs whose
    polarity the user gave. For any other study this changes nothing.
    """

    def __init__(self, study: Study, stated: Collection[int], notices: Notices) -> None:
        self._study, self._notices = study, notices
        self._signs: set[int] = set()
        self._of_features: pd.Series[str] | None = None
        self._stated = stated
        if not any(notice.code == _FROM_MATCHES for notice in notices):
            return
        notices.withdraw(_FROM_MATCHES)
        for position, run in enumerate(study.metadata.runs):
            if position not in stated:
                self._signs |= polarity.run_signs(run)
                run.scan_polarities = []
        if self._signs and terms.FEATURE_POLARITY in study.features:
            self._of_features = study.features.pop(terms.FEATURE_POLARITY)

    def restore_if_needed(self) -> None:
        """Put it back unless the spectra showed one polarity. In runs that switch polarity, it still has to choose."""
        if not self._signs:
            return
        runs, features = self._study.metadata.runs, self._study.features
        known = {sign for run in runs for sign in polarity.run_signs(run)}
        if len(known) == 1 or terms.FEATURE_POLARITY in features:
            if self._signs - known:
                message = "Some matches have adducts of the other polarity than the runs. The runs' polarity was used."
                self._notices.info("polarity-contradicted", message, remedy="Check the library that was searched.")
            return
        undecided = [run for n, run in enumerate(runs) if n not in self._stated and len(polarity.run_signs(run)) != 1]
        for run in undecided:
            run.scan_polarities = polarity.polarity_terms(self._signs)
        if self._of_features is not None:
            features[terms.FEATURE_POLARITY] = self._of_features
        if undecided or self._of_features is not None:
            _report_assumption(self._notices)
