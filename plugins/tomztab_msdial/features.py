"""From the descriptive columns, which all dialects share, to the study."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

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
from tomztab_msdial.ions import adduct_groups, mobility_columns, settle_parents
from tomztab_msdial.quantity import Quantity

_ISOTOPOMER = Param.term("MS:1002957", "isotopomer MS peak")
_WITHOUT_LC = Param.term("MS:1002019", "label-free raw feature quantitation")


def software(request: Request) -> Param:
    return Param.term("MS:1003082", "MS-DIAL", request.settings["version"] or "")


def select_rows(columns: Columns, request: Request) -> None:
    """Keep the rows that are features. Call this before any cells are read."""
    if (mz := columns.find(*MZ)) is None:
        message = "The table has no m/z column ('Average Mz', or 'Quant mass' for GC)."
        raise TomztabError("missing-column", message, "Export it from MS-DIAL again.", columns.table.place())
    columns.table.skip_rows_without(mz)
    settle_parents(columns, request)


def build(
    request: Request,
    columns: Columns,
    abundances: Floats,
    samples: Sequence[Injection],
    quantity: Quantity | Param | None,
    peaks: Peaks | None = None,
    per_sample: Mapping[str, pd.Series[str]] | None = None,
) -> Study:
    features = _measured(columns, request) | _described(columns, request)
    if request.settings["group_adducts"]:
        features["group"] = adduct_groups(columns, features["id"], features["mz"], request.notices)
    annotations = read_annotations(columns, samples, request)
    features |= annotations.unnamed
    isotopomers = _isotopomers(columns)
    study = build_study(
        request,
        software=software(request),
        features=features | columns.table.carry_rest(features) | dict(per_sample or {}),
        abundances=abundances,
        assays=samples,
        quantity=quantity,
        annotations=annotations.candidates,
        scores=annotations.scores,
        peaks=peaks or _own_peaks(features, len(samples)),
    )
    study.features["isotopomer"] = isotopomers
    if columns.is_gc or not columns.has(*RT):
        study.metadata.quantification_method = _WITHOUT_LC
    return study


def _measured(columns: Columns, request: Request) -> dict[str, Any]:
    def seconds(to: str, *names: str) -> Floats:
        times = columns.table.numbers(columns.find(*names), to=to)
        return request.seconds(np.where(times < 0, np.nan, times), "minutes")

    ids = whole_numbers(columns.text(*ID, to=terms.SOURCE_ID))
    message = "Several rows have one id, as when results are pasted together. Each row is a feature of its own."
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


def _described(columns: Columns, request: Request) -> dict[str, Any]:
    """The optional columns whose cells need more than copying."""
    described: dict[str, Any] = columns.carry_number("opt_global_retention_index", *RETENTION_INDEX)
    described |= mobility_columns(columns, request)
    for flag in FEATURE_FLAGS:
        described |= columns.carry_flag(opt_name(flag), flag)
    if columns.is_gc:
        described["opt_global_mz_is_fragment"] = pd.Series("true", index=range(len(columns.table)))
    return described


def _isotopomers(columns: Columns) -> pd.Series[Any]:
    """From `M + 1` or `1`. The monoisotopic peak has none."""
    steps = whole_numbers(columns.text(*ISOTOPE).str.replace(r"^M *\+ *", "", regex=True))
    heavy = steps[steps.str.fullmatch(r"[1-9]\d*")]
    isotopomers = np.full(len(steps), None)
    for step, rows in heavy.groupby(heavy).groups.items():
        isotopomers[rows] = _ISOTOPOMER.with_value(f"M+{step}")
    return pd.Series(isotopomers, dtype=object)


def _own_peaks(features: Mapping[str, Any], samples: int) -> Peaks | None:
    """With one sample, a row's values are that run's own and no average."""
    if samples > 1:
        return None
    known = (name for name in ("mz", "rt", "rt_start", "rt_end") if not np.isnan(features[name]).all())
    return Peaks(**{name: features[name][:, np.newaxis] for name in known})
