"""Rows of `Study.links`: making them, passing them between features and evidence, and counting them."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices
from tomztab.model import terms
from tomztab.model.columns import LINK_COLUMNS, NUMBER, TEXT, Floats, Integers, Mask, conform
from tomztab.model.conversion import LinkCounts, LinkTally, RunLinkCounts
from tomztab.model.names import file_name
from tomztab.model.study import (
    BROKEN,
    CHECKED,
    INFERRED,
    STORED,
    UNCHECKED,
    Study,
    has_method,
    names_spectrum,
    positions_of,
)
from tomztab.spectra.index import RunIndex, as_number

KEY = ["SMF_ID", "SME_ID", "run", "spectrum"]
_COLUMNS = LINK_COLUMNS | {"status": TEXT, "precursor_error_ppm": NUMBER}


def joined_links(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table with all of the columns, and no others."""
    tables = [conform(part, _COLUMNS)[list(_COLUMNS)] for part in parts if len(part)]
    return pd.concat(tables, ignore_index=True) if tables else conform(pd.DataFrame(), _COLUMNS)


def as_unchecked(links: pd.DataFrame) -> pd.DataFrame:
    status = pd.Series(UNCHECKED, links.index, TEXT).where(names_spectrum(links))
    return joined_links([links.assign(status=status, precursor_error_ppm=np.nan)])


def feature_links(study: Study, features: Integers, **columns: object) -> pd.DataFrame:
    """Links of the features at these row positions."""
    return pd.DataFrame({"SMF_ID": study.features["SMF_ID"].array.take(features), **columns})


def feature_rows(study: Study, links: pd.DataFrame) -> Integers:
    """The row position of each link's feature, or of the first that cites its evidence; -1 if there is none."""
    citing = np.full(len(study.evidence) + 1, -1)
    features, evidence = study.feature_evidence()
    citing[evidence[::-1]] = features[::-1]
    own = positions_of(links["SMF_ID"], study.features["SMF_ID"])
    return np.where(own >= 0, own, citing[positions_of(links["SME_ID"], study.evidence["SME_ID"])])


def as_run_only(links: pd.DataFrame) -> pd.DataFrame:
    """Evidence that loses its spectrum still says in which run it was found."""
    return links.loc[links["SME_ID"].notna(), ["SME_ID", "run"]]


def with_evidence_linked(
    study: Study, links: pd.DataFrame, mgf_runs: Collection[int], infer: bool, notices: Notices
) -> pd.DataFrame:
    """Give MS2 evidence that names no spectrum those of its feature: in the run that it names, if it names one.

    Evidence from MS1 alone gets none, since no spectrum was matched for it. A user's sheet does not say what its
    rows rest on, so all their links are inferred.
    """
    if not len(study.evidence):
        return links
    levels = evidence_levels(study)
    of_sheet = has_method(study.evidence, terms.SHEET_METHOD) & np.isnan(levels)
    features, evidence = study.feature_evidence()
    wanting = pd.DataFrame(
        {"SMF_ID": study.features["SMF_ID"].array.take(features), "SME_ID": study.evidence["SME_ID"].array[evidence]}
    )[((levels >= 2) | of_sheet)[evidence]]
    named = names_spectrum(links)
    wanting = wanting[~wanting["SME_ID"].isin(links.loc[named, "SME_ID"].dropna())]
    offered = links[named & links["SMF_ID"].isin(wanting["SMF_ID"])].drop(columns="SME_ID")
    offered = offered[~_is_among(offered, _of_ms1_evidence(study, links[named]))]
    added = wanting.merge(offered, on="SMF_ID").assign(SMF_ID=None)

    hints = links.loc[links["spectrum"].isna(), ["SME_ID", "run"]]
    in_hinted_run = pd.MultiIndex.from_frame(added[["SME_ID", "run"]]).isin(pd.MultiIndex.from_frame(hints))
    # The MGF's entry is the very spectrum that the source annotated. Which scan lay behind it is inferred.
    exported = (added["run"].isin(mgf_runs) & ~added["SME_ID"].isin(study.evidence["SME_ID"][of_sheet])).to_numpy(bool)
    added = added.assign(origin=added["origin"].where(exported, INFERRED))
    added = added[exported | (infer & (in_hinted_run | ~added["SME_ID"].isin(hints["SME_ID"]).to_numpy(bool)))]
    message = "MS2 evidence that names no spectrum was given those of its feature, marked inferred."
    notices.assume("evidence-links-inferred", message, count=added.loc[added["origin"] == INFERRED, "SME_ID"].nunique())

    links = joined_links([links, added])
    named = names_spectrum(links)
    superseded = links["spectrum"].isna() & links["SME_ID"].isin(links.loc[named, "SME_ID"].dropna())
    return links[~(superseded | (~named & links["SME_ID"].isin(added["SME_ID"]))).to_numpy(bool)]


