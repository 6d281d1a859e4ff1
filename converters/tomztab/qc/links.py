"""Spectrum links, seen from the runs."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.model.links import BROKEN, CHECKED, UNCHECKED, names_spectrum
from tomztab.model.study import Study, positions_of
from tomztab.qc.annotations import best_evidence
from tomztab.spectra import Linking
from tomztab.spectra.link_rows import feature_rows, joined_links


def feature_links(study: Study, linking: Linking) -> pd.DataFrame:
    """One row for each feature and spectrum, whether the feature or its evidence holds the link, or it was dropped.

    The columns: `feature` (a row position), `run`, `status` and `precursor_error_ppm`.
    """
    links = joined_links([study.links, linking.dropped])
    links = links[names_spectrum(links) & links["run"].between(0, len(study.metadata.runs) - 1).fillna(False)]
    links = links.assign(feature=feature_rows(study, links), status=links["status"].fillna(UNCHECKED))
    links = links[links["feature"] >= 0].drop_duplicates(["feature", "run", "spectrum"])
    return links[["feature", "run", "status", "precursor_error_ppm"]].astype({"run": np.int64})


def linked_features(links: pd.DataFrame) -> int:
    """How many features of `feature_links` have a link that is not known to be broken."""
    return links["feature"][links["status"] != BROKEN].nunique()


def identified_spectra(study: Study) -> pd.DataFrame:
    """The `run`, `spectrum` and `theoretical` m/z of each spectrum behind a best candidate that was found by MS2."""
    evidence, links = study.evidence, joined_links([study.links])
    by_ms2 = np.array([level is not None and level.value == "2" for level in evidence["ms_level"]], dtype=bool)
    masses = evidence["theoretical_mass_to_charge"].where(by_ms2 & best_evidence(study))
    links = links.assign(theoretical=np.append(masses, np.nan)[positions_of(links["SME_ID"], evidence["SME_ID"])])
    usable = (links["theoretical"] > 0) & (links["status"] == CHECKED)
    return links.loc[usable, ["run", "spectrum", "theoretical"]].drop_duplicates(["run", "spectrum"])
