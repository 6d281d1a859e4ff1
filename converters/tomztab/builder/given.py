"""The columns that a source hands to the builder, checked and typed."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from tomztab.chemistry.adducts import parse_adduct
from tomztab.diagnostics import Notices, did_you_mean, listed
from tomztab.model.columns import OPT_NAME, TEXT, Floats, factorized


def check_names(given: pd.DataFrame, what: str, required: str, optional: Collection[str]) -> None:
    """A misspelt column would lose data silently, so it is the source's error."""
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
    cells: pd.Series[str] = column.astype(TEXT).str.strip()
    return cells.where(cells != "")


def floats(given: pd.DataFrame, name: str) -> Floats:
    return given[name].to_numpy(np.float64, na_value=np.nan) if name in given else np.full(len(given), np.nan)


def optional_columns(given: pd.DataFrame) -> dict[str, pd.Series[str]]:
    return {name: texts(given, name) for name in map(str, given) if name.startswith("opt_")}


def for_each_value(cells: pd.Series[Any], function: Callable[[Any], Any], dtype: Any) -> pd.Series[Any]:
    """`function` of every present cell, called once for each distinct value."""
    codes, distinct = factorized(cells)
    results = pd.Series([*map(function, distinct), None], dtype=dtype)
    return results.take(codes).set_axis(cells.index)


def normalised(
    cells: pd.Series[str], normalise: Callable[[str], object], what: str, kept_in: str, notices: Notices
) -> tuple[pd.Series[str], dict[str, pd.Series[str]]]:
    """The cells in normal form, and the optional column `kept_in` with those that have none."""
    normal = for_each_value(cells, lambda text: None if (value := normalise(text)) is None else str(value), TEXT)
    refused = cells.where(normal.isna())
    if not refused.count():
        return normal, {}
    message = f"Text that is no {what}, such as {listed(refused.dropna().unique(), 3)}, is kept in {kept_in}."
    notices.info(kept_in.removeprefix("opt_global_").replace("_", "-") + "-kept", message, count=refused.count())
    return normal, {kept_in: refused}


def adduct_charges(adducts: pd.Series[str]) -> Floats:
    """Signed charges of adducts in normal form; NaN where there is none."""
    charges = for_each_value(adducts, lambda text: getattr(parse_adduct(text), "charge", None), np.float64)
    return charges.to_numpy(np.float64)
