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
    terms,
    whole_numbers,
)
from tomztab_msdial.columns import (
    ADDUCT,
    LIBRARY_VALUES,
    MATCH_FLAGS,
    MZ,
    NAME,
    REFERENCE_RUN,
    SCORES,
    TAG,
    Columns,
    by_value,
    report_unused,
)
from tomztab_msdial.evidence import read_evidence
from tomztab_msdial.names import Names, split_names

_LIBRARY_NAME = "opt_global_library_name"
_UNNAMED_MATCH = "opt_global_unnamed_match"
_MAX_MZ_DIFFERENCE = 0.5  # wide enough for unit-resolution data
_SUM_COMPOSITION = r"[\w-]+ (?:[OP]-|[mdt])?\d+:\d+(?:[;+]\d*O\d*|e)?"
_IDENTITY = ("Formula", "Ontology", "INCHIKEY", "SMILES")


@dataclass
class Annotations:
    candidates: dict[str, object] | None = None
    scores: dict[Param, Floats] = field(default_factory=dict)
    unnamed: dict[str, pd.Series[str]] = field(default_factory=dict)  # a column for the features


def read_annotations(columns: Columns, samples: Sequence[Injection], request: Request) -> Annotations:
    if not columns.has(*NAME):
        report_unused(request, "the table has no names", "standards")
        return Annotations()
    names = split_names(columns.text(*NAME, to="chemical_name"))
    named, evidence = names.has_candidate, read_evidence(columns, names, request)
    links = columns.text("LINK")
    texts = {
        "name": names.supported(evidence.by_mass, evidence.no_chains),
        "formula": columns.text("Formula", to="chemical_formula"),
        "smiles": columns.text("SMILES", to="smiles"),
        "uri": links.where(links.str.match("https?://", na=False)),
        "adduct": _candidate_adducts(columns, evidence.suggestion.notna().to_numpy(), request),
        "database": columns.comment_field("Annotation method"),
        "opt_global_suggestion": evidence.suggestion,
        "opt_global_sum_composition": names.sum_composition,
        "opt_global_analyst_tags": evidence.analyst_tags,
        _LIBRARY_NAME: names.unidentified,
        **_further_columns(columns),
    }
    texts |= _without_library_structures(texts, names, evidence.no_chains)
    candidates: dict[str, object] = {
        "feature": np.flatnonzero(named),
        **{name: kept for name, cells in texts.items() if not pd.isna(kept := cells.array[named]).all()},
        "theoretical_mz": columns.numbers("Reference m/z", to="theoretical_mass_to_charge")[named],
        "run": _reference_runs(columns, samples, named, request),
        **{name: values[named] for name, values in evidence.columns.items()},
    }
    scores = {Param.user(f"MS-DIAL {name}"): _score(columns, name)[named] for name in SCORES if columns.has(name)}
    return Annotations(candidates, scores, _unnamed_matches(columns, names, request))


def _score(columns: Columns, name: str) -> Floats:
    """Version 5 writes a similarity of 0 where the library has no value to compare with."""
    values, reference = columns.numbers(name, to="id_confidence_measure"), f"Reference {name.split()[0]}"
    if reference not in LIBRARY_VALUES:
        return values
    return np.where((values == 0) & ~(columns.numbers(reference) > 0), np.nan, values)


def _without_library_structures(
    texts: dict[str, pd.Series[str]], names: Names, no_chains: Mask
) -> dict[str, pd.Series[str]]:
    """A structure shows chains. Where the evidence does not, the library's name and structure are only carried."""
    shortened = names.name.notna() & (texts["name"] != names.name)
    unresolved = shortened | (no_chains & names.name.str.fullmatch(_SUM_COMPOSITION, na=False))
    if not unresolved.any():
        return {}
    moved = {_LIBRARY_NAME: names.name.where(shortened).fillna(names.unidentified)}
    for column, name in (("smiles", "opt_global_library_smiles"), (terms.INCHIKEY, "opt_global_library_InChIKey")):
        if column in texts:
            moved |= {column: texts[column].mask(unresolved), name: texts[column].where(unresolved)}
    return moved


def _candidate_adducts(columns: Columns, suggested: Mask, request: Request) -> pd.Series[str]:
    """The adduct in a suggestion's row is the peak's, and can differ from that of the library entry."""
    adducts = columns.text(*ADDUCT)
    names = columns.text(*NAME)
    # Many libraries end an entry's name with its adduct.
    in_names = by_value(names.where(names.str.contains("; [", regex=False, na=False)), _adduct_in_name)
    wrong = _misfits(columns, adducts.where(suggested | in_names.notna()))
    fitting = in_names.where(wrong & ~_misfits(columns, in_names))
    adducts = fitting.fillna(adducts.mask(wrong & suggested))
    rows = np.flatnonzero(wrong & adducts.isna())
    message = "The row's adduct does not fit the formula of some suggestions, so their evidence has no adduct."
    request.notices.info("suggestion-adduct-unfit", message, count=len(rows), places=map(columns.table.place, rows))
    return adducts


def _adduct_in_name(name: str) -> str | None:
    last = name.rstrip('"').rpartition("; ")[2]
    return last if last.startswith("[") and parse_adduct(last) else None


def _misfits(columns: Columns, adducts: pd.Series[str]) -> Mask:
    """The rows whose formula cannot give their m/z as this adduct."""
    ions = pd.DataFrame({"formula": columns.text("Formula"), "adduct": adducts}).dropna()
    expected = np.full(len(adducts), np.nan)
    expected[ions.index] = list(map(_ion_mz, ions["formula"].tolist(), ions["adduct"].tolist()))
    return np.asarray(np.abs(columns.numbers(*MZ) - expected) > _MAX_MZ_DIFFERENCE)


@lru_cache(maxsize=65536)
def _ion_mz(formula: str, adduct: str) -> float:
    ion = parse_adduct(adduct)
    return ion.mz(formula_mass(formula)) if ion else np.nan


def _further_columns(columns: Columns) -> dict[str, pd.Series[str]]:
    codes = columns.carry("opt_global_annotation_tag", TAG) | columns.carry("opt_global_MSI_level", "MSI level")
    further = {name: whole_numbers(cells) for name, cells in codes.items()}
    for keys in columns.carry(terms.INCHIKEY, "INCHIKEY").values():
        valid = keys.str.fullmatch("[A-Z]{14}-[A-Z]{10}-[A-Z]", na=False)
        further |= {terms.INCHIKEY: keys.where(valid), "opt_global_source_InChIKey": keys.mask(valid)}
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
    rows = (names.unidentified.notna() | has_identity) & ~names.has_candidate
    if not rows.any():
        return {}
    texts = names.unidentified[rows].fillna("Unknown")
    for name in (*_IDENTITY, TAG, "Reference m/z", *LIBRARY_VALUES, *SCORES):
        cells = columns.text(name)[rows].str.replace(r"^(-?\d+),(\d+)$", r"\1.\2", regex=True)
        texts += (f"; {name}: " + cells.mask(cells.str.fullmatch(r"-1(?:\.0+)?", na=False))).fillna("")
    message = f"Matches that name no compound, such as RIKEN's unidentified spectra, are kept in {_UNNAMED_MATCH}."
    request.notices.info("unnamed-match-kept", message, count=rows.sum())
    return {_UNNAMED_MATCH: texts.reindex(rows.index)}
