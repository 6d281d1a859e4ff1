"""A study cut down to some of its features."""

from __future__ import annotations

import copy

import numpy as np

from tomztab.diagnostics import Notices, TomztabError
from tomztab.model.columns import (
    INTEGERS,
    TEXTS,
    Floats,
    Integers,
    Mask,
    group_lists,
    list_lengths,
    without_float_noise,
)
from tomztab.model.study import Study


def select_features(study: Study, keep: Mask) -> Study:
    """The chosen features with their molecules, evidence and links. Ids stay as they are.

    A molecule that loses some of its ions gets the adducts and the summed abundances of the rest.
    """
    owners, members = study.molecule_features()
    kept = keep[members]
    molecule_rows, new_owners = np.unique(owners[kept], return_inverse=True)
    molecules = study.molecules.iloc[molecule_rows].reset_index(drop=True)
    ions = study.features.iloc[members[kept]].assign(owner=new_owners)
    molecules["SMF_ID_REFS"] = group_lists(new_owners, ions["SMF_ID"], len(molecules), INTEGERS)
    abundances = study.molecule_abundances[molecule_rows]
    reduced = np.isin(molecule_rows, owners[~kept])
    if reduced.any():
        abundances[reduced] = summed_rows(study.feature_abundances[members[kept]], new_owners)[reduced]
        seen = ions.dropna(subset="adduct_ion").drop_duplicates(["owner", "adduct_ion"])
        adducts = group_lists(seen["owner"], seen["adduct_ion"], len(molecules), TEXTS)
        molecules["adduct_ions"] = adducts.where(reduced, molecules["adduct_ions"])

    feature_rows = np.flatnonzero(keep)
    cited_by, cited = study.feature_evidence()
    evidence_rows = np.unique(cited[keep[cited_by]])
    features, evidence, links = study.features.iloc[feature_rows], study.evidence.iloc[evidence_rows], study.links

    def of_molecules(matrix: Floats | None) -> Floats | None:
        return None if matrix is None or reduced.any() else matrix[molecule_rows]

    return Study(
        metadata=copy.deepcopy(study.metadata),
        molecules=molecules,
        features=features,
        evidence=evidence,
        links=links[links["SMF_ID"].isin(features["SMF_ID"]) | links["SME_ID"].isin(evidence["SME_ID"])],
        molecule_abundances=abundances,
        feature_abundances=study.feature_abundances[feature_rows],
        evidence_scores=study.evidence_scores[evidence_rows],
        variable_averages=of_molecules(study.variable_averages),
        variable_variations=of_molecules(study.variable_variations),
        peaks=study.peaks.of_features(feature_rows),
    )


def with_evidence_only(study: Study, notices: Notices) -> Study:
    """The features that have evidence, which are all that GNPS and MZmine can read."""
    keep = list_lengths(study.features["SME_ID_REFS"]) > 0
    if not keep.any():
        raise TomztabError("no-evidence", "No feature has evidence.", "Convert without --only-with-evidence.")
    notices.assume("features-left-out", "Features without evidence were left out, as asked.", count=int((~keep).sum()))
    return select_features(study, keep)


def summed_rows(matrix: Floats, owners: Integers) -> Floats:
    """One row per owner (0, 1, ...): the sum of its rows' present values. A lone row is copied exactly."""
    _, first, sizes = np.unique(owners, return_index=True, return_counts=True)
    sums = matrix[first]
    shared = np.flatnonzero(sizes[owners] > 1)
    if len(shared):
        shared = shared[np.argsort(owners[shared], kind="stable")]
        groups, starts = np.unique(owners[shared], return_index=True)
        values = matrix[shared]
        any_present = np.logical_or.reduceat(~np.isnan(values), starts)
        sums[groups] = np.where(
            any_present, without_float_noise(np.add.reduceat(np.nan_to_num(values), starts)), np.nan
        )
    return sums
