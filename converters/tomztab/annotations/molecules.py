"""Naming the molecules of a study by their best candidates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.annotations.evidence import Evidence
from tomztab.annotations.given import for_each_value, texts
from tomztab.annotations.reliability import is_msi_scale
from tomztab.chemistry.adducts import parse_adduct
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
    factorized,
    flatten_lists,
    group_lists,
)
from tomztab.model.study import Study, first_molecules

_WHOLE_KEY = "[A-Z]{14}-[A-Z]{10}-[A-Z]"


def name_molecules(
    study: Study,
    evidence: Evidence,
    list_all: Mask | None = None,
    yielding: Mask | None = None,
    merge_structures: bool = False,
) -> Mask:
    """Give each molecule the best of its new candidates, unless its present name is at least as reliable.

    For the features in `list_all`, every candidate is listed, and not only the best. The molecules in `yielding`
    also give up their name to a candidate that is equally reliable. With `merge_structures`, candidates with the same
    InChIKey or InChI are one compound, whatever their names. Returns which molecules were named.
    """
    molecules, count = study.molecules, len(study.molecules)
    owners = first_molecules(study)
    best = _best_candidates(evidence, owners)
    if merge_structures and pd.Index(owners[evidence.features[best]]).has_duplicates:
        keys = texts(evidence.table, terms.INCHIKEY)
        structures = keys.where(keys.str.fullmatch(_WHOLE_KEY, na=False)).fillna(evidence.table["inchi"])
        pairs = pd.DataFrame({"molecule": owners[evidence.features[best]], "structure": structures.take(best).array})
        best = best[~(pairs.duplicated() & pairs["structure"].notna()).to_numpy()]
    to_beat = _levels_to_beat(study) + (0 if yielding is None else yielding)
    best = best[evidence.reliabilities[best] < to_beat[owners[evidence.features[best]]]]
    named = owners[evidence.features[best]]
    # The best come first, so that the molecule's score is that of the first compound in its lists.
    listed = best if list_all is None else pd.unique(np.append(best, np.flatnonzero(list_all[evidence.features])))
    listed_in, candidates = owners[evidence.features[listed]], evidence.table[list(IDENTITY)].iloc[listed]
    levels = np.zeros(count, dtype=np.int64)
    levels[named] = evidence.reliabilities[best]
    measures, values = _best_scores(evidence, best, named, count)
    columns = {
        **{name: group_lists(listed_in, candidates[name], count, TEXTS) for name in IDENTITY},
        "theoretical_neutral_mass": group_lists(listed_in, evidence.neutral_masses[listed], count, NUMBERS),
        "adduct_ions": _adducts(study.features, owners, evidence, listed, count),
        "reliability": pd.Series(levels).astype(TEXT),
        "best_id_confidence_measure": measures,
        "best_id_confidence_value": pd.Series(values),
    }
    renamed = np.bincount(named, minlength=count) > 0
    for name, cells in columns.items():
        molecules[name] = _replaced(molecules[name], cells, renamed)
    return renamed


def _replaced(old: pd.Series[str], new: pd.Series[str], chosen: Mask) -> pd.Series[str]:
    """As `new.where(chosen, old)`, which goes through Python objects for a column of lists."""
    if not chosen.any():
        return old
    if chosen.all():
        return new.astype(old.dtype).set_axis(old.index)
    rows = np.arange(len(old))
    both: pd.Series[str] = pd.concat([old, new.astype(old.dtype)])
    return both.take(np.where(chosen, rows + len(old), rows)).set_axis(old.index)


def _levels_to_beat(study: Study) -> Floats:
    """The reliability of each molecule's name: inf if it has none, and -inf if its scale cannot be compared."""
    levels, scale = np.full(len(study.molecules), np.inf), study.metadata.reliability_scale
    for name in ("chemical_name", "chemical_formula", "smiles", "inchi", "database_identifier"):
        rows, items = flatten_lists(study.molecules[name])
        levels[rows[(items.notna() & ~items.str.endswith(":null", na=False)).to_numpy()]] = -np.inf
    is_ours = scale is not None and scale.accession == terms.CONFIDENCE_LEVEL.accession
    if np.isneginf(levels).any() and (is_ours or is_msi_scale(scale)):
        stated = pd.to_numeric(study.molecules["reliability"], errors="coerce").to_numpy(np.float64, na_value=np.inf)
        levels = np.where(np.isneginf(levels), stated, levels)
    return levels


