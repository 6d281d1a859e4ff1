"""Formula spellings, against masses that use none of tomztab's code or mass tables."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tomztab.chemistry.formulas import formula_of_inchi, hill_formula, parse_formula
from tomztab.plugin import formula_mass, normalise_formula

H, D, C, C13, N, N15, O = 1.00782503, 2.01410178, 12.0, 13.00335484, 14.00307401, 15.0001089, 15.99491462  # noqa: E741
CL, NA, CA, FE, K = 34.96885268, 22.98976928, 39.96259098, 55.9349375, 38.96370668
HEXOSE = 6 * C + 12 * H + 6 * O

FORMULAS = [
    ("C6H12O6", HEXOSE, "C6H12O6 | C6 H12 O6 | H12O6C6 | C 6 H 12 O 6 | C\u2086H\u2081\u2082O\u2086 | (CH2O)6"),
    ("C6H12O6", HEXOSE, "C6.0H12.0O6.0 | C6H12N0O6 | (12)C6(1)H12O6 | C6\u00a0H12\tO6"),
    ("C2H5NO2", 2 * C + 5 * H + N + 2 * O, "H5O2N1C2 | NH2CH2COOH | C2.0H5.0N1.0O2.0"),
    ("C5[13C]H12O6", HEXOSE - C + C13, "C5[13C]H12O6 | C5 13C H12 O6 | C5(13)C1H12O6 | C5 [13]C H12 O6 | 13CC5H12O6"),
    ("C5[13C]H12O6", HEXOSE - C + C13, "C5(13C)H12O6 | C5^13CH12O6 | C\u2085\u00b9\u00b3CH\u2081\u2082O\u2086"),
    ("[13C]6H12O6", HEXOSE + 6 * (C13 - C), "[13C6]H12O6 | (13)C6H12O6 | 13C6H12O6 | (13C6)H12O6 | {13}C6H12O6"),
    ("C9H14[2H]3NO4", 9 * C + 14 * H + 3 * D + N + 4 * O, "(1)H14(2)H3C9N1O4 | C9(2)H3(1)H14NO4 | C9 H14 2H3 N O4"),
    ("C9H14D3NO4", 9 * C + 14 * H + 3 * D + N + 4 * O, "C9H14D3NO4 | C9 H14 D3 N O4"),
    ("C2H5[15N]O2", 2 * C + 5 * H + N15 + 2 * O, "C2H5 15N O2 | C2H5[15]NO2"),
    ("C6H16O8", HEXOSE + 4 * H + 2 * O, "C6H12O6 2H2O | C6H12O6.2H2O | C6H12O6 \u00b7 2H2O | C6H12O6*(H2O)2"),
    ("C2H6ClNO2", 2 * C + 6 * H + CL + N + 2 * O, "C2H5NO2.HCl | C2H5NO2.ClH | C2H5NO2 HCl"),
    ("C6H5Na3O7", 6 * C + 5 * H + 3 * NA + 7 * O, "C6H5O7.3Na"),
    ("CaH2O2", CA + 2 * H + 2 * O, "Ca(OH)2"),
    ("C6FeK4N6", 6 * C + FE + 4 * K + 6 * N, "K4[Fe(CN)6]"),
]
SPELLINGS = [(spelling, written, mass) for written, mass, line in FORMULAS for spelling in line.split(" | ")]


@pytest.mark.parametrize(("spelling", "written", "mass"), SPELLINGS, ids=[ascii(row[0]) for row in SPELLINGS])
def test_spellings(spelling, written, mass):
    assert normalise_formula(spelling) == normalise_formula(written) == written
    assert formula_mass(spelling) == pytest.approx(mass, abs=2e-6)


@pytest.mark.parametrize(
    "text",
    [
        *["", "Xx2", "C(H", "C(H]", "CH)", "()", "(C2H4)n", "c6h12o6", "C9H14NO4-d3", "TH1"],
        *["[C8H11N4O2]+", "C9H18NO4+", "C5H4O5-2", "Fe\u00b3\u207a", "Fe\u00b3"],  # ions
        *["NaN", "ND", "UNKNOWN", "TBD", "PC", "PC 34", "C00031", "C10000", "CCO"],  # other things in the column
        *["POPC", "PFOS", "PIP2", "C1CCCCC1", "OC1CCOC1", "CCCl", "CN1CCCC1"],
        *["C6H12O6 C7H16O5", "C6H12 C7H16", "C9H17NO4 D3", "C6H12O6 13C6", "C6H12O6 IS"],  # two formulas, or a remark
        *["C6H12O6 2", "2H2O", "C6H12O6 2H", "C6H12.5O6", "C8H9NO2.0.5H2O", "C[13]C5H12O6", "C(2)H4", "C(6)H(12)O(6)"],
    ],
)
def test_what_is_not_certainly_a_neutral_formula(text):
    assert normalise_formula(text) is None
    assert math.isnan(formula_mass(text))


@pytest.mark.parametrize(
    ("inchi", "formula"),
    [
        ("InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3", "C2H6O"),
        ("InChI=1S/CH4O/c1-2/h2H,1H3/i1D3", None),
        ("InChI=1S/C4H12N/c1-5(2,3)4/h1-4H3/q+1", None),
        ("InChI=1S/CH2O2/c2-1-3/h1H,(H,2,3)/p-1", None),
        ("InChI=1S/CH5N.ClH/c1-2;/h2H2,1H3;1H", None),
        ("C2H6O", None),
    ],
)
def test_the_formula_of_an_inchi(inchi, formula):
    assert formula_of_inchi(inchi) == formula


ATOMS = st.sampled_from(["C", "H", "D", "N", "O", "S", "P", "Cl", "Co", "Na", "[13C]", "[2H]", "[15N]", "[37Cl]"])


@settings(max_examples=300, deadline=None)
@given(st.dictionaries(ATOMS, st.integers(1, 300), min_size=1), st.sampled_from(["", " "]))
def test_what_is_written_reads_back_equal(atoms, between):
    spelling = between.join(f"{atom}{count}" for atom, count in atoms.items())
    assert parse_formula(spelling) == atoms or max(atoms.values()) == 1  # `ND` and `PC` are not formulas
    written = normalise_formula(spelling)
    assert written is None or (written == hill_formula(atoms) and parse_formula(written) == atoms)
