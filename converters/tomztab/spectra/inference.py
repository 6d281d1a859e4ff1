"""Finding each feature's MS2 spectra by precursor, retention time and polarity."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices, Place
from tomztab.base.options import LinkSettings
from tomztab.model.columns import Floats, Integers, Mask
from tomztab.model.polarity import feature_signs
from tomztab.model.study import CHECKED, INFERRED, Study
from tomztab.spectra.index import RunIndex
from tomztab.spectra.links import feature_links

_MZ_IS_FRAGMENT = "opt_global_mz_is_fragment"  # as in GC-MS, where a feature's m/z is not a precursor
_TIME_NOISE = 1e-6  # seconds; keeps a spectrum that is exactly on a bound inside it, despite rounding
_PAIRS_AT_ONCE = 1_000_000

_WIDEST_ISOLATION = 10.0  # m/z; the widest settings for one precursor stay below it
_FEWEST_WINDOWS, _FEWEST_CYCLES = 4, 3
_MOST = 0.8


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

    def __init__(self, study: Study, ions: StudyIons, settings: LinkSettings, notices: Notices) -> None:
        self._study, self._ions, self._settings, self._notices = study, ions, settings, notices
        self._is_precursor: Mask = np.ones(len(study.features), dtype=bool)
        if _MZ_IS_FRAGMENT in study.features:
            self._is_precursor = (study.features[_MZ_IS_FRAGMENT] != "true").to_numpy()
        self._untimed = np.zeros(len(study.features), dtype=bool)
        self._found, self._used_window = 0, False
        self._without_match: list[Place] = []

    def links_in(self, run: int, index: RunIndex, headers: pd.DataFrame) -> pd.DataFrame:
        place, ions, signs = Place(index.facts.file_name), self._ions.in_run(run), self._ions.signs
        spectra = self._usable(headers, place)
        if not len(spectra):
            return pd.DataFrame()
        early, late = ions.times(self._settings.rt_window)
        sought = self._ions.detected_in(run) & self._is_precursor
        self._untimed |= sought & np.isnan(early)
        if len(index.facts.polarities) > 1 and (sought & (signs == 0)).any():
            message = "The run switches polarity, so features whose own polarity is not known were not linked."
            self._notices.warn("polarity-switching", message, remedy="Give --polarity.", places=[place])
            sought &= signs != 0
        rows = np.flatnonzero(sought & ~np.isnan(early))
        precursors, seconds = spectra["precursor_mz"].to_numpy(), spectra["seconds"].to_numpy()
        which, found = matches(ions.mz[rows], early[rows], late[rows], precursors, seconds, self._settings.mz_tolerance)
        agreeing = signs[rows[which]] * spectra["polarity"].to_numpy()[found] >= 0
        features, found = rows[which][agreeing], found[agreeing]
        self._found += len(features)
        self._used_window |= not (ions.start < ions.end)[features].all()
        if len(rows) and not len(features):
            self._without_match.append(place)
        columns = {"spectrum": spectra["id"].array.take(found), "run": run, "origin": INFERRED, "status": CHECKED}
        errors = ppm_error(precursors[found], ions.mz[features])
        return feature_links(self._study, features, **columns, precursor_error_ppm=errors)

    def report(self) -> None:
        # A blank may fit nothing; if no run fits, the files or the options are wrong.
        (self._notices.info if self._found else self._notices.warn)(
            "nothing-inferred",
            "The run has MS2 spectra, but none fits a feature.",
            remedy="Check that it is the run of this table, and --rt-unit, --polarity and --mz-tolerance.",
            count=len(self._without_match),
            places=self._without_match,
        )
        settings = self._settings
        window = f", or within {settings.rt_window:g} s of its apex where it has none" if self._used_window else ""
        message = (
            f"Links marked inferred are the MS2 spectra of a feature's polarity with a precursor within "
            f"{settings.mz_tolerance:g} ppm of its m/z and a time within its bounds{window}."
        )
        self._notices.assume("links-inferred", message, count=self._found)
        message = "No links were inferred for features without a retention time: isomers have the same m/z."
        self._notices.info("features-without-time", message, count=int(self._untimed.sum()))

    def _usable(self, headers: pd.DataFrame, place: Place) -> pd.DataFrame:
        windows, fragments = is_window(headers), (headers["ms_level"] == 2).to_numpy()
        if not fragments.any():
            self._notices.info("no-ms2", "The run has no MS2 spectra to link.", places=[place])
        if windows.any():
            message = "The run has DIA windows. They were not linked, because each holds many precursors."
            self._notices.info("dia-windows", message, places=[place])
        spectra = headers[fragments & ~windows]
        if spectra["seconds"].hasnans:
            message = "MS2 spectra that state no time, or no unit for it, were not linked."
            remedy = "Convert the run to mzML again."
            self._notices.warn("spectra-without-time", message, remedy=remedy, places=[place])
        return spectra


@dataclass(frozen=True)
class Ions:
    """Feature by feature; times in seconds. `start` and `end` are NaN where only the apex is known."""

    mz: Floats
    apex: Floats
    start: Floats
    end: Floats

    def at(self, rows: Integers) -> Ions:
        """Row -1 gives NaN."""
        return Ions(*(np.append(values, np.nan)[rows] for values in (self.mz, self.apex, self.start, self.end)))

    def times(self, around_apex: float, around_bounds: float = 0) -> tuple[Floats, Floats]:
        """The earliest and the latest time at which a spectrum may belong to each."""
        bounded = self.start < self.end
        return (
            np.where(bounded, self.start - around_bounds, self.apex - around_apex),
            np.where(bounded, self.end + around_bounds, self.apex + around_apex),
        )


class StudyIons:
    """`signs` are the polarities as they were known on construction: +1, -1, or 0 for unknown."""

    def __init__(self, study: Study) -> None:
        self._study, features = study, study.features
        self.signs = feature_signs(study)
        times = (features[f"retention_time_in_seconds{part}"].to_numpy() for part in ("", "_start", "_end"))
        self.overall = Ions(features["exp_mass_to_charge"].to_numpy(), *times)
        self._assays: dict[int, list[int]] = {}
        for position, assay in enumerate(study.metadata.assays):
            for run in assay.runs:
                self._assays.setdefault(run, []).append(position)

    def in_run(self, run: int) -> Ions:
        """The run's own values where the source has them, else those of the table."""
        peaks, overall = self._study.peaks, self.overall
        mz, apex, start, end = (self._own(each, run) for each in (peaks.mz, peaks.rt, peaks.rt_start, peaks.rt_end))
        drift, bounded = np.nan_to_num(apex - overall.apex), start < end
        return Ions(
            mz=np.where(mz > 0, mz, overall.mz),
            apex=np.where(np.isnan(apex), overall.apex, apex),
            start=np.where(bounded, start, overall.start + drift),
            end=np.where(bounded, end, overall.end + drift),
        )

    def detected_in(self, run: int) -> Mask:
        """All features, if the study does not say which were found in this run."""
        study, assays = self._study, self._assays.get(run, [])
        abundances = study.feature_abundances[:, assays]
        if len(study.metadata.assays) < 2 or not assays or (not np.isfinite(abundances).any() and self._unquantified):
            return np.ones(len(study.features), dtype=bool)
        # Transformed abundances may be negative.
        found: Mask = (np.nan_to_num(abundances) != 0).any(axis=1) | (self._own(study.peaks.mz, run) > 0)
        return found

    @cached_property
    def _unquantified(self) -> bool:
        return bool(np.isnan(self._study.feature_abundances).all())

    def _own(self, matrix: Floats | None, run: int) -> Floats:
        """Some tables hold 0 for a feature that a run lacks."""
        if matrix is None or run not in self._assays:
            return np.full(len(self._study.features), np.nan)
        values = matrix[:, self._assays[run][0]]
        return values if matrix is self._study.peaks.rt_start else np.where(values > 0, values, np.nan)