def _best_candidates(evidence: Evidence, owners: Integers) -> Integers:
    """The evidence rows that name the molecules, best first: one row for each compound that shares the top place."""
    rows = pd.DataFrame(
        {
            "molecule": owners[evidence.features],
            "compound": evidence.compounds,
            "not_preferred": ~evidence.preferred,
            "reliability": evidence.reliabilities,
            "rank": evidence.table["rank"].to_numpy(np.int64),
            "merit": evidence.merit,
            "method": factorized(evidence.table["identification_method"])[0],
            "no_accession": evidence.table["database_identifier"].str.endswith(":null", na=False).to_numpy(bool),
        }
    )
    rows = rows[rows["molecule"] >= 0]
    for criterion in ("not_preferred", "reliability", "rank"):
        rows = rows[rows[criterion] == rows.groupby("molecule")[criterion].transform("min")]
    # Within a method the score decides which row stands for a compound; between methods, having an accession does.
    rows = rows.sort_values(["merit", "no_accession"]).drop_duplicates(["molecule", "compound", "method"])
    rows = rows.sort_values("no_accession", kind="stable").drop_duplicates(["molecule", "compound"])
    return rows.sort_index().sort_values("merit", kind="stable").index.to_numpy(np.int64)


def _adducts(ions: pd.DataFrame, owners: Integers, evidence: Evidence, listed: Integers, count: int) -> pd.Series[str]:
    """The adducts under which each listed compound fits its ion, and the adducts of the molecule's other ions."""
    features = evidence.features[listed]
    candidates = evidence.table[["adduct_ion", "chemical_formula"]].iloc[listed].reset_index(drop=True)
    own = ions["adduct_ion"].take(features).reset_index(drop=True)
    stated = candidates["adduct_ion"]
    # SIRIUS's [M+H3N+H]+ is the table's [M+NH4]+: keep the table's spelling.
    adducts = stated.mask(stated.isna() | np.isclose(_test_mz(stated), _test_mz(own), rtol=0, atol=1e-4), own)
    others = np.flatnonzero(np.bincount(features, minlength=len(ions)) == 0)
    of_ions = np.concatenate([features, others])
    order = np.argsort(of_ions, kind="stable")
    cells = pd.concat([adducts, ions["adduct_ion"].take(others)]).take(order)
    # A formula without a known adduct would be read with another candidate's adduct, so then none is listed.
    formulas = pd.DataFrame({"molecule": owners[features], "formula": candidates["chemical_formula"]})
    formulas = formulas.assign(known=adducts.notna()).dropna().sort_values("known", ascending=False, kind="stable")
    formulas = formulas[formulas["molecule"].isin(formulas["molecule"][formulas["known"]])]
    formulas = formulas.drop_duplicates(["molecule", "formula"])
    ambiguous = np.isin(owners[of_ions][order], formulas["molecule"][~formulas["known"]])
    return adduct_lists(owners[of_ions][order], cells.mask(ambiguous), count)


def _test_mz(adducts: pd.Series[str]) -> Floats:
    """The m/z that each adduct gives for one arbitrary mass. It is equal for two spellings of one ion."""
    masses = for_each_value(adducts, lambda text: (adduct := parse_adduct(text)) and adduct.mz(1000.0), np.float64)
    return masses.to_numpy(np.float64)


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
