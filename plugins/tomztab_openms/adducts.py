"""The decharger's adducts. It keeps only their net formula, so that [M+H-H2O]+ reads `H-1O-1` or `[M-H-O]+`."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache

import numpy as np
import pandas as pd

from tomztab.plugin import Adduct, Notices, parse_adduct
from tomztab_openms.meta import FeatureMeta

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


def feature_adducts(meta: FeatureMeta, charges: list[int], notices: Notices) -> list[str | None]:
    """Each feature's adduct, where one was observed. The decharger's own spelling is carried beside it."""
    spelt = meta.texts("adducts").fillna(meta.texts("best ion")).fillna("")
    formulas = meta.texts("dc_charge_adducts").fillna("")
    alone = meta.texts("is_ungrouped_with_charge").notna() | meta.texts("is_ungrouped_monoisotopic").notna()
    assumed = alone & (spelt == "") & formulas.str.fullmatch(r"H-?\d*")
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


def contradict(adducts: list[str | None], polarities: pd.Series[str]) -> int:
    """How many adducts have the sign of the other polarity."""
    opposite = polarities.map({"positive": "-", "negative": "+"})
    return int((pd.Series(adducts, dtype="str").str[-1] == opposite).sum())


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
