"""Finding each feature's MS2 spectra by precursor, retention time and polarity."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.diagnostics import Notices, Place
from tomztab.model.columns import Floats, Integers, Mask
from tomztab.model.links import CHECKED, INFERRED
from tomztab.model.study import Study
from tomztab.options import Options
from tomztab.spectra.checking import ppm_error
from tomztab.spectra.dia import is_window
from tomztab.spectra.index import RunIndex
from tomztab.spectra.ions import StudyIons
from tomztab.spectra.link_rows import feature_links

_MZ_IS_FRAGMENT = "opt_global_mz_is_fragment"  # as in GC-MS, where a feature's m/z is no precursor
_TIME_NOISE = 1e-6  # seconds; a spectrum exactly on a bound is inside, whatever a change of unit did to either
_PAIRS_AT_ONCE = 1_000_000


def matches(
    mz: Floats, early: Floats, late: Floats, precursors: Floats, seconds: Floats, ppm: float
) -> tuple[Integers, Integers]:
    """Positions of each ion and spectrum that fit, in the order of both. A sorted join on m/z."""
    order = np.argsort(precursors, kind="stable")[: np.count_nonzero(~np.isnan(precursors))]
    first = np.searchsorted(precursors[order], mz * (1 - ppm * 1e-6), "left")
    counts = np.maximum(np.searchsorted(precursors[order], mz * (1 + ppm * 1e-6), "right") - first, 0)
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS_AT_ONCE)) + 1
    found = []
    for block in np.split(np.arange(len(mz)), cuts):
        ions, starts = np.repeat(block, counts[block]), np.cumsum(counts[block]) - counts[block]
        spectra = order[first[ions] + np.arange(len(ions)) - np.repeat(starts, counts[block])]
        timely = (seconds[spectra] >= early[ions] - _TIME_NOISE) & (seconds[spectra] <= late[ions] + _TIME_NOISE)
        found.append(np.stack([ions[timely], spectra[timely]]))
    pairs = np.concatenate(found, axis=1)
    ions, spectra = pairs[:, np.lexsort(pairs[::-1])]
    return ions, spectra


class Inference:
    """Infers run by run; `report` then says what was assumed."""

    def __init__(self, study: Study, ions: StudyIons, options: Options, notices: Notices) -> None:
        self._study, self._ions, self._options, self._notices = study, ions, options, notices
        self._is_precursor: Mask = np.ones(len(study.features), dtype=bool)
        if _MZ_IS_FRAGMENT in study.features:
            self._is_precursor = (study.features[_MZ_IS_FRAGMENT] != "true").to_numpy()
        self._untimed = np.zeros(len(study.features), dtype=bool)
        self._found, self._used_window = 0, False
        self._fruitless: list[Place] = []

    def links_in(self, run: int, index: RunIndex, headers: pd.DataFrame) -> pd.DataFrame:
        place, ions, signs = Place(index.facts.file_name), self._ions.in_run(run), self._ions.signs
        spectra = self._usable(headers, place)
        if not len(spectra):
            return pd.DataFrame()
        early, late = ions.times(self._options.rt_window)
        sought = self._ions.detected_in(run) & self._is_precursor
        self._untimed |= sought & np.isnan(early)
        if len(index.facts.polarities) > 1 and (sought & (signs == 0)).any():
            message = "The run switches polarity, so features whose own polarity is not known were not linked."
            self._notices.warn("polarity-switching", message, remedy="Give --polarity.", places=[place])
            sought &= signs != 0
        rows = np.flatnonzero(sought & ~np.isnan(early))
        precursors, seconds = spectra["precursor_mz"].to_numpy(), spectra["seconds"].to_numpy()
        which, found = matches(ions.mz[rows], early[rows], late[rows], precursors, seconds, self._options.mz_tolerance)
        agreeing = signs[rows[which]] * spectra["polarity"].to_numpy()[found] >= 0
        features, found = rows[which][agreeing], found[agreeing]
        self._found += len(features)
        self._used_window |= not (ions.start < ions.end)[features].all()
        if len(rows) and not len(features):
            self._fruitless.append(place)
        columns = {"spectrum": spectra["id"].array.take(found), "run": run, "origin": INFERRED, "status": CHECKED}
        errors = ppm_error(precursors[found], ions.mz[features])
        return feature_links(self._study, features, **columns, precursor_error_ppm=errors)

    def report(self) -> None:
        # A blank may fit nothing; if no run fits, the files or the options are wrong.
        (self._notices.info if self._found else self._notices.warn)(
            "nothing-inferred",
            "The run has MS2 spectra, but none fits a feature.",
            remedy="Check that it is the run of this table, and --rt-unit, --polarity and --mz-tolerance.",
            count=len(self._fruitless),
            places=self._fruitless,
        )
        options = self._options
        window = f", or within {options.rt_window:g} s of its apex where it has none" if self._used_window else ""
        message = (
            f"Links marked inferred are the MS2 spectra of a feature's polarity with a precursor within "
            f"{options.mz_tolerance:g} ppm of its m/z and a time within its bounds{window}."
        )
        self._notices.assume("links-inferred", message, count=self._found)
        message = "No links were inferred for features without a retention time: m/z alone does not tell isomers apart."
        self._notices.info("features-without-time", message, count=int(self._untimed.sum()))

    def _usable(self, headers: pd.DataFrame, place: Place) -> pd.DataFrame:
        windows, fragments = is_window(headers), (headers["ms_level"] == 2).to_numpy()
        if not fragments.any():
            self._notices.info("no-ms2", "The run has no MS2 spectra to link.", places=[place])
        if windows.any():
            message = "The run has DIA windows, which identify no feature; no link to one was inferred."
            self._notices.info("dia-windows", message, places=[place])
        spectra = headers[fragments & ~windows]
        if spectra["seconds"].hasnans:
            message = "MS2 spectra that state no time, or no unit for it, were not linked."
            remedy = "Convert the run to mzML again."
            self._notices.warn("spectra-without-time", message, remedy=remedy, places=[place])
        return spectra
