"""Checking stored links against the spectra files."""

from __future__ import annotations

import math
from collections.abc import Iterable
from enum import IntEnum

import numpy as np
import pandas as pd

from tomztab.base.options import LinkSettings
from tomztab.model import terms
from tomztab.model.columns import TEXT, Floats, Integers, Mask
from tomztab.model.study import BROKEN, CHECKED, INFERRED, UNCHECKED, Study, names_spectrum, positions_of
from tomztab.model.vocabulary import Param
from tomztab.spectra.index import RunFacts, RunIndex, as_number
from tomztab.spectra.inference import Ions, StudyIons
from tomztab.spectra.links import evidence_levels, feature_rows
from tomztab.spectra.matching import MOBILITY_TOLERANCE, mobility_error, ppm_error
from tomztab.spectra.pairing import exported_runs
from tomztab.spectra.precursors import is_isotope_peak, is_unusable_entry, per_precursor

# Other programs made these links, with their own tolerances and on aligned times. So a check is more lenient than
# inference: it allows a multiple of each tolerance, plus a fixed distance for the precursor.
MZ_SLACK, _MZ_TOLERANCES, _MOBILITY_TOLERANCES = 0.01, 2, 1.25
_RT_WINDOWS_BEYOND_BOUNDS, _RT_WINDOWS_AROUND_APEX = 3, 6
# An exported MGF names its features, and may give one sample's m/z, which can be far off at low resolution.
MZ_OF_AN_EXPORT = 0.5
_ISOTOPE_SLACK = 0.1  # m/z at most, or at low resolution any precursor would pass for an isotope peak

_THERMO = "controllerType=0 controllerNumber=1 "

# mzTab-M has no place for each run's own m/z and times. Where a link fits only by those, the file says how far it is.
_SHIFTS = {
    "mz": "largest m/z difference between a run's linked peak and its feature",
    "seconds": "largest time between a linked spectrum and its feature in seconds",
}


class Verdict(IntEnum):
    """From the best to the worst. A link is broken from `MS1_EVIDENCE` on."""

    FITS = 0
    OPEN = 1  # the spectrum exists, and its precursor can neither confirm nor contradict the link
    DRIFTED = 2  # an inferred link outside the table's times; it was found by the run's times, which mzTab-M lacks
    MOBILITY = 3
    NO_FRAGMENTS = 4  # an MGF entry without peaks, or an MS1 scan that is not marked as one
    MS1_EVIDENCE = 5  # the spectrum fits the feature, but is cited by evidence that used no MS2
    AMBIGUOUS = 6
    TIME = 7
    POLARITY = 8
    PRECURSOR = 9
    LEVEL = 10
    MISSING = 11


