"""MS2Query's results: the best library spectrum for every query, however poor the hit is."""

from __future__ import annotations

import numpy as np

from tomztab.annotations.companions.rows import (
    PLANAR_KEY,
    Kind,
    Rows,
    as_text,
    carry,
    carry_all,
    compared,
    differs,
    has,
    keep_columns,
    library_names,
    numbers,
    score,
    smiles,
    starting_with,
    text,
)
from tomztab.base.diagnostics import TomztabError
from tomztab.model import terms
from tomztab.tabular.table import Table

_PREDICTION = "ms2query_model_prediction"
_GOOD_PREDICTION = 0.7  # the mark that MS2Query's authors give for good hits
_IDS = ("feature_id", "id")
_MASSES = ("precursor_mz_query_spectrum", "precursor_mz_analog", "precursor_mz_difference")


def _read(table: Table) -> Rows:
    of_classes = starting_with(table, "cf", "npc")
    keep_columns(table, (*_IDS, *_MASSES, _PREDICTION, "analog_compound_name", "smiles", "inchikey"), of_classes)
    filled = next((name for name in _IDS if text(table, "", name).count()), None)
    if filled is None and len(table):
        message = "These MS2Query results have no feature ids: 'query_spectrum_nr' only counts the spectra."
        remedy = "Run MS2Query again with --additional_metadata feature_id, on an MGF that has FEATURE_ID."
        raise TomztabError("annotations-without-ids", message, remedy, table.place())
    mz, prediction = compared(table, "precursor_mz_query_spectrum"), score(table, _PREDICTION)
    library_mz = compared(table, "precursor_mz_analog")
    difference = numbers(table, "decides between match and analog", "precursor_mz_difference")
    difference = np.where(np.isnan(difference), np.abs(mz - library_mz).round(6), difference)
    is_match = (prediction >= _GOOD_PREDICTION) & ~np.isnan(difference) & ~differs(difference, np.zeros(len(table)))
    classes = carry_all(table, "ms2query ", [table.keys[position] for position in of_classes])
    return Rows(
        ids=text(table, "the feature's id", filled or _IDS[0]),
        mz=mz,
        times=np.full(len(table), np.nan),
        candidates={
            "name": library_names(table, "analog_compound_name"),
            "smiles": smiles(text(table, "smiles", "smiles")),
            "library_mz": library_mz,
            "matched_spectrum": np.ones(len(table), dtype=bool),
            **carry(table, "inchikey", PLANAR_KEY),
            **classes,
        },
        scores={_PREDICTION: prediction},
        analog=~is_match,
        of_analogs={"mass_difference": as_text(difference), "class": text(table, "", "cf_class")},
    )


RESULTS = Kind(
    name="ms2query",
    title="MS2Query results",
    tool="MS2Query",
    method=terms.LIBRARY_SEARCH.with_value("MS2Query"),
    database="MS2Query library",
    is_header=lambda keys: has(keys, _PREDICTION),
    read=_read,
)
