"""Adduct spellings, against m/z values that use none of tomztab's code or mass tables."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tomztab.plugin import Adduct, parse_adduct

# Atomic masses in Da. Each expected value below is the ion's composition, written out atom by atom.
H, D, C, N, O, F = 1.00782503, 2.01410178, 12.0, 14.00307401, 15.99491462, 18.99840322  # noqa: E741
NA, K, LI, CL, CL37, BR, BR81 = 22.98976928, 38.96370668, 7.01600455, 34.96885268, 36.96590259, 78.9183371, 80.9162906
S, CA, FE, AG, ELECTRON = 31.972071, 39.96259098, 55.9349375, 106.905097, 0.00054858
M = 6 * C + 12 * H + 6 * O
WATER, AMMONIA, ACN = 2 * H + O, N + 3 * H, 2 * C + 3 * H + N
FORMATE, ACETATE, TRIFLUOROACETATE = C + H + 2 * O, 2 * C + 3 * H + 2 * O, 2 * C + 3 * F + 2 * O

# The mass of the ion's atoms, its charge, and its spellings. After `>` comes what tomztab writes, if that differs.
IONS = [
    (M + H, 1, "[M+H]+"),
    (M + H, 1, "M+H | [M+H] | [M+H]1+ | [M+H]+1 | [M + H]+ | (M+H)+ | M+H;1+ | M+H+ | [M+H+] | [M+H+]+ > [M+H]+"),
    (M + H, 1, "MH+ | [MH]+ | [m+h]+ | M+H[1+] | [M+H]^+ | [M+H]\u207a | ION=[M+H]1+ | [[M+H]+] | {M+H}+ > [M+H]+"),
    (M - H, -1, "M-H | [M-H]-1 | [M\u2212H]\u2212 | [M\u2013H]\u2013 | (M-H)- | M-H;1- | M-H- | M-H[-] > [M-H]-"),
    (M + NA, 1, "M+Na | [M+NA]+ | MNa+ | [M + Na] + > [M+Na]+"),
    (M + K, 1, "[M+K]+"),
    (M + LI, 1, "[M+Li]+ | [M+7Li]+"),
    (M + AG, 1, "M+Ag > [M+Ag]+"),
    (M + D, 1, "[M+D]+ | [M+[2H]]+ > [M+D]+"),
    (M + AMMONIA + H, 1, "M+NH4 | [M+(NH4)]+ | M+NH4+ | [M+NH\u2084]\u207a > [M+NH4]+"),
    (M + AMMONIA + H, 1, "[M+H3N+H]+ | [M+4H+N]+ | [M+H4N]+"),
    (M + 2 * H, 2, "M+2H | [M+2H]+2 | [M+2H]++ | (M+2H)2+ | (M+2H)+2 | M+2H] | [M+H+H]2+ | M+2H 2+ > [M+2H]2+"),
    (M + 2 * H, 2, "[M+2H]\u00b2\u207a | M+2H\u00b2\u207a | [M+2H](2+) | [M+H2]2+ | M+2H++ > [M+2H]2+"),
    (M + 3 * H, 3, "[M+H+H2]3+ | [M+3H]+++ | M+3H > [M+3H]3+"),
    (M - 2 * H, -2, "[M-H-H]2- | [M-2H]-- | [M-2H]-2 | M-2H > [M-2H]2-"),
    (M + H + NA, 2, "(M+H+Na)2+ | M+H+Na > [M+H+Na]2+"),
    (M + 2 * NA - H, 1, "[M+2Na-H]+ | [M-H+2Na]+ | [M+Na2-H]+"),
    (M + NA - 2 * H, -1, "M+Na-2H > [M+Na-2H]-"),
    (M + CA, 2, "M+Ca > [M+Ca]2+"),
    (M + FE - 2 * H, 1, "[M+Fe-2H]+"),
    (M + FE - 2 * H, 1, "[M+Fe(III)-2H]+ | [M+FeIII-2H]+ > [M+Fe-2H]+"),
    (M + 2 * FE - 5 * H, 1, "[M+Fe2-5H]+"),
    (M - 2 * H, -1, "[Cat-2H]- > [M-2H]-"),
    (2 * M + H, 1, "2M+H | [2 M + H]+ | (2M+H)+ | 2M+H;1+ > [2M+H]+"),
    (3 * M + 2 * CL, -2, "[3M+2Cl]2-"),
    (M, 1, "[Cat]+ | [M]+. | [M]+* | [M]\u2022+ | M+ | M+\u2022 | M;1+ | [M-e]+ | [M]1+ > [M]+"),
    (M, -1, "M- | [M]-. | [M+e]- > [M]-"),
    (M, 2, "[Cat]2+ | M2+ > [M]2+"),
    (M + H - WATER, 1, "[M-H2O+H]+ | [M-H-O]+ | [M-OH]+"),
    (M + H - WATER, 1, "M+H-H2O | (M+H)+[-H2O] | [(M+H)-H2O]+ | [M+H-H20]+ | [M+H-H2O]+1 | MH-H2O+ > [M+H-H2O]+"),
    (M + H - 2 * WATER, 1, "M+H-2H2O | [M+H-2(H2O)]+ | [M+H-(H2O)2]+ | [M+H-2xH2O]+ | [M+H-H2O-H2O]+ > [M+H-2H2O]+"),
    (M + H - 2 * WATER, 1, "[M - H4O2 + H]+ > [M-H4O2+H]+"),
    (M + H - WATER - AMMONIA, 1, "[M+H-(H2O+NH3)]+ > [M+H-H2O-NH3]+"),
    (M + H - (C + 5 * H + N), 1, "M+H-CH3NH2 > [M+H-CH3NH2]+"),
    (M + H + 2 * C + 7 * H + N, 1, "[M+(CH3)2NH+H]+ > [M+C2H7N+H]+"),
    (M - 3 * H, -1, "[M-H-H2]-"),
    (M - C - 3 * H, -1, "[M-CH3]-"),
    (M + NA + CL + H, 1, "M+NaCl+H > [M+NaCl+H]+"),
    (M + CL, -1, "M+Cl | [M+CL]- | [M+Cl-]- > [M+Cl]-"),
    (M + CL37, -1, "[M+37Cl]- | [M+[37Cl]]- | [M+(37)Cl]- | [M+\u00b3\u2077Cl]- > [M+37Cl]-"),
    (M + BR, -1, "[M+Br]- | [M+79Br]-"),
    (M + BR81, -1, "M+81Br > [M+81Br]-"),
    (M + FORMATE, -1, "[M+HCOO]- | [M+FA-H]- | [M-H+FA]- | [M+Formate]- | [M+CH2O2-H]- | [M+HFA-H]- | [M-H+HCOOH]-"),
    (M + FORMATE, -1, "[M+FA]- | [M+FA]1- | M+FA- | M+HCOO;1- | (M+HCOO)- > [M+HCOO]-"),
    (M + FORMATE, -1, "M+FA-H | [M+FA-H]-1 > [M+FA-H]-"),
    (M + 2 * FORMATE, -2, "[M+2FA]2- > [M+2HCOO]2-"),
    (M + 2 * FORMATE + H, -1, "[M+2FA-H]-"),
    (M + FORMATE + 2 * H, 1, "[M+FA+H]+"),
    (M + FORMATE + NA - H, -1, "[M-H+NaCOOH]- | [M+FA+Na-2H]- | [M+NaFA-H]-"),
    (M + ACETATE, -1, "[M+CH3COO]- | [M+Hac-H]- | [M-H+HAc]- | [M+OAc]- | [M+AcO]- | [M+Acetate]- | [M+Ac-H]-"),
    (M + ACETATE, -1, "[M+Ac]- > [M+CH3COO]-"),
    (M + TRIFLUOROACETATE, -1, "[M+TFA-H]- | [M-H+CF3COOH]-"),
    (M + TRIFLUOROACETATE, -1, "[M+TFA]- > [M+CF3COO]-"),
    (M + ACN + H, 1, "[M+ACN+H]+ | [M+AcN+H]+ | [M+MeCN+H]+ | [M+CH3CN+H]+"),
    (M + 2 * ACN + 2 * H, 2, "M+2ACN+2H > [M+2ACN+2H]2+"),
    (M + C + 5 * H + O, 1, "[M+MeOH+H]+ | [M+CH3OH+H]+"),
    (M + 3 * C + 9 * H + O, 1, "[M+IsoProp+H]+ | [M+PrOH+H]+"),
    (M + 2 * C + 7 * H + O + S, 1, "[M+DMSO+H]+"),
    (M + 4 * C + 9 * H + O, 1, "[M+THF+H]+"),
]
SPELLINGS = [
    (spelling, line.partition(" > ")[2] or spelling, (mass - charge * ELECTRON) / abs(charge))
    for mass, charge, line in IONS
    for spelling in line.partition(" > ")[0].split(" | ")
]


@pytest.mark.parametrize(("spelling", "written", "mz"), SPELLINGS, ids=[ascii(row[0]) for row in SPELLINGS])
def test_spellings(spelling, written, mz):
    adduct = parse_adduct(spelling)
    assert str(adduct) == written
    assert adduct.mz(M) == pytest.approx(mz, abs=2e-6)
    assert adduct.neutral_mass(mz) == pytest.approx(M, abs=6e-6)
    assert parse_adduct(written) == adduct


@pytest.mark.parametrize(
    "spelling",
    [
        *[
            "",
            "M",
            "[M]",
            "Cat",
            "unknown",
            "Mannose",
            "MK",
            "[M+?]+",
            "[0M+H]+",
            "[M+0H]+",
            "[M+H]0+",
            "M+999Ca",
            "[M+H]+-",
        ],
        *["M+1", "[M+1]+", "[M+H+1]+", "[12][M]+"],  # isotope peaks
        *["M+FA", "M-H2O", "M+Fe-2H", "M+H-Cl", "M+Hex+H"],  # the charge is not certain
        *["M+2H+", "M+2H2+", "M+Ca2+", "M-H+", "[M+Ca2+]2+", "[M2+H]+", "[M+H 2O]+", "[2(M-H)+Na]-"],
        *["M+K+C6H10O51+", "M+H+(ACN)21+", "M-2Ca+Na3-", "M+NH 4+"],  # the number may be a count or the charge
        *["[M+H]+2", "[M+H]+ 181", "[M]+180", "Cat-2H", "[Cat+H]", "M+IsoProp+Na+H"],
        *["M+H, M+Na", "[M+H]+/[M+Na]+", "[M+Cl]- 360.231", "[M+H]+ [M+Na]+"],
    ],
)
def test_what_is_not_certainly_one_adduct(spelling):
    assert parse_adduct(spelling) is None


@pytest.mark.parametrize(
    "spelling",
    [
        *["[M+Hex+H]+", "[M+H+i]+", "[M-PC+H]+", "[M-SN1+H]+", "[M+Ar]+", "[M+Cl37]-", "[M+13C+H]+", "[M-C02+H]+"],
        *["[M+HAc]-", "[M+HCOOH]-", "[M+HCOO-H]-", "[M+FA]+", "[M+2FA]-", "[M-FA+H]+", "[M-Ac]+"],
        *["[M+Fe3-2H]+", "[M+Ca2]2+", "[M+CuI]+", "[M+H-ISF]+", "[M+CS]+", "[M+TEA]+", "[M-PHOS+H]+"],
    ],
)
def test_adducts_that_are_kept_without_a_mass(spelling):
    adduct = parse_adduct(spelling)
    assert str(adduct) == spelling
    assert math.isnan(adduct.mz(M))


def test_an_adduct_made_by_a_source_reads_formate_too():
    assert Adduct(1, "+FA", -1).mz(M) == pytest.approx(M + FORMATE + ELECTRON, abs=2e-6)


def test_spellings_of_one_ion():
    ammonium = parse_adduct("[M+NH4]+")
    assert ammonium.is_same_ion(parse_adduct("[M + H3N + H]+"))
    assert not ammonium.is_same_ion(parse_adduct("[2M+NH4]+"))
    assert not parse_adduct("[M+Hex]+").is_same_ion(parse_adduct("[M+Pen]+"))


NAMES = ["H", "H2", "Na", "Cl", "Li", "NH4", "H2O", "(H2O)", "FA", "Ac", "TFA", "HAc", "ACN", "Fe", "e", "Hex", "CH3"]
PART = st.tuples(st.sampled_from("+-"), st.sampled_from(["", "", "", "2", "3", "7", "37"]), st.sampled_from(NAMES))


@settings(max_examples=300, deadline=None)
@given(
    st.sampled_from(["[{}]", "({})", "{}", "{};"]),
    st.sampled_from(["M", "2M", "Cat"]),
    st.lists(PART.map("".join), max_size=4),
    st.sampled_from(["", "+", "-", "2+", "-2", "++", "1-", "+."]),
)
def test_what_is_written_reads_back_equal(brackets, molecule, parts, charge):
    adduct = parse_adduct(brackets.format(molecule + "".join(parts)) + charge)
    assert adduct is None or parse_adduct(str(adduct)) == adduct
