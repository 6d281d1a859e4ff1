"""Sum formulas and monoisotopic masses."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from functools import cache, lru_cache

ELECTRON_MASS = 0.000548579909
_PLAIN = re.compile(r"(?:[A-Z][a-z]?(?:[1-9][0-9]{0,5})?)+")
_USUAL_AND_IN_ORDER = re.compile(
    "C{0}(?:H{0})?(?:Br{0})?(?:Cl{0})?(?:F{0})?(?:N{0})?(?:O{0})?(?:P{0})?(?:S{0})?".format(
        "(?:[2-9]|[1-9][0-9]{1,2})?"
    )
)
_ELEMENT = re.compile(r"([A-Z][a-z]?)([0-9]*)")
_TOKEN = re.compile(r"(\[\d{1,3}[A-Z][a-z]?\]|[A-Z][a-z]?|\))(\d{0,6})|(\()", re.ASCII)


@lru_cache(maxsize=65536)
def parse_formula(text: str) -> Mapping[str, int] | None:
    """Atom counts of `C6H12O6`, `Ca(OH)2`, `C5[13C]H12O6` or `C2D6O`; None for anything else, charges included."""
    found = _plain_atoms(text) if _PLAIN.fullmatch(text) else _grouped_atoms(text)
    return found if found and found.keys() <= _atom_masses().keys() else None


def _plain_atoms(text: str) -> dict[str, int]:
    atoms: dict[str, int] = {}
    for atom, count in _ELEMENT.findall(text):
        atoms[atom] = atoms.get(atom, 0) + int(count or 1)
    return atoms


def _grouped_atoms(text: str) -> dict[str, int] | None:
    groups: list[Counter[str]] = [Counter()]
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or (token[1] == ")" and len(groups) == 1):
            return None
        position = token.end()
        if token[3]:
            groups.append(Counter())
            continue
        atoms = groups.pop() if token[1] == ")" else {token[1]: 1}
        groups[-1].update({atom: count * int(token[2] or 1) for atom, count in atoms.items()})
    return +groups[0] if len(groups) == 1 else None


def hill_formula(atoms: Mapping[str, int]) -> str:
    """Carbon, hydrogen, then the rest by alphabet; without carbon, all by alphabet."""
    element = {atom: atom.strip("[]0123456789") for atom in atoms}
    first = {"C": 0, "H": 1} if "C" in element.values() else {}
    ordered = sorted(atoms, key=lambda atom: (first.get(element[atom], 2), element[atom], atom))
    return "".join(atom + (str(atoms[atom]) if atoms[atom] != 1 else "") for atom in ordered)


@lru_cache(maxsize=65536)
def normalise_formula(text: str) -> str | None:
    """The formula in Hill order, or None if the text is not a neutral formula."""
    if _USUAL_AND_IN_ORDER.fullmatch(text):
        return text
    atoms = parse_formula("".join(text.split()))
    return hill_formula(atoms) if atoms else None


@lru_cache(maxsize=65536)
def formula_mass(formula: str) -> float:
    """The monoisotopic mass of a neutral formula, or NaN."""
    atoms = parse_formula(formula)
    return math.fsum(_atom_masses()[atom] * count for atom, count in atoms.items()) if atoms else math.nan


@cache
def _atom_masses() -> dict[str, float]:
    # pyteomics.mass holds the same table, but importing it loads SQLAlchemy.
    from pyteomics.auxiliary.constants import _nist_mass

    elements = {symbol: isotopes for symbol, isotopes in _nist_mass.items() if symbol.isalpha()}
    masses = {f"[{n}{symbol}]": mass for symbol, isotopes in elements.items() for n, (mass, _) in isotopes.items() if n}
    masses |= {symbol: isotopes[0][0] for symbol, isotopes in elements.items()}
    return masses | {"D": masses["[2H]"], "T": masses["[3H]"]}
