"""Checking stored links against the spectra files, and reporting those that fail."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import IntEnum

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notice, Place, TomztabError
from tomztab.base.options import LinkSettings
from tomztab.model import terms
from tomztab.model.columns import Floats, Integers, Mask
from tomztab.model.names import file_name
from tomztab.model.polarity import NAMES
from tomztab.model.study import BROKEN, CHECKED, INFERRED, UNCHECKED, Study, names_spectrum, positions_of
from tomztab.spectra.index import RunFacts, RunIndex
from tomztab.spectra.inference import StudyIons, is_window, ppm_error
from tomztab.spectra.links import evidence_levels, feature_rows
from tomztab.spectra.native_ids import candidates
from tomztab.spectra.pairing import exported_runs

# Other programs made these links, with their own tolerances and on aligned times. So a check is more lenient than
# inference: it allows a multiple of each tolerance, plus a fixed distance for the precursor.
_MZ_SLACK, _MZ_TOLERANCES = 0.01, 2
_RT_WINDOWS_BEYOND_BOUNDS, _RT_WINDOWS_AROUND_APEX = 3, 6
# An exported MGF names its features, and may give one sample's m/z, which can be far off at low resolution.
_MZ_OF_AN_EXPORT = 0.5

_CHECK_PAIRING = "Check that each run has its own file (--run NAME=PATH), the one that was analysed"
_CHECK_EXPORT = "Check that the MGF and the table were exported from one feature list"


class Verdict(IntEnum):
    """From the best to the worst. A link is broken from `MS1_EVIDENCE` on."""

    FITS = 0
    OPEN = 1  # the spectrum exists, and its precursor can neither confirm nor contradict the link
    DRIFTED = 2  # an inferred link outside the table's times; it was found by the run's times, which mzTab-M lacks
    MS1_EVIDENCE = 3  # the spectrum fits the feature, but is cited by evidence that used no MS2
    AMBIGUOUS = 4
    TIME = 5
    POLARITY = 6
    PRECURSOR = 7
    LEVEL = 8
    MISSING = 9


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
        cited, found = candidates(references, headers, has_scans=index.facts.format != "MGF")
        spectra = headers.assign(is_window=is_window(headers)).iloc[found].reset_index(drop=True)
        judged = self._compare(rows[cited], run, spectra, index.facts).sort_values("verdict", kind="stable")
        fits = judged["verdict"] <= Verdict.MS1_EVIDENCE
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
        features, evidence, window = self._features[rows], self._evidence[rows], self._settings.rt_window
        overall, own = self._ions.overall.at(features), self._ions.in_run(run).at(features)
        stated_mz = np.where(np.isnan(self._evidence_mz[evidence]), overall.mz, self._evidence_mz[evidence])
        own_mz = np.where(np.isnan(own.mz) | (own.mz == overall.mz), stated_mz, own.mz)
        level, precursor, seconds = (spectra[name].to_numpy() for name in ("ms_level", "precursor_mz", "seconds"))
        wanted_level, has_precursor = self._levels[evidence], ~np.isnan(precursor) & ~(level < 2)

        near = self._is_near(stated_mz, spectra) | self._is_near(own_mz, spectra)
        roughly = (np.abs(precursor - stated_mz) <= _MZ_OF_AN_EXPORT) & (run in self._exports)
        reach = (_RT_WINDOWS_AROUND_APEX * window, _RT_WINDOWS_BEYOND_BOUNDS * window)
        (early, late), (own_early, own_late) = overall.times(*reach), own.times(*reach)
        mistimed = (seconds < np.fmin(early, own_early)) | (seconds > np.fmax(late, own_late))
        may_be_ms1 = self._may_be_ms1[rows] | (self._is_electron_ionisation and not facts.ms2)
        too_low = (level < 2) & np.where(evidence >= 0, wanted_level >= 2, ~may_be_ms1)
        # Besides UV spectra, only chromatograms and the EI spectra of an MGF file state no level.
        is_uv = np.isnan(level) & ~has_precursor & ~spectra["is_chromatogram"] & (facts.format != "MGF")
        faults = {
            Verdict.LEVEL: too_low | (level < 1) | is_uv,
            # From MS3 on, the precursor is a fragment.
            Verdict.PRECURSOR: has_precursor & ~near & ~roughly & ~(level > 2) & ~np.isnan(stated_mz),
            Verdict.POLARITY: np.append(self._ions.signs, 0)[features] * spectra["polarity"].to_numpy() < 0,
            Verdict.TIME: mistimed & (self._links["origin"].iloc[rows] != INFERRED).to_numpy(),
            Verdict.MS1_EVIDENCE: (level >= 2) & (wanted_level == 1),
            Verdict.DRIFTED: mistimed,
            Verdict.OPEN: (level >= 2) & ~near,
        }
        verdicts = np.select([np.asarray(each) for each in faults.values()], list(map(int, faults)), Verdict.FITS)
        errors = np.where(has_precursor & near & ~spectra["is_window"], ppm_error(precursor, own_mz), np.nan)
        judged = spectra[["id", "ms_level", "precursor_mz", "seconds", "polarity"]]
        return judged.assign(verdict=verdicts, error=errors, wanted_mz=own_mz, wanted_seconds=own.apex).set_axis(rows)

    def _is_near(self, mz: Floats, spectra: pd.DataFrame) -> Mask:
        allowed = _MZ_SLACK + _MZ_TOLERANCES * self._settings.mz_tolerance * 1e-6 * mz
        inside = spectra["is_window"] & (spectra["isolation_low"] <= mz) & (mz <= spectra["isolation_high"])
        return np.asarray(inside | (np.abs(spectra["precursor_mz"].to_numpy() - mz) <= allowed))


# Code, message, what was found in the first case, and remedy.
_FINDINGS = {
    Verdict.MISSING: ("link-missing", "Links point to spectra that their run does not have", "is not there", ""),
    Verdict.LEVEL: ("link-ms-level", "Links point to spectra of the wrong MS level", "has MS level {level}", ""),
    Verdict.PRECURSOR: (
        "link-precursor",
        "Links point to spectra with a different precursor",
        "has the precursor m/z {precursor_mz:.4f}, not {wanted_mz:.4f}",
        "; raise --mz-tolerance for data of low resolution",
    ),
    Verdict.POLARITY: ("link-polarity", "Links point to spectra of the other polarity", "is a {mode} scan", ""),
    Verdict.TIME: (
        "link-retention-time",
        "Links point to spectra far from their feature's retention time",
        "is at {seconds:.1f} s, and the feature at {wanted_seconds:.1f} s",
        "; check --rt-unit, or raise --rt-window for wide peaks or strong alignment",
    ),
    Verdict.AMBIGUOUS: ("link-ambiguous", "Links use a scan number that several spectra have", "is not unique", ""),
    Verdict.MS1_EVIDENCE: (
        "link-ms-level",
        "Evidence of MS level 1 cites fragment spectra",
        "has MS level {level}",
        "",
    ),
    Verdict.DRIFTED: (
        "link-retention-time",
        "Inferred links lie far from their feature's overall retention time",
        "is at {seconds:.1f} s, and the feature at {wanted_seconds:.1f} s",
        "; raise --rt-window if the runs drift this much",
    ),
}


def with_verdicts(links: pd.DataFrame, judged: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The links with their status, and with `Checker.judge`'s columns, which are missing for those not judged."""
    parts = list(judged) or [pd.DataFrame({"verdict": [], "error": [], "ms_level": [], "id": links["spectrum"][:0]})]
    links = links.join(pd.concat(parts))
    verdicts = links["verdict"].to_numpy(np.float64)
    status = np.select([verdicts >= Verdict.MS1_EVIDENCE, verdicts == Verdict.OPEN], [BROKEN, UNCHECKED], CHECKED)
    return links.assign(status=links["status"].where(np.isnan(verdicts), status), precursor_error_ppm=links["error"])


