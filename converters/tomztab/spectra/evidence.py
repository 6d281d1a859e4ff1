"""Carrying links between features and their evidence."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.diagnostics import Notices
from tomztab.model.links import INFERRED, names_spectrum
from tomztab.model.study import Study
from tomztab.spectra.checking import Verdict, evidence_levels
from tomztab.spectra.link_rows import feature_rows, joined_links


def lifted_to_features(study: Study, links: pd.DataFrame) -> pd.DataFrame:
    """A fragment spectrum that evidence rightly cites is a spectrum of its feature too. `links` have verdicts."""
    cited = links[links["SME_ID"].notna() & (links["ms_level"] >= 2) & (links["verdict"] <= Verdict.MS1_EVIDENCE)]
    rows = feature_rows(study, cited)
    return cited[rows >= 0].assign(SMF_ID=study.features["SMF_ID"].array.take(rows[rows >= 0]), SME_ID=None)


def as_run_only(links: pd.DataFrame) -> pd.DataFrame:
    """Evidence that loses its spectrum still says in which run it was found."""
    return links.loc[links["SME_ID"].notna(), ["SME_ID", "run"]]


def with_evidence_linked(
    study: Study, links: pd.DataFrame, mgf_run: int | None, infer: bool, notices: Notices
) -> pd.DataFrame:
    """Give MS2 evidence that names no spectrum those of its feature: in the run that it names, if it names one.

    Evidence from MS1 alone gets none, since no spectrum was matched for it.
    """
    if not len(study.evidence):
        return links
    features, evidence = study.feature_evidence()
    wanting = pd.DataFrame(
        {"SMF_ID": study.features["SMF_ID"].array.take(features), "SME_ID": study.evidence["SME_ID"].array[evidence]}
    )[evidence_levels(study)[evidence] >= 2]
    named = names_spectrum(links)
    wanting = wanting[~wanting["SME_ID"].isin(links.loc[named, "SME_ID"].dropna())]
    offered = links[named & links["SMF_ID"].isin(wanting["SMF_ID"])].drop(columns="SME_ID")
    added = wanting.merge(offered, on="SMF_ID").assign(SMF_ID=None)

    hints = links.loc[links["spectrum"].isna(), ["SME_ID", "run"]]
    in_hinted_run = pd.MultiIndex.from_frame(added[["SME_ID", "run"]]).isin(pd.MultiIndex.from_frame(hints))
    # The MGF's entry is the very spectrum that the source annotated. Which scan lay behind it is inferred.
    exported = added["run"].to_numpy(np.int64) == mgf_run
    added = added.assign(origin=added["origin"].where(exported, INFERRED))
    added = added[exported | (infer & (in_hinted_run | ~added["SME_ID"].isin(hints["SME_ID"]).to_numpy(bool)))]
    message = "MS2 evidence that names no spectrum was given those of its feature, marked inferred."
    notices.assume("evidence-links-inferred", message, count=added.loc[added["origin"] == INFERRED, "SME_ID"].nunique())

    links = joined_links([links, added])
    named = names_spectrum(links)
    superseded = links["spectrum"].isna() & links["SME_ID"].isin(links.loc[named, "SME_ID"].dropna())
    return links[~(superseded | (~named & links["SME_ID"].isin(added["SME_ID"]))).to_numpy(bool)]
