"""The feature table, and the polarity that a source's own data shows."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.builder.given import (
    adduct_charges,
    check_names,
    floats,
    for_each_value,
    normalised,
    optional_columns,
    texts,
)
from tomztab.chemistry.adducts import parse_adduct
from tomztab.contract import Request
from tomztab.diagnostics import Place, TomztabError, listed
from tomztab.model import polarity, terms
from tomztab.model.columns import FEATURE_COLUMNS, INTEGER, LARGEST_ID, TEXT, Integers, conform
from tomztab.model.metadata import Metadata
from tomztab.tabular.ids import without_zero_decimals

_OPTIONAL = ("id", "rt", "rt_start", "rt_end", "charge", "adduct", "polarity", "group")
_TIME_COLUMN = re.compile(r"(?i)opt_global_(?:row_|average_)?(?:rt|ret(?:ention)?_?time)(?:_(?:s|sec|min)\w*)?")


def build_features(given: pd.DataFrame, request: Request) -> pd.DataFrame:
    check_names(given, "features", "mz", _OPTIONAL)
    row_numbers = pd.Series(np.arange(1, len(given) + 1))
    source_ids = without_zero_decimals(texts(given, "id")).fillna(row_numbers.astype(TEXT))
    mz, charges = floats(given, "mz"), np.abs(floats(given, "charge"))
    _refuse(request, source_ids, ~np.isfinite(mz), "has no m/z")
    _refuse(request, source_ids, (np.nan_to_num(charges) % 1 != 0) | (charges > LARGEST_ID), "has no whole charge")
    adducts, odd_adducts = normalised(
        texts(given, "adduct"), parse_adduct, "adduct", terms.SOURCE_ADDUCT, request.notices
    )
    _warn_of_unread_times(given, request)
    usable_as_ids = source_ids.str.fullmatch(r"[1-9][0-9]{0,8}").all() and source_ids.is_unique
    columns = {
        "SMF_ID": source_ids.astype("int64[pyarrow]").astype(INTEGER) if usable_as_ids else row_numbers,
        "adduct_ion": adducts,
        "exp_mass_to_charge": mz,
        "charge": np.where(charges > 0, charges, np.abs(adduct_charges(adducts))),
        "retention_time_in_seconds": floats(given, "rt"),
        "retention_time_in_seconds_start": floats(given, "rt_start"),
        "retention_time_in_seconds_end": floats(given, "rt_end"),
        terms.SOURCE_ID: source_ids,
    }
    return conform(pd.DataFrame(columns | odd_adducts | optional_columns(given)), FEATURE_COLUMNS)


def _warn_of_unread_times(given: pd.DataFrame, request: Request) -> None:
    if np.isnan(floats(given, "rt")).all():
        suspects = list(filter(_TIME_COLUMN.fullmatch, map(str, given)))
        message = f"No retention times were read, although the carried {listed(suspects)} may hold them."
        remedy = "Restore the column's own name, or name it with --from table -O rt=COLUMN."
        request.notices.warn("rt-not-read", message, remedy=remedy, count=len(suspects))


def _refuse(request: Request, ids: pd.Series[str], faulty: np.ndarray, fault: str) -> None:
    if faulty.any():
        message = f"Feature '{ids.iloc[int(faulty.argmax())]}' {fault}."
        raise TomztabError("bad-feature", message, "Correct or remove it.", Place(request.path.name))


def settle_table_polarity(
    given: pd.DataFrame, ions: pd.DataFrame, evidence: pd.DataFrame, annotated: Integers, metadata: Metadata
) -> None:
    """Give the runs the polarities that the table shows. A positive charge shows nothing: many tools drop the sign."""
    signs = for_each_value(texts(given, "polarity"), polarity.SIGNS.get, np.float64).fillna(0).to_numpy(np.int64)
    signs = np.where(signs != 0, signs, polarity.adduct_signs(ions["adduct_ion"]))
    signs = np.where((signs == 0) & (floats(given, "charge") < 0), -1, signs)
    if not signs.any():
        votes = np.bincount(annotated, polarity.adduct_signs(evidence["adduct_ion"]), len(ions))
        signs = np.sign(votes).astype(np.int64)
    present = set(np.unique(signs[signs != 0]).tolist())
    for run in metadata.runs:
        run.scan_polarities = polarity.polarity_terms(present)
    if len(present) > 1:
        ions[terms.FEATURE_POLARITY] = pd.Series(signs).map(polarity.NAMES).astype(TEXT)
