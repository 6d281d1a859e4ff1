"""Linking a study to its spectra, step by step: pair, index, describe, check, infer."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from tomztab.base.diagnostics import Notices, listed
from tomztab.base.options import LinkSettings
from tomztab.model.study import BROKEN, CHECKED, INFERRED, Study, names_spectrum
from tomztab.spectra.checking import MZ_SLACK, Checker, Verdict, record_shifts, with_verdicts
from tomztab.spectra.files import load_indexes
from tomztab.spectra.index import RunIndex
from tomztab.spectra.inference import Inference, StudyIons
from tomztab.spectra.link_findings import findings, refusal, report_old_indexes
from tomztab.spectra.links import (
    KEY,
    Linking,
    as_run_only,
    as_unchecked,
    feature_rows,
    fill_evidence_charges,
    joined_links,
    with_evidence_linked,
)
from tomztab.spectra.pairing import exported_runs, pair_runs
from tomztab.spectra.run_metadata import compare_hash, compare_polarity, describe_runs

if TYPE_CHECKING:
    from tomztab.spectra.exported_mgf import ExportedMgf

_MOST = 0.5


def link_spectra(
    study: Study,
    settings: LinkSettings,
    notices: Notices,
    run_files: Mapping[int, Path],
    assume_polarity: Callable[[], None],
) -> Linking:
    """Resolve, check and infer the study's unchecked links. `run_files` are the names that a sample sheet gives runs.

    `assume_polarity` is called once the spectra files have given their polarities, and before links need them.
    """
    linking = Linking()
    mgf = _add_mgf(settings.mgf, study, settings, notices) if settings.mgf else None
    if settings.has_spectra:
        files = pair_runs(study.metadata, settings, notices, run_files, apart=[mgf.run] if mgf else [])
        linking.indexes = load_indexes(files, settings)
        describe_runs(study.metadata, linking.indexes, notices)
    assume_polarity()
    if mgf:
        mgf.assume_polarity()
    _link(study, linking, mgf, settings, notices)
    if mgf:
        mgf.fill_charges()
    return linking


def link_added_evidence(study: Study, settings: LinkSettings, notices: Notices) -> None:
    """Give MS2 evidence that was added after `link_spectra` the links of its feature, with their status.

    Without spectra files, these are the links that the input stores.
    """
    if study.links["SMF_ID"].notna().any():
        _set_links(study, joined_links([study.links]), settings, notices)
    fill_evidence_charges(study)


def check_links(study: Study, settings: LinkSettings, notices: Notices) -> Linking:
    """Check the links of a finished study and change none. Broken ones become notices of the level `error`."""
    study.links = links = as_unchecked(study.links)
    if not settings.has_spectra:
        return Linking()
    indexes = load_indexes(pair_runs(study.metadata, settings, notices, {}), settings)
    for run, index in indexes.items():
        compare_hash(study.metadata.runs[run], index.facts, notices)
        compare_polarity(study.metadata.runs[run], index.facts, notices)
    ions, settings = StudyIons(study), _with_recorded_tolerances(study, settings)
    links = _judged(study, links, ions, indexes, settings)
    report_old_indexes(indexes, _has_wrong_precursors(links), notices)
    for notice in findings(study, links, settings.mz_tolerance):
        notices.add(notice)
    shortened = links.loc[(links["status"] == CHECKED) & (links["id"] != links["spectrum"]), "spectrum"]
    message = f"Links such as {listed(shortened[:1])} fit a spectrum but are not its id, so other programs miss it."
    notices.warn("link-not-native", message, remedy="Convert the file with --spectra.", count=len(shortened))
    study.links = joined_links([links])
    exports = exported_runs(study.metadata)
    return Linking({run: index for run, index in indexes.items() if run not in exports})


def _add_mgf(path: Path, study: Study, settings: LinkSettings, notices: Notices) -> ExportedMgf:
    from tomztab.spectra.exported_mgf import ExportedMgf  # loads pyteomics

    mgf = ExportedMgf(path, study, settings, notices)
    mgf.fill_polarity()
    study.links = as_unchecked(joined_links([study.links, mgf.links()]).drop_duplicates(KEY))
    return mgf


def _link(study: Study, linking: Linking, mgf: ExportedMgf | None, settings: LinkSettings, notices: Notices) -> None:
    ions = StudyIons(study)
    links = _judged(study, study.links, ions, linking.indexes, settings, mgf)
    report_old_indexes(linking.indexes, _has_wrong_precursors(links) or bool((ions.mobility > 0).any()), notices)
    misplaced = links["verdict"] == Verdict.MS1_EVIDENCE
    message = "Evidence from MS1 alone cited fragment spectra; they are now linked to its feature only."
    notices.info("ms1-evidence-unlinked", message, count=misplaced.sum())
    broken = (links["status"] == BROKEN) & ~misplaced
    _refuse_or_warn(study, links[~misplaced], settings, notices)
    linking.dropped = joined_links([links[broken]])

    links["spectrum"] = links["id"].fillna(links["spectrum"])
    lifted = lifted_to_features(study, links.assign(status=links["status"].mask(misplaced, CHECKED)))
    parts = [links[~broken & ~misplaced], as_run_only(links[broken | misplaced]), lifted]
    inference = Inference(study, ions, settings, notices)
    runs = _runs_to_infer(study, links, broken, linking.indexes, notices) if settings.infer_links else []
    inferred = []
    for done, run in enumerate(runs, 1):
        inferred.append(inference.links_in(run, linking.indexes[run]))
        settings.progress("Linking", done, len(runs))
    inference.report()
    record_shifts(study, links[~broken], ions.overall, settings)
    if inferred := [each for each in inferred if len(each)]:
        found = pd.concat(inferred, ignore_index=True).assign(SME_ID=None)
        found["mz_shift"] = found["mz_shift"].where(found["mz_shift"] > MZ_SLACK)  # a check allows that much anyway
        record_shifts(study, found, ions.overall, settings)
        parts.append(found)
    _set_links(study, joined_links(parts), settings, notices)


def _set_links(study: Study, links: pd.DataFrame, settings: LinkSettings, notices: Notices) -> None:
    links = with_evidence_linked(study, links, exported_runs(study.metadata), settings.infer_links, notices)
    study.links = links.drop_duplicates(KEY).sort_values("run", kind="stable", ignore_index=True)


def _has_wrong_precursors(links: pd.DataFrame) -> bool:
    return bool((links["verdict"] == Verdict.PRECURSOR).any())


def _judged(
    study: Study,
    links: pd.DataFrame,
    ions: StudyIons,
    indexes: Mapping[int, RunIndex],
    settings: LinkSettings,
    mgf: ExportedMgf | None = None,
) -> pd.DataFrame:
    checker, judged = Checker(study, links, ions, settings), []
    runs = list(filter(checker.cites, indexes))
    for done, run in enumerate(runs, 1):
        judged.append(checker.judge(run, indexes[run], indexes[run].headers()))
        settings.progress("Checking links", done, len(runs))
    if mgf and checker.cites(mgf.run):  # a polarity mismatch was already reported, and does not break these links
        judged.append(checker.judge(mgf.run, mgf.index, mgf.headers.assign(polarity=0)))
    return with_verdicts(links, judged)


def _refuse_or_warn(study: Study, links: pd.DataFrame, settings: LinkSettings, notices: Notices) -> None:
    found = list(findings(study, links, settings.mz_tolerance))
    if settings.broken_links == "fail" and (faults := [each for each in found if each.level == "error"]):
        raise refusal(faults)
    for notice in found:
        dropped = " They were dropped." if notice.level == "error" else ""
        notices.add(replace(notice, level="warning", message=notice.message + dropped))
    if (links["status"] == BROKEN).any():
        notices.assume("links-dropped", "Stored links that the spectra refute were dropped, as asked.")


def _runs_to_infer(
    study: Study, links: pd.DataFrame, broken: pd.Series[bool], indexes: Mapping[int, RunIndex], notices: Notices
) -> list[int]:
    """Links are inferred only if the source stores none, or where most of those that it stores are broken."""
    exports = exported_runs(study.metadata)
    # Links to MS1 spectra, and into an MGF, do not show which MS2 scans belong to a feature.
    relevant = names_spectrum(links) & (broken | (links["ms_level"] != 1)) & ~links["run"].isin(exports)
    share_broken = broken[relevant].groupby(links["run"][relevant]).mean().to_dict()
    stores_some = (links["origin"][relevant] != INFERRED).any()
    mostly_broken = broken[relevant & links["run"].isin(indexes)].mean() > _MOST
    without_links = not stores_some or mostly_broken
    candidates = [run for run in indexes if run not in exports]
    runs = [run for run in candidates if (share_broken[run] > _MOST if run in share_broken else without_links)]
    if stores_some and len(runs) < len(candidates):
        notices.info("links-not-inferred", "The input stores links of its own, so no others were inferred beside them.")
    return runs


def _with_recorded_tolerances(study: Study, settings: LinkSettings) -> LinkSettings:
    """Links that tomztab made with wider tolerances are checked by those, unless the options say otherwise."""
    recorded = {"mz_tolerance": settings.mz_tolerance, "rt_window": settings.rt_window}
    for setting in (setting for software in study.metadata.software for setting in software.settings):
        if found := re.fullmatch(r"(mz-tolerance|rt-window) = ([0-9]{1,9}(?:\.[0-9]+)?)", setting):
            name, value = found[1].replace("-", "_"), float(found[2])
            if getattr(settings, name) == getattr(LinkSettings, name) < value:
                recorded[name] = value
    return replace(settings, mz_tolerance=recorded["mz_tolerance"], rt_window=recorded["rt_window"])


def lifted_to_features(study: Study, links: pd.DataFrame) -> pd.DataFrame:
    """Link each feature to the fitting fragment spectra that its evidence cites. `links` have verdicts."""
    cited = links[links["SME_ID"].notna() & (links["ms_level"] >= 2) & (links["verdict"] <= Verdict.MS1_EVIDENCE)]
    rows = feature_rows(study, cited)
    return cited[rows >= 0].assign(SMF_ID=study.features["SMF_ID"].array.take(rows[rows >= 0]), SME_ID=None)