class Checker:
    """Checks `links`, which need not be in the study yet."""

    def __init__(self, study: Study, links: pd.DataFrame, ions: StudyIons, settings: LinkSettings) -> None:
        self._links, self._ions, self._settings = links, ions, settings
        named = np.flatnonzero(names_spectrum(links))
        self._of_run = {run: named[rows] for run, rows in links.iloc[named].groupby("run").indices.items()}
        self._features = feature_rows(study, links)
        self._evidence = positions_of(links["SME_ID"], study.evidence["SME_ID"])
        self._evidence_mz = np.append(study.evidence["exp_mass_to_charge"].to_numpy(), np.nan)
        self._levels = np.append(evidence_levels(study), np.nan)
        self._charges = np.append(np.abs(study.features["charge"].to_numpy(np.float64, na_value=np.nan)), np.nan)
        self._mobility = np.vstack([ions.mobility, np.full(ions.mobility.shape[1], np.nan)])
        self._shifts = {kind: _recorded_shift(study, kind) for kind in _SHIFTS}
        self._exports = exported_runs(study.metadata)
        self._may_be_ms1 = self._shared_with_ms1_evidence()
        # In GC-MS the spectra of MS level 1 are the fragment spectra, which libraries are searched with.
        searched = (study.evidence["identification_method"] == terms.LIBRARY_SEARCH).to_numpy()
        self._is_electron_ionisation = bool((searched & (self._levels[:-1] == 1)).any())

    def cites(self, run: int) -> bool:
        return run in self._of_run

    def judge(self, run: int, index: RunIndex, headers: pd.DataFrame) -> pd.DataFrame:
        """For each link into the run, by its row position: the `verdict`, and what was expected and found."""
        rows = self._of_run[run]
        references = self._links["spectrum"].iloc[rows]
        cited, found = _candidates(references, headers, has_scans=index.facts.format != "MGF")
        precursors = per_precursor(headers)
        cited = cited.repeat(np.bincount(precursors.index, minlength=len(headers))[found])
        spectra = precursors.loc[found].reset_index(drop=True)
        judged = self._compare(rows[cited], run, spectra, index.facts)
        # Where a scan number fits several spectra, one on the peak is preferred to one that is merely near it.
        judged = judged.sort_values(["verdict", "off_peak"], kind="stable")
        fits = judged["verdict"] <= Verdict.MS1_EVIDENCE
        fits &= judged["off_peak"] <= judged["off_peak"].groupby(level=0).transform("first")
        fitting_spectra = judged["id"].where(fits).groupby(level=0).transform("nunique")
        judged["verdict"] = np.where(fitting_spectra > 1, Verdict.AMBIGUOUS, judged["verdict"])
        best = judged[~judged.index.duplicated()].reindex(rows)
        return best.assign(verdict=best["verdict"].fillna(int(Verdict.MISSING)).astype(np.int64))

    def _shared_with_ms1_evidence(self) -> Mask:
        """Which links are also cited by evidence of MS level 1. A feature may share such a link to an MS1 spectrum."""
        by_ms1 = pd.Series(self._levels[self._evidence] == 1, self._links.index)
        if by_ms1.any():
            same_link = [self._features, self._links["run"], self._links["spectrum"]]
            by_ms1 = by_ms1.groupby(same_link, dropna=False).transform("any")
        return by_ms1.to_numpy(bool)

    def _compare(self, rows: Integers, run: int, spectra: pd.DataFrame, facts: RunFacts) -> pd.DataFrame:
        features, evidence = self._features[rows], self._evidence[rows]
        overall, own = self._ions.overall.at(features), self._ions.in_run(run).at(features)
        stated_mz = np.where(np.isnan(self._evidence_mz[evidence]), overall.mz, self._evidence_mz[evidence])
        own_mz = np.where(np.isnan(own.mz) | (own.mz == overall.mz), stated_mz, own.mz)
        level, precursor, seconds = (spectra[name].to_numpy() for name in ("ms_level", "precursor_mz", "seconds"))
        wanted_level, has_precursor = self._levels[evidence], ~np.isnan(precursor) & ~(level < 2)

        near_stated = self._was_isolated(stated_mz, self._charges[features], spectra)
        near = near_stated | self._was_isolated(own_mz, self._charges[features], spectra)
        roughly = (np.abs(precursor - stated_mz) <= MZ_OF_AN_EXPORT) & (run in self._exports)
        (early, late), (own_early, own_late) = _time_limits(overall, self._settings), _time_limits(own, self._settings)
        mistimed = (seconds < np.fmin(early, own_early)) | (seconds > np.fmax(late, own_late))
        mistimed &= ~(np.abs(seconds - overall.apex) <= self._shifts["seconds"])
        mobility = mobility_error(self._mobility[features], self._ions.spectrum_points(spectra).mobility)
        may_be_ms1 = self._may_be_ms1[rows] | (self._is_electron_ionisation and not facts.ms2)
        too_low = (level < 2) & np.where(evidence >= 0, wanted_level >= 2, ~may_be_ms1)
        # Besides UV spectra, only chromatograms and the EI spectra of an MGF file state no level.
        is_uv = np.isnan(level) & ~has_precursor & ~spectra["is_chromatogram"] & (facts.format != "MGF")
        is_ion = ~spectra["is_window"].to_numpy()
        faults = {
            Verdict.LEVEL: too_low | (level < 1) | is_uv,
            # From MS3 on, the precursor is a fragment.
            Verdict.PRECURSOR: has_precursor & ~near & ~roughly & ~(level > 2) & ~np.isnan(stated_mz),
            Verdict.POLARITY: np.append(self._ions.signs, 0)[features] * spectra["polarity"].to_numpy() < 0,
            Verdict.TIME: mistimed & (self._links["origin"].iloc[rows] != INFERRED).to_numpy(),
            Verdict.MS1_EVIDENCE: (level >= 2) & (wanted_level == 1),
            Verdict.NO_FRAGMENTS: is_unusable_entry(spectra) & (facts.format == "MGF") & ~(level < 2),
            Verdict.MOBILITY: (mobility > _MOBILITY_TOLERANCES * MOBILITY_TOLERANCE) & (level == 2) & is_ion,
            Verdict.DRIFTED: mistimed,
            Verdict.OPEN: (level >= 2) & ~near,
        }
        verdicts = np.select([np.asarray(each) for each in faults.values()], list(map(int, faults)), Verdict.FITS)
        # The distance to an isotope peak, or to a selected ion that was not isolated, is not a mass error.
        is_own_peak = np.fmin(abs(precursor - own_mz), abs(precursor - stated_mz)) <= self._allowed(own_mz)
        start, end = own.times(self._settings.rt_window)
        judged = spectra[["id", "ms_level", "precursor_mz", "seconds", "polarity"]]
        return judged.assign(
            verdict=verdicts,
            error=np.where(has_precursor & is_own_peak & is_ion, ppm_error(precursor, own_mz), np.nan),
            wanted_mz=own_mz,
            wanted_seconds=own.apex,
            mobility_error=mobility,
            mz_shift=np.where(near & ~near_stated, np.abs(own_mz - stated_mz), 0),
            off_peak=((seconds < start) | (seconds > end)).astype(np.float64),
        ).set_axis(rows)

    def _allowed(self, mz: Floats) -> Floats:
        return MZ_SLACK + self._shifts["mz"] + _MZ_TOLERANCES * self._settings.mz_tolerance * 1e-6 * mz

    def _was_isolated(self, mz: Floats, charges: Floats, spectra: pd.DataFrame) -> Mask:
        """Tools go by the selected ion or by the target, and some give a feature the spectra of its isotope peaks."""
        is_window, allowed = spectra["is_window"].to_numpy(), self._allowed(mz)
        fits = is_window & (spectra["isolation_low"].to_numpy() <= mz) & (mz <= spectra["isolation_high"].to_numpy())
        for isolated in (spectra["precursor_mz"].to_numpy(), spectra["isolation_target"].to_numpy()):
            fits |= np.abs(isolated - mz) <= allowed
            for charge in (np.where(charges > 0, charges, 1), np.abs(spectra["precursor_charge"].to_numpy())):
                fits |= is_isotope_peak(isolated, mz, charge, np.minimum(allowed, _ISOTOPE_SLACK)) & ~is_window
        return np.asarray(fits)


