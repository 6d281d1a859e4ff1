"""Candidate annotations as ranked evidence, with their databases declared."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.builder.given import (
    adduct_charges,
    check_names,
    floats,
    for_each_value,
    normalised,
    optional_columns,
    texts,
)
from tomztab.chemistry.adducts import parse_adduct
from tomztab.chemistry.formulas import formula_mass, normalise_formula
from tomztab.diagnostics import Notices
from tomztab.model import terms
from tomztab.model.ambiguity import ambiguity_codes, compound_numbers
from tomztab.model.columns import (
    EVIDENCE_COLUMNS,
    INTEGER,
    INTEGERS,
    NOT_CALCULABLE,
    TEXT,
    Floats,
    Integers,
    conform,
    factorized,
    group_lists,
    missing,
)
from tomztab.model.locations import repaired_uri
from tomztab.model.metadata import Database, Metadata
from tomztab.model.param import Param

_OPTIONAL = (
    *("name", "formula", "smiles", "inchi", "uri", "identifier", "database", "adduct", "theoretical_mz"),
    *("neutral_mass", "method", "ms_level", "reliability", "rank", "run"),
)
LEAST_RELIABLE = 4
_MASS_DECIMALS = 6  # of computed masses; the atomic masses are no better


@dataclass
class Evidence:
    """The evidence table, and row for row what the molecules need to know of it."""

    table: pd.DataFrame
    scores: Floats
    features: Integers  # row positions
    compounds: Integers  # equal for rows that name one compound
    reliabilities: Integers
    neutral_masses: Floats
    ids_as_given: Integers  # each annotation's SME_ID, in the source's order


def build_evidence(
    given: pd.DataFrame,
    scores: Mapping[Param, npt.ArrayLike],
    databases: Sequence[Database],
    ions: pd.DataFrame,
    metadata: Metadata,
    notices: Notices,
) -> Evidence:
    check_names(given, "annotations", "feature", _OPTIONAL)
    features = given["feature"].to_numpy(np.int64)
    if ((features < 0) | (features >= len(ions))).any():
        raise ValueError("annotations['feature'] must hold row positions of features.")
    stated = given["method"].astype(object) if "method" in given else pd.Series(None, given.index, object)
    methods = for_each_value(stated.fillna(terms.NOT_REPORTED.name), _as_param, object)
    method_codes = factorized(methods)[0]
    matrix = _score_matrix(scores, len(given), metadata)
    ranks = _ranks(floats(given, "rank"), features, method_codes, matrix)
    reliabilities = np.nan_to_num(floats(given, "reliability"), nan=LEAST_RELIABLE).astype(np.int64)

    formulas, odd_formulas = normalised(
        texts(given, "formula"), normalise_formula, "neutral formula", terms.SOURCE_FORMULA, notices
    )
    adducts, odd_adducts = normalised(texts(given, "adduct"), parse_adduct, "adduct", terms.SOURCE_ADDUCT, notices)
    masses = for_each_value(formulas, formula_mass, np.float64).to_numpy(np.float64)
    measured = ions.iloc[features].reset_index(drop=True)
    several_methods = pd.Series(method_codes).groupby(features).transform("nunique") > 1
    inputs = "feature=" + measured["SMF_ID"].astype(TEXT)
    levels = pd.Series(np.nan_to_num(floats(given, "ms_level"), nan=1).astype(np.int64))
    columns = {
        "evidence_input_id": inputs.mask(
            several_methods, inputs + ";method=" + pd.Series(method_codes + 1).astype(TEXT)
        ),
        "database_identifier": _identifiers(given, methods, databases, metadata),
        "chemical_formula": formulas,
        "smiles": texts(given, "smiles"),
        "inchi": texts(given, "inchi"),
        "chemical_name": texts(given, "name"),
        "uri": for_each_value(texts(given, "uri"), repaired_uri, TEXT),
        "adduct_ion": adducts,
        "exp_mass_to_charge": measured["exp_mass_to_charge"],
        "charge": pd.Series(np.abs(adduct_charges(adducts))).astype(INTEGER).fillna(measured["charge"]),
        "theoretical_mass_to_charge": _theoretical_mz(floats(given, "theoretical_mz"), masses, adducts),
        "identification_method": methods,
        "ms_level": for_each_value(levels, terms.MS_LEVEL.with_value, object),
        "rank": ranks,
    }
    order = np.lexsort((ranks, method_codes, reliabilities, features))
    table = pd.DataFrame(columns | odd_formulas | odd_adducts | optional_columns(given)).iloc[order]
    table = conform(table.assign(SME_ID=np.arange(1, len(order) + 1)), EVIDENCE_COLUMNS)
    stated_masses = floats(given, "neutral_mass")
    neutral_masses = np.where(stated_masses > 0, stated_masses, masses.round(_MASS_DECIMALS))
    return Evidence(
        table=table,
        scores=matrix[order],
        features=features[order],
        compounds=compound_numbers(table),
        reliabilities=reliabilities[order],
        neutral_masses=neutral_masses[order],
        ids_as_given=np.argsort(order) + 1,
    )


def cite_evidence(ions: pd.DataFrame, evidence: Evidence) -> None:
    """Give each feature its evidence and ambiguity code, and the charge on which all its candidates agree."""
    ions["SME_ID_REFS"] = group_lists(evidence.features, evidence.table["SME_ID"], len(ions), INTEGERS)
    ions["SME_ID_REF_ambiguity_code"] = ambiguity_codes(evidence.features, evidence.compounds, len(ions))
    charges = evidence.table["charge"].groupby(evidence.features).agg(["min", "max"])
    ions["charge"] = ions["charge"].fillna(charges["min"].where(charges["min"] == charges["max"]))


def _as_param(method: Param | str) -> Param:
    return method if isinstance(method, Param) else Param.user(method)


def _score_matrix(scores: Mapping[Param, npt.ArrayLike], rows: int, metadata: Metadata) -> Floats:
    values = {measure: np.asarray(column, dtype=np.float64) for measure, column in scores.items()}
    used = {measure: column for measure, column in values.items() if not np.isnan(column).all()}
    metadata.confidence_measures = list(used)
    return np.column_stack(list(used.values())) if used else missing(rows, 0)


def _ranks(stated: Floats, features: Integers, methods: Integers, scores: Floats) -> Integers:
    """Ties share a rank; candidates without a score follow those with one."""
    first_score = pd.DataFrame(np.column_stack([scores, np.full(len(scores), -np.inf)])).bfill(axis=1)[0]
    computed = first_score.groupby([features, methods]).rank(method="dense", ascending=False).to_numpy()
    return np.where(stated >= 1, stated, computed).astype(np.int64)


def _theoretical_mz(stated: Floats, masses: Floats, adducts: pd.Series[str]) -> Floats:
    computed = np.full(len(masses), np.nan)
    for text, rows in adducts.groupby(adducts).indices.items():
        if adduct := parse_adduct(str(text)):
            computed[rows] = (adduct.molecules * masses[rows] + adduct.mass_shift) / abs(adduct.charge)
    return np.where(stated > 0, stated, np.where(computed > 0, computed.round(_MASS_DECIMALS), NOT_CALCULABLE))


def _identifiers(
    given: pd.DataFrame, methods: pd.Series[Any], databases: Sequence[Database], metadata: Metadata
) -> pd.Series[str]:
    """`prefix:accession` or `prefix:null`. Where no database is named, the method stands for one."""
    metadata.databases = copy.deepcopy(list(databases))
    known = {database.prefix: database.prefix for database in databases}
    known |= {database.term.name: database.prefix for database in databases if database.term}

    def prefix_of(name: str) -> str:
        if name not in known:
            stem = "unknown" if name == terms.NOT_REPORTED.name else re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
            taken = {database.prefix.lower() for database in metadata.databases}
            numbered = (f"{stem or 'db'}_{number}" for number in range(2, len(taken) + 3))
            known[name] = next(prefix for prefix in (stem or "db", *numbered) if prefix.lower() not in taken)
            metadata.databases.append(Database(term=Param.user(name), prefix=known[name]))
        return known[name]

    names = texts(given, "database").fillna(for_each_value(methods, lambda method: method.name, TEXT))
    prefixes = for_each_value(names, prefix_of, TEXT)
    accessions = texts(given, "identifier").fillna("null")
    for prefix in prefixes.unique():
        bare = accessions[prefixes == prefix].str.replace(f"(?i)^{re.escape(prefix)}:", "", regex=True)
        accessions.update(bare)
    return prefixes + ":" + accessions
