"""A study cut down to some of its features."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable

import numpy as np

from tomztab.base.diagnostics import Notices, TomztabError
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
from tomztab.model.study import Peaks, Study


def select_features(study: Study, keep: Mask) -> Study:
    """The chosen features with their molecules, evidence and links. Ids stay as they are.

    A molecule that loses some of its ions gets the adducts of the rest, and their summed abundances if its own were
    such sums. Molecules without a feature and evidence that no feature cites are left out.
    """
    owners, members = study.molecule_features()
    kept = keep[members]
    molecule_rows, new_owners = np.unique(owners[kept], return_inverse=True)
    molecules = study.molecules.iloc[molecule_rows].reset_index(drop=True)
    ions = study.features.iloc[members[kept]].assign(owner=new_owners)
    molecules["SMF_ID_REFS"] = group_lists(new_owners, ions["SMF_ID"], len(molecules), INTEGERS)
    abundances = study.molecule_abundances[molecule_rows]
    reduced = np.isin(molecule_rows, owners[~kept])
    resummed = reduced.copy()
    if reduced.any():
        resummed[reduced] = _are_sums(study, molecule_rows[reduced], owners, members)
        abundances[resummed] = summed_rows(study.feature_abundances[members[kept]], new_owners)[resummed]
        seen = ions.dropna(subset="adduct_ion").drop_duplicates(["owner", "adduct_ion"])
        adducts = group_lists(seen["owner"], seen["adduct_ion"], len(molecules), TEXTS)
        molecules["adduct_ions"] = adducts.where(reduced, molecules["adduct_ions"])

    feature_rows = np.flatnonzero(keep)
    cited_by, cited = study.feature_evidence()
    evidence_rows = np.unique(cited[keep[cited_by]])
    features, evidence, links = study.features.iloc[feature_rows], study.evidence.iloc[evidence_rows], study.links

    def of_molecules(matrix: Floats | None) -> Floats | None:
        return None if matrix is None or resummed.any() else matrix[molecule_rows]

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
        peaks=Peaks(**{name: each[feature_rows] for name, each in vars(study.peaks).items() if each is not None}),
    )


def _are_sums(study: Study, molecules: Integers, owners: Integers, members: Integers) -> Mask:
    """Whether the abundances of these molecules, in rising order, are the sums of their ions'."""
    theirs = np.isin(owners, molecules)
    sums = summed_rows(study.feature_abundances[members[theirs]], np.searchsorted(molecules, owners[theirs]))
    return np.asarray(np.isclose(study.molecule_abundances[molecules], sums, atol=0, equal_nan=True).all(axis=1))


def with_evidence_only(study: Study, notices: Notices) -> Study:
    """The features that have evidence, which are all that GNPS and MZmine can read."""
    keep = list_lengths(study.features["SME_ID_REFS"]) > 0
    if not keep.any():
        raise TomztabError("no-evidence", "No feature has evidence.", "Convert without --only-with-evidence.")
    notices.assume("features-left-out", "Features without evidence were left out, as asked.", count=int((~keep).sum()))
    message = "Molecules that have no feature, and evidence that no feature cites, were left out with them."
    notices.assume("rows-left-out", message, count=rows_without_features(study))
    return select_features(study, keep)


def rows_without_features(study: Study) -> int:
    """How many molecules and pieces of evidence belong to no feature."""
    attached = len(np.unique(study.molecule_features()[0])) + len(np.unique(study.feature_evidence()[1]))
    return len(study.molecules) + len(study.evidence) - attached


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


def rename_optional_columns(study: Study, element: str, renamed: Callable[[int, str, set[str]], str]) -> None:
    """Rename each `opt_ELEMENT[n]_REST` column to `renamed(n - 1, REST, the names that are taken)`."""
    metadata = study.metadata
    for table, units in (
        (study.molecules, metadata.molecule_column_units),
        (study.features, metadata.feature_column_units),
        (study.evidence, metadata.evidence_column_units),
    ):
        found = {name: re.fullmatch(rf"opt_{element}\[(\d+)\]_(.*)", name) for name in table.columns}
        taken, names = {name for name, parts in found.items() if not parts}, {}
        for name, parts in found.items():
            if parts:
                names[name] = renamed(int(parts[1]) - 1, parts[2], taken)
                taken.add(names[name])
        table.columns = [names.get(name, name) for name in found]
        moved = {names.get(name, name): unit for name, unit in units.items()}
        units.clear()
        units.update(moved)
