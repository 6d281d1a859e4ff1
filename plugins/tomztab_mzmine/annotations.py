"""All of a table's annotations. One match can be in a block, the preferred block and the annotations CSV at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.plugin import Floats, Injection, Integers, Mask, Param, Request, Table, parse_adduct
from tomztab_mzmine import blocks, companion
from tomztab_mzmine.candidates import (
    ANALOG,
    DATABASE,
    LIBRARY,
    LIPID,
    LIPID_BY_MASS,
    SIRIUS,
    for_builder,
    joined,
    numbers,
    score_column,
    texts,
)
from tomztab_mzmine.fields import filled

_ANALOGS = "opt_global_analog_matches"
_UNNAMED = "opt_global_unnamed_match"
# The annotations CSV and the preferred block cannot always distinguish these kinds.
_FAMILIES = {SIRIUS: DATABASE, LIPID_BY_MASS: LIPID}
_SCORE_ROUNDING = 0.0011
_SAME_PRECURSOR = 0.02


@dataclass
class Annotations:
    """Arguments of `build_study`. `unnamed` has columns for the features, with the matches that identify nothing."""

    candidates: pd.DataFrame
    scores: dict[Param, npt.ArrayLike]
    links: pd.DataFrame | None
    unnamed: dict[str, pd.Series[str]]


def read_annotations(
    table: Table, displayed: pd.DataFrame, request: Request, ids: pd.Series[str], mz: Floats, runs: Sequence[Injection]
) -> Annotations:
    """`displayed` has the candidates that were read from display text: legacy identities, or labels."""
    analogs, is_ei = blocks.analog_names(table), blocks.is_electron_ionisation(table)
    found = _merged(joined(blocks.block_candidates(table)), blocks.old_identities(table))
    found = _merged(found, _with_analogs_marked(blocks.preferred_candidates(table), analogs, mz))
    found = _merged(found, displayed)
    if (path := companion.find_file(request)) is not None:
        more = companion.read_candidates(path, request, ids, mz, blocks.rows_without_ms2(table))
        if len(more):  # without `rank`, the candidates are ranked by their scores
            found = _merged(found, _with_analogs_marked(more, analogs, mz)).drop(columns="rank", errors="ignore")
    is_analog = texts(found, "kind") == ANALOG
    is_named = found.reindex(columns=["name", "smiles", "inchi"]).notna().any(axis=1)
    unnamed = _described(found[is_analog], _ANALOGS, len(mz))
    unnamed |= _described(found[~is_analog & ~is_named], _UNNAMED, len(mz))
    found = joined([found[is_named & ~is_analog]])
    files = [run.location or run.name for run in runs]
    links = None if path is None else companion.stored_links(found, files, path, request)
    return Annotations(*for_builder(found, is_ei=is_ei), links, unnamed)


def _with_analogs_marked(candidates: pd.DataFrame, analogs: pd.Series[str], mz: Floats) -> pd.DataFrame:
    """Outside its own block an analog match looks like a library match, with the precursor of another compound."""
    if not analogs.count() or not len(candidates):
        return candidates
    features, kinds = candidates["feature"].to_numpy(np.int64), texts(candidates, "kind")
    top = analogs.take(features).set_axis(candidates.index)
    differences = np.abs(numbers(candidates, "theoretical_mz") - mz[features])
    is_top = (top == texts(candidates, "name")) & ~(differences <= _SAME_PRECURSOR)
    is_far = top.notna() & (differences > companion.MAX_MZ_DIFFERENCE)
    return candidates.assign(kind=kinds.mask((kinds.fillna(LIBRARY) == LIBRARY) & (is_top | is_far), ANALOG))


def _merged(known: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    """A match that is in both becomes one candidate. It keeps what `known` says, and `more` fills the gaps."""
    both = joined([known, more])
    if not len(known) or not len(more):
        return both
    originals, copies = _same_matches(both, len(known))
    return filled(both, both.iloc[copies].set_axis(originals)).drop(index=pd.Index(copies)).reset_index(drop=True)


def _same_matches(both: pd.DataFrame, split: int) -> tuple[Integers, Integers]:
    """Pairs of a row before `split` and a row from it on. Two entries of one compound in a library are not a pair."""
    rows = pd.DataFrame({"feature": both["feature"], "name": texts(both, "name").fillna(""), "row": both.index})
    pairs = rows[:split].merge(rows[split:], on=["feature", "name"]).sort_values(["row_x", "row_y"])
    left, right = pairs["row_x"].to_numpy(np.int64), pairs["row_y"].to_numpy(np.int64)
    adducts = texts(both, "adduct")
    spellings = {text: str(parse_adduct(text) or text) for text in adducts.dropna().unique()}
    same: Mask = np.ones(len(pairs), dtype=bool)
    for cells in (texts(both, "kind").replace(_FAMILIES), adducts.map(spellings), texts(both, "formula")):
        codes = pd.factorize(cells)[0]
        same &= (codes[left] == codes[right]) | (codes[left] < 0) | (codes[right] < 0)
    for scores in (numbers(both, score_column(kind)) for kind in (LIBRARY, DATABASE)):
        same &= ~(np.abs(scores[left] - scores[right]) > _SCORE_ROUNDING)
    pairs = pairs[same].drop_duplicates("row_x").drop_duplicates("row_y")
    return pairs["row_x"].to_numpy(np.int64), pairs["row_y"].to_numpy(np.int64)


def _described(matches: pd.DataFrame, column: str, count: int) -> dict[str, pd.Series[str]]:
    """What is known of these matches, as text in one optional column of the features."""
    if not len(matches):
        return {}
    shown = matches.drop(columns=["feature", "kind", "method", "preferred", "rank"], errors="ignore")
    shown = shown[sorted(shown, key=lambda name: name != "name")]
    labels = [str(name).removeprefix("opt_global_").removeprefix("score:") for name in shown]
    lines = [
        ", ".join(f"{label}: {cell}" for label, cell in zip(labels, cells, strict=True) if pd.notna(cell))
        for cells in shown.itertuples(index=False)
    ]
    by_feature = pd.Series(lines).groupby(matches["feature"].to_numpy()).agg("; ".join)
    return {column: texts(by_feature.reindex(range(count)).to_frame(column), column)}
