"""Whether a formula can give a measured m/z when the adduct is not known."""

from __future__ import annotations

from functools import cache

import numpy as np
import numpy.typing as npt

from tomztab.chemistry.adducts import Adduct
from tomztab.chemistry.formulas import parse_formula

_Floats = npt.NDArray[np.float64]
NOMINAL = 0.5
"""In m/z. An instrument of unit resolution stays within this; a wrong adduct or formula rarely does."""

# What ions gain or lose, by their charge. Each may also have lost water or ammonia.
_USUAL_PARTS = {
    1: ("", "+H", "+NH4", "+Na", "+K", "+Li", "-H", "+2Na-H", "+2K-H", "+ACN+H", "+ACN+Na", "+MeOH+H", "+Fe-2H"),
    -1: ("", "-H", "+Cl", "+Br", "+HCOO", "+CH3COO", "+CF3COO", "+Na-2H", "+K-2H", "-CH3", "-H-CO2", "+NaCOOH-H"),
    2: ("", "+2H", "+H+Na", "+H+K", "+H+NH4", "+2Na", "+2NH4", "+Ca", "+Fe"),
    -2: ("-2H", "-H+Cl", "+2HCOO"),
}
_LOSSES = ("-H2O", "-2H2O", "-NH3")
_CLUSTERS = (2, 3, 4)
_ACCURATE = 0.02
_MOST_PROTONS = 100
_MONOVALENT = ("H", "D", "[2H]", "F", "Cl", "Br", "I")


def fits_a_usual_ion(masses: _Floats, mz: _Floats, signs: npt.NDArray[np.int64]) -> npt.NDArray[np.bool_]:
    """Whether a usual ion of each neutral mass has that m/z. `signs` are the polarities, 0 where not known."""
    fits = np.zeros(len(mz), dtype=bool)
    for adduct, tolerance in _usual_ions():
        expected = (adduct.molecules * masses + adduct.mass_shift) / abs(adduct.charge)
        fits |= (np.abs(expected - mz) <= tolerance) & (signs * adduct.charge >= 0)
    proton = Adduct(1, "+H", 1).mass_shift
    with np.errstate(all="ignore"):
        for sign in (1, -1):  # more charges are protons, and a molecule takes at most one for every 150 Da
            charges = np.clip(np.rint(masses / (mz - sign * proton)), 1, np.clip(masses // 150, 1, _MOST_PROTONS))
            excess = charges * (mz - sign * proton) - masses  # a large molecule is reported by its highest isotope peak
            fits |= (excess >= -NOMINAL) & (excess <= NOMINAL + masses // 1400) & (signs * sign >= 0)
    return fits


@cache
def _usual_ions() -> list[tuple[Adduct, float]]:
    """Each ion with its tolerance. The rare ones are so many that some would fit any nominal m/z by chance."""
    ions = [(Adduct(1, "+H-H2O", 1), NOMINAL), (Adduct(1, "-H-H2O", -1), NOMINAL)]
    ions += [(Adduct(2, parts, charge), NOMINAL) for parts, charge in (("+H", 1), ("+Na", 1), ("-H", -1))]
    for charge, changes in _USUAL_PARTS.items():
        for parts in changes:
            ions.append((Adduct(1, parts, charge), NOMINAL))
            ions += [(Adduct(1, parts + loss, charge), _ACCURATE) for loss in _LOSSES]
            ions += [(Adduct(molecules, parts, charge), _ACCURATE) for molecules in _CLUSTERS]
    return ions


def has_too_many_hydrogens(formula: str) -> bool:
    """Whether an organic formula has far more hydrogen than its other atoms can bind.

    This happens when a writer drops the mark of a deuterium label, so that `H14(2)H3` becomes `H142H3`.
    """
    atoms = parse_formula(formula) or {}
    monovalent = sum(atoms.get(atom, 0) for atom in _MONOVALENT)
    return "C" in atoms and monovalent > 3 * (sum(atoms.values()) - monovalent) + 2
