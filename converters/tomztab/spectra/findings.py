"""What the verdicts mean for the links, and how they are told."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from tomztab.diagnostics import Notice, Place, TomztabError
from tomztab.model import terms
from tomztab.model.links import BROKEN, CHECKED, UNCHECKED
from tomztab.model.locations import file_name
from tomztab.model.polarity import NAMES
from tomztab.model.study import Study
from tomztab.spectra.checking import Verdict
from tomztab.spectra.link_rows import feature_rows
from tomztab.spectra.pairing import exported_runs

_CHECK_PAIRING = "Check that each run has its own file (--run NAME=PATH), the one that was analysed"
_CHECK_EXPORT = "Check that the MGF and the table were exported from one feature list"
# Code, message, what was found in the first case, and remedy.
_FINDINGS = {
    Verdict.MISSING: ("link-missing", "Links name spectra that their run does not have", "is not there", ""),
    Verdict.LEVEL: ("link-ms-level", "Links name spectra of the wrong MS level", "has MS level {level}", ""),
    Verdict.PRECURSOR: (
        "link-precursor",
        "Links name spectra of another precursor",
        "has the precursor m/z {precursor_mz:.4f}, not {wanted_mz:.4f}",
        "; raise --mz-tolerance for data of low resolution",
    ),
    Verdict.POLARITY: ("link-polarity", "Links name spectra of the other polarity", "is a {mode} scan", ""),
    Verdict.TIME: (
        "link-retention-time",
        "Links name spectra far from their feature's retention time",
        "is at {seconds:.1f} s, and the feature at {wanted_seconds:.1f} s",
        "; check --rt-unit, or raise --rt-window for wide peaks or strong alignment",
    ),
    Verdict.AMBIGUOUS: ("link-ambiguous", "Links name a scan number that several spectra have", "is not unique", ""),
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
    """A notice for each kind of fault among links `with_verdicts`: an error, or a warning if the link stands."""
    exports = exported_runs(study.metadata)
    for verdict, (code, message, found, remedy) in _FINDINGS.items():
        faulty = links[links["verdict"] == verdict]
        if not len(faulty):
            continue
        first: dict[Any, Any] = faulty.iloc[0].to_dict()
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
    return TomztabError("broken-links", "The spectra refute links that the input stores." + "".join(lines), remedy)


def _owner(study: Study, links: pd.DataFrame) -> str:
    first = links.iloc[:1]
    row = feature_rows(study, first)[0]
    if row < 0:
        return f"evidence {first['SME_ID'].iloc[0]}"
    return f"feature {study.features.get(terms.SOURCE_ID, study.features['SMF_ID']).iloc[row]}"
