"""Damaged input to export, merge, --for, the suggested command and --file-options never ends in a crash."""

import csv
import shlex
from pathlib import Path

import pytest

from support import TESTDATA
from support.fuzzing import fuzz
from support.running import run, save
from synthetic.mztabm import sound_file

TABLE = b"row ID,row m/z,row retention time,a Peak area,b Peak area\n1,195.0877,4.05,5,7\n"


def succeeds(*arguments):
    result = run(*arguments)
    assert "A fault in tomztab" not in result.err, result.err
    assert "source-failed" not in result.err + result.out, result.err
    return result.code == 0


def test_export():
    def attempt(path):
        succeeds("export", path, "-o", path.with_suffix(".xlsx"))
        if succeeds("export", path, "--format", "w4m", "--out-dir", path.parent):
            matrix, samples, variables = (
                list(csv.reader((path.parent / name).read_bytes().decode().split("\n")[:-1], delimiter="\t"))
                for name in ("dataMatrix.tsv", "sampleMetadata.tsv", "variableMetadata.tsv")
            )
            assert all(len(set(map(len, table))) == 1 for table in (matrix, samples, variables))
            assert matrix[0][1:] == [row[0] for row in samples[1:]]
            assert [row[0] for row in matrix[1:]] == [row[0] for row in variables[1:]]

    fuzz("export.mztab", sound_file("2.1").encode(), attempt, short_round=2)


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_merge(version):
    other = save("other.mztab", sound_file("2.0"))

    def attempt(path):
        if succeeds("merge", path, other, "-o", "o.mztab"):
            assert succeeds("validate", "o.mztab")

    fuzz(f"merge{version}.mztab", sound_file(version).encode(), attempt, short_round=2)


@pytest.mark.parametrize("reader", ["metaboanalyst", "metabolights", "gnps", "mzmine", "jmztab"])
def test_a_tailored_file_passes_its_check(reader):
    def attempt(path):
        if succeeds("convert", path, "--for", reader, "-o", "o.mztab"):
            assert succeeds("validate", "o.mztab", "--for", reader)

    fuzz(f"{reader}.mztab", sound_file("2.1").encode(), attempt, short_round=2)


def test_the_suggested_command():
    def attempt(path):
        advice = run("convert", path, "--polarity", "positive", "-o", "o.mztab").err
        assert "A fault in tomztab" not in advice, advice
        for line in advice.split("\n"):
            if line.startswith("  tomztab convert") and succeeds(*shlex.split(line)[1:]):
                assert succeeds("validate", "o.mztab")

    fuzz("table.csv", (TESTDATA / "table" / "features.csv").read_bytes(), attempt, short_round=2)


def test_the_options_of_a_batch():
    save("in/a.csv", TABLE)
    sheet = (
        b"file,polarity,rt-unit,mz-tolerance,pack,exclude-samples,run\n*.csv,negative,minutes,5,no,b,\na.csv,pos,,,,,\n"
    )

    def attempt(path):
        succeeds("convert", Path("in"), "--out-dir", path.parent / "out", "--file-options", path)

    fuzz("options.csv", sheet, attempt, short_round=2)
