"""Adducts in the spellings that tools use, and the m/z they give."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.chemistry.formulas import ELECTRON_MASS, formula_mass

ADDUCT_PATTERN = r"\[\d*M(?:[+-][A-Za-z0-9]+)*\]\d*[+-]"
"""What tomztab writes. mzTab-M's own pattern also lets underscores pass."""

_ABBREVIATIONS = {
    "FA": "CH2O2",
    "HFA": "CH2O2",
    "HAC": "C2H4O2",
    "ACOH": "C2H4O2",
    "HOAC": "C2H4O2",
    "ACETATE": "C2H3O2",
    "OAC": "C2H3O2",
    "AC": "C2H3O2",
    "FORMATE": "CHO2",
    "ACN": "C2H3N",
    "MEOH": "CH4O",
    "ETOH": "C2H6O",
    "TFA": "C2HF3O2",
    "ISOPROP": "C3H8O",
    "IPA": "C3H8O",
    "DMSO": "C2H6OS",
}
# Charges that give the sign of an adduct written without one, such as `M+H`.
_CHARGES = {"H": 1, "Na": 1, "K": 1, "Li": 1, "NH4": 1, "Cl": -1, "Br": -1, "HCOO": -1, "CH3COO": -1}
_NEUTRALS = {"H2O", "NH3", "CO2", "ACN", "CH3CN", "CH3OH", "MeOH", "Hac", "HCOOH", "CH3COOH", "DMSO", "IsoProp"}
_SPELLING = re.compile(
    r"\[?(?P<molecules>\d{0,3})M(?P<parts>(?:[+-][A-Za-z0-9]*[A-Za-z][A-Za-z0-9]*)*)[\];]?"
    r"(?:(?P<count>\d{0,3})(?P<signs>\++|-+)|(?P<sign>[+-])(?P<late_count>\d{1,3}))?"
)
_START = re.compile(r"[\s()\[\d]*(?:M|Cat)")
_PART = re.compile(r"([+-])(\d{0,3})(\w+)")


@dataclass(frozen=True)
class Adduct:
    """An ion of `molecules` x M plus `parts` (such as `+H-H2O`), with a signed charge."""

    molecules: int
    parts: str
    charge: int

    def __str__(self) -> str:
        count = self.molecules if self.molecules > 1 else ""
        charge = abs(self.charge) if abs(self.charge) > 1 else ""
        return f"[{count}M{self.parts}]{charge}{'+' if self.charge > 0 else '-'}"

    @property
    def mass_shift(self) -> float:
        """The ion's mass minus that of its molecules; NaN if a part is not a known formula or abbreviation."""
        masses = (
            int(sign + (count or "1")) * formula_mass(_ABBREVIATIONS.get(name.upper(), name))
            for sign, count, name in _PART.findall(self.parts)
        )
        return math.fsum(masses) - self.charge * ELECTRON_MASS

    def mz(self, neutral_mass: float) -> float:
        return (self.molecules * neutral_mass + self.mass_shift) / abs(self.charge)


@lru_cache(maxsize=4096)
def parse_adduct(text: str) -> Adduct | None:
    """Read `[M+H]+`, `[M + 2H]+2`, `[M+2H]++`, `2M+Na;1+`, `[Cat]+`, `[M]+.` or `M+NH4`. None if it is not certain."""
    if not _START.match(text):  # sources ask this of every compound's name
        return None
    tidy = re.sub(r"[\s()]", "", text).replace("\u2212", "-").replace("Cat", "M").rstrip(".*\u2022\u00b7")
    match = _SPELLING.fullmatch(tidy)
    if match is None:
        return None
    if match["signs"]:
        charge = int(match["signs"][0] + (match["count"] or str(len(match["signs"]))))
    elif match["sign"] and tidy[match.start("sign") - 1] in "];":
        charge = int(match["sign"] + match["late_count"])
    elif match["sign"]:
        return None  # `M+1` is an isotope peak
    else:
        charge = _implied_charge(match["parts"])
    molecules = int(match["molecules"] or 1)
    return Adduct(molecules, match["parts"], charge) if charge and molecules else None


def _implied_charge(parts: str) -> int:
    found = _PART.findall(parts)
    # Formic acid is neutral beside a lost proton; alone, `M+FA` may as well mean formate.
    neutrals = _NEUTRALS | ({"FA", "TFA"} if ("-", "", "H") in found else set())
    if any(name not in _CHARGES and name not in neutrals for _, _, name in found):
        return 0
    return sum(int(sign + (count or "1")) * _CHARGES.get(name, 0) for sign, count, name in found)


def adduct_charges(adducts: pd.Series[str]) -> npt.NDArray[np.float64]:
    """The signed charge of each adduct; NaN where there is none, or it cannot be read."""
    codes, distinct = pd.factorize(adducts)
    charges = (adduct.charge if (adduct := parse_adduct(text)) else math.nan for text in distinct)
    return np.array([*charges, math.nan], dtype=np.float64)[codes]
