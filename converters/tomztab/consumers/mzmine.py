"""MZmine's mzTab-M import, which stops at any message of jmzTab-m."""

from __future__ import annotations

import numpy as np

from tomztab.consumers import jmztab
from tomztab.consumers.examination import REPAIR, Examination
from tomztab.model.columns import is_not_calculable
from tomztab.mztabm.schema import FEATURES


def check(file: Examination) -> None:
    jmztab.check(file)
    _check_features(file)
    runs, assays = file.metadata.runs, file.metadata.assays
    spare = file.keys("ms_run[{}]-location", (position >= len(assays) for position in range(len(runs))))
    remedy = "Convert without --mgf, runs that hold only MS2 spectra, and fractions."
    file.report("error", "runs", spare, "MZmine stops if there are more runs than assays.", remedy)
    swapped = file.keys("assay[{}]-ms_run_ref", (position not in each.runs for position, each in enumerate(assays)))
    message = "MZmine pairs assay[n] with ms_run[n], so these abundances would go to the wrong file."
    file.report("error", "run-order", swapped, message, "Number the runs as their assays are numbered.")


def _check_features(file: Examination) -> None:
    features, abundances = file.study.features, file.study.feature_abundances
    message, remedy = "MZmine imports features, and the file has none.", "Convert the feature table itself."
    file.report("error", "no-data", not len(features), message, remedy)
    message = "MZmine stops at a feature without evidence."
    file.report("error", "no-evidence", file.features_without_evidence(), message, "Convert with --only-with-evidence.")
    message = "MZmine stops at a feature that no molecule cites."
    file.report("error", "no-molecule", file.features_without_molecule(), message, REPAIR)
    timeless = file.rows(FEATURES, features["retention_time_in_seconds"].isna())
    message = "MZmine stops at a feature without a retention time."
    file.report("error", "no-time", timeless, message, "Export the table with retention times.")
    gaps = file.rows(FEATURES, (np.isnan(abundances) & ~is_not_calculable(abundances)).any(axis=1))
    message = "MZmine gives a null abundance the value of the cell before it."
    remedy = "The file is valid. Fill the gaps before exporting, or write 0 in a copy that only MZmine gets."
    file.report("warning", "null-abundance", gaps, message, remedy)
