"""The scores of the candidates, and the evidence or stated level from which each gets its reliability."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Floats, Mask, Param, Request, read_numbers, terms
from tomztab_mztab.legacy.document import INDEX, Keys, as_params
from tomztab_mztab.legacy.producers import SPECTRAL_MATCHER, Producer
from tomztab_mztab.legacy.sheet import Sheet, Texts

MSI_SCALE = Param.user("MSI four-level scheme")
EVIDENCE = ("matched_spectrum", "in_silico")
"""The evidence columns of `build_study` that mzTab 1.0 can support, the strongest first."""

# Search engine terms that imply MS2 evidence: a library search, or an unspecified search of fragments.
_EVIDENCE_OF_METHOD = {terms.LIBRARY_SEARCH.accession: "matched_spectrum", "MS:1001083": "in_silico"}
_SCORE_KEY = "smallmolecule_search_engine_score"
_SCORE_COLUMN = rf"best_search_engine_score(?:{INDEX})?"


@dataclass
class Scores:
    measures: list[Param]
    values: Floats  # source rows x measures
    unread: dict[str, Mask]  # for each score column, the rows whose cell was read only in part or not at all


def read_scores(sheet: Sheet, keys: Keys, producer: Producer, of_descriptions: Floats) -> Scores:
    columns = sheet.numbered(_SCORE_COLUMN)
    named_scores = (key for key in sheet.names if re.fullmatch(_SCORE_COLUMN, key) or key == "search_engine_score")
    of_params = [key for key in named_scores if sheet.text(key).str.startswith("[", na=False).any()]
    columns = {n: key for n, key in columns.items() if key not in of_params}
    numbers = sorted(keys.indices(_SCORE_KEY) | {n for n, key in columns.items() if sheet.text(key).notna().any()})
    measures = [keys.param(f"{_SCORE_KEY}[{n}]") or Param.user(f"search engine score {n}") for n in numbers]
    found = [columns.get(n, "") for n in numbers]
    if producer.is_a(SPECTRAL_MATCHER):
        measures, found = [*measures, Param.user("match score")], [*found, sheet.find("match_score")]
    unread = dict.fromkeys(filter(None, found), np.zeros(len(sheet), dtype=bool))
    scores = Scores(measures, sheet.matrix(found, "id_confidence_measure[{}]"), unread)
    for key in of_params:
        _add_param_scores(scores, sheet, key)
    if not np.isnan(of_descriptions).all():
        scores.measures.append(Param.user("MZmine match score"))
        scores.values = np.column_stack([scores.values, of_descriptions])
    return scores


def _add_param_scores(scores: Scores, sheet: Sheet, key: str) -> None:
    """Until 2014 a score cell was a list of parameters, each with its number as the value, in any order."""
    sheet.mapped(key, "id_confidence_measure[n]")
    cells = sheet.text(key)
    parsed = {text: as_params(text) or [] for text in cells.dropna().unique()}
    items = [(row, param) for row, text in enumerate(cells.fillna("")) for param in parsed.get(text, ())]
    values = read_numbers(pd.Series([param.value or None for _, param in items], dtype=TEXT))[0]
    unread = scores.unread[key] = np.array([text in parsed and not parsed[text] for text in cells], dtype=bool)
    positions = {_identity(measure): position for position, measure in enumerate(scores.measures)}
    for (row, param), value in zip(items, values, strict=True):
        if np.isfinite(value) and _identity(param) not in positions:
            positions[_identity(param)] = len(scores.measures)
            scores.measures.append(param.with_value(""))
            scores.values = np.column_stack([scores.values, np.full(len(sheet), np.nan)])
        if np.isfinite(value) and np.isnan(scores.values[row, positions[_identity(param)]]):
            scores.values[row, positions[_identity(param)]] = value
        else:
            unread[row] = True


def _identity(measure: Param) -> tuple[str, str]:
    return measure.accession, measure.name.casefold()


def read_stated_levels(sheet: Sheet, trusts_column: bool) -> Floats:
    """Each row's reliability on the MSI scale, or NaN."""
    cells = sheet.text("reliability").str.replace(r"[.,]0+$", "", regex=True)
    levels = cells.where(cells.isin(["1", "2", "3", "4"]) & trusts_column)
    if levels.notna().any():
        sheet.mapped("reliability", "reliability")
    return np.asarray(levels.astype("float64"), dtype=np.float64)


def evidence_of_methods(methods: pd.Series) -> Texts:
    """One of `EVIDENCE` for each method that implies it."""
    codes, distinct = pd.factorize(methods)
    kinds = pd.Series([_EVIDENCE_OF_METHOD.get(method.accession) for method in distinct], dtype=TEXT)
    return kinds.take(codes).reset_index(drop=True)


def read_support(entries: pd.DataFrame, stated: Floats, has_mz: Mask) -> pd.DataFrame:
    """For each entry `reliability`, the columns `EVIDENCE`, and `tier`, which is lowest for the best supported.

    A file's own levels are on another scale than ours, so the evidence counts only in a file that states none.
    """
    kinds = entries["evidence"].where(entries["named"] & bool(np.isnan(stated).all()))
    support = pd.DataFrame({kind: kinds == kind for kind in EVIDENCE}).assign(reliability=stated)
    by_evidence = np.select([support[kind] for kind in EVIDENCE], [1, 2], 4)
    support["tier"] = np.where(np.isnan(stated), by_evidence, stated)
    # A molecule without an m/z has no evidence rows. It must list all candidates, so it gets the weakest one's level.
    pooled = entries["named"].to_numpy() & ~has_mz
    rows, features = np.arange(len(entries)), entries["feature"][pooled]
    rows[pooled] = features.map(support["tier"][pooled].groupby(features).idxmax())
    return support.take(rows).reset_index(drop=True)


def reliability_scale(stated: Floats, of_molecules: Floats, request: Request) -> Param:
    """The scale to declare. Reports the levels that were assigned and not read."""
    if not np.isnan(stated).all():
        message = "Rows that state no reliability from 1 to 4 were given 4."
        request.notices.assume("reliability-assigned", message, count=int(np.isnan(of_molecules).sum()))
        return MSI_SCALE
    message = (
        "Reliabilities were assigned by the method: 2 for a library spectrum, 3 for another search of fragments, "
        "and 4 for all else."
    )
    request.notices.assume("reliability-assigned", message, remedy="Raise those that you have confirmed.")
    return terms.CONFIDENCE_LEVEL
