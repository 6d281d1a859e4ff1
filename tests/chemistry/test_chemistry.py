import math

import pytest

from tomztab.plugin import formula_mass, normalise_formula, parse_adduct, repaired_uri, run_stem, usi_scans

CAFFEINE = 194.080376


@pytest.mark.parametrize(
    ("spelling", "normal", "mz"),
    [
        ("M+H", "[M+H]+", 195.087652),
        ("[M + Na]+", "[M+Na]+", 217.069597),
        ("[M+2H]+2", "[M+2H]2+", 98.047464),
        ("2M+H;1+", "[2M+H]+", 389.168028),
        ("[M-H2O+H]1+", "[M-H2O+H]+", 177.077088),
        ("M-H", "[M-H]-", 193.073100),
        ("[M+FA-H]-", "[M+FA-H]-", 239.078579),
        ("[Cat]+", "[M]+", 194.079827),
    ],
)
def test_adducts(spelling, normal, mz):
    adduct = parse_adduct(spelling)
    assert str(adduct) == normal
    assert adduct.mz(CAFFEINE) == pytest.approx(mz, abs=2e-6)


@pytest.mark.parametrize("spelling", ["M+1", "M+FA", "M", "unknown", "[M+?]+", "[0M+H]+"])
def test_what_is_not_certainly_an_adduct(spelling):
    assert parse_adduct(spelling) is None


def test_formulas():
    assert normalise_formula("H10 C8 O2 N4") == "C8H10N4O2"
    assert normalise_formula("Ca(OH)2") == "CaH2O2"
    assert formula_mass("C8H10N4O2") == pytest.approx(CAFFEINE, abs=1e-6)
    assert formula_mass("[13C]D4") == pytest.approx(13.003355 + 4 * 2.014102, abs=2e-6)
    assert all(math.isnan(formula_mass(text)) for text in ("[C8H11N4O2]+", "Xx2", "C(H", ""))


@pytest.mark.parametrize(
    ("location", "uri"),
    [
        ("C:\\my data\\a#1.mzML", "file:///C:/my%20data/a%231.mzML"),
        ("\\\\server\\share\\a.raw", "file://server/share/a.raw"),
        ("../runs/ä.mzML", "file:///%C3%A4.mzML"),
        ("https://example.org/a.mzML?x=1", "https://example.org/a.mzML?x=1"),
    ],
)
def test_locations_become_absolute_uris(location, uri):
    assert repaired_uri(location) == uri


def test_run_names_and_usis():
    assert run_stem("C:\\x\\a.1.mzML.gz") == "a.1"
    assert usi_scans("mzspec:DATASET:run a:342,350-352,-1,7[1-9, 12]") == ("run a", [342, 350, 351, 352])
    assert usi_scans("mzspec:GNPS:GNPS-LIBRARY:accession:CCMSLIB1") is None
