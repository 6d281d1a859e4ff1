"""Build the study from the descriptive columns, which all dialects share."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TypedDict

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Injection,
    Param,
    Peaks,
    Request,
    Study,
    TomztabError,
    build_study,
    opt_name,
    terms,
    whole_numbers,
)
from tomztab_msdial.annotations import read_annotations
from tomztab_msdial.columns import ADDUCT, FEATURE_FLAGS, ID, ISOTOPE, MZ, RETENTION_INDEX, RT, Columns, by_value
from tomztab_msdial.ions import adduct_groups, drop_or_report_parents, mobility_columns
from tomztab_msdial.quantity import Quantity


class _Measured(TypedDict):
    id: pd.Series[str]
    mz: Floats
    rt: Floats
    rt_start: Floats
    rt_end: Floats
    adduct: pd.Series[str]
    polarity: pd.Series[str]


def software(request: Request) -> Param:
    return Param.term("MS:1003082", "MS-DIAL", request.settings["version"] or "")


def select_rows(columns: Columns, request: Request) -> None:
    """Keep the rows that are features. Call this before any cells are read."""
    if (mz := columns.find(*MZ)) is None:
        message = "The table has no m/z column ('Average Mz', or 'Quant mass' for GC)."
        raise TomztabError("missing-column", message, "Export it from MS-DIAL again.", columns.table.place())
    columns.table.skip_rows_without(mz)
    drop_or_report_parents(columns, request)


def build(
    request: Request,
    columns: Columns,
    abundances: Floats,
    samples: Sequence[Injection],
    quantity: Quantity | Param | None,
    peaks: Peaks | None = None,
    per_sample: Mapping[str, pd.Series[str]] | None = None,
) -> Study:
    measured = _measured(columns, request)
    features: dict[str, object] = {**measured, **_described(columns, request)}
    if request.settings["group_adducts"]:
        features["group"] = adduct_groups(columns, measured["id"], measured["mz"], request.notices)
    annotations = read_annotations(columns, samples, request)
    features |= annotations.unnamed
    features["isotopomer"] = _isotope_steps(columns)
    study = build_study(
        request,
        software=software(request),
        features=features | columns.table.carry_rest(features) | dict(per_sample or {}),
        abundances=abundances,
        assays=samples,
        quantity=quantity,
        annotations=annotations.candidates,
        scores=annotations.scores,
        peaks=peaks or _own_peaks(measured, len(samples)),
    )
    if columns.is_gc or not columns.has(*RT):
        study.metadata.quantification_method = terms.RAW_FEATURE_QUANTITATION
    return study


def _measured(columns: Columns, request: Request) -> _Measured:
    def seconds(to: str, *names: str) -> Floats:
        times = columns.table.numbers(columns.find(*names), to=to)
        return request.seconds(np.where(times < 0, np.nan, times), "minutes")

    ids = whole_numbers(columns.text(*ID, to=terms.SOURCE_ID))
    message = "Several rows have the same id, as when results are pasted together. Each row is a feature of its own."
    request.notices.info("id-repeated", message, count=ids.dropna().duplicated().sum())
    adducts = columns.text(*ADDUCT, to="adduct_ion")
    return {
        "id": ids,
        "mz": columns.table.numbers(columns.find(*MZ), to="exp_mass_to_charge"),
        "rt": seconds("retention_time_in_seconds", *RT),
        "rt_start": seconds("retention_time_in_seconds_start", "RT left(min)"),
        "rt_end": seconds("retention_time_in_seconds_end", "RT right (min)"),
        "adduct": adducts,
        "polarity": by_value(columns.text("Ion mode").where(adducts.isna()), _polarity),
    }


def _polarity(ion_mode: str) -> str | None:
    named = re.findall("pos|neg", ion_mode.lower())
    return {"pos": "positive", "neg": "negative"}[named[-1]] if named else None


def _described(columns: Columns, request: Request) -> dict[str, pd.Series[str]]:
    """The optional columns whose cells need more than copying."""
    described = columns.carry_number("opt_global_retention_index", *RETENTION_INDEX)
    described |= mobility_columns(columns, request)
    for flag in FEATURE_FLAGS:
        described |= columns.carry_flag(opt_name(flag), flag)
    if columns.is_gc:
        described["opt_global_mz_is_fragment"] = pd.Series("true", index=range(len(columns.table)))
    return described


def _isotope_steps(columns: Columns) -> Floats:
    """From `M + 1` or `1`."""
    steps = whole_numbers(columns.text(*ISOTOPE).str.replace(r"^M *\+ *", "", regex=True))
    return steps.where(steps.str.fullmatch("[0-9]{1,3}", na=False)).to_numpy(np.float64, na_value=np.nan)


def _own_peaks(measured: _Measured, samples: int) -> Peaks | None:
    """With one sample, a row's values belong to that run and are not averages."""
    if samples > 1:
        return None
    own = {"mz": measured["mz"], "rt": measured["rt"], "rt_start": measured["rt_start"], "rt_end": measured["rt_end"]}
    return Peaks(**{name: values[:, np.newaxis] for name, values in own.items() if not np.isnan(values).all()})