def is_window(headers: pd.DataFrame) -> Mask:
    """Which spectra hold the fragments of a whole m/z range."""
    fragments = headers["ms_level"].to_numpy() == 2
    mz = headers["precursor_mz"].to_numpy()
    widths = (headers["isolation_high"] - headers["isolation_low"]).to_numpy()
    # An instrument that states a charge has picked an ion, however widely it isolates.
    picked = np.abs(headers["precursor_charge"].to_numpy()) > 0
    wide = (widths >= _WIDEST_ISOLATION) & ~(picked & (widths < 2 * _WIDEST_ISOLATION))
    windows: Mask = fragments & (wide | np.isnan(mz))
    narrow = fragments & ~windows
    return fragments if _tile_a_range(mz[narrow], widths[narrow]) else windows


def _tile_a_range(mz: Floats, widths: Floats) -> bool:
    """Narrow DIA windows lie side by side and repeat in every cycle. Targeted lists leave gaps."""
    centres, first, repeats = np.unique(mz, return_index=True, return_counts=True)
    if len(centres) < _FEWEST_WINDOWS or (cycles := np.median(repeats)) < _FEWEST_CYCLES:
        return False
    gaps, width = np.diff(centres), widths[first][1:]
    if (width > 0).all():
        adjoining = (gaps > 0.4 * width) & (gaps < 1.1 * width)
    else:
        adjoining = np.isclose(gaps, np.median(gaps), rtol=0.01)
    return bool(np.mean(np.abs(repeats - cycles) <= 1) >= _MOST and adjoining.mean() >= _MOST)


def ppm_error(precursor: Floats, mz: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(mz > 0, (precursor - mz) / mz * 1e6, np.nan)
