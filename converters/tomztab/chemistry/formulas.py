"""Sum formulas in the spellings that tools and people use, and their monoisotopic masses.

A text that could mean two different sets of atoms is not read.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from functools import cache, lru_cache

ELECTRON_MASS = 0.000548579909
_LONGEST = 500
_MOST_ATOMS = 9999  # of one element; five digits make a KEGG identifier such as C10000
_COUNT = r"(?:[1-9][0-9]{0,3}|0)?(?![0-9])"
_ELEMENT = r"[A-Z][a-z]?"
_PLAIN = re.compile(rf"(?:{_ELEMENT}(?:[1-9][0-9]{{0,3}})?)+")
_USUAL_AND_IN_ORDER = re.compile(
    "C{0}H{0}(?:Br{0})?(?:Cl{0})?(?:F{0})?(?:N{0})?(?:O{0})?(?:P{0})?(?:S{0})?".format("(?:[2-9]|[1-9][0-9]{1,2})?")
)
_ATOM = re.compile(rf"({_ELEMENT})([0-9]*)")
_TOKEN = re.compile(rf"(\[[0-9]{{1,3}}{_ELEMENT}\]|{_ELEMENT}|[)\]])({_COUNT})|([(\[])")
_INCHI = re.compile(r"InChI=1S?/([A-Za-z0-9]+)(?:/[^qpi/][^/]*)*")
_CLOSING = {"(": ")", "[": "]"}

# Placeholders, lipid classes and SMILES that happen to consist of element symbols.
_NOT_A_FORMULA = re.compile(
    r"NaN|No|Nd|N[CFIS]|P[CIS]|IS|[A-Z]*[BDTUVWY][A-Z]*|(?=[A-Z]{3})[A-Z]*[FIP][A-Z]*|PIP[23]|PCB ?[0-9]+"
)
# No hydrogen, and a chain of carbons or a ring's number, where a formula would have counts on all atoms or none.
_SMILES = re.compile(r"(?!.*[HD\[ ])(?:.*C(?:\(|[0-9]?\))*C(?![a-z])|(?=.*[CNOS]1(?![0-9])).*[CNOSP](?![a-z0-9])).*")
_RADIOACTIVE_LABELS = {"[3H]", "[11C]", "[14C]", "[18F]", "[32P]", "[33P]", "[35S]", "[123I]", "[125I]", "[131I]"}
_LABEL_BEFORE = re.compile(
    rf"(?:\(([0-9]{{1,3}})\)|\[([0-9]{{1,3}})\]|\{{([0-9]{{1,3}})\}}|\^([0-9]{{1,3}}))({_ELEMENT})"
)
_LABEL_AROUND = re.compile(rf"\(([0-9]{{1,3}}{_ELEMENT})([0-9]*)\)|\[([0-9]{{1,3}}{_ELEMENT})([0-9]+)\](?![0-9])")
_BARE_LABEL = re.compile(rf"([0-9]{{1,3}})({_ELEMENT})(.*)")
_SOLVATE = re.compile(r"([1-9][0-9]?)(H2O|HCl|ClH|HBr|BrH|Na|K|Li|Cl|Br|NH3|H3N)")
_BETWEEN_COMPONENTS = re.compile(r" ?[.*\u00b7\u2022\u2219\u22c5] ?")
_DECIMAL_COUNTS = re.compile(rf"(?:{_ELEMENT}[0-9]+\.0 ?)+")
_SUPERSCRIPTS = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_DIGITS = str.maketrans(_SUPERSCRIPTS + "".join(map(chr, range(0x2080, 0x208A))), "0123456789" * 2)


@lru_cache(maxsize=65536)
def parse_formula(text: str) -> Mapping[str, int] | None:
    """Atom counts of a neutral formula, with isotopes as `[13C]`. None for anything else, charges included."""
    text = " ".join(text.split())
    if len(text) > _LONGEST or _NOT_A_FORMULA.fullmatch(text) or _SMILES.fullmatch(text):
        return None
    found = _plain_atoms(text) if _PLAIN.fullmatch(text) else _spelt_atoms(text)
    if not found or not found.keys() <= _atom_masses().keys() or (most := max(found.values())) > _MOST_ATOMS:
        return None
    return None if most == 1 and _NOT_A_FORMULA.fullmatch(hill_formula(found)) else found


def _plain_atoms(text: str) -> dict[str, int]:
    atoms: dict[str, int] = {}
    for atom, count in _ATOM.findall(text):
        atoms[atom] = atoms.get(atom, 0) + int(count or 1)
    return atoms


def _spelt_atoms(text: str) -> dict[str, int] | None:
    text = re.sub(rf"([{_SUPERSCRIPTS}]+)(?=[A-Z])", r"^\1", text)
    if re.search(rf"(?<![{_SUPERSCRIPTS}^])[{_SUPERSCRIPTS}]", text):  # a raised number that is not a label
        return None
    text = text.translate(_DIGITS)
    if _DECIMAL_COUNTS.fullmatch(text):
        text = text.replace(".0", "")
    if re.fullmatch(rf"(?:{_ELEMENT}(?: [0-9]+)?(?: |$))+", text):  # `C 6 H 12 O 6`, as copied from a web page
        elements = re.findall(_ELEMENT, text)
        text = re.sub(r" (?=[0-9])", "", text) if len(set(elements)) == len(elements) else text
    atoms: Counter[str] = Counter()
    for number, component in enumerate(_BETWEEN_COMPONENTS.split(text)):
        if _are_separate(words := component.split(" ")):
            return None
        for position, word in enumerate(words):
            # After a point, `.13C` may be the decimals of a count.
            found = _word_atoms(word, is_first=not (number or position), may_be_label=bool(position or not number))
            if found is None:
                return None
            atoms.update(found)
    return +atoms


def _are_separate(words: list[str]) -> bool:
    """Whether the words may be two formulas, or a formula and a remark such as `D3`, `13C6` or `IS`."""
    if sum(bool(re.match(r"C[0-9]*H", word)) for word in words) > 1:
        return True
    is_whole = len(set(re.findall(_ELEMENT, words[0]))) > 2
    return len(words) == 2 and is_whole and not (_SOLVATE.fullmatch(words[1]) or _SOLVATE.fullmatch(f"1{words[1]}"))


def _word_atoms(word: str, *, is_first: bool, may_be_label: bool) -> Counter[str] | None:
    """A blank ends a count, so a number that starts a word is a multiplier (`2H2O`) or a mass number (`13C`)."""
    if not is_first and (solvate := _SOLVATE.fullmatch(word)):
        if not is_isotope(int(solvate[1]), solvate[2]):
            return Counter({atom: count * int(solvate[1]) for atom, count in _plain_atoms(solvate[2]).items()})
    elif not word or (_NOT_A_FORMULA.fullmatch(word) and len(word) > 2):
        return None
    if label := _BARE_LABEL.fullmatch(word):
        # `2H` and `2H2O` may as well be two hydrogens and two waters.
        is_clear = label[2] != "H" or (not is_first and label[3].isdigit())
        if not (may_be_label and is_clear and is_isotope(int(label[1]), label[2])):
            return None
        word = f"[{label[1]}{label[2]}]{label[3]}"
    return _grouped_atoms(_LABEL_AROUND.sub(_label_around, _LABEL_BEFORE.sub(_label_before, word)))


def _label_before(found: re.Match[str]) -> str:
    """`(13)C` as `[13C]`. Left as it is, and so unread, if the number may belong to the element before it."""
    number, element = int(next(filter(None, found.groups()))), found[5]
    before = re.search(rf"{_ELEMENT}$", found.string[: found.start()])
    is_postfix = before and found[2] and is_isotope(number, before[0])  # `C[13]C5`
    is_count = before and found[1] and before.start() == 0  # `C(2)H4`
    return f"[{number}{element}]" if is_isotope(number, element) and not (is_postfix or is_count) else found[0]


def _label_around(found: re.Match[str]) -> str:
    """`(13C6)` and `[13C6]` as a group of six `[13C]`."""
    isotope, count = found[1] or found[3], found[2] or found[4] or ""
    return f"([{isotope}]{count})" if f"[{isotope}]" in _labels() else found[0]


def _grouped_atoms(text: str) -> Counter[str] | None:
    groups: list[tuple[str, Counter[str]]] = [("", Counter())]  # each with the bracket that closes it
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            return None
        position = token.end()
        if token[3]:
            groups.append((_CLOSING[token[3]], Counter()))
            continue
        atoms: Mapping[str, int] = {_usual_isotopes().get(token[1], token[1]): 1}
        if token[1] in _CLOSING.values():
            closing, atoms = groups.pop()
            if closing != token[1] or not atoms:
                return None
        groups[-1][1].update({atom: count * int(token[2] or 1) for atom, count in atoms.items()})
    return groups[0][1] if len(groups) == 1 else None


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
    atoms = parse_formula(text)
    return hill_formula(atoms) if atoms else None


@lru_cache(maxsize=65536)
def formula_mass(formula: str) -> float:
    """The monoisotopic mass of a neutral formula, or NaN."""
    atoms = parse_formula(formula)
    return mass_of_atoms(atoms) if atoms else math.nan


def formula_of_inchi(inchi: str) -> str | None:
    """The formula that an InChI states. None for ions, salts and labelled compounds, whose first layer is not all."""
    match = _INCHI.fullmatch(inchi)
    return normalise_formula(match[1]) if match else None


def mass_of_atoms(atoms: Mapping[str, int]) -> float:
    return math.fsum(_atom_masses()[atom] * count for atom, count in atoms.items())


def is_isotope(mass_number: int, element: str) -> bool:
    """Whether this isotope occurs in nature or is a usual radioactive label."""
    return f"[{mass_number}{element}]" in _labels()


@cache
def _isotopes() -> dict[str, dict[int, tuple[float, float]]]:
    """Mass and abundance by element and mass number. Number 0 is the most abundant isotope."""
    # pyteomics.mass holds the same table, but importing it loads SQLAlchemy.
    from pyteomics.auxiliary.constants import _nist_mass

    return {symbol: isotopes for symbol, isotopes in _nist_mass.items() if symbol.isalpha()}


@cache
def _atom_masses() -> dict[str, float]:
    masses = {
        f"[{number}{symbol}]" if number else symbol: mass
        for symbol, isotopes in _isotopes().items()
        for number, (mass, _) in isotopes.items()
    }
    return masses | {"D": masses["[2H]"], "T": masses["[3H]"]}


@cache
def _labels() -> set[str]:
    return _RADIOACTIVE_LABELS | {
        f"[{number}{symbol}]"
        for symbol, isotopes in _isotopes().items()
        for number, (_, abundance) in isotopes.items()
        if number and abundance
    }


@cache
def _usual_isotopes() -> dict[str, str]:
    """`[1H]` is `H`, and `[12C]` is `C`."""
    masses = _atom_masses()
    symbols = {label: label.strip("[]0123456789") for label in _labels()}
    return {label: symbol for label, symbol in symbols.items() if masses[label] == masses[symbol]}
