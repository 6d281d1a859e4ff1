"""Reporting which links failed their check, and what to do about it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notice, Notices, Place, TomztabError
from tomztab.model import terms
from tomztab.model.names import file_name
from tomztab.model.polarity import NAMES
from tomztab.model.study import Study
from tomztab.spectra.checking import Verdict
from tomztab.spectra.index import VERSION, RunIndex
from tomztab.spectra.links import feature_rows
from tomztab.spectra.matching import LARGEST_OFFSET, common_offset, ppm_error
from tomztab.spectra.pairing import exported_runs

_CHECK_PAIRING = "Check that each run has its own file (--run NAME=PATH), the one that was analysed"
_CHECK_EXPORT = "Check that the MGF and the table were exported from one feature list"
_CONVERT_AGAIN = "Convert the original table again"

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
    Verdict.MOBILITY: (
        "link-mobility",
        "Links point to spectra of a different ion mobility",
        "is {mobility_error:.0%} from the feature's mobility",
        "; if tomztab inferred them, convert the original table again",
    ),
    Verdict.NO_FRAGMENTS: (
        "link-mgf-entry",
        "Links point to MGF entries without fragments",
        "has no peaks, or is an MS1 scan without MSLEVEL",
        "",
    ),
}


def findings(study: Study, links: pd.DataFrame, ppm: float) -> Iterator[Notice]:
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
        check = _CHECK_EXPORT if faulty["run"].isin(exports).all() else _CHECK_PAIRING
        if verdict is Verdict.NO_FRAGMENTS:
            check = _CONVERT_AGAIN
        elif verdict is Verdict.PRECURSOR:
            remedy = _offset_remedy(study, faulty, ppm) or remedy
        yield Notice(
            code,
            "warning" if verdict < Verdict.MS1_EVIDENCE else "error",
            f"{message}: '{reference}' of {_owner(study, faulty)} {detail}.",
            f"{check}{remedy}.",
            len(distinct),
            [Place(file_name(study.metadata.runs[run].location)) for run in faulty["run"].unique()[:10]],
        )


def _offset_remedy(study: Study, faulty: pd.DataFrame, ppm: float) -> str:
    features, errors = feature_rows(study, faulty), ppm_error(*faulty[["precursor_mz", "wanted_mz"]].to_numpy().T)
    close = np.abs(errors) <= LARGEST_OFFSET
    offset = common_offset(features[close], errors[close], ppm)
    if offset is None or 2 * offset.features < len(np.unique(features)):
        return ""
    return (
        f". Most of these precursors lie {offset} their feature's m/z, which --mz-tolerance {offset.tolerance} covers"
    )


def report_old_indexes(indexes: Mapping[int, RunIndex], decisive: bool, notices: Notices) -> None:
    """`decisive`: the table states ion mobility, or links into these runs failed on their precursor."""
    old = [Place(index.name) for index in indexes.values() if index.version < VERSION and index.facts.ms2]
    message = (
        "The index has version 1, which lacks ion mobility, the further precursors of multiplexed spectra and some "
        "isolation targets. Links that depend on these may be missing or wrong."
    )
    remedy = "Index the run again with `tomztab index`."
    (notices.warn if decisive else notices.info)("index-outdated", message, remedy=remedy, count=len(old), places=old)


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
