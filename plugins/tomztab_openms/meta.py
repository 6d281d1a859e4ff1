"""Meta values: reading one, and accounting for those of the features."""

from __future__ import annotations

from collections.abc import Collection
from math import nan

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.plugin import ColumnLedger, opt_name, terms
from tomztab_openms.extraction import Content, Meta

Floats = npt.NDArray[np.float64]

_BOOKKEEPING = ("dc_charge_adduct_mass", "is_backbone", "map_idx", "old_charge")


def items(meta: Meta, name: str) -> list[str]:
    value = meta.get(name, [])
    return [value] if isinstance(value, str) else value


def text(meta: Meta, name: str) -> str:
    return ", ".join(items(meta, name))


def number(value: str | None) -> float:
    """NaN for text that is no finite number."""
    try:
        parsed = float(value or nan)
    except ValueError:
        return nan
    return parsed if np.isfinite(parsed) else nan


class FeatureMeta:
    """The features' meta values as columns. One that is read with `to` is mapped; `carry_rest` keeps the others."""

    def __init__(self, content: Content, ledger: ColumnLedger) -> None:
        self._columns, self._rows, self._ledger = content["feature_meta"], len(content["ids"]), ledger
        self._mapped: set[str] = set()
        ledger.expect(self._columns)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def texts(self, name: str, to: str = "") -> pd.Series[str]:
        if to and name in self:
            self._mapped.add(name)
            self._ledger.mapped(name, to)
        if name not in self:
            return pd.Series(nan, range(self._rows), dtype="str")
        cells = pd.Series(self._columns[name], dtype="str")
        return cells.where(cells != "")

    def numbers(self, name: str) -> Floats:
        return np.array([*map(number, self._columns[name])]) if name in self else np.full(self._rows, nan)

    def carry_rest(self, taken: Collection[str]) -> dict[str, pd.Series[str]]:
        carried: dict[str, pd.Series[str]] = {}
        used = {*taken, *terms.RESERVED_COLUMNS}
        for name in (name for name in self._columns if name not in self._mapped):
            if name in _BOOKKEEPING:
                self._ledger.left_out(name, "it is the decharger's bookkeeping")
            elif not self._columns[name]:
                self._ledger.left_out(name, "it lists isotope peaks; --peak-lists carries it")
            elif not any(self._columns[name]):
                self._ledger.left_out(name, "it is empty")
            else:
                column = opt_name(name, used)
                used.add(column)
                carried[column] = self.texts(name)
                self._ledger.carried(name, column)
        return carried
