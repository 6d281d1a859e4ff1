"""Which output each input gets, and what is refused before any work."""

import sys
from pathlib import Path

import pytest

from support import TESTDATA
from support.running import run, save
from tomztab.base.options import Options
from tomztab.batch.finding import find_files
from tomztab.batch.planning import plan

TABLE = (TESTDATA / "sources/mzmine/modular.csv").read_bytes()


def tasks(*inputs, relative_to=None, **options):
    archive = find_files(list(map(Path, inputs)), Path("out"), relative_to and Path(relative_to))
    return plan(archive, Path("out"), Options(**options), skip_existing=False)


def outputs(*inputs, **options):
    return {task.file: task.output.relative_to("out").as_posix() for task in tasks(*inputs, **options)}


def tables(*names):
    for name in names:
        save(name, TABLE)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        (["top/a"], ["sub/y.mztab", "x.mztab"]),
        (["top/a", "top/b"], ["a/sub/y.mztab", "a/x.mztab", "b/x.mztab"]),
        (["top/a/x.csv", "top/a/sub/y.csv.gz", "top/a/x.csv"], ["x.mztab", "y.mztab"]),
        (["top/a/x.csv", "top/b/x.csv"], ["a/x.mztab", "b/x.mztab"]),
    ],
)
def test_layout(inputs, expected):
    tables("top/a/x.csv", "top/a/sub/y.csv.gz", "top/b/x.csv")
    assert list(outputs(*inputs).values()) == expected


def test_inputs_of_one_stem_keep_their_extensions_unless_the_other_is_not_a_result():
    tables("in/a.csv", "in/A.txt", "in/b.csv", "in/c.csv", "in/c.mztab/d.csv")
    save("in/b.mgf", "BEGIN IONS\nEND IONS\n")
    found = outputs("in")
    assert [found[name] for name in ("a.csv", "A.txt", "b.csv", "c.csv")] == [
        "a.csv.mztab",
        "A.txt.mztab",
        "b.mztab",
        "c.csv.mztab",
    ]


def test_chunks_get_the_names_of_the_whole_which_differ_on_any_file_system():
    tables("in/s/a.csv", "in/s/A.csv", "in/S/a.csv", "in/s/a.txt", "in/s/a.txt.tsv", "in/\xe9.csv", "in/e\u0301.txt")
    whole = outputs("in")
    assert len({name.casefold().replace("e\u0301", "\xe9") for name in whole.values()}) == len(whole) >= 5
    for file, output in whole.items():
        assert outputs(f"in/{file}", relative_to="in") == {file: output}


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_linked_folders_are_searched_and_loops_are_not():
    tables("in/a.csv", "elsewhere/b.csv")
    Path("in/linked").symlink_to("../elsewhere")
    Path("in/loop").symlink_to(".")
    Path("in/up").symlink_to("..")
    assert list(outputs("in")) == ["a.csv", "linked/b.csv"]


def test_quality_files_are_endings_and_spare_cores_go_to_the_files():
    tables("in/s/a.csv", "in/b.csv")
    options = tasks("in", qc=".mzQC", report="report.html", multiqc="_mqc.json", jobs=5)[1].options
    assert (options.qc, options.report, options.multiqc, options.jobs) == (
        Path("out/s/a.mzQC"),
        Path("out/s/a.report.html"),
        Path("out/s/a_mqc.json"),
        2,
    )


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (["--out-dir", "in"], 2, "a folder of its own"),
        (["--out-dir", "in/a.csv"], 1, "Cannot make the output folder"),
        (["--relative-to", ".", "--out-dir", "."], 2, "a folder of its own"),
        (["--relative-to", "elsewhere"], 2, "is not inside"),
        (["--mgf", "x.mgf"], 2, "--mgf names a file that belongs to one input"),
        (["-O", "annotations=x.csv"], 2, "-O annotations names a file"),
        (["-O", "verson=4"], 2, "Did you mean 'version'?"),
        (["--from", "mzmin"], 2, "Did you mean 'mzmine'?"),
        (["--qc", "folder/x.mzQC"], 2, "takes the ending"),
        (["--qc", ".mzTab"], 2, "takes the ending"),
        (["--qc", ".json", "--multiqc", "_mqc.json"], 2, "endings that overlap"),
        (["--summary", "in/a.csv"], 1, "also an input"),
        (["--summary", "out/A.mztab"], 2, "An input's output has this name"),
    ],
)
def test_refused_before_any_work(options, code, words):
    tables("in/a.csv", "in/b.csv")
    result = run("convert", "in", "--out-dir", "out", *options)
    assert (result.code, words in result.err) == (code, True), result.err
    assert not list(Path().rglob("*.mztab"))
