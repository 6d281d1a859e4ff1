"""The molecule rows of a flat table: every candidate is listed, and a row without an m/z is a molecule only."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tomztab.plugin import Param, Study, formula_mass
from tomztab_mztab.legacy.sheet import Floats, Integers, Mask

IDENTITY = ["database_identifier", "chemical_formula", "smiles", "inchi", "chemical_name", "uri"]
_MASS_DECIMALS = 6


def as_lists(owners: Integers, items: Any, length: int, item_type: pa.DataType) -> pd.Series[Any]:
    """A list column from items that are sorted by their owner."""
    offsets = np.searchsorted(owners, np.arange(length + 1)).astype(np.int32)
    values = pa.array(items, item_type, from_pandas=True)
    lists = pa.ListArray.from_arrays(
        offsets, values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    )
    return pd.Series(pd.arrays.ArrowExtensionArray(lists))


def list_candidates(study: Study, owners: Integers, has_mz: Mask) -> None:
    """`owners` is the molecule of each evidence row. Repeats stay where optional columns run parallel to the lists."""
    candidates = study.evidence[IDENTITY].assign(owner=owners)
    candidates = candidates[~(candidates.duplicated() & has_mz[owners])]
    rows, count = candidates["owner"].to_numpy(), len(study.molecules)
    for name in IDENTITY:
        study.molecules[name] = as_lists(rows, candidates[name], count, pa.large_string())
    masses = candidates["chemical_formula"].map(formula_mass, na_action="ignore").astype("float64")
    study.molecules["theoretical_neutral_mass"] = as_lists(rows, masses.round(_MASS_DECIMALS), count, pa.float64())
    codes = study.features["SME_ID_REF_ambiguity_code"]
    distinct = np.bincount(rows, minlength=count) == np.bincount(owners, minlength=count)
    study.features["SME_ID_REF_ambiguity_code"] = codes.mask(codes.notna() & distinct, 1)


def set_scores(study: Study, measures: list[Param], scores: Floats, owners: Integers) -> None:
    """A molecule has the first score that its best candidate has."""
    study.metadata.confidence_measures, study.evidence_scores = measures, scores
    best_measures, best_values = np.full(len(study.molecules), None), np.full(len(study.molecules), np.nan)
    molecules, first = np.unique(owners, return_index=True)
    for position in reversed(range(len(measures))):
        scored = ~np.isnan(scores[first, position])
        best_measures[molecules[scored]] = measures[position]
        best_values[molecules[scored]] = scores[first[scored], position]
    study.molecules["best_id_confidence_measure"] = pd.Series(best_measures, dtype=object)
    study.molecules["best_id_confidence_value"] = best_values


def drop_features_without_mz(study: Study, owners: Integers, has_mz: Mask) -> None:
    rows, ids = np.flatnonzero(has_mz), study.features["SMF_ID"][has_mz]
    study.molecules["SMF_ID_REFS"] = as_lists(rows, ids, len(has_mz), pa.int64())
    study.features = study.features[has_mz].reset_index(drop=True)
    study.feature_abundances = study.feature_abundances[has_mz]
    study.evidence = study.evidence[has_mz[owners]].reset_index(drop=True)
    study.evidence_scores = study.evidence_scores[has_mz[owners]]
