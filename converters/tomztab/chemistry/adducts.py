"""Adducts in the spellings that tools and people use, and the m/z they give.

A spelling that could mean two different ions is not read.
"""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.chemistry.formulas import ELECTRON_MASS, hill_formula, is_isotope, mass_of_atoms, parse_formula
from tomztab.chemistry.parts import Part, implied_charge, net_atoms, split_parts, with_anions_spelt_out

ADDUCT_PATTERN = r"\[\d*M(?:[+-][A-Za-z0-9]+)*\]\d*[+-]"
"""What tomztab writes. mzTab-M's own pattern also lets underscores pass."""

_LONGEST = 120
_MOST_CHARGES = 999
_MOST_UNEXPLAINED = 4  # charges that no part accounts for
_START = re.compile(r"\s*(?:ION=)?(?:[\s(\[{\d]*(?:M|Cat)|[(\[]\d*m)")
_SIGNS = str.maketrans("\u2212\u2010\u2011\u2012\u2013\u2014{}", "------[]")
_RADICAL_DOT = re.compile(r"[.*\u2022\u00b7\u2219\u22c5](?=[\])]|[0-9]*[+-]*$|[+-][0-9]$)")
_CHARGE = r"[0-9]{0,3}[+-]|[+-][0-9]{1,3}|\+{2,9}|-{2,9}"
_BODY = r"(?P<molecules>[1-9][0-9]{0,2})?M(?P<parts>.*?)"
_FORMS = tuple(
    re.compile(form)
    for form in (
        rf"\[?{_BODY}\]\^?(?P<charge>{_CHARGE})?",  # [M+H]+, and M+2H] as in GNPS
        rf"\({_BODY}\)\^?(?P<charge>{_CHARGE})?",
        rf"\[?{_BODY}\]?;(?P<charge>{_CHARGE})",  # M+H;1+ as in OpenMS
        rf"\[?{_BODY}\]?\^?[(\[](?P<charge>{_CHARGE})[)\]]",  # M+H[1+], [M+2H](2+)
        rf"\[?{_BODY}(?P<charge>)",
    )
)
_GROUP = re.compile(r"(?<=[+-])([1-9][0-9]?)?x?\(([^()]+)\)([1-9][0-9]?)?(?=[+-]|$)")
_LABEL = re.compile(r"(?<=[+-])(?:\[([0-9]+)([A-Z][a-z]?)\]|[(\[]([0-9]+)[)\]]([A-Z][a-z]?))(?=[+-]|$)")
_UNCLEAR_NUMBER = re.compile(r"[0-9](?<!NH[34])(?<!CO2)[+-]+$")  # a count, or the size of the charge
_OXIDATION_STATE = re.compile(r"(Fe|Cu|Co|Mn|Ni|Zn|Ca|Mg|Al|Ga|Ag)(?:\(I{1,3}\)|I{2,3})(?![A-Za-z0-9])")
# A cation has a charge of its own, and the usual table of adducts gives `M+IsoProp+Na+H` a single charge.
_NEEDS_ITS_CHARGE = re.compile(r"Cat|IsoProp\+Na\+H")
_USUAL_CASE = {name.upper(): name for name in ("H", "Na", "K", "Li", "Cl", "Br", "NH4", "NH3", "H2O", "HCOO", "CH3COO")}
_USUAL_CASE["H20"] = "H2O"  # with a zero, as in the rules that CAMERA ships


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
        """The ion's mass minus that of its molecules; NaN if a part is unknown or ambiguous."""
        return _mass_shift(self.parts, self.charge)

    def mz(self, neutral_mass: float) -> float:
        return (self.molecules * neutral_mass + self.mass_shift) / abs(self.charge)

    def neutral_mass(self, mz: float) -> float:
        """The mass of the molecule whose ion this is at `mz`."""
        return (mz * abs(self.charge) - self.mass_shift) / self.molecules

    def is_same_ion(self, other: Adduct) -> bool:
        """Whether both have the same atoms and charge, as `[M+NH4]+` and `[M+H3N+H]+` do."""
        is_alike = (self.molecules, self.charge) == (other.molecules, other.charge)
        return self == other or (is_alike and self.mass_shift == other.mass_shift)


@lru_cache(maxsize=4096)
def _mass_shift(text: str, charge: int) -> float:
    parts = split_parts(text)
    atoms = None if parts is None else net_atoms(parts, charge)
    return math.nan if atoms is None else mass_of_atoms(atoms) - charge * ELECTRON_MASS


@lru_cache(maxsize=4096)
def parse_adduct(text: str) -> Adduct | None:
    """Read `[M+H]+`, `(M + 2H)+2`, `[M+2H]++`, `2M+Na;1+`, `[Cat]+`, `[M]+.` or `M+NH4`. None if it is not certain."""
    if len(text) > _LONGEST or not _START.match(text):  # sources ask this of every compound's name
        return None
    tidy = _tidied(text)
    if _NEEDS_ITS_CHARGE.search(text) and not re.search(rf"(?:{_CHARGE})[)\]]?$", tidy):
        return None
    matches = filter(None, (form.fullmatch(tidy) for form in _FORMS))
    return next(filter(None, (_adduct(int(m["molecules"] or 1), m["parts"], m["charge"] or "") for m in matches)), None)


