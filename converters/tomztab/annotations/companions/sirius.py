"""The summaries of SIRIUS 4, 5 and 6: structures, formulas, CANOPUS classes and library hits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from tomztab.annotations.companions.rows import (
    CLASS_PREFIX,
    PLANAR_KEY,
    Columns,
    Kind,
    Rows,
    Texts,
    as_text,
    carry,
    carry_all,
    compared,
    differs,
    find,
    has,
    inchis,
    keep_columns,
    library_names,
    numbers,
    score,
    smiles,
    starting_with,
    text,
)
from tomztab.annotations.evidence import computed_mz
from tomztab.annotations.given import for_each_value
from tomztab.annotations.reliability import LEAST_RELIABLE
from tomztab.chemistry.formulas import formula_mass
from tomztab.model import terms
from tomztab.model.columns import Floats, opt_name
from tomztab.model.vocabulary import Param
from tomztab.tabular.table import Table

_IDS = ("mappingFeatureId", "providedFeatureId", "featureId")
_POSITION = (*_IDS, "id", "ionMass", "retentionTimeInSeconds")
_CSI_SCORE = ("CSI:FingerIDScore", "CSI:FingerID_Score")
_FORMULA_SCORES = {"SiriusScore": ("SiriusScore",), "ZodiacScore": ("ZodiacScore", "Zodiac_Score")}
_STRUCTURE_SCORES = {
    "ConfidenceScore": ("ConfidenceScore", "Confidence_Score"),
    "ConfidenceScoreExact": ("ConfidenceScoreExact",),
    "ConfidenceScoreApproximate": ("ConfidenceScoreApproximate",),
    "CSI:FingerIDScore": _CSI_SCORE,
    "ModelScore": ("ModelScore",),
    **_FORMULA_SCORES,
}
_OF_STRUCTURES = ("formulaRank", "pubchemids", "links")
_OF_FORMULAS = ("TreeScore", "IsotopeScore", "numExplainedPeaks", "explainedIntensity")
_OLD_CLASSES = ("most specific class", "level 5", "subclass", "class", "superclass", "all classifications")
# OpenMS's SiriusExport names a compound <file>_<feature's unique id>-<scan, or -1>--<index>--<description>.
_OPENMS_NAME = r"^.*?_([0-9]+)--?[0-9]+--[0-9]+--.*$"


def _positions(table: Table, name_column: str = "id") -> Rows:
    """Without a feature id, SIRIUS 4 and 5 keep it at the end of the compound's name, as in `3165_study_592`."""
    ids = text(table, "the feature's id", *_IDS)
    if ids.hasnans or not len(table):
        names = text(table, "the feature's id", name_column).str.replace(_OPENMS_NAME, r"\1", regex=True)
        ids = ids.fillna(names.str.replace(r"^.*_", "", regex=True))
    if ids.str.contains("--", regex=False, na=False).any():
        ids = ids.str.replace(_OPENMS_NAME, r"\1", regex=True)
    return Rows(ids=ids, mz=compared(table, "ionMass"), times=compared(table, "retentionTimeInSeconds"))


def _ions(table: Table) -> Texts:
    return {
        "formula": text(table, "chemical_formula", "molecularFormula"),
        "adduct": text(table, "adduct_ion", "adduct"),
    }


def _with_formula_mz(rows: Rows, ions: Texts) -> Rows:
    """Where the file has no m/z, its formula and adduct give one."""
    if not np.isnan(rows.mz).any():
        return rows
    # SIRIUS takes the lightest isotope of boron and selenium, and we take the most abundant.
    formulas = ions["formula"].mask(ions["formula"].str.contains(r"B(?:[^a-z]|$)|Se", na=False))
    masses = for_each_value(formulas, formula_mass, np.float64).to_numpy(np.float64)
    return replace(rows, mz=np.where(np.isnan(rows.mz), computed_mz(masses, ions["adduct"]), rows.mz))


def _ranks(table: Table, column: str, ids: pd.Series[str], scores: Floats) -> Floats:
    """The columns `rank` and `confidenceRank` order the whole file, and not the candidates of one feature."""
    if find(table, column) is not None:
        return numbers(table, "rank", column)
    ranks = pd.Series(np.nan_to_num(scores, nan=-np.inf)).groupby(ids).rank(method="dense", ascending=False)
    return np.asarray(ranks, dtype=np.float64)


def _read_structures(table: Table, *, de_novo: bool = False) -> Rows:
    described = ("name", "molecularFormula", "adduct", "smiles", "InChI", "InChIkey2D", "structurePerIdRank")
    keep_columns(table, (*_POSITION, *described, *_OF_STRUCTURES, *sum(_STRUCTURE_SCORES.values(), ())))
    rows, ions = _positions(table), _ions(table)
    scores = {name: score(table, *columns) for name, columns in _STRUCTURE_SCORES.items()}
    candidates: Columns = {
        **ions,
        "name": library_names(table, "name"),
        "smiles": smiles(text(table, "smiles", "smiles")),
        "inchi": inchis(text(table, "inchi", "InChI")),
        "rank": _ranks(table, "structurePerIdRank", rows.ids, scores["CSI:FingerIDScore"]),
        # A de novo structure is in no database: it is only a suggestion.
        "in_silico": np.full(len(table), not de_novo),
        **carry(table, "InChIkey2D", PLANAR_KEY),
        **carry_all(table, "sirius ", _OF_STRUCTURES),
    }
    return replace(_with_formula_mz(rows, ions), candidates=candidates, scores=scores)


