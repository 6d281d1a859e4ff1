"""A formula that no ion of the measured m/z can have is reported, with or without an adduct."""

import pytest

from support.running import convert, run, save

ROLES = [word for name in ("mz", "name", "formula", "adduct") for word in ("-O", f"{name}={name}")]
CAFFEINE = "C8H10N4O2"


def converted(*rows, polarity="positive"):
    table = "mz,name,formula,adduct,s\n" + "".join(f"{mz},x,{formula},{adduct},1\n" for mz, formula, adduct in rows)
    return convert(save("t.csv", table), "--from", "table", *ROLES, "-O", "samples=s", "--polarity", polarity)


@pytest.mark.parametrize(
    "row",
    [
        (138.122, "C136H13NO2", ""),  # 13C6 without its mark
        (138.122, "C136H13NO2", "[M]+"),
        (207.142, "C9H142H3NO4", ""),  # 2H3 without its mark
        (700.5, CAFFEINE, ""),
        (700.5, CAFFEINE, "[M+Hex+H]+"),
        (252.2, CAFFEINE, ""),
        (60.04, CAFFEINE, ""),
    ],
    ids=str,
)
def test_impossible_formulas(row):
    file = converted(row, (195.0877, CAFFEINE, ""))
    assert "formula-impossible" in file.messages
    assert f"'{row[0]}'" in file.messages


def test_with_an_adduct_it_is_a_mismatch():
    messages = converted((138.122, "C136H13NO2", "[M+H]+")).messages
    assert "mz-mismatch" in messages
    assert "formula-impossible" not in messages


def test_usual_ions_pass():
    ions = [(mz, CAFFEINE, "") for mz in (195.0877, 217.0696, 177.0771, 389.168, 98.0475)]
    file = converted(*ions, (1162.53, "C257H383N65O77S6", ""), (104.107, "C5H14NO", ""))
    assert "formula-impossible" not in file.messages
    assert "mz-unexplained" not in run("validate", file.path).out


def test_the_polarity_counts():
    assert "formula-impossible" not in converted((253.0942, CAFFEINE, ""), polarity="negative").messages
    assert "formula-impossible" in converted((253.0942, CAFFEINE, "")).messages


@pytest.mark.parametrize(
    "rows",
    [[(138.0662, CAFFEINE, "")], [(mz, "C2H5NO2", "") for mz in (248.1, 276.1, 291.1, 102.1, 147.1, 204.1, 133.0)]],
    ids=["in-source fragment", "GC-MS derivatives"],
)
def test_fragments_and_derivatives_do_not_warn(rows):
    file = converted(*rows)
    assert "formula-impossible" not in file.messages
    assert "mz-unexplained" in run("validate", file.path, "--json").out
