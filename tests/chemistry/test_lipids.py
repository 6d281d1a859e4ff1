import pytest

from tomztab.chemistry.lipids import sum_composition


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("PC 16:0_18:1", "PC 34:1"),
        ("PC 16:0/18:1(9Z)", "PC 34:1"),
        ("PC(16:0/20:4(5Z,8Z,11Z,14Z))", "PC(36:4)"),
        ("PG 16:0-18:2", "PG 34:2"),
        ("TG O-16:0_18:1_18:2", "TG O-52:3"),
        ("PE P-18:0_22:6", "PE P-40:6"),
        ("Cer d18:1/24:0", "Cer d42:1"),
        ("Cer 18:1;O2/16:0;O", "Cer 34:1;O3"),
        ("PE-Cer 18:0;3O/24:0;(2OH)", "PE-Cer 42:0;4O"),
        ("PC 16:0_18:2;O", "PC 34:2;O"),
        ("Cer 18:1;2O/30:0;O(FA 18:2)", "Cer 66:4;4O"),
    ],
)
def test_chains_add_up(name, total):
    assert sum_composition(name) == total


@pytest.mark.parametrize(
    "name",
    ["PC 34:1", "FA 16:0;(2OH)", "PC 15:0_18:1(d7)", "SE 27:1/18:1", "ST 24:1;O4;T", "PC 16:0_18:1;Ep", "Urea", ""],
)
def test_other_names_have_no_sum(name):
    assert sum_composition(name) is None
