"""Cutting a study down to some of its features or assays, so that every reference stays right."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices, TomztabError
from tomztab.model.columns import (
    INTEGER,
    INTEGERS,
    TEXT,
    TEXTS,
    Floats,
    Integers,
    Mask,
    group_lists,
    list_lengths,
    without_float_noise,
)
from tomztab.model.metadata import Metadata
from tomztab.model.sample_types import assays_of_samples, sample_value
from tomztab.model.statistics import discard_statistics
from tomztab.model.study import Peaks, Study, names_spectrum
from tomztab.model.vocabulary import Param

Renumbering = Mapping[int, int]
"""The new position of each element, by its old one. An element that was left out has no entry."""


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


def select_assays(study: Study, keep: Mask, notices: Notices) -> Study:
    """A new study with only the chosen assays, of which there must be at least one. All rows stay.

    Runs, samples and study variables that only the other assays used are left out too, with their links and their
    optional columns. The caller says which assays were left out, and why.
    """
    old, kept = study.metadata, np.flatnonzero(keep)
    assays, runs = _renumbering(keep), kept_runs(old, keep)
    samples = _still_used(len(old.samples), [_sample_of(each.sample) for each in old.assays], keep)
    variables = _renumbering(not each.assays or keep[each.assays].any() for each in old.study_variables)
    columns = list(variables)
    selected = Study(
        metadata=_with_elements(old, assays, runs, samples, variables),
        molecules=study.molecules,
        features=study.features,
        evidence=study.evidence,
        links=study.links,
        molecule_abundances=study.molecule_abundances[:, kept],
        feature_abundances=study.feature_abundances[:, kept],
        evidence_scores=study.evidence_scores,
        variable_averages=None if study.variable_averages is None else study.variable_averages[:, columns],
        variable_variations=None if study.variable_variations is None else study.variable_variations[:, columns],
        peaks=Peaks(**{name: each[:, kept] for name, each in vars(study.peaks).items() if each is not None}),
    )
    renumber_runs(selected, runs)
    renumber_optional_columns(selected, "assay", assays)
    renumber_optional_columns(selected, "study_variable", variables)
    if not all(keep[old.study_variables[position].assays].all() for position in variables):
        discard_statistics(selected, notices)
    message = "Evidence whose spectra were all in runs that were left out is kept, without a spectrum."
    notices.assume("evidence-unlinked", message, count=_linked_evidence(study) - _linked_evidence(selected))
    return selected


def kept_runs(metadata: Metadata, keep: Mask) -> Renumbering:
    """The runs that `select_assays` keeps: those of the chosen assays, and those of no assay, such as an MGF."""
    return _still_used(len(metadata.runs), [assay.runs for assay in metadata.assays], keep)


def _still_used(count: int, used: Sequence[Sequence[int]], keep: Mask) -> Renumbering:
    """`used` holds the elements of each assay."""
    unused = set().union(*used).difference(*compress(used, keep))
    return _renumbering(position not in unused for position in range(count))


def _sample_of(sample: int | None) -> list[int]:
    return [] if sample is None else [sample]


def _renumbering(keep: Iterable[object]) -> Renumbering:
    return {old: new for new, old in enumerate(position for position, kept in enumerate(keep) if kept)}


def renumbered(positions: Iterable[int], renumbering: Renumbering) -> list[int]:
    return [renumbering[position] for position in positions if position in renumbering]


def _linked_evidence(study: Study) -> int:
    return study.links.loc[names_spectrum(study.links), "SME_ID"].nunique()


def _with_elements(
    old: Metadata, assays: Renumbering, runs: Renumbering, samples: Renumbering, variables: Renumbering
) -> Metadata:
    metadata = copy.deepcopy(old)
    for position, members in assays_of_samples(old).items():
        sample, staying = metadata.samples[position], [member in assays for member in members]
        if any(staying) and not all(staying):
            sample.custom = [_for_some_assays(param, staying) for param in sample.custom]
    metadata.assays = [metadata.assays[position] for position in assays]
    metadata.runs = [metadata.runs[position] for position in runs]
    metadata.samples = [metadata.samples[position] for position in samples]
    metadata.study_variables = [metadata.study_variables[position] for position in variables]
    for assay in metadata.assays:
        assay.runs = renumbered(assay.runs, runs)
        assay.sample = None if assay.sample is None else samples[assay.sample]
    for variable in metadata.study_variables:
        variable.assays, variable.runs = renumbered(variable.assays, assays), renumbered(variable.runs, runs)
    for group in metadata.study_variable_groups:
        group.study_variables = renumbered(group.study_variables, variables)
    metadata.study_variable_groups = [group for group in metadata.study_variable_groups if group.study_variables]
    return metadata


def _for_some_assays(param: Param, staying: Sequence[bool]) -> Param:
    """A sample's value may list one value for each of its assays, such as their injection orders."""
    values = param.value.split("; ")
    return param.with_value(sample_value(list(compress(values, staying)))) if len(values) == len(staying) else param


