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

from tomztab.annotations.given import (
    Candidates,
    LowerIsBetter,
    check_names,
    flags,
    floats,
    for_each_value,
    normalised,
    optional_columns,
    texts,
)
from tomztab.annotations.reliability import EVIDENCE, reliabilities
from tomztab.base.diagnostics import Notices
from tomztab.chemistry.adducts import adduct_charges, parse_adduct
from tomztab.chemistry.formulas import formula_mass, formula_of_inchi, normalise_formula
from tomztab.model import terms
from tomztab.model.columns import (
    EVIDENCE_COLUMNS,
    INTEGER,
    INTEGERS,
    NOT_CALCULABLE,
    TEXT,
    Floats,
    Integers,
    Mask,
    conform,
    factorized,
    group_lists,
    list_lengths,
    missing,
)
from tomztab.model.metadata import Database, Metadata
from tomztab.model.names import repaired_uri
from tomztab.model.study import Study, ambiguity_codes, compound_numbers
from tomztab.model.vocabulary import Param

_OPTIONAL = (
    *("name", "formula", "smiles", "inchi", "uri", "identifier", "database", "adduct", "theoretical_mz"),
    *("neutral_mass", "method", "ms_level", "reliability", "rank", "run", "preferred", "adduct_of_feature"),
    "library_mz",  # the theoretical m/z where formula and adduct give none
    *EVIDENCE,
)
_MASS_DECIMALS = 6  # for computed masses: the atomic masses are not more exact than this


@dataclass
class Evidence:
    """The evidence rows that were added, with the values that `name_molecules` needs for each row."""

    table: pd.DataFrame
    measures: list[Param]
    scores: Floats  # rows x measures
    features: Integers  # row positions
    compounds: Integers  # equal for rows that name one compound
    reliabilities: Integers
    preferred: Mask
    merit: Integers  # lower is better: by method in the order given, then by score
    neutral_masses: Floats
    ids_as_given: Integers  # each annotation's SME_ID, in the source's order


