"""`CHEMMOD:` entries as adducts. Writers mean three things by them, so only the mass can tell which."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from tomztab.plugin import Adduct, formula_mass, normalise_formula, parse_adduct

_TOLERANCE = 20e-6
_ENTRY = re.compile(r"CHEMMOD:\s*(.+)", re.IGNORECASE)
_CHANGE = re.compile(r"(?:(\d{0,2})M)?((?:[+-]\d{0,2}[A-Z][A-Za-z0-9]*)+)")
_PART = re.compile(r"([+-])(\d*)(\w+)")
_USUAL_SPELLINGS = {"H4N": "NH4", "H3N": "NH3", "CHO2": "HCOO", "C2H3O2": "CH3COO", "C2H4N": "ACN+H", "C2H3N": "ACN"}


def confirmed_adduct(modifications: str, formula: str, mz: float, charge: int) -> Adduct | None:
    """The reading that gives this m/z. `charge` is as stated: 0 is unknown, and only a minus sign proves anything."""
    mass = formula_mass(normalise_formula(formula) or "")
    fitting = [each for each in _readings(modifications, charge) if abs(each.mz(mass) - mz) <= _TOLERANCE * mz]
    # An electron weighs too little to tell a cation from an anion of the same atoms.
    if len({each.charge for each in fitting}) != 1:
        return None
    return min(fitting, key=lambda each: abs(each.mz(mass) - mz))


@lru_cache(maxsize=1024)
def _readings(modifications: str, charge: int) -> list[Adduct]:
    entries = [_ENTRY.fullmatch(entry.strip()) for entry in re.split(r"[,|]", modifications)]
    changes = [entry[1].replace(" ", "") for entry in entries if entry]
    together = ["".join(changes)] if len(changes) > 1 else []
    readings = (each for change in changes + together for each in _readings_of(change, abs(charge) or 1))
    return [each for each in readings if not charge or each.charge in (charge, -abs(charge))]


def _readings_of(change: str, charges: int) -> Iterator[Adduct]:
    match = _CHANGE.fullmatch(change)
    if match is None:
        yield from filter(None, [parse_adduct(change)])
        return
    molecules = int(match[1] or 1) or 1
    yield from filter(None, [parse_adduct(f"{molecules}M{_spelt(match[2], 0)}")])  # the whole adduct
    for charge in (charges, -charges):  # a change on top of gaining or losing protons
        yield Adduct(molecules, _spelt(match[2], charge), charge)


def _spelt(change: str, protons: int) -> str:
    """`+Na-H` and one proton is `+Na`; `+H4N1` is `+NH4`."""
    others = ""
    for sign, count, name in _PART.findall(change):
        formula = normalise_formula(name) or name
        if hydrogens := re.fullmatch(r"H(\d*)", formula):
            protons += int(sign + (count or "1")) * int(hydrogens[1] or 1)
        else:
            usual = _USUAL_SPELLINGS.get(formula, formula)
            others += sign + count + (usual if "+" not in usual or sign + count == "+" else formula)
    if protons == 1 and others == "+NH3":
        return "+NH4"
    hydrogen = f"{'+' if protons > 0 else '-'}{abs(protons) if abs(protons) > 1 else ''}H" if protons else ""
    return others + hydrogen if others.startswith("+") else hydrogen + others
