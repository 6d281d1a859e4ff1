"""Ids, the references between rows, and the rows that a table lacks."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.model.columns import (
    FEATURE_COLUMNS,
    INTEGER,
    INTEGERS,
    LARGEST_ID,
    MOLECULE_COLUMNS,
    TEXTS,
    conform,
    flatten_lists,
    group_lists,
    missing,
)
from tomztab.mztabm.repair.cells import lowest_reliability
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.schema import CITATIONS, EVIDENCE, FEATURES, MOLECULES, SECTIONS, Section


def repair_ids(repairs: Repairs) -> None:
    document, links = repairs.document, repairs.study.links
    link_rows = document.rows_of_links()
    citing = {cited.prefix: (section, column) for section, column, cited in CITATIONS}
    for section in SECTIONS:
        old = document.table(section)[section.id_column]
        new = _usable_ids(repairs, section, old)
        if section.prefix in citing:
            _update_references(repairs, *citing[section.prefix], old, new)
        if new is not old:
            document.table(section)[section.id_column] = new
        if new is not old and section is not MOLECULES:
            own = _links_of(repairs, section)
            links.loc[own, section.id_column] = new.array[link_rows[own]]
    document.link_rows = None


def _links_of(repairs: Repairs, section: Section) -> np.ndarray:
    of_features = repairs.study.links["SMF_ID"].notna().to_numpy()
    return of_features if section is FEATURES else ~of_features


def _usable_ids(repairs: Repairs, section: Section, ids: pd.Series[int]) -> pd.Series[int]:
    repeated = (ids.duplicated() | ids.isna()).to_numpy()
    out_of_range = ~ids.between(1, LARGEST_ID).to_numpy(bool, na_value=True)
    if not repeated.any() and not out_of_range.any():
        return ids
    kept = repairs.keep_cells(section, section.id_column, np.arange(len(ids)))
    message = f"{section.prefix} rows with a missing or repeated id got a new one. A reference to such an id names "
    repairs.of_rows("duplicate-id", message + f"all its rows. {kept} holds the old ids.", section, repeated, "warning")
    message = f"{section.prefix} rows were renumbered, since readers need ids from 1 to {LARGEST_ID:,}. "
    repairs.of_rows("ids-renumbered", message + f"{kept} holds the old ids.", section, out_of_range)
    new = ids.fillna(1).to_numpy(np.int64, copy=True)
    new += new.min() == 0
    new[repeated] = new.max() + 1 + np.arange(repeated.sum())
    return pd.Series(new if new.min() > 0 and new.max() <= LARGEST_ID else np.arange(1, len(ids) + 1), dtype=INTEGER)


def _update_references(
    repairs: Repairs, section: Section, column: str, old: pd.Series[int], new: pd.Series[int]
) -> None:
    table = repairs.document.table(section)
    rows, items = flatten_lists(table[column])
    dangling = np.unique(rows[~items.isin(old.dropna()).to_numpy()])
    if new is old and not len(dangling):
        return
    kept = repairs.keep_cells(section, column, dangling)
    message = f"References in {column} to rows that do not exist were dropped. {kept} holds the old cells."
    repairs.of_rows("dangling-reference", message, section, dangling, "warning")
    pairs = pd.DataFrame({"row": rows, "old": items.astype(INTEGER)}).merge(pd.DataFrame({"old": old, "new": new}))
    table[column] = group_lists(pairs["row"], pairs["new"], len(table), INTEGERS)


def add_missing_rows(repairs: Repairs) -> None:
    study = repairs.study
    if len(study.evidence) and not len(study.features):
        _add_features(repairs)
    uncited = np.flatnonzero(np.bincount(study.molecule_features()[1], minlength=len(study.features)) == 0)
    if len(uncited):
        _add_molecules(repairs, uncited)


def _add_features(repairs: Repairs) -> None:
    study = repairs.study
    ion = ["evidence_input_id", "exp_mass_to_charge", "charge"]
    owners = study.evidence.groupby(ion, sort=False, dropna=False).ngroup().to_numpy()
    features = study.evidence.drop_duplicates(ion)[ion[1:]].reset_index(drop=True)
    features["SMF_ID"] = np.arange(1, len(features) + 1)
    features["SME_ID_REFS"] = group_lists(owners, study.evidence["SME_ID"], len(features), INTEGERS)
    study.features = conform(features, FEATURE_COLUMNS)
    study.feature_abundances = missing(len(features), len(study.metadata.assays))
    message = "Evidence can be reached only through features, so each of its inputs became one, without abundances."
    repairs.of_rows("evidence-without-features", message, EVIDENCE, np.arange(len(owners)), assumed=True)


def _add_molecules(repairs: Repairs, rows: np.ndarray) -> None:
    study, count = repairs.study, len(rows)
    ions, known = study.features.iloc[rows], study.molecules["SML_ID"].to_numpy(np.int64)
    with_adduct = np.flatnonzero(ions["adduct_ion"].notna())
    free = np.setdiff1d(np.arange(1, len(known) + count + 1), known)[:count]
    added = {
        "SML_ID": free if len(known) else ions["SMF_ID"].to_numpy(np.int64),
        "SMF_ID_REFS": group_lists(np.arange(count), ions["SMF_ID"], count, INTEGERS),
        "adduct_ions": group_lists(with_adduct, ions["adduct_ion"].dropna(), count, TEXTS),
        "reliability": lowest_reliability(study.metadata),
    }
    study.molecules = pd.concat([study.molecules, conform(pd.DataFrame(added), MOLECULE_COLUMNS)], ignore_index=True)
    study.molecule_abundances = np.vstack([study.molecule_abundances, study.feature_abundances[rows]])
    message = "Each feature that no molecule cites got an unidentified molecule with its abundances."
    averages, variations = study.variable_averages, study.variable_variations
    if averages is None or variations is None or not (np.isfinite(averages).any() or np.isfinite(variations).any()):
        study.variable_averages = study.variable_variations = None
    else:
        # How the file's own statistics were computed is not known, so new ones could not be compared with them.
        study.variable_averages, study.variable_variations = (
            np.vstack([matrix, missing(count, matrix.shape[1])]) for matrix in (averages, variations)
        )
        message += " Its averages and variations are null."
    repairs.of_rows("uncited-row", message, FEATURES, rows, assumed=True)
