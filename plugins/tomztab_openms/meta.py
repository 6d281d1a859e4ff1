"""Meta values of the features, among them the decharger's adducts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from functools import lru_cache
from math import nan

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Adduct, ColumnLedger, Floats, Notices, opt_name, parse_adduct, terms
from tomztab_openms.extraction import Content, Meta

_BOOKKEEPING = ("dc_charge_adduct_mass", "is_backbone", "map_idx", "old_charge")

_NET_FORMULA = re.compile(r"(?:[A-Z][a-z]?-?\d{0,3})+")
_NET_PARTS = re.compile(r"(?:[+-]\d{0,3}[A-Z][a-z]?)+")
_IONS = {"Na": 1, "K": 1, "Li": 1, "Ag": 1, "Ca": 2, "Mg": 2, "Cl": -1, "Br": -1, "F": -1, "I": -1}
# The common parts with carbon: spelling, elements and charge.
_ORGANIC: tuple[tuple[str, dict[str, int], int], ...] = (
    ("", {}, 0),
    ("+HCOO", {"C": 1, "H": 1, "O": 2}, -1),
    ("+CH3COO", {"C": 2, "H": 3, "O": 2}, -1),
    ("+CH3CN", {"C": 2, "H": 3, "N": 1}, 0),
    ("+CH3OH", {"C": 1, "H": 4, "O": 1}, 0),
    ("-CO2", {"C": -1, "O": -2}, 0),
)


def items(meta: Meta, name: str) -> list[str]:
    value = meta.get(name, [])
    return [value] if isinstance(value, str) else value


def text(meta: Meta, name: str) -> str:
    return ", ".join(items(meta, name))


def number(value: str | None) -> float:
    """NaN for text that is not a finite number."""
    try:
        parsed = float(value or nan)
    except ValueError:
        return nan
    return parsed if np.isfinite(parsed) else nan


class FeatureMeta:
    """The features' meta values as columns. One that is read with `to` is mapped; `carry_rest` keeps the others."""

    def __init__(self, content: Content, log: ColumnLedger) -> None:
        self._columns, self._rows, self._log = content["feature_meta"], len(content["ids"]), log
        self._mapped: set[str] = set()
        log.expect(self._columns)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def texts(self, name: str, to: str = "") -> pd.Series[str]:
        if to and name in self:
            self._mapped.add(name)
            self._log.mapped(name, to)
        if name not in self:
            return pd.Series(nan, range(self._rows), dtype=TEXT)
        cells = pd.Series(self._columns[name], dtype=TEXT)
        return cells.where(cells != "")

    def numbers(self, name: str) -> Floats:
        return np.array([*map(number, self._columns[name])]) if name in self else np.full(self._rows, nan)

    def carry_rest(self, taken: Collection[str]) -> dict[str, pd.Series[str]]:
        carried: dict[str, pd.Series[str]] = {}
        used = {*taken, *terms.RESERVED_COLUMNS}
        for name in (name for name in self._columns if name not in self._mapped):
            if name in _BOOKKEEPING:
                self._log.left_out(name, "it is the decharger's bookkeeping")
            elif not self._columns[name]:
                self._log.left_out(name, "it lists isotope peaks; --peak-lists carries it")
            elif not any(self._columns[name]):
                self._log.left_out(name, "it is empty")
            else:
                column = opt_name(name, used)
                used.add(column)
                carried[column] = self.texts(name)
                self._log.carried(name, column)
        return carried


def feature_adducts(meta: FeatureMeta, charges: list[int], notices: Notices) -> list[str | None]:
    """Each feature's adduct, where one was observed. The decharger's own spelling is carried beside it."""
    spelt = meta.texts("adducts").fillna(meta.texts("best ion")).fillna("")
    formulas = meta.texts("dc_charge_adducts").fillna("")
    alone = meta.texts("is_ungrouped_with_charge").notna() | meta.texts("is_ungrouped_monoisotopic").notna()
    assumed = alone & (spelt == "") & formulas.str.fullmatch(r"H-?\d*", na=False)
    message = "The decharger assumes protons for a feature without a partner; that was not written as its adduct."
    notices.info("adduct-not-observed", message, count=int(assumed.sum()))
    adducts: list[str | None] = [None] * len(charges)
    rows = np.flatnonzero(((spelt != "") | (formulas != "")) & ~assumed)
    for row, name, formula in zip(rows, spelt.iloc[rows], formulas.iloc[rows], strict=True):
        adduct = _from_name(name) if name else _from_formula(formula, charges[row])
        if adduct is not None and abs(charges[row]) in (0, abs(adduct.charge)):
            adducts[row] = str(adduct)
    message = "Adducts that do not fit their feature's charge were kept only in an optional column."
    notices.info("adduct-other-charge", message, count=len(rows) - sum(map(bool, adducts)))
    return adducts


def count_contradictions(adducts: list[str | None], polarities: pd.Series[str]) -> int:
    """How many adducts have the sign of the other polarity."""
    opposite = polarities.map({"positive": "-", "negative": "+"})
    return int((pd.Series(adducts, dtype=TEXT).str[-1] == opposite).sum())


@lru_cache(maxsize=4096)
def _from_name(name: str) -> Adduct | None:
    adduct = parse_adduct(name)
    if adduct is None or not _NET_PARTS.fullmatch(adduct.parts):
        return adduct
    net: Counter[str] = Counter()
    for sign, count, element in re.findall(r"([+-])(\d*)([A-Za-z]+)", adduct.parts):
        net[element] += int(sign + (count or "1"))
    return Adduct(adduct.molecules, _parts(net, adduct.charge) or adduct.parts, adduct.charge)


@lru_cache(maxsize=4096)
def _from_formula(formula: str, charge: int) -> Adduct | None:
    if not charge or not _NET_FORMULA.fullmatch(formula):
        return None
    net: Counter[str] = Counter()
    for element, sign, count in re.findall(r"([A-Z][a-z]?)(-?)(\d*)", formula):
        net[element] += int(sign + (count or "1"))
    parts = _parts(net, charge)
    return Adduct(1, parts, charge) if parts else None


def _parts(net: Counter[str], charge: int) -> str:
    """The net formula's simplest ions and losses whose charges add up; empty if there are none."""
    spellings = []
    for organic, elements, organic_charge in _ORGANIC:
        rest = net.copy()
        rest.subtract(elements)
        ammonium, ammonia, water = max(rest["N"], 0), min(rest["N"], 0), rest["O"]
        protons = rest["H"] - 4 * ammonium - 3 * ammonia - 2 * water
        explained = not any(count for element, count in rest.items() if element not in ("H", "N", "O", *_IONS))
        if explained and protons + ammonium + organic_charge + sum(_IONS[ion] * rest[ion] for ion in _IONS) == charge:
            ions = _spelt({"H": protons, "NH4": ammonium, **{ion: rest[ion] for ion in _IONS}})
            spellings.append(ions + organic + _spelt({"H2O": water, "NH3": ammonia}))
    return min(spellings, key=len, default="")


def _spelt(counts: dict[str, int]) -> str:
    return "".join(f"{'+' if n > 0 else '-'}{abs(n) if abs(n) > 1 else ''}{part}" for part, n in counts.items() if n)
