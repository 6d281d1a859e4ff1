"""Scores, reliabilities and MS levels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.plugin import Param, Request, terms
from tomztab_mztab.legacy.keys import INDEX, Keys
from tomztab_mztab.legacy.producers import SPECTRAL_MATCHER, UNKNOWN_RELIABILITY, Producer
from tomztab_mztab.legacy.sheet import Floats, Integers, Mask, Sheet

MSI_SCALE = Param.user("MSI four-level scheme")
# Search engine terms that say that fragments were compared: with a library's, or in some way.
_RELIABILITY_OF_METHOD = {terms.LIBRARY_SEARCH.accession: 2, "MS:1001083": 3}


@dataclass
class Scores:
    measures: list[Param]
    columns: list[str]
    values: Floats  # source rows x measures


@dataclass
class Reliabilities:
    scale: Param
    of_features: Integers
    is_held: Mask  # by entry: whether its feature has the value that the row states


def read_scores(sheet: Sheet, keys: Keys, producer: Producer) -> Scores:
    stem = "smallmolecule_search_engine_score"
    columns = sheet.numbered(rf"best_search_engine_score(?:{INDEX})?")
    numbers = sorted(keys.indices(stem) | {n for n, key in columns.items() if sheet.text(key).notna().any()})
    measures = [keys.param(f"{stem}[{n}]") or Param.user(f"search engine score {n}") for n in numbers]
    found = [columns.get(n, "") for n in numbers]
    if producer.is_a(SPECTRAL_MATCHER):
        measures, found = [*measures, Param.user("match score")], [*found, sheet.find("match_score")]
    return Scores(measures, found, sheet.matrix(found, "id_confidence_measure[{}]"))


def ms_levels(entries: pd.DataFrame, producer: Producer) -> pd.Series[float]:
    """NaN where nothing tells the level."""
    of_fragments = _by_method(entries).notna()
    return pd.Series(np.where(of_fragments, 2, producer.ms_level or np.nan))


def read_reliabilities(
    sheet: Sheet, entries: pd.DataFrame, producer: Producer, trusts_column: bool, request: Request
) -> Reliabilities:
    cells = (
        sheet.text("reliability")
        .take(entries["row"].to_numpy())
        .reset_index(drop=True)
        .str.replace(r"[.,]0+$", "", regex=True)
    )
    stated = cells.where(cells.isin(["1", "2", "3", "4"]) & trusts_column).astype("float64")
    features = entries["feature"]
    if stated.notna().any():
        sheet.mapped("reliability", "reliability")
        scale, levels = MSI_SCALE, stated.groupby(features).min()
        message = "Rows that state no reliability from 1 to 4 were given 4."
        request.notices.assume("reliability-assigned", message, count=int(levels.isna().sum()))
    else:
        judged = _by_method(entries).fillna(producer.reliability).where(entries["named"])
        scale, levels = terms.CONFIDENCE_LEVEL, judged.groupby(features).min()
        message = (
            "Reliabilities were assigned by the method: 2 for a library spectrum, 3 for another search of fragments, "
            "and 4 for all else."
        )
        request.notices.assume("reliability-assigned", message, remedy="Raise those that you have confirmed.")
    of_features = np.asarray(levels.fillna(UNKNOWN_RELIABILITY), dtype=np.int64)
    return Reliabilities(scale, of_features, (stated == of_features[features]).to_numpy())


def _by_method(entries: pd.DataFrame) -> pd.Series[float]:
    codes, methods = pd.factorize(entries["method"])
    return pd.Series(np.array([_RELIABILITY_OF_METHOD.get(method.accession, np.nan) for method in methods])[codes])
