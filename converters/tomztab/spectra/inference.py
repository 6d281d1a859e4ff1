"""Finding each feature's MS2 spectra by precursor, retention time, polarity and ion mobility."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices, Place
from tomztab.base.options import LinkSettings
from tomztab.model import terms
from tomztab.model.columns import Floats, Integers, Mask
from tomztab.model.polarity import feature_signs
from tomztab.model.study import CHECKED, INFERRED, Study
from tomztab.spectra.index import RunIndex
from tomztab.spectra.links import feature_links
from tomztab.spectra.matching import (
    MOBILITY_TOLERANCE,
    Offset,
    Pairs,
    Points,
    nearest_features,
    ppm_error,
    precursor_offset,
)
from tomztab.spectra.precursors import fragmented_ions, is_unusable_entry, per_precursor

_MZ_IS_FRAGMENT = "opt_global_mz_is_fragment"  # as in GC-MS, where a feature's m/z is not a precursor
_MOBILITY_COLUMNS = {"inverse_mobility": terms.INVERSE_MOBILITY, "drift_ms": terms.DRIFT_TIME}  # index: table
_FEWEST_FOR_A_LAG = 20  # features
_SMALLEST_LAG = 0.2  # of --rt-window
_LEAST_AT_AN_OFFSET = 0.05  # of the features or the spectra, whichever are fewer


class Inference:
    """Infers run by run; `report` then says what was assumed."""

    def __init__(self, study: Study, ions: StudyIons, settings: LinkSettings, notices: Notices) -> None:
        self._study, self._ions, self._settings, self._notices = study, ions, settings, notices
        self._is_precursor: Mask = np.ones(len(study.features), dtype=bool)
        if _MZ_IS_FRAGMENT in study.features:
            self._is_precursor = (study.features[_MZ_IS_FRAGMENT] != "true").to_numpy(bool, na_value=True)
        self._untimed = np.zeros(len(study.features), dtype=bool)
        self._found, self._used_window, self._used_mobility, self._used_lag = 0, False, False, False
        self._without_match: list[Place] = []
        self._offsets: list[tuple[Place, Offset]] = []

    def links_in(self, run: int, index: RunIndex) -> pd.DataFrame:
        """The links, with each spectrum's `seconds` and with `mz_shift`: how far the run's m/z is from the table's."""
        place, ions, headers = Place(index.facts.file_name), self._ions.in_run(run), index.headers()
        positions, spectra = self._precursors(headers, index, place)
        if not len(spectra):
            return pd.DataFrame()
        features = self._ions.points(ions, self._settings.rt_window)
        rows = np.flatnonzero(self._sought(run, index, features))
        features = features.at(rows)
        which, found = self._matches(features, spectra, self._ions.has_own_times(run))
        self._note_poor_fit(features, spectra, (which, found), place)
        # Two precursors of one spectrum may fit one feature.
        first = np.unique(which * len(headers) + positions[found], return_index=True)[1]
        owners, found = rows[which[first]], found[first]
        self._found += len(owners)
        self._used_window |= not (ions.start < ions.end)[owners].all()
        self._used_mobility |= bool(np.isfinite(self._ions.mobility[owners] + spectra.mobility[found]).any())
        return feature_links(
            self._study,
            owners,
            spectrum=headers["id"].array.take(positions[found]),
            run=run,
            origin=INFERRED,
            status=CHECKED,
            precursor_error_ppm=ppm_error(spectra.mz[found], ions.mz[owners]),
            seconds=spectra.seconds[found],
            mz_shift=np.abs(ions.mz[owners] - self._ions.overall.mz[owners]),
        )

    def report(self) -> None:
        settings, notices = self._settings, self._notices
        # A blank may fit nothing; if no run fits, the files or the options are wrong.
        (notices.info if self._found else notices.warn)(
            "nothing-inferred",
            "The run has MS2 spectra, but none fits a feature.",
            remedy="Check that it is the run of this table, and --rt-unit, --polarity and --mz-tolerance.",
            count=len(self._without_match),
            places=self._without_match,
        )
        if self._offsets:
            offsets = sorted((offset for _, offset in self._offsets), key=lambda offset: offset.ppm)
            sizes = " to ".join(dict.fromkeys(map(str, (offsets[0], offsets[-1]))))
            notices.warn(
                "precursor-offset",
                f"Few spectra were linked, because their precursors lie {sizes} the features' m/z. This happens when "
                "recalibration corrects the peaks but not the precursors.",
                remedy=f"Give --mz-tolerance {max(offset.tolerance for offset in offsets)} to link them.",
                count=len(offsets),
                places=(place for place, _ in self._offsets),
            )
        window = f", or within {settings.rt_window:g} s of its apex where it has none" if self._used_window else ""
        mobility = f" Ion mobility must agree within {MOBILITY_TOLERANCE:.0%}." if self._used_mobility else ""
        lag = ", allowing for the run's drift in retention time" if self._used_lag else ""
        message = (
            f"Links marked inferred are the MS2 spectra of a feature's polarity with a precursor within "
            f"{settings.mz_tolerance:g} ppm of its m/z and a time within its bounds{window}.{mobility} "
            f"A precursor that fits several features goes to the one with the nearest apex{lag}."
        )
        notices.assume("links-inferred", message, count=self._found)
        message = "No links were inferred for features without a retention time: isomers have the same m/z."
        notices.info("features-without-time", message, count=int(self._untimed.sum()))

    def _sought(self, run: int, index: RunIndex, features: Points) -> Mask:
        sought = self._ions.detected_in(run) & self._is_precursor
        self._untimed |= sought & ~np.isfinite(features.early)
        if len(index.facts.polarities) > 1 and (sought & (features.signs == 0)).any():
            message = "The run switches polarity, so features whose own polarity is not known were not linked."
            places = [Place(index.facts.file_name)]
            self._notices.warn("polarity-switching", message, remedy="Give --polarity.", places=places)
            sought &= features.signs != 0
        return sought & np.isfinite(features.early)

    def _precursors(self, headers: pd.DataFrame, index: RunIndex, place: Place) -> tuple[Integers, Points]:
        """Each ion that was fragmented, and the position of its spectrum."""
        rows = per_precursor(headers)
        windows, usable = rows["is_window"].to_numpy(), rows["ms_level"].to_numpy() == 2
        if index.facts.format == "MGF":
            usable &= ~is_unusable_entry(rows)
        if not usable.any():
            self._notices.info("no-ms2", "The run has no MS2 spectra to link.", places=[place])
        if windows.any():
            message = "The run has DIA windows. They were not linked, because each holds many precursors."
            self._notices.info("dia-windows", message, places=[place])
        usable &= ~windows
        if np.isnan(rows["seconds"].to_numpy()[usable]).any():
            message = "MS2 spectra that state no time, or no unit for it, were not linked."
            remedy = "Convert the run to mzML again."
            self._notices.warn("spectra-without-time", message, remedy=remedy, places=[place])
        mz = np.stack(fragmented_ions(rows))
        kinds, chosen = np.nonzero(usable & ~np.isnan(mz))
        spectra = replace(self._ions.spectrum_points(rows).at(chosen), mz=mz[kinds, chosen])
        return rows.index.to_numpy(np.int64)[chosen], spectra

    def _matches(self, features: Points, spectra: Points, has_own_times: bool) -> Pairs:
        """A table's apex is a mean of its runs. If this run's spectra all lag behind it, so do the run's apexes."""
        which, found = nearest_features(features, spectra, self._settings.mz_tolerance)
        if has_own_times or len(which) < _FEWEST_FOR_A_LAG:
            return which, found
        counts = np.bincount(which)
        lags = np.bincount(which, spectra.seconds[found] - features.seconds[which])[counts > 0] / counts[counts > 0]
        lag = float(np.median(lags))
        if len(lags) < _FEWEST_FOR_A_LAG or abs(lag) < _SMALLEST_LAG * self._settings.rt_window:
            return which, found
        self._used_lag = True
        return nearest_features(replace(features, seconds=features.seconds + lag), spectra, self._settings.mz_tolerance)

    def _note_poor_fit(self, features: Points, spectra: Points, pairs: Pairs, place: Place) -> None:
        linked, most = len(np.unique(pairs[0])), min(len(features), len(spectra))
        if most and not linked:
            self._without_match.append(place)
        if most and 2 * linked <= most:
            offset = precursor_offset(features, spectra, self._settings.mz_tolerance)
            if offset and offset.features >= max(2 * linked, _LEAST_AT_AN_OFFSET * most):
                self._offsets.append((place, offset))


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
        self._units = [name for name, column in _MOBILITY_COLUMNS.items() if column in features]
        self.mobility = np.empty((len(features), len(self._units)))
        for position, name in enumerate(self._units):
            stated = pd.to_numeric(features[_MOBILITY_COLUMNS[name]], errors="coerce")
            self.mobility[:, position] = stated.to_numpy(np.float64, na_value=np.nan)
        self.mobility[~(self.mobility > 0) | np.isinf(self.mobility)] = np.nan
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

    def has_own_times(self, run: int) -> bool:
        return self._study.peaks.rt is not None and run in self._assays

    def points(self, ions: Ions, around_apex: float) -> Points:
        apex = np.where(np.isnan(ions.apex), (ions.start + ions.end) / 2, ions.apex)
        return Points(ions.mz, apex, *ions.times(around_apex), self.signs, self.mobility)

    def spectrum_points(self, headers: pd.DataFrame) -> Points:
        """The spectra, with their mobility in the units that the table has."""
        seconds, mobility = headers["seconds"].to_numpy(), np.empty((len(headers), len(self._units)))
        for position, name in enumerate(self._units):
            mobility[:, position] = headers[name].where(headers[name] > 0)
        signs = headers["polarity"].to_numpy(np.int64)
        return Points(headers["precursor_mz"].to_numpy(), seconds, seconds, seconds, signs, mobility)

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