def add_evidence(study: Study, candidates: Candidates, notices: Notices) -> Evidence:
    """Rank the candidates, append them to the study's evidence, and have their features cite them."""
    given, ions, metadata = candidates.table, study.features, study.metadata
    check_names(given, "annotations", "feature", _OPTIONAL)
    features = given["feature"].to_numpy(np.int64)
    if ((features < 0) | (features >= len(ions))).any():
        raise ValueError("annotations['feature'] must hold row positions of features.")
    stated = given["method"].astype(object) if "method" in given else pd.Series(None, given.index, object)
    methods = for_each_value(stated.fillna(terms.NOT_REPORTED.name), _as_param, object)
    method_codes = factorized(methods)[0]
    measures, matrix = _score_matrix(candidates.scores, len(given))
    signs = [-1.0 if isinstance(candidates.scores[measure], LowerIsBetter) else 1.0 for measure in measures]
    merit = _merit(method_codes, matrix * signs)
    levels, preferred = reliabilities(given), flags(given, "preferred")
    # Ranks count within one search. A user's choice was made among all candidates of the feature.
    searches = np.where(np.isin(features, features[preferred]), 0, method_codes)
    ranks = _ranks(floats(given, "rank"), features, method_codes, merit)
    ranks = _ranks_behind_preferred(ranks, features, preferred, _dense_order(levels, method_codes, ranks))

    formulas, odd_formulas = normalised(
        texts(given, "formula"), normalise_formula, "neutral formula", terms.SOURCE_FORMULA, notices
    )
    formulas = with_formulas_of_inchis(formulas, texts(given, "inchi"))
    adducts, odd_adducts = normalised(texts(given, "adduct"), parse_adduct, "adduct", terms.SOURCE_ADDUCT, notices)
    masses = for_each_value(formulas, formula_mass, np.float64).to_numpy(np.float64)
    measured = ions.iloc[features].reset_index(drop=True)
    takes_adduct = flags(given, "adduct_of_feature") & texts(given, "adduct").isna().to_numpy()
    adducts = adducts.mask(takes_adduct, measured["adduct_ion"])
    ms_levels = pd.Series(np.nan_to_num(floats(given, "ms_level"), nan=1).astype(np.int64))
    columns = {
        "evidence_input_id": _input_ids(study, measured, features, searches),
        "database_identifier": _declare_identifiers(given, methods, candidates.databases, metadata),
        "chemical_formula": formulas,
        "smiles": texts(given, "smiles"),
        "inchi": texts(given, "inchi"),
        "chemical_name": texts(given, "name"),
        "uri": for_each_value(texts(given, "uri"), repaired_uri, TEXT),
        "adduct_ion": adducts,
        "exp_mass_to_charge": measured["exp_mass_to_charge"],
        "charge": pd.Series(np.abs(adduct_charges(adducts))).astype(INTEGER).fillna(measured["charge"]),
        "theoretical_mass_to_charge": _theoretical_mz(given, computed_mz(masses, adducts)),
        "identification_method": methods,
        "ms_level": for_each_value(ms_levels, lambda level: terms.MS_LEVEL.with_value(level or ""), object),
        "rank": ranks,
    }
    order = np.lexsort((ranks, method_codes, levels, ~preferred, features))
    table = pd.DataFrame(columns | odd_formulas | odd_adducts | optional_columns(given)).iloc[order]
    first_id = int(study.evidence["SME_ID"].to_numpy(np.int64).max(initial=0)) + 1
    table = conform(table.assign(SME_ID=np.arange(len(order)) + first_id), EVIDENCE_COLUMNS)
    stated_masses = floats(given, "neutral_mass")
    neutral_masses = np.where(stated_masses > 0, stated_masses, masses.round(_MASS_DECIMALS))
    added = Evidence(
        table=table,
        measures=measures,
        scores=matrix[order],
        features=features[order],
        compounds=compound_numbers(table),
        reliabilities=levels[order],
        preferred=preferred[order],
        merit=merit[order],
        neutral_masses=neutral_masses[order],
        ids_as_given=np.argsort(order) + first_id,
    )
    _append(study, added)
    return added


def with_formulas_of_inchis(formulas: pd.Series[str], inchis: pd.Series[str]) -> pd.Series[str]:
    """A candidate without a formula takes the one that its own InChI states."""
    if not formulas.hasnans:
        return formulas
    return formulas.fillna(for_each_value(inchis.where(formulas.isna()), formula_of_inchi, TEXT))


def _input_ids(study: Study, measured: pd.DataFrame, features: Integers, methods: Integers) -> pd.Series[str]:
    """Ranks count within one input id, so each method that annotates a feature gets its own."""
    several = pd.Series(methods).groupby(features).transform("nunique") > 1
    several |= list_lengths(measured["SME_ID_REFS"]) > 0
    used = study.evidence["evidence_input_id"]
    used = used[used.str.contains(r";method=[0-9]{1,9}$", na=False)].str.replace(r"^.*=", "", regex=True)
    highest = max(map(int, used.unique()), default=0)
    numbers = pd.Series(methods + 1 + highest)
    ids: pd.Series[str] = "feature=" + measured["SMF_ID"].astype(TEXT)
    return ids.mask(several, ids + ";method=" + numbers.astype(TEXT))


def _append(study: Study, added: Evidence) -> None:
    """Add the rows to the study. A feature without a charge takes that of its new candidates, if they agree."""
    metadata, ions, known = study.metadata, study.features, len(study.evidence)
    owners, rows = study.feature_evidence()
    owners, rows = np.append(owners, added.features), np.append(rows, known + np.arange(len(added.table)))
    table = pd.concat([study.evidence, added.table], ignore_index=True) if known else added.table
    metadata.confidence_measures += [each for each in added.measures if each not in metadata.confidence_measures]
    scores = missing(len(table), len(metadata.confidence_measures))
    scores[:known, : study.evidence_scores.shape[1]] = study.evidence_scores
    scores[known:, list(map(metadata.confidence_measures.index, added.measures))] = added.scores
    study.evidence, study.evidence_scores = table, scores

    ions["SME_ID_REFS"] = group_lists(owners, table["SME_ID"].take(rows), len(ions), INTEGERS)
    codes = ambiguity_codes(owners, (compound_numbers(table) if known else added.compounds)[rows], len(ions))
    annotated = np.bincount(added.features, minlength=len(ions)) > 0
    ions["SME_ID_REF_ambiguity_code"] = codes.where(annotated, ions["SME_ID_REF_ambiguity_code"])
    charges = added.table["charge"].groupby(added.features).agg(["min", "max"])
    ions["charge"] = ions["charge"].fillna(charges["min"].where(charges["min"] == charges["max"]))


