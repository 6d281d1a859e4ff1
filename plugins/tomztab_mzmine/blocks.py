"""The annotation blocks of a modular table: columns `<block>:<field>`, which hold each row's top match."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Mask, Table, read_identity
from tomztab_mzmine.candidates import (
    ANY_SCORE,
    DATABASE,
    LIBRARY,
    LIPID,
    LIPID_BY_MASS,
    LIPID_FRAGMENTS,
    LIPID_QUALITY,
    MANUAL,
    SCORE,
    joined,
    numbers,
    score_column,
)
from tomztab_mzmine.fields import Fields
from tomztab_mzmine.identities import as_candidate

_EXPLAINED = "explained intensity"
_Scores = dict[str, tuple[str, ...]]  # the fields that may fill each column of scores
_SIMILARITY: _Scores = {score_column(LIBRARY): ("similarity_score", "cosine_score")}
_LIPID_SCORES: _Scores = {
    SCORE + LIPID_FRAGMENTS: ("lipid_msms_score",),
    SCORE + LIPID_QUALITY: ("lipid_overall_quality_score",),
    SCORE + _EXPLAINED: ("explained_intensity_percent",),
}
# Analog matches name another compound, so their block stays among the feature's optional columns.
_BLOCKS: dict[str, tuple[str, _Scores]] = {
    "spectral_db_matches": (LIBRARY, _SIMILARITY),
    "gnps_library_matches": (LIBRARY, _SIMILARITY),
    "lipid_annotations": (LIPID, _LIPID_SCORES),
    "compound_db_identity": (DATABASE, {score_column(DATABASE): ("compound_annotation_score", "score")}),
    "manual_annotation": (MANUAL, {}),
}
_PREFERRED = "preferred_annotation"
_SEARCHED = ("spectral_db_matches", _PREFERRED)
_OLD_IDENTITY = "manual_annotation:identity"


def block_candidates(table: Table) -> Iterator[pd.DataFrame]:
    for block, (kind, scores) in _BLOCKS.items():
        fields = Fields(table, f"{block}:")
        fields.left.pop("identity", None)
        if fields.left:
            given = pd.DataFrame({"kind": pd.Series(kind, range(len(table)), TEXT)})
            given = given.assign(**{column: fields.score(*names) for column, names in scores.items()})
            yield _of_rows(table, fields, fields.matches(given, block))


def old_identities(table: Table) -> pd.DataFrame:
    """MZmine 3 shows the results of its older modules in the manual block. The column is also carried unchanged."""
    shown = table.text(table.find(_OLD_IDENTITY)).dropna().items()
    found = [{"feature": row, **as_candidate(each)} for row, text in shown if (each := read_identity(text))]
    return joined([pd.DataFrame(found)])


def preferred_candidates(table: Table) -> pd.DataFrame:
    """The match that MZmine shows for each row. Most are copies of a block's top match."""
    fields = Fields(table, f"{_PREFERRED}:")
    if not fields.left:
        return joined([])
    # A lipid's score here is of a different kind in each version.
    frame = fields.matches(fields.with_methods("annotation_method", SCORE + ANY_SCORE), _PREFERRED)
    return _of_rows(table, fields, frame).assign(preferred=1.0)


def _of_rows(table: Table, fields: Fields, frame: pd.DataFrame) -> pd.DataFrame:
    is_lipid = (frame["kind"] == LIPID).to_numpy()
    if is_lipid.any():
        frame = frame.assign(kind=frame["kind"].mask(is_lipid & _by_mass_alone(table, fields, frame), LIPID_BY_MASS))
    frame = frame.assign(feature=np.arange(len(table)))
    # A formula, an adduct or a comment without a name is not a candidate, but is kept with the feature.
    return frame[frame[["name", "smiles", "inchi", "formula", "adduct"]].notna().any(axis=1) | fields.comments.notna()]


def _by_mass_alone(table: Table, fields: Fields, lipids: pd.DataFrame) -> Mask:
    """The overall quality score is above 0 without any fragment, so it cannot decide this."""
    scores = np.array([numbers(lipids, SCORE + name) for name in (LIPID_FRAGMENTS, _EXPLAINED)])
    nothing_scored = (scores == 0).any(axis=0) | (numbers(lipids, SCORE + ANY_SCORE) == 0)
    warned = fields.comments.str.contains("based on MS1 mass", case=False, na=False).to_numpy(bool)
    return np.asarray(warned | (~(scores > 0).any(axis=0) & (nothing_scored | rows_without_ms2(table))))


def rows_without_ms2(table: Table) -> Mask:
    """All false if the table does not count the MS2 scans."""
    position = table.find("fragment_scans")
    return ~(table.numbers(position, lenient=True) > 0) & (position is not None)


def is_electron_ionisation(table: Table) -> bool:
    """EI spectra are MS1: their matches have no precursor or adduct, and their rows no fragment scans."""
    if any(key.startswith("gc_align") for key in table.keys):
        return True
    blocks = [block for block in _SEARCHED if any(key.startswith(f"{block}:") for key in table.keys)]
    if not blocks or "fragment_scans" in table:
        return False
    precursors = (table.text(table.find(f"{block}:precursor_mz")) for block in blocks)
    adducts = (table.text(table.find(f"{block}:ion_adduct", f"{block}:adduct")).dropna() for block in blocks)
    has_adducts = any(cells.str.contains("M[+-][0-9]*[A-Z]", na=False).any() for cells in adducts)
    return not has_adducts and not any(cells.count() for cells in precursors)


def analog_names(table: Table) -> pd.Series[str]:
    return table.text(table.find("analog_spectral_db_matches:compound_name"))
