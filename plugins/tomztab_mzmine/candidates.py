"""MZmine's kinds of annotation, and the table of candidates that all its dialects fill."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.plugin import Floats, Param, Table, opt_name, terms

SCORE = "score:"  # prefix of a score column, followed by the name of the measure
EVIDENCE = ("matched_spectrum", "class_only", "matched_mass", "matched_rt", "matched_ccs")
_MEASURES = ("spectral similarity", "lipid quality score", "lipid MS/MS score", "compound annotation score")
# In MZmine's annotations these describe the library's entry, not the feature.
_OF_THE_LIBRARY = ("rt", "ccs", "ion_mobility", "usi")


@dataclass(frozen=True)
class Method:
    param: Param
    ms_level: int
    measure: str
    evidence: tuple[str, ...] = ()  # those of `EVIDENCE` that are true

    def columns(self) -> dict[str, object]:
        return {"method": self.param, "ms_level": self.ms_level, **{name: name in self.evidence for name in EVIDENCE}}


LIBRARY = Method(terms.LIBRARY_SEARCH, 2, "spectral similarity", ("matched_spectrum",))
DATABASE = Method(Param.user("compound database search"), 1, "compound annotation score", ("matched_mass",))
LIPID = Method(
    Param.user("rule-based lipid annotation"),
    2,
    "lipid MS/MS score",
    ("matched_spectrum", "class_only", "matched_mass"),
)
MANUAL = Method(Param.user("manual annotation"), 1, "annotation score")
UNKNOWN = Method(terms.NOT_REPORTED, 1, "annotation score")


def method_named(text: str) -> Method:
    """The method for MZmine's name of it, such as `spectral_library_annotation`, `matchedlipid` or `Spectral match`."""
    name = text.lower()
    if "analog" in name:  # a similar compound, not this one
        return Method(Param.user("spectral analogue search"), 2, LIBRARY.measure)
    if "lipid" in name:
        return LIPID
    if "spectr" in name:
        return LIBRARY
    if "compound" in name:
        return DATABASE
    return Method(Param.user(text), 1, UNKNOWN.measure) if text else UNKNOWN


def with_methods(frame: pd.DataFrame, names: pd.Series[str], scores: Floats) -> pd.DataFrame:
    """Add the method and the score to candidates whose method differs from row to row."""
    parts = []
    for name, rows in frame.groupby(names.fillna("").to_numpy(), sort=False).indices.items():
        method = method_named(str(name))
        parts.append(frame.iloc[rows].assign(**method.columns(), **{SCORE + method.measure: scores[rows]}))
    return with_lipid_evidence(pd.concat(parts).sort_index()) if parts else frame


def with_lipid_evidence(frame: pd.DataFrame) -> pd.DataFrame:
    """Mark lipids without a fragment score as annotated by mass alone."""
    fragment_scores = frame.reindex(columns=[SCORE + LIPID.measure, SCORE + "explained intensity"])
    by_mass = (frame["method"] == LIPID.param) & ~(fragment_scores > 0).any(axis=1)
    return frame.assign(
        ms_level=frame["ms_level"].mask(by_mass, 1), matched_spectrum=frame["matched_spectrum"] & ~by_mass
    )


def carried(table: Table, columns: Mapping[str, int], taken: Collection[str] = ()) -> dict[str, pd.Series[str]]:
    """Carry these table columns as optional columns of the evidence, under their own names."""
    kept: dict[str, pd.Series[str]] = {}
    for kind, position in columns.items():
        if table.text(position).count():
            name = opt_name(
                f"library {kind}" if kind in _OF_THE_LIBRARY else kind, {*kept, *taken, *terms.RESERVED_COLUMNS}
            )
            kept[name] = table.carry(position, name)
        else:
            table.leave_out([position], "it is empty")
    return kept


def joined(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame({"feature": []})


def split_scores(candidates: pd.DataFrame) -> tuple[pd.DataFrame, dict[Param, npt.ArrayLike]]:
    """The candidates without their scores, and the scores by measure, the most important first."""
    measures = [name.removeprefix(SCORE) for name in map(str, candidates) if name.startswith(SCORE)]
    ordered = dict.fromkeys([*(measure for measure in _MEASURES if measure in measures), *measures])
    scores: dict[Param, npt.ArrayLike] = {
        Param.user(f"MZmine {measure}"): candidates[SCORE + measure].to_numpy(np.float64) for measure in ordered
    }
    return candidates.drop(columns=[SCORE + measure for measure in measures]), scores
