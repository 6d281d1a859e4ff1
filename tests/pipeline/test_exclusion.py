"""`--exclude-samples` gives what the input would give without those samples."""

import json
import shutil
from pathlib import Path

import pytest

from support import EXAMPLE
from support.running import convert, refusal, run, save
from support.written import column

TABLE = (
    "row m/z,row retention time,Blank[1].mzML Peak area,wt_1.mzML Peak area,wt_10.mzML Peak area,ko_1.mzML Peak area\n"
    "100.5,2,1,2,4,8\n"
)
SHEET = "file,sample,group,run order\nwt_1,A,wt,3\nwt_10,A,wt,5\nko_1,B,ko,4\n"


def without(*patterns):
    options = ("--polarity", "positive", "--samples", save("sheet.csv", SHEET))
    return (save("t.csv", TABLE), *options, *(f"--exclude-samples={pattern}" for pattern in patterns))


def abundances(file):
    return [cell for name, cell in file.features[0].items() if name.startswith("abundance_assay")]


@pytest.mark.parametrize(
    ("pattern", "left"),
    [
        ("wt_1", ["1", "4", "8"]),
        ("WT_1.mzml", ["1", "4", "8"]),
        ("Blank[1]", ["2", "4", "8"]),
        ("*_1", ["1", "4"]),
        ("A", ["1", "8"]),
        ("Group = KO", ["1", "2", "4"]),
        ("sample=B", ["1", "2", "4"]),
    ],
)
def test_patterns(pattern, left):
    assert abundances(convert(*without(pattern))) == left


def test_the_design_the_statistics_and_the_summary_are_those_of_the_rest(groups, custom):
    file = convert(*without("blank*", "wt_1"), "--strict", "--summary", "s.json")
    assert (groups(file), file.molecules[0]["abundance_study_variable[1]"]) == ({"wt": [1], "ko": [2]}, "4")
    assert custom(file, 1)["injection sequence label"] == "5"
    assert "left out, as asked: 'Blank[1].mzML', 'wt_1.mzML'" in file.messages
    assert ".mzML’, ‘wt_1.mzML’." in file.text
    assert "sheet-row-unmatched" not in file.messages
    columns = {each["column"]: each for each in json.loads(Path("s.json").read_text())["columns"]}
    assert columns["wt_1.mzML Peak area"]["fate"] == "left_out"
    assert columns["ko_1.mzML Peak area"]["detail"] == "abundance_assay[2]"


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_a_finished_file_loses_a_replicate_and_a_group(version, groups, custom):
    whole = convert(*without(), "--mztab-version", version, output="whole.mztab").path
    file = convert(whole, "--exclude-samples", "wt_1", "--exclude-samples", "study variable=ungrouped")
    assert (groups(file), file.molecules[0]["abundance_study_variable[1]"]) == ({"wt": [1], "ko": [2]}, "4")
    assert custom(file, 1)["injection sequence label"] == "5"
    assert "ms_run[3]-location" not in file.metadata


def test_links_and_columns_follow_and_the_excluded_run_is_not_read():
    options = (EXAMPLE / "features.csv", "--per-sample-columns", "--spectra")
    whole = convert(*options, EXAMPLE / "mzml", output="whole.mztab")
    shutil.copytree(EXAMPLE / "mzml", "runs")
    save("runs/qc_1.mzML", "<mzML>damaged")
    files = [word for path in sorted(Path("runs").iterdir()) for word in ("--spectra", path)]
    for file in (
        convert(*options[:2], *files, "--exclude-samples", "qc_1", "--strict"),
        convert(whole.path, "--exclude-samples", "qc_1"),
    ):
        links = column(file.evidence, "spectra_ref")[0].split("|")
        assert [link.replace(f"[{n}]", f"[{n + 1}]") for n, link in enumerate(links, 1)] == whole.evidence[0][
            "spectra_ref"
        ].split("|")[1:]
        assert run("validate", file.path, "--spectra", EXAMPLE / "mzml").code == 0


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("wt_2", "Did you mean 'wt_1'?"),
        ("group=het", "The values of 'group' are 'ko', 'wt'"),
        ("diet=fat", "No column 'diet'"),
        ("*", "leaves no sample"),
    ],
)
def test_mistakes(pattern, words):
    assert words in refusal(*without(pattern))
