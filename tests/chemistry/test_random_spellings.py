"""Ions and molecules of known atoms, spelt at random: each gives its own mass or none.

The masses here use none of tomztab's code or tables. FUZZ_ROUNDS and FUZZ_SEED work as in tests/fuzz.
"""

import math
import os
import random
import re

import pytest

from support.mutations import mutated
from tomztab.chemistry.adducts import ADDUCT_PATTERN
from tomztab.plugin import formula_mass, normalise_formula, parse_adduct

ROUNDS, SEED = 100 * int(os.environ.get("FUZZ_ROUNDS", "12")), os.environ.get("FUZZ_SEED", "0")
MASSES = {
    "H": 1.00782503, "C": 12.0, "N": 14.00307401, "O": 15.99491462, "F": 18.99840322, "P": 30.97376163,
    "S": 31.972071, "Cl": 34.96885268, "Na": 22.98976928, "K": 38.96370668, "Ca": 39.96259098, "Fe": 55.9349375,
}  # fmt: skip
LABELS = {(13, "C"): 13.00335484, (2, "H"): 2.01410178, (15, "N"): 15.0001089, (18, "O"): 17.999161}
ELECTRON, MOLECULE = 0.00054858, 500.25

# Each part's atoms, the charge that it brings, and its names.
GAINS = [
    ("H", 1, "H h"),
    ("Na", 1, "Na NA"),
    ("K", 1, "K"),
    ("N H H H H", 1, "NH4 H4N (NH4)"),
    ("Ca", 2, "Ca Ca(II)"),
    ("Fe", 3, "Fe(III) FeIII"),
    ("Cl", -1, "Cl CL"),
    ("C H O O", -1, "HCOO CHO2 HCO2 COOH Formate"),
    ("C C H H H O O", -1, "CH3COO C2H3O2 OAc acetate"),
    ("C H H O O", 0, "FA HCOOH HFA CH2O2"),
    ("C C H H H H O O", 0, "HAc Hac AcOH CH3COOH"),
    ("C C H F F F O O", 0, "TFA CF3COOH"),
    ("C C H H H N", 0, "ACN MeCN CH3CN C2H3N"),
    ("C H H H H O", 0, "MeOH CH3OH CH4O"),
    ("C H Na O O", 0, "HCOONa NaCOOH NaFA"),
    ("H H O", 0, "H2O (H2O)"),
]
LOSSES = [("H", 1, "H"), ("H H O", 0, "H2O (H2O) H20"), ("N H H H", 0, "NH3 H3N"), ("C O O", 0, "CO2")]
WRAPPERS = ["[{}]{}", "({}){}", "{};{}", "{}{}", "{} {}", "[{}] {}", "[{}]^{}", "{}[{}]", "[{}]({})", "[{}{}]"]
SUBSCRIPTS = str.maketrans("0123456789", "".join(map(chr, range(0x2080, 0x208A))))


def random_part(rng, choices, sign):
    atoms, charge, names = choices
    name, count = rng.choice(names.split()), rng.choice([1, 1, 1, 2, 3])
    forms = [f"{sign}{count}{name}", f"{sign}{name}" * count, f"{sign}{count}({name})", f"{sign}({name}){count}"]
    times = count if sign == "+" else -count
    text = rng.choice(forms) if count > 1 else sign + name
    return text, times * sum(MASSES[atom] for atom in atoms.split()), times * charge


def random_ion(rng):
    parts = [random_part(rng, each, "+") for each in rng.sample(GAINS, rng.randrange(3))]
    parts += [random_part(rng, each, "-") for each in rng.sample(LOSSES, rng.randrange(3))]
    if not (charge := sum(part[2] for part in parts)):
        return random_ion(rng)
    rng.shuffle(parts)
    molecules, size, sign = rng.choice([1, 1, 2, 3]), abs(charge), "+" if charge > 0 else "-"
    body = f"{molecules if molecules > 1 else ''}M" + "".join(part[0] for part in parts)
    body = re.sub("[+-]", rng.choice([r"\g<0>", r"\g<0>", r" \g<0> "]), body)
    spelt = rng.choice([f"{size}{sign}", f"{sign}{size}", sign * size, ""])
    text = rng.choice(WRAPPERS).format(body, spelt) if spelt else rng.choice(["{}", "[{}]"]).format(body)
    mz = (molecules * MOLECULE + sum(part[1] for part in parts) - charge * ELECTRON) / size
    return text.replace("-", rng.choice("--\u2212\u2013")), mz


def random_molecule(rng):
    words, mass, between = [], 0.0, rng.choice(["", " "])
    label_form = rng.choice(["[{}{}]{}", "({}){}{}", "[{}{}{}]", "[{}]{}{}", *(["{}{}{}"] if between else [])])
    for element in rng.sample(list(MASSES), rng.randrange(2, 6)):
        count = rng.choice([1, 1, 2, 3, 13, 15, 18, rng.randrange(1, 120)])
        words.append(f"{element}{count if count > 1 or rng.random() < 0.2 else ''}")
        mass += count * MASSES[element]
    for label in rng.sample(list(LABELS), rng.choice([0, 0, 1, 2])):
        count = rng.randrange(1, 20)
        words.insert(rng.randrange(len(words) + 1), label_form.format(*label, count if count > 1 else ""))
        mass += count * LABELS[label]
    text = between.join(words)
    if re.fullmatch("[A-Za-z0-9]+", text) and rng.random() < 0.2:
        text = text.translate(SUBSCRIPTS)
    if waters := rng.choice([0, 0, 0, 1, 2, 10]):
        text += rng.choice([" ", ".", "\u00b7", " * "]) + f"{waters if waters > 1 else ''}H2O"
    return text, mass + waters * (2 * MASSES["H"] + MASSES["O"])


def ion_mz(text):
    adduct = parse_adduct(text)
    return adduct.mz(MOLECULE) if adduct else math.nan


@pytest.mark.parametrize(("make", "compute"), [(random_ion, ion_mz), (random_molecule, formula_mass)])
def test_a_mass_is_right_or_absent(make, compute):
    rng = random.Random(SEED)
    results = [(text, expected, compute(text)) for text, expected in (make(rng) for _ in range(ROUNDS))]
    assert [result for result in results if abs(result[1] - result[2]) > 1e-4][:20] == []
    assert sum(math.isnan(result[2]) for result in results) < ROUNDS / 3


def test_what_is_made_of_damaged_text_reads_back_equal():
    rng = random.Random(SEED)
    for _ in range(ROUNDS // 2):
        ion, molecule = (
            mutated(make(rng)[0].encode(), rng).decode(errors="replace") for make in (random_ion, random_molecule)
        )
        if adduct := parse_adduct(ion):
            assert re.fullmatch(ADDUCT_PATTERN, str(adduct)), ion
            assert parse_adduct(str(adduct)) == adduct, ion
        if formula := normalise_formula(molecule):
            assert normalise_formula(formula) == formula, molecule
            assert formula_mass(formula) == pytest.approx(formula_mass(molecule)), molecule
