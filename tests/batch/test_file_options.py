"""A sheet gives files their own options, and the closing table fits a terminal."""

from pathlib import Path

import pytest
from rich.cells import cell_len

from support.running import convert, run, save
from tomztab.base.diagnostics import Notice
from tomztab.batch.task import Outcome
from tomztab.cli.batch import _fitted_table

TABLE = "row m/z,row retention time,a.mzML Peak area,b.mzML Peak area\n100.5,2,1,2\n"


def batch(sheet, *options):
    for name in ("a.csv", "b_neg.csv", "2019/c.csv"):
        save(f"archive/{name}", TABLE)
    return run("convert", "archive", "--out-dir", "out", "--file-options", save("sheets/options.csv", sheet), *options)


def test_each_file_gets_the_bytes_of_its_own_command():
    save("sheets/2019.csv", "filename,group\na.mzML,wt\nb.mzML,ko\n")
    save("archive/other.csv", "mass;s1\n100,5;3\n")
    sheet = (
        "File;Polarity;time unit;samples;--exclude-samples;pack;from;-O mz;O samples;comment\n"
        "*_NEG.csv;neg;;;a|x*y;;;;;\n"
        "b_neg.csv;;;;a;no;;;;a later row overrides\n"
        "2019/;;Seconds;2019.csv;;;;;;\n"
        "other.csv;;;;;;table;mass;s1;\n"
    )
    assert "4 converted" in batch(sheet, "--polarity", "positive").out
    for name, options in {
        "a": "--polarity positive",
        "b_neg": "--polarity negative --exclude-samples a --no-pack",
        "2019/c": "--polarity positive --rt-unit seconds --samples sheets/2019.csv",
        "other": "--polarity positive --from table -O mz=mass -O samples=s1",
    }.items():
        assert (
            Path(f"out/{name}.mztab").read_bytes() == convert(f"archive/{name}.csv", *options.split()).path.read_bytes()
        )


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("file,polarty\na.csv,positive\n", "Did you mean 'polarity'?"),
        ("file,polarity\na.cvs,positive\n", "line 2: 'a.cvs' matches no file of the batch. Did you mean 'a.csv'?"),
        ("file,polarity\na.csv,both\n", "line 2, column 'polarity': --polarity cannot be 'both'"),
        ("file,pack\na.csv,perhaps\n", "Write yes or no."),
        ("file,polarity\n,positive\n", "names no file"),
        ("file,-O colour\na.csv,red\n", "No source has an option 'colour'"),
        ("name,polarity\na.csv,positive\n", "a column 'file'"),
    ],
)
def test_a_mistake_in_the_sheet_stops_the_batch_before_it_starts(sheet, words):
    result = batch(sheet)
    assert (result.code, list(Path().rglob("*.mztab"))) == (2, [])
    assert words in result.err


def test_the_table_fits_and_keeps_whole_names_and_causes():
    counts = {"features": 1_234_567, "annotated_features": 2, "molecules": 3, "assays": 4}
    cause = Notice("not-a-number", "error", "The cell 'oops' is wrong. " * 6)
    outcomes = [
        Outcome(name, "converted", counts=counts) for name in ("a.csv", "肝" * 50 + "_1.csv", "x" * 70 + "_2.csv")
    ]
    lines = list(_fitted_table([*outcomes, Outcome("broken.csv", "failed", cause=cause)], 80))
    assert max(map(cell_len, lines)) <= 80
    assert lines[1].split() == ["a.csv", "converted", "1,234,567", "2", "3", "4"]
    assert all(outcome.file in "".join(lines) for outcome in outcomes)
    assert "".join(lines).count("oops") == 6