def _as_param(method: Param | str) -> Param:
    return method if isinstance(method, Param) else Param.user(method)


def _score_matrix(scores: Mapping[Param, npt.ArrayLike], rows: int) -> tuple[list[Param], Floats]:
    values = {measure: np.asarray(column, dtype=np.float64) for measure, column in scores.items()}
    used = {measure: column for measure, column in values.items() if not np.isnan(column).all()}
    return list(used), np.column_stack(list(used.values())) if used else missing(rows, 0)


def _merit(methods: Integers, scores: Floats) -> Integers:
    """Order candidates by the first measure that each has. Values of two measures or methods are never compared."""
    padded = np.column_stack([scores, np.zeros(len(scores))])
    measure = np.isnan(padded).argmin(axis=1)
    return _dense_order(methods, measure, -padded[np.arange(len(padded)), measure])


def _dense_order(*keys: Integers | Floats) -> Integers:
    """Each row's place when sorted by the keys, the first being the most important. Equal rows share a place."""
    order = np.lexsort(keys[::-1])
    differs = np.logical_or.reduce([key[order][1:] != key[order][:-1] for key in keys])
    places = np.zeros(len(order), dtype=np.int64)
    places[order[1:]] = np.cumsum(differs)
    return places


def _ranks(stated: Floats, features: Integers, methods: Integers, merit: Integers) -> Integers:
    """Ties share a rank; candidates without a score follow those with one."""
    computed = pd.Series(merit).groupby([features, methods]).rank(method="dense").to_numpy()
    return np.where(stated >= 1, stated, computed).astype(np.int64)


def _ranks_behind_preferred(ranks: Integers, features: Integers, preferred: Mask, places: Integers) -> Integers:
    """A preferred candidate has rank 1, and the other candidates of its feature follow in the order of `places`."""
    if not preferred.any():
        return ranks
    behind = pd.Series(np.where(preferred, -1, places)).groupby(features).rank(method="dense").to_numpy(np.int64)
    return np.where(np.isin(features, features[preferred]), behind, ranks)


def computed_mz(masses: Floats, adducts: pd.Series[str]) -> Floats:
    """The m/z of each neutral mass with its adduct; NaN where either is missing or cannot be read."""
    computed = np.full(len(masses), np.nan)
    for text, rows in adducts.groupby(adducts).indices.items():
        if adduct := parse_adduct(str(text)):
            computed[rows] = (adduct.molecules * masses[rows] + adduct.mass_shift) / abs(adduct.charge)
    return computed.round(_MASS_DECIMALS)


def _theoretical_mz(given: pd.DataFrame, computed: Floats) -> Floats:
    choices = [floats(given, "theoretical_mz"), computed, floats(given, "library_mz")]
    return np.select([each > 0 for each in choices], choices, NOT_CALCULABLE)


def _declare_identifiers(
    given: pd.DataFrame, methods: pd.Series[Any], databases: Sequence[Database], metadata: Metadata
) -> pd.Series[str]:
    """Declare the databases, and return `prefix:accession` or `prefix:null`. The default database is the method."""
    declared = {database.prefix for database in metadata.databases}
    metadata.databases += copy.deepcopy([database for database in databases if database.prefix not in declared])
    known = {database.term.name: database.prefix for database in metadata.databases if database.term}
    known |= {database.prefix: database.prefix for database in metadata.databases}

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
