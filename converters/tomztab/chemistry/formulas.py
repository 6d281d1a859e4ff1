"""Sum formulas and monoisotopic masses."""

from __future__ import annotations

import math
import re
from collections import Counter
from functools import cache, lru_cache

ELECTRON_MASS = 0.000548579909
_TOKEN = re.compile(r"(\[\d{1,3}[A-Z][a-z]?\]|[A-Z][a-z]?|\))(\d{0,6})|(\()")


def parse_formula(text: str) -> Counter[str] | None:
    """Atom counts of `C6H12O6`, `Ca(OH)2`, `C5[13C]H12O6` or `C2D6O`; None for anything else, charges included."""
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
    found = +groups[0]
    return found if len(groups) == 1 and found and all(atom in _atom_masses() for atom in found) else None


def hill_formula(atoms: Counter[str]) -> str:
    """Carbon, hydrogen, then the rest by alphabet; without carbon, all by alphabet."""
    element = {atom: atom.strip("[]0123456789") for atom in atoms}
    first = {"C": 0, "H": 1} if "C" in element.values() else {}
    ordered = sorted(atoms, key=lambda atom: (first.get(element[atom], 2), element[atom], atom))
    return "".join(atom + (str(atoms[atom]) if atoms[atom] != 1 else "") for atom in ordered)


@lru_cache(maxsize=65536)
def normalise_formula(text: str) -> str | None:
    """The formula in Hill order, or None if the text is no neutral formula."""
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
