"""MZmine's kinds of annotation, and the table of candidates that all its dialects fill.

The table has the columns of `build_study`'s `annotations`, except that `kind` replaces the method, the MS level and
what matched. A missing `kind` means that the file does not state one. Scores are columns too: `score:<measure>`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.plugin import TEXT, Floats, Param, sum_composition, terms

SCORE = "score:"
CSI_SCORE = "CSI:FingerID score"
ANY_SCORE = "annotation score"
LIPID_QUALITY, LIPID_FRAGMENTS = "lipid quality score", "lipid MS/MS score"
_MEASURES = ("spectral similarity", LIPID_QUALITY, LIPID_FRAGMENTS, "compound annotation score")
_EVIDENCE = ("matched_spectrum", "in_silico", "class_only", "matched_mass")

LIBRARY, ANALOG, PRECURSOR, MANUAL = "library", "analog", "precursor", "manual"
DATABASE, SIRIUS, LIPID, LIPID_BY_MASS = "database", "sirius", "lipid", "lipid by mass"


@dataclass(frozen=True)
class _Method:
    param: Param
    ms_level: int = 1
    measure: str = ANY_SCORE
    evidence: tuple[str, ...] = ()  # those of `_EVIDENCE` that are true


_LIPID_RULES = Param.user("rule-based lipid annotation")
_METHODS = {
    LIBRARY: _Method(terms.LIBRARY_SEARCH, 2, "spectral similarity", ("matched_spectrum",)),
    PRECURSOR: _Method(Param.user("precursor m/z search"), evidence=("matched_mass",)),
    DATABASE: _Method(Param.user("compound database search"), 1, "compound annotation score", ("matched_mass",)),
    SIRIUS: _Method(Param.user("SIRIUS structure search"), 2, CSI_SCORE, ("in_silico",)),
    LIPID: _Method(_LIPID_RULES, 2, evidence=("matched_spectrum", "class_only", "matched_mass")),
    LIPID_BY_MASS: _Method(_LIPID_RULES, evidence=("matched_mass",)),
    MANUAL: _Method(Param.user("manual annotation")),
}
_UNSTATED = _Method(terms.NOT_REPORTED)


def kind_named(text: str) -> str | None:
    """The kind for MZmine's name of a method, such as `spectral_library_annotation` or `Compound DB`."""
    words = (("analog", ANALOG), ("lipid", LIPID), ("spectr", LIBRARY), ("compound", DATABASE), ("manual", MANUAL))
    return next((kind for word, kind in words if word in text.lower()), None)


def score_column(kind: object) -> str:
    """The column for the one score that MZmine shows beside a match of this kind."""
    return SCORE + _METHODS.get(LIBRARY if kind == ANALOG else str(kind), _UNSTATED).measure


def score_columns(candidates: pd.DataFrame) -> list[str]:
    return [name for name in map(str, candidates) if name.startswith(SCORE)]


def texts(candidates: pd.DataFrame, name: str) -> pd.Series[str]:
    """A column as text. It is all missing if no dialect filled it."""
    return candidates.reindex(columns=[name])[name].astype(TEXT)


def numbers(candidates: pd.DataFrame, name: str) -> Floats:
    return candidates.reindex(columns=[name])[name].to_numpy(np.float64, na_value=np.nan)


def joined(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [part.dropna(axis="columns", how="all") for part in parts if len(part)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame({"feature": np.array([], np.int64)})


def for_builder(candidates: pd.DataFrame, *, is_ei: bool) -> tuple[pd.DataFrame, dict[Param, npt.ArrayLike]]:
    """The `annotations` and the `scores` of `build_study`."""
    kinds = texts(candidates, "kind")
    # Without a kind, the method is whatever the file calls it.
    keys = kinds.fillna(":" + texts(candidates, "method").fillna(""))
    codes, distinct = pd.factorize(keys)
    methods = [_METHODS.get(key) or (_Method(Param.user(key[1:])) if key[1:] else _UNSTATED) for key in distinct]
    levels = np.array([method.ms_level for method in methods], dtype=np.int64)[codes]
    annotations = candidates.drop(columns=["kind", *score_columns(candidates)], errors="ignore").assign(
        method=np.array([method.param for method in methods], dtype=object)[codes],
        ms_level=np.where((kinds == LIBRARY) & is_ei, 1, levels),
        **{name: np.array([name in method.evidence for method in methods], bool)[codes] for name in _EVIDENCE},
    )
    return _without_unmeasured_chains(annotations, kinds == LIPID_BY_MASS), _scores(candidates)


def _without_unmeasured_chains(annotations: pd.DataFrame, by_mass: pd.Series[bool]) -> pd.DataFrame:
    names = texts(annotations, "name")
    sums = names[by_mass].dropna().map(sum_composition).dropna().reindex(names.index).astype(TEXT)
    if not sums.count():
        return annotations
    return annotations.assign(name=sums.fillna(names), opt_global_library_name=names.where(sums.notna()))


def _scores(candidates: pd.DataFrame) -> dict[Param, npt.ArrayLike]:
    """By measure, the most important first."""
    found = {name.removeprefix(SCORE): numbers(candidates, name) for name in score_columns(candidates)}
    if ANY_SCORE in found:  # it repeats the score that another column has under its proper name
        named = [~np.isnan(values) for measure, values in found.items() if measure != ANY_SCORE]
        found[ANY_SCORE] = np.where(np.any(named, axis=0), np.nan, found[ANY_SCORE])
    ordered = dict.fromkeys([*(measure for measure in _MEASURES if measure in found), *found])
    return {Param.user(each if each == CSI_SCORE else f"MZmine {each}"): found[each] for each in ordered}