def with_verdicts(links: pd.DataFrame, judged: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The links with their status, and with `Checker.judge`'s columns, which are missing for those not judged."""
    numbers = ("verdict", "error", "ms_level", "seconds", "mz_shift")
    parts = list(judged) or [pd.DataFrame({**{name: [] for name in numbers}, "id": links["spectrum"][:0]})]
    links = links.join(pd.concat(parts))
    verdicts = links["verdict"].to_numpy(np.float64)
    unconfirmed = np.isin(verdicts, [Verdict.OPEN, Verdict.MOBILITY, Verdict.NO_FRAGMENTS])
    status = np.select([verdicts >= Verdict.MS1_EVIDENCE, unconfirmed], [BROKEN, UNCHECKED], CHECKED)
    return links.assign(status=links["status"].where(np.isnan(verdicts), status), precursor_error_ppm=links["error"])


def record_shifts(study: Study, links: pd.DataFrame, ions: Ions, settings: LinkSettings) -> None:
    """Add what `validate` needs to accept these links, which have the columns `seconds` and `mz_shift`."""
    of_links, seconds = ions.at(feature_rows(study, links)), links["seconds"].to_numpy(np.float64)
    early, late = _time_limits(of_links, settings)
    beyond = np.abs(seconds - of_links.apex)[(seconds < early) | (seconds > late)]
    needed = {
        "mz": math.ceil(np.nanmax(links["mz_shift"].to_numpy(np.float64), initial=0) * 1000) / 1000,
        "seconds": math.ceil(np.nanmax(beyond, initial=0)),
    }
    for kind, name in _SHIFTS.items():
        if needed[kind] > _recorded_shift(study, kind):
            others = [each for each in study.metadata.custom if each.name != name]
            study.metadata.custom = [*others, Param.user(name, f"{needed[kind]:g}")]


def _recorded_shift(study: Study, kind: str) -> float:
    stated = (as_number(each.value) for each in study.metadata.custom if each.name == _SHIFTS[kind])
    return max((each for each in stated if math.isfinite(each)), default=0)


def _time_limits(ions: Ions, settings: LinkSettings) -> tuple[Floats, Floats]:
    return ions.times(_RT_WINDOWS_AROUND_APEX * settings.rt_window, _RT_WINDOWS_BEYOND_BOUNDS * settings.rt_window)


def _candidates(references: pd.Series[str], headers: pd.DataFrame, *, has_scans: bool) -> tuple[Integers, Integers]:
    """Row positions of each reference and header that may belong together.

    A reference is the id itself. If the file has no such id, it is tried as `scan=N` or `index=N`. A bare number
    is not resolved, since it may be a feature's id. Nor are an MGF file's scan numbers: `has_scans` is false for it.
    """
    wanted = pd.DataFrame({"name": references.array, "reference": np.arange(len(references))})
    pairs = _joined(wanted, headers["id"])
    others = wanted[~wanted["reference"].isin(pairs["reference"])]
    spectra = headers[~headers["is_chromatogram"]]
    if len(others) and len(spectra):
        positions = pd.Series(np.arange(len(spectra)))
        found = [pairs, _joined(others, "index=" + positions.astype(TEXT))]
        if has_scans:
            if spectra["id"].str.fullmatch(r"scan=\d+", na=False).all():  # as in an mzXML made from a Thermo file
                others = others.assign(name=others["name"].str.removeprefix(_THERMO))
            found.append(_joined(others, "scan=" + _scan_numbers(spectra, positions)))
        pairs = pd.concat(found)
    return pairs["reference"].to_numpy(np.int64), pairs["header"].to_numpy(np.int64)


def _joined(wanted: pd.DataFrame, names: pd.Series[str]) -> pd.DataFrame:
    named = pd.DataFrame({"name": names.array, "header": np.arange(len(names))})
    return wanted.merge(named[named["name"].isin(wanted["name"])], on="name")


def _scan_numbers(spectra: pd.DataFrame, positions: pd.Series[int]) -> pd.Series[str]:
    """MZmine numbers each spectrum whose id holds no number by its position, from 1. UV spectra reuse numbers."""
    number = r"^(?:.* )?scan(?:Id)?=(\d+)(?: .*)?$"
    numbered = spectra["id"].str.fullmatch(number, na=False)
    numbers = spectra["id"].str.replace(number, r"\1", regex=True).where(numbered)
    counted: pd.Series[str] = (positions + 1).astype(TEXT)
    return numbers.fillna(counted).where(spectra["ms_level"].notna())
