"""Checking and typing the columns that a source passes to `build_study`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.base.diagnostics import Notices, did_you_mean, listed
from tomztab.model.columns import OPT_NAME, TEXT, Floats, Mask, factorized, text_column, to_arrow
from tomztab.model.metadata import Database
from tomztab.model.vocabulary import Param
from tomztab.tabular.numbers import trimmed


@dataclass(frozen=True)
class Candidates:
    """Candidate annotations, as `build_study` describes its `annotations`, `scores` and `databases`."""

    table: pd.DataFrame
    scores: Mapping[Param, npt.ArrayLike] = field(default_factory=dict)
    databases: Sequence[Database] = ()


@dataclass(frozen=True)
class LowerIsBetter:
    """Wraps a measure in `scores`, such as an error or an e-value. It is written unchanged and ranked lowest first."""

    values: npt.ArrayLike

    def __array__(self, dtype: npt.DTypeLike | None = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=np.float64)


def check_names(given: pd.DataFrame, what: str, required: str, optional: Collection[str]) -> None:
    """Raise for an unknown column: a misspelt name would otherwise lose data silently."""
    for name in map(str, given):
        if name != required and name not in optional and not OPT_NAME.fullmatch(name):
            hint = did_you_mean(name, [required, *optional]) or "Name further columns with opt_name()."
            raise ValueError(f"{what} has the unknown column '{name}'. {hint}")
    if required not in given:
        raise ValueError(f"{what} needs the column '{required}'.")


def texts(given: pd.DataFrame, name: str) -> pd.Series[str]:
    if name not in given:
        return pd.Series(np.nan, index=given.index, dtype=TEXT)
    column = given[name]
    if column.dtype.kind == "f":
        column = column.astype(TEXT).str.removesuffix(".0")
    return text_column(trimmed(to_arrow(column.astype(TEXT)), [""])).set_axis(given.index).rename(name)


def floats(given: pd.DataFrame, name: str) -> Floats:
    return given[name].to_numpy(np.float64, na_value=np.nan) if name in given else np.full(len(given), np.nan)


def flags(given: pd.DataFrame, name: str) -> Mask:
    return np.nan_to_num(floats(given, name)).astype(np.bool_)


def optional_columns(given: pd.DataFrame) -> dict[str, pd.Series[str]]:
    return {name: texts(given, name) for name in map(str, given) if name.startswith("opt_")}


def for_each_value(cells: pd.Series[Any], function: Callable[[Any], object], dtype: Any) -> pd.Series[Any]:
    """`function` of every present cell, called once for each distinct value."""
    codes, distinct = factorized(cells)
    results = pd.Series([*map(function, distinct), None], dtype=dtype)
    return results.take(codes).set_axis(cells.index)


def normalised(
    cells: pd.Series[str], normalise: Callable[[str], object], what: str, kept_in: str, notices: Notices
) -> tuple[pd.Series[str], dict[str, pd.Series[str]]]:
    """The normalised cells, and the optional column `kept_in` with the text that could not be read."""
    normal = for_each_value(cells, lambda text: None if (value := normalise(text)) is None else str(value), TEXT)
    if normal.count() == cells.count():
        return normal, {}
    refused = cells.where(normal.isna())
    message = f"Text that is not a valid {what}, such as {listed(refused.dropna().unique(), 3)}, is kept in {kept_in}."
    notices.info(kept_in.removeprefix("opt_global_").replace("_", "-") + "-kept", message, count=refused.count())
    return normal, {kept_in: refused}
