"""`--split-polarity`, `--only-with-evidence` and `--base-uri`."""

from pathlib import Path

import pytest

import tomztab
from support import EXAMPLE
from support.running import convert, refusal, run, save
from support.written import Written, column
from synthetic.sheets import tsv

SWITCHING = """\
row ID,row m/z,row retention time,best ion,annotation network number,a.mzML Peak area,b.mzML Peak area
1,181.07,1,[M+H]+,7,10,30
2,179.06,1,[M-H]-,7,1,3
3,203.05,1,[M+Na]+,7,100,
4,300.1,2,[M-H]-,,5,7
"""


def split(*arguments):
    result = run("convert", *arguments, "--split-polarity", "-o", "out.mztab")
    assert result.code == 0, result.err
    assert not Path("out.mztab").exists()
    return {path.stem.removeprefix("out_"): Written(path) for path in sorted(Path().glob("out_*"))}


def test_each_polarity_gets_its_features_sums_and_statistics(groups):
    sheet = save("sheet.tsv", tsv(("filename", "group"), ("a", "x"), ("b", "x")))
    parts = split(save("table.csv", SWITCHING), "--samples", sheet, "--strict")
    positive, negative = parts["positive"], parts["negative"]
    assert [column(part.features, "SMF_ID") for part in (positive, negative)] == [["1", "3"], ["2", "4"]]
    assert column(positive.molecules, "adduct_ions") == ["[M+H]+|[M+Na]+"]
    assert column(positive.molecules, "abundance_assay[1]") == ["110"]
    assert column(positive.molecules, "abundance_study_variable[1]") == ["70"]
    assert column(negative.molecules, "abundance_study_variable[1]") == ["2", "6"]
    for name, part in parts.items():
        assert {value.split(", ")[2] for key, value in part.metadata.items() if "polarity" in key} == {f"{name} scan"}
        assert (part.metadata["mzTab-ID"], groups(part)) == (f"table_{name}", {"x": [1, 2]})
        assert run("validate", part.path, "--strict").code == 0


def test_both_polarities_in_one_file_are_a_warning():
    assert "--split-polarity" in convert(save("table.csv", SWITCHING)).messages


def test_one_polarity_gives_one_file():
    assert list(split(EXAMPLE / "features.csv")) == ["positive"]


def test_a_feature_of_unknown_polarity_stops_the_split():
    assert "'5'" in refusal(save("table.csv", SWITCHING + "5,400.2,3,,,1,1\n"), "--split-polarity")
    assert not list(Path().glob("refused*"))


def test_rows_without_a_feature_are_not_lost_silently():
    study = tomztab.convert(EXAMPLE / "features.csv").study
    row = study.features["SME_ID_REFS"].list.len().idxmax()
    study.features["SME_ID_REFS"] = study.features["SME_ID_REFS"].where(study.features.index != row, None)
    tomztab.write(study.copy(), "loose.mztab")
    assert "belong to no feature" in refusal("loose.mztab", "--split-polarity")
    assert "rows-left-out" in convert("loose.mztab", "--only-with-evidence").messages


def test_only_features_with_evidence_remain():
    given = [EXAMPLE / "features.csv", "--spectra", EXAMPLE / "mzml"]
    whole, part = convert(*given), convert(*given, "--only-with-evidence")
    assert part.features == [row for row in whole.features if row["SME_ID_REFS"] != "null"]
    assert (len(part.features), part.evidence) == (12, whole.evidence)
    assert column(part.molecules, "abundance_assay[5]") == column(part.features, "abundance_assay[5]")
    assert set(column(part.molecules, "adduct_ions")) == {"[M+H]+"}
    assert "left out" in part.text


def test_abundances_that_are_not_sums_stay_as_they_are():
    study = tomztab.convert(EXAMPLE / "features.csv").study
    study.molecule_abundances = study.molecule_abundances * 0 + 42
    tomztab.write(study, "normalised.mztab")
    assert set(column(convert("normalised.mztab", "--only-with-evidence").molecules, "abundance_assay[5]")) == {"42"}


def test_no_evidence_at_all_is_refused(arguments):
    assert "No feature has evidence" in refusal(*arguments("a"), "--only-with-evidence")


@pytest.mark.parametrize(
    ("base", "start"),
    [
        ("https://example.org/raw/", "https://example.org/raw/"),
        ("ftp://example.org/my study", "ftp://example.org/my%20study/"),
        ("s3://bucket/raw", "s3://bucket/raw/"),
    ],
)
def test_base_uri_locates_the_runs_that_have_only_a_name(arguments, base, start):
    file = convert(*arguments(["a #1.mzML", "/data/b.mzML"]), "--base-uri", base)
    locations = [file.metadata[f"ms_run[{n}]-location"] for n in (1, 2)]
    assert locations == [f"{start}a%20%231.mzML", "file:///data/b.mzML"]


def test_base_uri_must_be_absolute(arguments):
    assert "absolute URI" in refusal(*arguments("a"), "--base-uri", "raw/", code=2)