def renumber_runs(study: Study, runs: Renumbering) -> None:
    """Update the links, optional columns and custom lines that name a run by its number."""
    positions = study.links["run"].map(runs).astype(INTEGER)
    study.links = study.links.assign(run=positions)[positions.notna().to_numpy()].reset_index(drop=True)
    renumber_optional_columns(study, "ms_run", runs)
    for table in (study.molecules, study.features, study.evidence):
        for name in [name for name in table.columns if name.startswith("opt_global_") and table[name].dtype == TEXT]:
            if (citing := table[name].str.startswith("ms_run[", na=False)).any():
                texts = {text: _with_runs(text, runs) for text in table[name][citing].unique()}
                table[name] = table[name].mask(citing, table[name].map(texts).astype(TEXT))
    labels = ((param, _with_runs(param.name, runs)) for param in study.metadata.custom)
    study.metadata.custom = [
        param if label == param.name else Param.user(label, param.value) for param, label in labels if label is not None
    ]


def _with_runs(text: str, runs: Renumbering) -> str | None:
    """Renumber the items of `ms_run[1]|ms_run[3]:scan=5`. None if all their runs were left out."""
    items = []
    for item in text.split("|"):
        if not (parts := re.fullmatch(r" *ms_run\[(\d{1,9})\](.*)", item)):
            items.append(item)
        elif (position := runs.get(int(parts[1]) - 1)) is not None:
            items.append(f"ms_run[{position + 1}]{parts[2]}")
    return "|".join(items) if items else None


def renumber_optional_columns(study: Study, element: str, positions: Renumbering) -> None:
    """Renumber the `opt_ELEMENT[n]_` columns, and drop those of elements that were left out."""

    def renamed(position: int, rest: str, taken: set[str]) -> str | None:
        return f"opt_{element}[{positions[position] + 1}]_{rest}" if position in positions else None

    rename_optional_columns(study, element, renamed)


def rename_optional_columns(study: Study, element: str, renamed: Callable[[int, str, set[str]], str | None]) -> None:
    """Rename each `opt_ELEMENT[n]_REST` column to `renamed(n - 1, REST, the names that are taken)`; None drops it."""
    metadata = study.metadata
    for attribute, units in (
        ("molecules", metadata.molecule_column_units),
        ("features", metadata.feature_column_units),
        ("evidence", metadata.evidence_column_units),
    ):
        table: pd.DataFrame = getattr(study, attribute)
        found = {name: re.fullmatch(rf"opt_{element}\[(\d+)\]_(.*)", name) for name in table.columns}
        taken = {name for name, parts in found.items() if not parts}
        names, dropped = {}, set()
        for name, parts in found.items():
            if parts and (new_name := renamed(int(parts[1]) - 1, parts[2], taken)):
                names[name] = new_name
                taken.add(new_name)
            elif parts:
                dropped.add(name)
        if dropped:
            table = table.drop(columns=list(dropped))
            setattr(study, attribute, table)
        table.columns = [names.get(name, name) for name in table.columns]
        moved = {names.get(name, name): unit for name, unit in units.items() if name not in dropped}
        units.clear()
        units.update(moved)
