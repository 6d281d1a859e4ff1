"""The parts that an adduct gains or loses, such as `+Na` and `-2H2O`: their atoms and the charges they carry."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tomztab.chemistry.formulas import hill_formula, is_isotope, parse_formula

_PART = re.compile(r"([+-])([0-9]{0,3})([A-Za-z][A-Za-z0-9]*)")
_MOST_OF_ONE_ELEMENT = 8  # `Cl37` is a label and `H20` a typing error

# In upper case, since every case occurs. They take precedence over formulas: `HAc` holds no actinium.
_ABBREVIATIONS = {
    name: formula
    for formula, names in {
        "CH2O2": "FA HFA FORMICACID",
        "CHO2": "FORMATE",
        "C2H4O2": "AA AC HAC ACOH HOAC ACETICACID",
        "C2H3O2": "ACETATE OAC ACO",
        "C2HF3O2": "TFA HTFA",
        "CHNaO2": "NAFA NAFORMATE",
        "C2H3NaO2": "NAAC NAOAC NAACETATE",
        "C2F3NaO2": "NATFA",
        "CH5NO2": "NH4FA",
        "C2H7NO2": "NH4AC NH4OAC",
        "C2H3N": "ACN MECN",
        "CH4O": "MEOH",
        "C2H6O": "ETOH",
        "C3H8O": "ISOPROP IPA IPROH PROH",
        "C2H6OS": "DMSO",
        "C3H7NO": "DMF",
        "C4H8O": "THF",
        "C6H15N": "TEA",
        "C3H2F6O": "HFIP",
    }.items()
    for name in names.split()
}
# These stand for an acid in some programs and for its anion in others. The anion is spelt as given here.
_ACID_OR_ANION = {"FA": "HCOO", "AC": "CH3COO", "AA": "CH3COO", "TFA": "CF3COO"}
_UNCLEAR_LOSSES = {"FA", "AA", "AC"}  # also a fatty acid, an amino acid and acetyl
_ACIDS_AND_ANIONS = {"CH2O2", "CHO2", "C2H4O2", "C2H3O2", "C2HF3O2", "C2F3O2"}
_TRIETHYLAMINE = "C6H15N"  # `TEA` may also be its cation
# Lipid chains, other shorthand, and oxidation states that would read as iodine.
_NOT_A_FORMULA = re.compile(r"SN[1-3]|DHS|(?:Fe|Cu|Co|Mn)I+V?|SI")

# By formula in Hill order.
_CHARGES = {
    **dict.fromkeys(["H", "D", "Li", "Na", "K", "Rb", "Cs", "Ag", "H4N", "D4N", "H3O"], (1,)),
    **dict.fromkeys(["F", "Cl", "Br", "I", "HO", "NO3", "CHO2", "C2H3O2", "C2F3O2", "CHO3", "HO4S"], (-1,)),
    **dict.fromkeys(["Mg", "Ca", "Sr", "Ba", "Zn", "Ni", "Cd", "Pb"], (2,)),
    **dict.fromkeys(["Fe", "Co", "Mn"], (2, 3)),
    **dict.fromkeys(["Al", "Ga"], (3,)),
    "Cu": (1, 2),
}
_ODD_VALENCE = {"H", "D", "N", "P", "F", "Cl", "Br", "I", "Li", "Na", "K", "Rb", "Cs", "Ag"}
# Other symbols are more likely shorthand: Ar is aryl, Pr propyl and Ts tosyl.
_ELEMENTS = {"C", "O", "S", "Si", "Se", *_ODD_VALENCE, *_CHARGES}


@dataclass(frozen=True)
class Part:
    count: int  # negative for a loss
    name: str

    def __str__(self) -> str:
        return f"{'+' if self.count > 0 else '-'}{abs(self.count) if abs(self.count) != 1 else ''}{self.name}"

    @property
    def is_label(self) -> bool:
        """Whether the number is a mass number, as in `+37Cl`."""
        return self.name != "H" and is_isotope(abs(self.count), self.name)

    @property
    def times(self) -> int:
        return self.count // abs(self.count) if self.is_label else self.count

    @property
    def atoms(self) -> Mapping[str, int] | None:
        """Of one such part; None if the name is not known."""
        if self.is_label:  # `+13C` replaces an atom, while `+37Cl` adds one
            return parse_formula(f"[{abs(self.count)}{self.name}]") if self.name in _CHARGES else None
        key = self.name.upper()
        if key in _ABBREVIATIONS:
            return None if self.count < 0 and key in _UNCLEAR_LOSSES else parse_formula(_ABBREVIATIONS[key])
        atoms = {"D": 1} if self.name == "D" else parse_formula(self.name)
        if not atoms or not atoms.keys() <= _ELEMENTS or _NOT_A_FORMULA.fullmatch(self.name):
            return None
        if self.name == "CS" and self.count > 0:  # caesium in capitals
            return None
        return None if len(atoms) == 1 and sum(atoms.values()) > _MOST_OF_ONE_ELEMENT else atoms

    @property
    def formula(self) -> str:
        return self.name if self.is_label else hill_formula(self.atoms or {})

    @property
    def charges(self) -> tuple[int, ...]:
        """The charges that this part may add to the ion; none if that is not known."""
        atoms = self.atoms
        if atoms is None:
            return ()
        if self.formula in _CHARGES:
            return tuple(self.times * charge for charge in _CHARGES[self.formula])
        if len(atoms) == 1 and (element := next(iter(atoms))) in _CHARGES:  # `Na2` is two ions, `H2` may be a molecule
            ions = tuple(self.count * atoms[element] * charge for charge in _CHARGES[element])
            return ions if ions[0] * self.count > 0 and element not in ("H", "D") else (0, *ions)
        is_radical = sum(count for atom, count in atoms.items() if atom in _ODD_VALENCE) % 2
        return () if is_radical else (0,)


def split_parts(text: str) -> list[Part] | None:
    """The parts of `+H-2H2O`; None if the text is not of that form."""
    found = _PART.findall(text)
    if "".join(map("".join, found)) != text or any(count.startswith("0") for _, count, _ in found):
        return None
    return [Part(int(sign + (count or "1")), name) for sign, count, name in found]


def _possible_charges(parts: Sequence[Part]) -> set[int]:
    sums = {0}
    for part in parts:
        sums = {total + charge for total in sums for charge in part.charges}
    return sums


def implied_charge(parts: Sequence[Part]) -> int:
    """The charge of an adduct that was written without one; 0 if the parts do not decide it."""
    charged = [part for part in parts if part.charges != (0,)]
    # `M-Cl` is the cation of a salt, but `M+H-Cl` may have lost a radical.
    if len(charged) > 1 and any(part.count < 0 < max(part.charges, default=0) for part in charged):
        return 0
    sums = _possible_charges(parts)
    return sums.pop() if len(sums) == 1 else 0


def with_anions_spelt_out(parts: Sequence[Part], charge: int) -> list[Part]:
    """`FA` as `HCOO`, and likewise `Ac` and `TFA`, where only the anion gives the ion its charge."""
    anions = [
        replace(part, name=_ACID_OR_ANION.get(part.name.upper(), part.name)) if part.atoms else part for part in parts
    ]
    return anions if charge not in _possible_charges(parts) and charge in _possible_charges(anions) else list(parts)


def net_atoms(parts: Sequence[Part], charge: int) -> dict[str, int] | None:
    """The atoms that the ion has gained (positive) and lost (negative); None if they are not certain."""
    parts = with_anions_spelt_out(parts, charge)
    # People write `[M+HAc]-` and `[M+HCOO-H]-` for ions that have one hydrogen less or more than they say.
    acids = [part for part in parts if part.formula in _ACIDS_AND_ANIONS]
    if any(part.count > 0 or part.name.upper() in _ACID_OR_ANION for part in acids):
        sums = _possible_charges(parts)
        if charge not in sums and (sums or any(part.name.upper() in _ACID_OR_ANION for part in acids)):
            return None
    if any(map(_is_certain_by_charge_only, parts)) and charge not in _possible_charges(parts):
        return None
    net: Counter[str] = Counter()
    for part in parts:
        if (atoms := part.atoms) is None or (part.is_label and part.name == "Li" and abs(charge) > 1):
            return None
        net.update({atom: count * part.times for atom, count in atoms.items()})
    return {atom: count for atom, count in net.items() if count}


def _is_certain_by_charge_only(part: Part) -> bool:
    """The number in `Fe3` and `Ca2` may be the metal's charge, and `TEA` may include a proton."""
    metal = re.fullmatch(r"([A-Z][a-z])[23]", part.name)
    return bool(metal and max(_CHARGES.get(metal[1], (0,))) > 1) or part.formula == _TRIETHYLAMINE