def _read_formulas(table: Table) -> Rows:
    described = ("molecularFormula", "adduct", "formulaRank", "lipidClass")
    keep_columns(table, (*_POSITION, *described, *_OF_FORMULAS, *sum(_FORMULA_SCORES.values(), ())))
    rows, ions = _positions(table), _ions(table)
    scores = {name: score(table, *columns) for name, columns in _FORMULA_SCORES.items()}
    candidates: Columns = {
        **ions,
        "rank": _ranks(table, "formulaRank", rows.ids, scores["SiriusScore"]),
        "reliability": np.full(len(table), float(LEAST_RELIABLE)),
        **carry_all(table, "sirius ", _OF_FORMULAS),
    }
    of_features = carry_all(table, "sirius ", ["lipidClass"])
    return replace(_with_formula_mz(rows, ions), candidates=candidates, scores=scores, of_features=of_features)


def _read_classes(table: Table) -> Rows:
    of_classes = starting_with(table, "npc", "classyfire")
    keep_columns(table, (*_POSITION, "name", "molecularFormula", "adduct", *_OLD_CLASSES), of_classes)
    rows = _positions(table, "id" if "id" in table else "name")
    ions = {"formula": text(table, CLASS_PREFIX + "formula", "molecularFormula")}
    ions["adduct"] = text(table, CLASS_PREFIX + "adduct", "adduct")
    columns = {CLASS_PREFIX + name: cells for name, cells in ions.items()}
    columns |= carry_all(table, "canopus classyfire ", _OLD_CLASSES)
    for position in of_classes:
        columns |= carry(table, position, opt_name(f"canopus {table.keys[position]}", columns))
    # The adduct is passed on only to compare the polarity.
    return replace(_with_formula_mz(rows, ions), candidates={"adduct": ions["adduct"]}, of_features=columns)


def _read_library_hits(table: Table) -> Rows:
    described = ("referenceName", "referenceSmiles", "referenceAdduct", "referencePrecursorMz", "analogHit")
    carried = ("referenceSplash", "referenceLinks", "referenceDbName")
    measures, keys = ("similarity", "sharedPeaks"), ("InChIkey2D", "referenceInChIKey")
    keep_columns(table, (*_POSITION, *described, *carried, *measures, *keys, "spectralMatchRank"))
    rows, library_mz = _positions(table), compared(table, "referencePrecursorMz")
    said_analog = text(table, "decides between match and analog", "analogHit").str.lower().isin(("true", "1"))
    return replace(
        rows,
        candidates={
            "name": library_names(table, "referenceName"),
            "smiles": smiles(text(table, "smiles", "referenceSmiles")),
            "adduct": text(table, "adduct_ion", "referenceAdduct"),
            "library_mz": library_mz,
            "rank": numbers(table, "rank", "spectralMatchRank"),
            "matched_spectrum": np.ones(len(table), dtype=bool),
            **carry(table, "InChIkey2D", PLANAR_KEY),
            **carry(table, "referenceInChIKey", terms.INCHIKEY),
            **carry_all(table, "sirius ", carried),
        },
        scores={f"SIRIUS {name}": score(table, name) for name in measures},
        analog=said_analog.to_numpy(bool) | differs(rows.mz, library_mz),
        of_analogs={"mass_difference": as_text(np.abs(rows.mz - library_mz).round(6))},
    )


def _has_structures(keys: list[str]) -> bool:
    return has(keys, "InChIkey2D") and any(has(keys, name) for name in _CSI_SCORE) and not has(keys, "ModelScore")


def _has_classes(keys: list[str]) -> bool:
    return has(keys, "ClassyFire#most specific class") or has(keys, "most specific class")


def _kind(
    name: str, title: str, method: Param | None, is_header: Callable[[list[str]], bool], read: Callable[[Table], Rows]
) -> Kind:
    database = "SIRIUS spectral libraries" if name == "library" else ""
    return Kind(
        name=f"sirius-{name}",
        title=title,
        tool="SIRIUS",
        method=method,
        database=database,
        is_header=is_header,
        read=read,
    )


KINDS = (
    _kind(
        "library",
        "SIRIUS library hits",
        terms.LIBRARY_SEARCH.with_value("SIRIUS"),
        lambda keys: has(keys, "spectralMatchRank"),
        _read_library_hits,
    ),
    _kind("structures", "SIRIUS structures", Param.user("CSI:FingerID"), _has_structures, _read_structures),
    _kind(
        "formulas",
        "SIRIUS formulas",
        Param.user("SIRIUS formula identification"),
        lambda keys: has(keys, "molecularFormula", "SiriusScore") and not has(keys, "InChIkey2D"),
        _read_formulas,
    ),
    _kind(
        "de-novo",
        "SIRIUS de novo structures",
        Param.user("MSNovelist"),
        lambda keys: has(keys, "ModelScore", "molecularFormula"),
        partial(_read_structures, de_novo=True),
    ),
    _kind("classes", "CANOPUS classes", None, _has_classes, _read_classes),
)
