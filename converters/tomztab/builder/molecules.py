"""One molecule for each feature or group of ions, named by its best candidates."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from tomztab.builder.evidence import LEAST_RELIABLE, Evidence
from tomztab.builder.given import texts
from tomztab.model.columns import IDENTITY, INTEGERS, NUMBERS, TEXT, TEXTS, Integers, group_lists
from tomztab.model.metadata import Metadata


def molecule_of_each_feature(given: pd.DataFrame) -> Integers:
    """Molecules are numbered from 0 in the order of their first ions."""
    codes = pd.factorize(texts(given, "group"))[0]
    alone = -1 - np.arange(len(given))
    return np.asarray(pd.factorize(np.where(codes >= 0, codes, alone))[0], dtype=np.int64)


def best_candidates(evidence: Evidence, owners: Integers) -> Integers:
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
    for criterion in ("reliability", "rank"):
        rows = rows[rows[criterion] == rows.groupby("molecule")[criterion].transform("min")]
    with_accession_first = rows.iloc[np.argsort(rows["identifier"].isna().to_numpy(), kind="stable")]
    return np.sort(with_accession_first.drop_duplicates(["molecule", "compound"]).index.to_numpy(np.int64))


def build_molecules(
    ions: pd.DataFrame, owners: Integers, evidence: Evidence, best: Integers, metadata: Metadata
) -> pd.DataFrame:
    count = int(owners.max()) + 1
    named = owners[evidence.features[best]]
    candidates = evidence.table.iloc[best]
    reliabilities = np.full(count, LEAST_RELIABLE)
    reliabilities[named] = evidence.reliabilities[best]
    measures, values = _best_scores(evidence, best, named, count, metadata)
    return pd.DataFrame(
        {
            "SML_ID": ions["SMF_ID"] if count == len(ions) else np.arange(1, count + 1),
            "SMF_ID_REFS": group_lists(owners, ions["SMF_ID"], count, INTEGERS),
            **{name: group_lists(named, candidates[name], count, TEXTS) for name in IDENTITY},
            "theoretical_neutral_mass": group_lists(named, evidence.neutral_masses[best], count, NUMBERS),
            "adduct_ions": _adducts(ions, owners, evidence, best, count),
            "reliability": pd.Series(reliabilities).astype(TEXT),
            "best_id_confidence_measure": measures,
            "best_id_confidence_value": values,
        }
    )


def _adducts(ions: pd.DataFrame, owners: Integers, evidence: Evidence, best: Integers, count: int) -> pd.Series[Any]:
    """The ions' own adducts; for an ion without one, those of the candidates that name the molecule."""
    of_candidates = best[ions["adduct_ion"].isna().to_numpy()[evidence.features[best]]]
    seen = pd.DataFrame(
        {
            "molecule": np.concatenate([owners, owners[evidence.features[of_candidates]]]),
            "adduct": pd.concat([ions["adduct_ion"], evidence.table["adduct_ion"].iloc[of_candidates]]).array,
        }
    )
    seen = seen.dropna().drop_duplicates()
    return group_lists(seen["molecule"], seen["adduct"], count, TEXTS)


def _best_scores(
    evidence: Evidence, best: Integers, named: Integers, count: int, metadata: Metadata
) -> tuple[np.ndarray, np.ndarray]:
    """The most important measure that the molecule's first candidate has, and its value."""
    measures, values = np.full(count, None), np.full(count, np.nan)
    molecules, first = np.unique(named, return_index=True)
    scores = evidence.scores[best[first]]
    for position in reversed(range(scores.shape[1])):
        scored = ~np.isnan(scores[:, position])
        measures[molecules[scored]] = metadata.confidence_measures[position]
        values[molecules[scored]] = scores[scored, position]
    return measures, values
