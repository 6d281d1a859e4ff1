import pytest

from tomztab.annotations.identity_text import Identity, read_identity

FORMULA = "C7H7NO2"


@pytest.mark.parametrize(
    ("text", "identity"),
    [
        ("Trigonelline (0.871)", Identity("Trigonelline", "spectrum", score=0.871)),
        ("Fragment of heme (1.000)", Identity("Fragment of heme", "spectrum", score=1.0)),
        ("X as [M+H]+ (138.055) C7H7NO2 cos=0.800", Identity("X", "spectrum", "[M+H]+", FORMULA, 138.055, 0.8)),
        ("X (as salt) as M+H (1,138.5)  cos=0.800", Identity("X (as salt)", "spectrum", "M+H", None, 1138.5, 0.8)),
        ("X as  ()  cos=0.800", Identity("X", "spectrum", score=0.8)),
        ("X as () cos=0.800", Identity("X", "spectrum", score=0.8)),
        ("Precursor? X as [M+H]+ (138.055) C7H7NO2", Identity("X", "precursor", "[M+H]+", FORMULA, 138.055)),
        ("Precursor? X as  () ", Identity("X", "precursor")),
        ("PC 34:1: [M+Na]+: 0.850", Identity("PC 34:1", "database", "[M+Na]+", score=0.85)),
        ("X: [M+2H]+2", Identity("X", "database", "[M+2H]+2")),
        ("X: 0.850", Identity("X", "database", score=0.85)),
        *((name, Identity(name)) for name in ("PFOS", "PCB153", "CHAPS", "C16 ceramide", "X; CE: 15.0", "Mannose")),
    ],
)
def test_forms(text, identity):
    assert repr(read_identity(text)) == repr(identity)  # NaN is not equal to itself


@pytest.mark.parametrize(
    "text",
    [
        *("ANALOG: Trigonelline (0.871)", "[M+K-H] 37.9559 m/z adduct of 138.0550 m/z", "Fragment of 138.0550 m/z"),
        *("Complex of 138.0550 and 94.0651 m/z", "MS2similarity m/z:138.0550 RT:1.20 Score:2.0e+08", "[3][M+1]+"),
        *("Pseudo-spectrum #017", FORMULA, "H3O4P", "[M+H]+", "[M+H]+: 0.850", "Unknown", "NONAME (0.900)", ""),
        *("-", "?", "n.d.", "138.055", "unidentified", "Not annotated", "M138T72", "1.20_138.0550m/z", "Feature 12"),
    ],
)
def test_text_that_names_no_compound(text):
    assert read_identity(text) is None


def test_only_mzmines_own_method_names_count():
    methods = ("Spectral DB search", "Precursor search in local spectral DB", "spectral_library.csv")
    assert [read_identity("X", method).kind for method in methods] == ["spectrum", "precursor", "unstated"]
