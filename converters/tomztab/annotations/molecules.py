"""Naming the molecules of a study by their best candidates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.annotations.evidence import Evidence
from tomztab.model import terms
from tomztab.model.columns import (
    IDENTITY,
    NUMBERS,
    PARAM,
    TEXT,
    TEXTS,
    Floats,
    Integers,
    Mask,
    flatten_lists,
    group_lists,
)
from tomztab.model.study import Study


def name_molecules(study: Study, evidence: Evidence, list_all: Mask | None = None) -> None:
    """Give each molecule the best of its new candidates, unless its present name is at least as reliable.

    For the features in `list_all`, every candidate is listed, and not only the best.
    """
    molecules, count = study.molecules, len(study.molecules)
    owners = _molecule_of_each_feature(study)
    best = _best_candidates(evidence, owners)
    best = best[evidence.reliabilities[best] < _levels_to_beat(study)[owners[evidence.features[best]]]]
    named = owners[evidence.features[best]]
    listed = best if list_all is None else np.union1d(best, np.flatnonzero(list_all[evidence.features]))
    listed_in, candidates = owners[evidence.features[listed]], evidence.table.iloc[listed]
    levels = np.zeros(count, dtype=np.int64)
    levels[named] = evidence.reliabilities[best]
    measures, values = _best_scores(evidence, best, named, count)
    columns = {
        **{name: group_lists(listed_in, candidates[name], count, TEXTS) for name in IDENTITY},
        "theoretical_neutral_mass": group_lists(listed_in, evidence.neutral_masses[listed], count, NUMBERS),
        "adduct_ions": _adducts(study.features, owners, evidence, best, count),
        "reliability": pd.Series(levels).astype(TEXT),
        "best_id_confidence_measure": measures,
        "best_id_confidence_value": pd.Series(values),
    }
    renamed = np.bincount(named, minlength=count) > 0
    for name, cells in columns.items():
        molecules[name] = cells.where(renamed, molecules[name])


def _molecule_of_each_feature(study: Study) -> Integers:
    """The first molecule that lists the feature, or -1."""
    molecules, features = study.molecule_features()
    owners = np.full(len(study.features), -1)
    owners[features[::-1]] = molecules[::-1]
    return owners


def _levels_to_beat(study: Study) -> Floats:
    """The reliability of each molecule's name: inf if it has none, and -inf if its scale cannot be compared."""
    levels, scale = np.full(len(study.molecules), np.inf), study.metadata.reliability_scale
    for name in ("chemical_name", "chemical_formula", "smiles", "inchi", "database_identifier"):
        rows, items = flatten_lists(study.molecules[name])
        levels[rows[(items.notna() & ~items.str.endswith(":null")).to_numpy()]] = -np.inf
    if np.isneginf(levels).any() and (scale is None or scale.accession == terms.CONFIDENCE_LEVEL.accession):
        stated = pd.to_numeric(study.molecules["reliability"], errors="coerce").to_numpy(np.float64, na_value=np.inf)
        levels = np.where(np.isneginf(levels), stated, levels)
    return levels


def _best_candidates(evidence: Evidence, owners: Integers) -> Integers:
    """The evidence rows that name the molecules: the most reliable of the best rank, once for each compound."""
    rows = pd.DataFrame(
        {
            "molecule": owners[evidence.features],
            "compound": evidence.compounds,
            "identifier": evidence.table["database_identifier"].where(lambda cells: ~cells.str.endswith(":null")),
            "reliability": evidence.reliabilities,
            "rank": evidence.table["rank"].to_numpy(np.int64),
        }
    )
    rows = rows[rows["molecule"] >= 0]
    for criterion in ("reliability", "rank"):
        rows = rows[rows[criterion] == rows.groupby("molecule")[criterion].transform("min")]
    with_accession_first = rows.iloc[np.argsort(rows["identifier"].isna().to_numpy(), kind="stable")]
    return np.sort(with_accession_first.drop_duplicates(["molecule", "compound"]).index.to_numpy(np.int64))


def _adducts(ions: pd.DataFrame, owners: Integers, evidence: Evidence, best: Integers, count: int) -> pd.Series[str]:
    """The ions' own adducts; for an ion without one, those of the candidates that name the molecule."""
    of_candidates = best[ions["adduct_ion"].isna().to_numpy()[evidence.features[best]]]
    return adduct_lists(
        np.concatenate([owners, owners[evidence.features[of_candidates]]]),
        pd.concat([ions["adduct_ion"], evidence.table["adduct_ion"].iloc[of_candidates]]),
        count,
    )


def adduct_lists(owners: Integers, adducts: pd.Series[str], count: int) -> pd.Series[str]:
    """The distinct adducts of each of `count` molecules."""
    seen = pd.DataFrame({"molecule": owners, "adduct": adducts.array})[owners >= 0].dropna().drop_duplicates()
    return group_lists(seen["molecule"], seen["adduct"], count, TEXTS)


def _best_scores(evidence: Evidence, best: Integers, named: Integers, count: int) -> tuple[pd.Series[str], Floats]:
    """The most important measure that the molecule's first candidate has, and its value."""
    measures, values = np.full(count, None), np.full(count, np.nan)
    molecules, first = np.unique(named, return_index=True)
    scores = evidence.scores[best[first]]
    for position in reversed(range(scores.shape[1])):
        scored = ~np.isnan(scores[:, position])
        measures[molecules[scored]] = evidence.measures[position]
        values[molecules[scored]] = scores[scored, position]
    return pd.Series(measures, dtype=PARAM), values