def _of_ms1_evidence(study: Study, links: pd.DataFrame) -> pd.DataFrame:
    """A feature may share these links, which point to MS1 spectra."""
    levels = np.append(evidence_levels(study), np.nan)
    by_ms1: Mask = levels[positions_of(links["SME_ID"], study.evidence["SME_ID"])] == 1
    return links[by_ms1]


def _is_among(links: pd.DataFrame, others: pd.DataFrame) -> Mask:
    own, theirs = (pd.MultiIndex.from_frame(each[["run", "spectrum"]]) for each in (links, others))
    return np.asarray(own.isin(theirs))


def fill_evidence_charges(study: Study) -> None:
    """Evidence without a charge takes that of its feature."""
    owners, cited = study.feature_evidence()
    of_features = pd.Series(study.features["charge"].array.take(owners)).groupby(cited).first()
    study.evidence["charge"] = study.evidence["charge"].fillna(of_features)


@dataclass
class Linking:
    indexes: dict[int, RunIndex] = field(default_factory=dict)  # by the run's position; without that of `--mgf`
    dropped: pd.DataFrame = field(default_factory=pd.DataFrame)  # broken links that are no longer in the study

    def counts(self, study: Study) -> LinkCounts:
        """A link is stored or inferred, and it is checked, unchecked or broken.

        A spectrum counts once for a feature, however many pieces of its evidence name it too.
        """
        links, runs = _distinct(study, joined_links([self.dropped, study.links])), study.metadata.runs
        inferred, checked, broken = links["origin"] == INFERRED, links["status"] == CHECKED, links["status"] == BROKEN
        kinds = {STORED: ~inferred, INFERRED: inferred, CHECKED: checked, UNCHECKED: ~checked & ~broken, BROKEN: broken}
        of_runs = {
            kind: np.bincount(links["run"][chosen].to_numpy(np.int64), minlength=len(runs)).tolist()
            for kind, chosen in kinds.items()
        }
        each: list[RunLinkCounts] = [
            {
                "run": f"ms_run[{position + 1}]",
                "name": file_name(run.location),
                "spectra_file": self.indexes[position].facts.file_name if position in self.indexes else None,
                **_tally(of_runs, slice(position, position + 1)),
            }
            for position, run in enumerate(runs)
        ]
        return {**_tally(of_runs, slice(None)), "runs": each}


def _distinct(study: Study, links: pd.DataFrame) -> pd.DataFrame:
    links = links[names_spectrum(links) & links["run"].between(0, len(study.metadata.runs) - 1).fillna(False)]
    if links["SME_ID"].isna().all():
        return links
    features = feature_rows(study, links)
    owners = np.where(features >= 0, features, -2 - links["SME_ID"].to_numpy(np.int64, na_value=-1))
    return links[~links[["run", "spectrum", "status"]].assign(owner=owners).duplicated()]


def _tally(of_runs: dict[str, list[int]], runs: slice) -> LinkTally:
    return LinkTally(
        stored=sum(of_runs[STORED][runs]),
        inferred=sum(of_runs[INFERRED][runs]),
        checked=sum(of_runs[CHECKED][runs]),
        unchecked=sum(of_runs[UNCHECKED][runs]),
        broken=sum(of_runs[BROKEN][runs]),
    )


def evidence_levels(study: Study) -> Floats:
    """The MS level that each piece of evidence states; NaN if it states none."""
    codes, params = pd.factorize(study.evidence["ms_level"])
    return np.array([*(as_number(param.value) for param in params), np.nan])[codes]
