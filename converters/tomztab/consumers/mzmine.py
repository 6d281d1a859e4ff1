"""MZmine's mzTab-M import, which stops at any message of jmzTab-m."""

from __future__ import annotations

import numpy as np

from tomztab.base.diagnostics import listed
from tomztab.consumers import jmztab
from tomztab.consumers.examination import REPAIR, Examination
from tomztab.consumers.tailoring import Tailoring, null_abundances
from tomztab.model.names import file_name
from tomztab.mztabm.schema import FEATURES

VERSIONS = jmztab.VERSIONS


def tailor(file: Tailoring) -> None:
    file.keep_features_with_evidence("MZmine")
    timed = file.study.features["retention_time_in_seconds"].notna().to_numpy()
    message = "Features without a retention time were left out, since MZmine fails on them."
    file.keep_features(timed, "left-out", message, "warning")
    _pair_runs_with_assays(file)
    gaps = null_abundances(file.study)
    message = "Missing abundances of features are written as 0, since MZmine would repeat the value before each."
    file.say("zeros", message, int(gaps.sum()), "Use this file only for MZmine: 0 is not a measured value here.")
    if gaps.any():
        file.study.feature_abundances = np.where(gaps, 0, file.study.feature_abundances)


def _pair_runs_with_assays(file: Tailoring) -> None:
    metadata = file.study.metadata
    order = [run for assay in metadata.assays for run in assay.runs]
    if any(len(assay.runs) != 1 for assay in metadata.assays) or len(set(order)) < len(order):
        return  # the check names the cause
    spare = [file_name(metadata.runs[run].location) for run in sorted(set(range(len(metadata.runs))) - set(order))]
    message = f"Runs without an assay were left out with their links, since MZmine fails on them: {listed(spare, 20)}."
    file.say("left-out", message, len(spare))
    message = "The runs were put in the order of their assays, since MZmine pairs them by position."
    file.say("reordered", message, order != sorted(order))
    if order != list(range(len(metadata.runs))):
        file.keep_runs(order)


def check(file: Examination) -> None:
    jmztab.check(file)
    _check_features(file)
    runs, assays = file.metadata.runs, file.metadata.assays
    spare = file.keys("ms_run[{}]-location", (position >= len(assays) for position in range(len(runs))))
    remedy = "--for mzmine leaves out runs without an assay, such as an MGF. An assay cannot have several fractions."
    file.report("error", "runs", spare, "MZmine stops if there are more runs than assays.", remedy)
    swapped = file.keys("assay[{}]-ms_run_ref", (position not in each.runs for position, each in enumerate(assays)))
    message = "MZmine pairs assay[n] with ms_run[n], so these abundances would go to the wrong file."
    file.report(
        "error", "run-order", swapped, message, "If each assay has a run of its own, --for mzmine reorders the runs."
    )


def _check_features(file: Examination) -> None:
    features = file.study.features
    message, remedy = "MZmine imports features, and the file has none.", "Convert the feature table itself."
    file.report("error", "no-data", not len(features), message, remedy)
    message = "MZmine stops at a feature without evidence."
    remedy = "Convert a table with annotations. --for mzmine or --only-with-evidence leaves the other features out."
    file.report("error", "no-evidence", file.features_without_evidence(), message, remedy)
    message = "MZmine stops at a feature that no molecule cites."
    file.report("error", "no-molecule", file.features_without_molecule(), message, REPAIR)
    timeless = file.rows(FEATURES, features["retention_time_in_seconds"].isna())
    message = "MZmine stops at a feature without a retention time."
    file.report("error", "no-time", timeless, message, "Export the table with retention times.")
    gaps = file.rows(FEATURES, null_abundances(file.study).any(axis=1))
    message = "MZmine gives a null abundance the value of the cell before it."
    remedy = "The file is valid. Fill the gaps before exporting, or convert with --for mzmine, which writes 0."
    file.report("warning", "null-abundance", gaps, message, remedy)