def findings(study: Study, links: pd.DataFrame) -> Iterator[Notice]:
    """A notice for each kind of fault in the result of `with_verdicts`: an error, or a warning if the link is kept."""
    exports = exported_runs(study.metadata)
    for verdict, (code, message, found, remedy) in _FINDINGS.items():
        faulty = links[links["verdict"] == verdict]
        if not len(faulty):
            continue
        first = {str(name): value for name, value in faulty.iloc[0].items()}
        level = "none" if np.isnan(first["ms_level"]) else f"{first['ms_level']:.0f}"
        detail = found.format(**first, level=level, mode=NAMES.get(first["polarity"]))
        reference = f"ms_run[{first['run'] + 1}]:{first['spectrum'][:200]}"
        distinct = faulty.assign(feature=feature_rows(study, faulty)).drop_duplicates(["feature", "run", "spectrum"])
        yield Notice(
            code,
            "warning" if verdict is Verdict.DRIFTED else "error",
            f"{message}: '{reference}' of {_owner(study, faulty)} {detail}.",
            f"{_CHECK_EXPORT if faulty['run'].isin(exports).all() else _CHECK_PAIRING}{remedy}.",
            len(distinct),
            [Place(file_name(study.metadata.runs[run].location)) for run in faulty["run"].unique()[:10]],
        )


def refusal(faults: list[Notice]) -> TomztabError:
    lines = [f"\n  {each.places[0]}: {each.message} ({each.count:,} in all)" for each in faults]
    remedy = (
        f"{max((each.remedy for each in faults), key=len)} "
        "Or give --broken-links drop: it removes them, and infers links for a run that loses most of its own."
    )
    return TomztabError("broken-links", "Links stored in the input do not match the spectra." + "".join(lines), remedy)


def _owner(study: Study, links: pd.DataFrame) -> str:
    first = links.iloc[:1]
    row = feature_rows(study, first)[0]
    if row < 0:
        return f"evidence {first['SME_ID'].iloc[0]}"
    return f"feature {study.features.get(terms.SOURCE_ID, study.features['SMF_ID']).iloc[row]}"
