"""The annotation of each row (MS-DIAL exports one), with its scores unchanged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Injection,
    Mask,
    Param,
    Request,
    formula_mass,
    listed,
    opt_name,
    parse_adduct,
    run_finder,
    whole_numbers,
)
from tomztab_msdial.columns import ADDUCT, LIBRARY_VALUES, MATCH_FLAGS, MZ, NAME, REFERENCE_RUN, SCORES, TAG, Columns
from tomztab_msdial.evidence import Names, split_names, stated_evidence

_INCHIKEY = "opt_global_cv_MS:1002894_InChIKey"
_UNNAMED_MATCH = "opt_global_unnamed_match"
_MAX_MZ_DIFFERENCE = 0.5  # wide enough for unit-resolution data
_IDENTITY = ("Formula", "Ontology", "INCHIKEY", "SMILES")


@dataclass
class Annotations:
    candidates: dict[str, object] | None = None
    scores: dict[Param, Floats] = field(default_factory=dict)
    unnamed: dict[str, pd.Series[str]] = field(default_factory=dict)  # a column for the features


def read_annotations(columns: Columns, samples: Sequence[Injection], request: Request) -> Annotations:
    if not columns.has(*NAME):
        return Annotations()
    names = split_names(columns.text(*NAME, to="chemical_name"))
    named = names.name.notna().to_numpy()
    links = columns.text("LINK")
    texts = {
        "name": names.name,
        "formula": columns.text("Formula", to="chemical_formula"),
        "smiles": columns.text("SMILES", to="smiles"),
        "uri": links.where(links.str.match("https?://")),
        "adduct": _candidate_adducts(columns, names, request),
        "database": columns.comment_field("Annotation method"),
        "opt_global_suggestion": names.prefix,
        "opt_global_sum_composition": names.sum_composition,
        **_further_columns(columns),
    }
    candidates = {
        "feature": np.flatnonzero(named),
        **{name: kept for name, cells in texts.items() if not pd.isna(kept := cells.array[named]).all()},
        "theoretical_mz": columns.numbers("Reference m/z", to="theoretical_mass_to_charge")[named],
        "run": _reference_runs(columns, samples, named, request),
        **stated_evidence(columns, named, names.prefix.notna().to_numpy(), request),
    }
    scores = {
        Param.user(f"MS-DIAL {name}"): columns.numbers(name, to="id_confidence_measure")[named]
        for name in SCORES
        if columns.has(name)
    }
    return Annotations(candidates, scores, _unnamed_matches(columns, names, request))


def _candidate_adducts(columns: Columns, names: Names, request: Request) -> pd.Series[str]:
    """The adduct in a suggestion's row is the peak's, and can differ from that of the library entry."""
    adducts = columns.text(*ADDUCT)
    ions = pd.DataFrame({"formula": columns.text("Formula"), "adduct": adducts})[names.prefix.notna()].dropna()
    expected = [_ion_mz(*ion) for ion in zip(ions["formula"].tolist(), ions["adduct"].tolist(), strict=True)]
    wrong = ions.index[np.abs(columns.numbers(*MZ)[ions.index] - expected) > _MAX_MZ_DIFFERENCE]
    message = "The row's adduct does not fit the formula of some suggestions, so their evidence has no adduct."
    request.notices.info("suggestion-adduct-unfit", message, count=len(wrong), places=map(columns.table.place, wrong))
    return adducts.mask(adducts.index.isin(wrong))


@lru_cache(maxsize=65536)
def _ion_mz(formula: str, adduct: str) -> float:
    ion = parse_adduct(adduct)
    return ion.mz(formula_mass(formula)) if ion else np.nan


def _further_columns(columns: Columns) -> dict[str, pd.Series[str]]:
    codes = columns.carry("opt_global_annotation_tag", TAG) | columns.carry("opt_global_MSI_level", "MSI level")
    further = {name: whole_numbers(cells) for name, cells in codes.items()}
    for keys in columns.carry(_INCHIKEY, "INCHIKEY").values():
        valid = keys.str.fullmatch("[A-Z]{14}-[A-Z]{10}-[A-Z]")
        further |= {_INCHIKEY: keys.where(valid), "opt_global_source_InChIKey": keys.mask(valid)}
    for name in ("Ontology", "LINK"):
        further |= columns.carry(opt_name(name), name)
    for name in LIBRARY_VALUES:
        further |= columns.carry_number(opt_name(name), name)
    for name in MATCH_FLAGS:
        further |= columns.carry_flag(opt_name(name), name)
    return further


def _reference_runs(columns: Columns, samples: Sequence[Injection], named: Mask, request: Request) -> Floats:
    """The position of the sample that gave each candidate's spectrum."""
    if not columns.has(REFERENCE_RUN):
        return np.full(named.sum(), 0 if len(samples) == 1 else np.nan)
    stated = columns.text(REFERENCE_RUN)[named]
    find_run = run_finder([sample.name for sample in samples])
    codes, names = pd.factorize(stated)
    runs = np.array([*map(find_run, names), None], dtype=np.float64)[codes]
    unmatched = stated[np.isnan(runs)].dropna()
    message = f"Some annotations refer to runs that have no sample column, such as {listed(unmatched.unique(), 2)}."
    request.notices.info("reference-run-unknown", message, count=len(unmatched))
    return runs


def _unnamed_matches(columns: Columns, names: Names, request: Request) -> dict[str, pd.Series[str]]:
    """A match that names no compound gets no evidence row, so its values are kept in a column of the feature."""
    has_identity = np.any([columns.text(name).notna() for name in _IDENTITY], axis=0)
    rows = names.name.isna() & (names.unidentified.notna() | has_identity)
    if not rows.any():
        return {}
    texts = names.unidentified[rows].fillna("Unknown")
    for name in (*_IDENTITY, TAG, "Reference m/z", *LIBRARY_VALUES, *SCORES):
        cells = columns.text(name)[rows].str.replace(r"^(-?\d+),(\d+)$", r"\1.\2", regex=True)
        texts += (f"; {name}: " + cells.mask(cells.str.fullmatch(r"-1(?:\.0+)?"))).fillna("")
    message = f"Matches that name no compound, such as RIKEN's unidentified spectra, are kept in {_UNNAMED_MATCH}."
    request.notices.info("unnamed-match-kept", message, count=rows.sum())
    return {_UNNAMED_MATCH: texts.reindex(rows.index)}