def _tidied(text: str) -> str:
    """The text with one spelling for signs, blanks, radical dots and wrappers."""
    text = re.sub(r"(?<=[A-Za-z0-9\u2080-\u2089])(?=[\u00b9\u00b2\u00b3\u2074-\u2079]+[\u207a\u207b])", ";", text)
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip().removeprefix("ION=")
    text = re.sub(r"(M|[+-]\s*[0-9]*(?:H|Na|K|Li|Cl|NH4))\s+([0-9]+[+-])$", r"\1;\2", text)  # M+2H 2+
    text = re.sub(r"(?<![A-Za-z0-9\s])\s+|\s+(?![0-9\s])", "", text)  # but `H 2O` stays, and is not read
    text = _RADICAL_DOT.sub("", text)
    text = re.sub(r"^\[(\[.*[+-])\]$", r"\1", text)  # a list of one
    text = re.sub(r"^([(\[]*[0-9]*)(?:Cat|m)(?![A-Za-z])", r"\1M", text)
    text = re.sub(r"^([(\[]?[0-9]*M)(?=(?:H|Na|K|Li|NH4)(?:-\w+)*[)\]]?\+$)", r"\1+", text)  # MH+
    text = re.sub(r"^\[\(([0-9]*M[^()]*)\)(?=[+\]-])", r"[\1", text)  # [(M+H)-H2O]+
    return re.sub(rf"^\((.*)\)({_CHARGE})\[([+-][^\[\]]+)\]$", r"(\1\3)\2", text)  # (M+H)+[-H2O] as in MassHunter


def _adduct(molecules: int, body: str, written_charge: str) -> Adduct | None:
    if body[:-1].isdigit() and not written_charge:  # M2+
        body, written_charge = "", body
    last_signs = body[len(body.rstrip("+-")) :]
    parts = _parts(body.removesuffix(last_signs))
    if (
        parts is None
        or not re.fullmatch(rf"(?:{_CHARGE})?", last_signs)
        or not re.fullmatch(rf"(?:{_CHARGE})?", written_charge)
    ):
        return None
    implied = implied_charge(parts)
    charge = _signed(written_charge or last_signs) if written_charge or last_signs else implied
    # Without a bracket before it, the sign of `M+2H+` or `M+Ca2+` may belong to the last part or to the ion.
    is_clear = charge == implied or not (implied or written_charge)
    if not 0 < abs(charge) <= _MOST_CHARGES or (last_signs and (not is_clear or _UNCLEAR_NUMBER.search(body))):
        return None
    # In `[M+H]+2` and `[M+H]+195`, the number is more likely an isotope peak or an m/z.
    if written_charge[-1:].isdigit() and charge != implied and abs(charge) > (1 if implied else _MOST_UNEXPLAINED):
        return None
    return Adduct(molecules, "".join(map(str, _added_up(with_anions_spelt_out(parts, charge), charge))), charge)


def _signed(charge: str) -> int:
    size = charge.strip("+-")
    return (-1 if "-" in charge else 1) * (int(size) if size else len(charge))


def _parts(body: str) -> list[Part] | None:
    body = _GROUP.sub(_ungrouped, _LABEL.sub(_bare_label, _OXIDATION_STATE.sub(r"\1", body)))
    body = re.sub(r"(?<=[+-])([0-9]*)([A-Za-z0-9]*\([A-Za-z0-9()]+)", _as_formula, body)
    parts = split_parts(re.sub(r"(?<=[+-])([0-9]+)[x*](?=[A-Z])", r"\1", body))
    if parts is None:
        return None
    # The charge accounts for the electron of `[M-e]+`.
    return [Part(part.count, _USUAL_CASE.get(part.name.upper(), part.name)) for part in parts if part.name != "e"]


def _bare_label(found: re.Match[str]) -> str:
    """`[37Cl]` as `37Cl`, since mzTab-M allows no brackets here, and `[2H]` as `D`."""
    number, element = found[1] or found[3], found[2] or found[4]
    if element == "H":
        return {"1": "H", "2": "D"}.get(number, found[0])
    return number + element if is_isotope(int(number), element) else found[0]


def _ungrouped(found: re.Match[str]) -> str:
    """`2(H2O)` and `(H2O)2` as `2H2O`, and `-(H2O+NH3)` as `-H2O-NH3`. The sign before the group stays in place."""
    times = int(found[1] or 1) * int(found[3] or 1) * (-1 if found.string[found.start() - 1] == "-" else 1)
    inner = split_parts(f"+{found[2]}")
    if inner is None or (abs(times) > 1 and any(part.is_label for part in inner)):
        return found[0]
    return "".join(str(Part(part.count * times, part.name)) for part in inner)[1:]


def _as_formula(found: re.Match[str]) -> str:
    atoms = parse_formula(found[2])
    return found[1] + hill_formula(atoms) if atoms and not re.search(r"Ac|Pr|^\(\(", found[2]) else found[0]


def _added_up(parts: list[Part], charge: int) -> list[Part]:
    """`+H+H` as `+2H`. `H2` counts as two protons only where that gives the charge, as in `[M+H+H2]3+`."""
    protons = [
        Part(part.count * int(part.name[1]), "H") if re.fullmatch("H[1-9]", part.name) else part for part in parts
    ]
    merged: list[Part] = []
    for part in protons if implied_charge(protons) == charge else parts:
        last = merged[-1] if merged else Part(0, "")
        total = Part(last.count + part.count, part.name)
        is_repeat = last.name == part.name and last.count * part.count > 0 and abs(total.count) < 1000
        if is_repeat and not (last.is_label or part.is_label or total.is_label):
            merged[-1] = total
        else:
            merged.append(part)
    return merged


def adduct_charges(adducts: pd.Series[str]) -> npt.NDArray[np.float64]:
    """The signed charge of each adduct; NaN where there is none, or it cannot be read."""
    codes, distinct = pd.factorize(adducts)
    charges = (adduct.charge if (adduct := parse_adduct(text)) else math.nan for text in distinct)
    return np.array([*charges, math.nan], dtype=np.float64)[codes]
