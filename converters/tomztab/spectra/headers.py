"""The table of spectrum headers, and how the values that a reader found become its columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tomztab.model.columns import Floats, without_float_noise

_AS_STATED = (
    *("ms_level", "precursor_charge", "precursor_intensity", "peaks", "centroided", "total_ion_current"),
    *("base_peak_mz", "base_peak_intensity", "injection_ms"),
)
_DERIVED = ("seconds", "precursor_mz", "isolation_low", "isolation_high")
SCHEMA = pa.schema(
    {"id": pa.string(), "is_chromatogram": pa.bool_(), "polarity": pa.int8(), "activation": pa.string()}
    | dict.fromkeys((*_DERIVED, *_AS_STATED), pa.float64())
)
_ROWS_AT_ONCE = 10_000

Stated = str | bytes | float | None
"""A number as the file spells it; None if it is absent."""


class Header(NamedTuple):
    """What a file states of one spectrum or chromatogram."""

    id: str | bytes
    is_chromatogram: bool = False
    polarity: int = 0
    activation: str = ""  # accessions, separated by blanks
    time: Stated = None
    seconds_per_unit: Stated = None
    selected_mz: Stated = None
    isolation_target: Stated = None
    isolation_below: Stated = None
    isolation_above: Stated = None
    ms_level: Stated = None
    precursor_charge: Stated = None
    precursor_intensity: Stated = None
    peaks: Stated = None
    centroided: Stated = None
    total_ion_current: Stated = None
    base_peak_mz: Stated = None
    base_peak_intensity: Stated = None
    injection_ms: Stated = None


def header_table(headers: Iterable[Sequence[Any]]) -> pa.Table:
    """From `Header`s, or plain tuples in their order."""
    remaining, batches = iter(headers), []
    while rows := list(islice(remaining, _ROWS_AT_ONCE)):
        batches.append(_batch(dict(zip(Header._fields, zip(*rows, strict=True), strict=True))))
    return pa.Table.from_batches(batches, SCHEMA)


def _batch(stated: dict[str, Any]) -> pa.RecordBatch:
    numbers = {name: _numbers(values) for name, values in stated.items() if name not in SCHEMA.names[:4]}
    selected, target = (np.where(numbers[n] > 0, numbers[n], np.nan) for n in ("selected_mz", "isolation_target"))
    centre = np.where(np.isnan(target), selected, target)
    derived = {
        "seconds": without_float_noise(numbers["time"] * numbers["seconds_per_unit"]),
        "precursor_mz": np.where(np.isnan(selected), target, selected),
        "isolation_low": centre - numbers["isolation_below"],
        "isolation_high": centre + numbers["isolation_above"],
    }
    columns = stated | numbers | derived
    return pa.record_batch([pa.array(columns[each.name], each.type, from_pandas=True) for each in SCHEMA], SCHEMA)


def _numbers(values: Sequence[Stated]) -> Floats:
    try:
        numbers = np.array(values, dtype=np.float64)
    except ValueError:
        numbers = np.array([math.nan if value is None else as_number(value) for value in values])
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)


def as_number(value: str | bytes | float) -> float:
    """NaN for what is no number: the value then counts as not stated."""
    try:
        return float(value)
    except ValueError:
        return math.nan
