"""The sheet and the metadata file that `inspect` writes to fill in."""

import re
from pathlib import Path

import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, run, save
from synthetic.sheets import quant_table


def write_templates(table):
    result = run("inspect", table, "--write-samples", "samples.tsv", "--write-metadata", "study.yaml")
    assert result.code == 0, result.err
    return [Path(name).read_text(encoding="utf-8-sig") for name in ("samples.tsv", "study.yaml")]


@pytest.mark.parametrize(
    "table", [min(each.iterdir()) for each in sorted(TESTDATA.glob("sources/*"))], ids=lambda path: path.parent.name
)
def test_left_as_they_are_they_change_no_result(table, groups):
    options = ["--polarity", "positive", *(["--rt-unit", "minutes"] if table.parent.name == "maf" else [])]
    plain = convert(table, *options)
    write_templates(table)
    file = convert(table, *options, "--samples", "samples.tsv", "--metadata", "study.yaml")
    assert "unmatched" not in file.messages
    assert (file.features, file.evidence) == (plain.features, plain.evidence)
    assert sorted(groups(file).items()) == sorted(groups(plain).items())


def test_the_filled_sheet(groups, custom):
    table = save("table.csv", quant_table(["=1+1.mzML", '-a "b".mzML', "001.mzML"]).replace("-a", "-A"))
    sheet, _ = write_templates(table)
    assert [line.split("\t")[0].lstrip('"')[:2] for line in sheet.splitlines()] == ["fi", "'=", "'-", "00"]
    save("samples.tsv", re.sub(r"(?m)\t{3,}$", "\t\tx\tQC\t7\tB1\tMus musculus\t\t\t", sheet))
    file = convert(table, "--polarity", "positive", "--samples", "samples.tsv", "--strict")
    assert groups(file) == {"x": [1, 2, 3]}
    assert custom(file, 2) == {"group": "x", "sample type": "qc", "injection sequence label": "7", "batch label": "B1"}


def test_every_example_in_the_metadata_file_works():
    _, text = write_templates(EXAMPLE / "features.csv")
    save("study.yaml", re.sub(r"(?m)^# ", "", text))
    given = ["--samples", EXAMPLE / "samples.tsv", "--metadata", "study.yaml", "--mztab-version", "2.1"]
    file = convert(EXAMPLE / "features.csv", *given)
    assert (file.metadata["title"], file.text.count("[MS, MS:1002342")) == ("Your title", 1)
    assert "database[2]" not in file.metadata
    assert run("validate", file.path, "--strict", "--for", "metabolights").code == 0
