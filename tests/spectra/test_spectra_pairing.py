"""Which file belongs to which run."""

import sys
from pathlib import Path

import pytest

from spectra.small_studies import MS1, apex_table, link_findings, links, ms2, ref, save_mgf, save_run
from support.running import convert, refusal, run, save

FIRST, SECOND = (ms2(200, 60),), (MS1, ms2(200, 60))
BOTH = [ref(1, run=1), ref(2, run=2)]


@pytest.mark.parametrize(
    "names",
    [("a.mzML", "b.1.mzML"), ("A", "B.1"), ("a.raw", "b.1.d"), ("C:\\x\\a.wiff", "b.1.mzXML filtered")],
)
def test_by_name_without_extensions(names):
    save_run("runs/a.mzML", *FIRST, run_id="x")
    save_run("runs/b.1.mzML", *SECOND, run_id="y")
    save("runs/._a.mzML", b"\0\5\26\7")
    save("runs/unrelated.mzML", "never opened")
    save_mgf("PEPMASS=200 RTINSECONDS=60", name="runs/a.mgf")
    assert links(convert(apex_table(runs=names), "--spectra", "runs")) == BOTH


@pytest.mark.skipif(sys.platform == "win32", reason="making a symbolic link takes a privilege")
def test_symbolic_links_pair_by_their_own_names():
    stored = save_run("store/0f3a.mzML", *FIRST).resolve()
    for name in "ab":
        Path(f"{name}.mzML").symlink_to(stored)
    assert links(convert(apex_table(runs=["a", "b"]), "--spectra", ".")) == [ref(1), ref(1, run=2)]


def test_by_run_id_and_by_source_file():
    for name, spectra, wiped in (("1.mzML", FIRST, '"a.raw"'), ("2.mzML", SECOND, 'run id="b"')):
        text = save_run(name, *spectra, run_id="ab"[len(spectra) - 1]).read_text()
        save(name, text.replace(wiped, wiped.split('"')[0] + '"other"'))
    assert links(convert(apex_table(runs=["a", "b"]), "--spectra", "2.mzML", "--spectra", "1.mzML")) == BOTH


def test_the_file_name_outranks_the_run_id():
    save_run("runs/a.mzML", *FIRST, run_id="b")
    save_run("runs/b.mzML", *SECOND, run_id="a")
    assert links(convert(apex_table(runs=["a", "b"]), "--spectra", "runs")) == BOTH


def test_by_option_which_outranks_the_names():
    save_run("runs/b.mzML", *FIRST)
    save_run("runs/a.mzML", *SECOND)
    options = ["--spectra", "runs", "--run", "a=runs/b.mzML", "--run", "ms_run[2]=runs/a.mzML"]
    assert links(convert(apex_table(runs=["a.mzML", "b.mzML"]), *options)) == BOTH


def test_the_same_options_validate_the_output():
    options = ["--run", f"a.raw={save_run('1.mzML', *FIRST)}", "--run", f"b={save_run('2.mzML', *SECOND)}"]
    convert(apex_table(runs=["a.raw", "b.raw"]), *options)
    assert link_findings("out.mztab", *options) == (0, {})


def test_by_the_sample_sheet():
    save_run("runs/1.mzML", *FIRST)
    save_run("runs/2.mzML", *SECOND)
    save("sheet.tsv", "sample name\tfilename\tgroup\nb\t2.mzML\tx\na\t1.mzML\ty\n")
    assert links(convert(apex_table(runs=["a", "b"]), "--spectra", "runs", "--samples", "sheet.tsv")) == BOTH


def test_one_run_and_one_file_pair_by_themselves():
    file = convert(apex_table(), "--spectra", save_run("other.mzML", *FIRST))
    assert links(file) == [ref(1)]
    assert "paired with the only file" in file.text


def test_the_last_run_and_the_last_file_do_not():
    save_run("runs/a.mzML", *FIRST)
    save_run("runs/other.mzML", *SECOND)
    file = convert(apex_table(runs=["a.mzML", "b.mzML"]), "--spectra", "runs")
    assert links(file) == [ref(1)]
    assert "warning [run-without-spectra]: No spectra file was found for the runs 'b.mzML'" in file.messages
    assert "'other.mzML' belong to no run" in file.messages


def test_two_files_for_one_run():
    save_run("pos/a.mzML", *FIRST)
    save_run("neg/a.mzML", *SECOND)
    assert "'pos/a.mzML', 'neg/a.mzML'" in refusal(apex_table(), "--spectra", "pos", "--spectra", "neg")
    save("neg/a.mzML", Path("pos/a.mzML").read_bytes())
    assert links(convert("table.csv", "--spectra", "pos", "--spectra", "neg", "--spectra", "pos/a.mzML")) == [ref(1)]


@pytest.mark.parametrize(
    ("runs", "options", "said"),
    [
        (["a.raw", "a.d"], ["--spectra", "a.mzML"], "fits several runs"),
        (["x", "y"], ["--run", "x=a.mzML", "--run", "y=a.mzML"], "fits several runs"),
        (["x", "y"], ["--spectra", "a.mzML"], "no-run-paired"),
        (["a.mzML", "sample"], ["--run", "smaple=a.mzML"], "Did you mean 'sample'?"),
        (["a.mzML"], ["--spectra", "absent.mzML"], "Cannot open"),
        (["a.mzML"], ["--spectra", "empty"], "holds no mzML"),
    ],
)
def test_refusals(runs, options, said):
    save_run("a.mzML", *FIRST)
    Path("empty").mkdir()
    assert said in refusal(apex_table(runs=runs), *options)


@pytest.mark.parametrize("hashed", [True, False])
def test_runs_of_one_name_are_paired_by_hash_or_polarity(hashed):
    for mode, mz in [("positive", 200), ("negative", 300)]:
        spectra = save_run(f"{mode}/a.mzML", ms2(mz, 60, positive=mode == "positive"))
        given = ["--spectra", spectra] if hashed else []
        convert(apex_table([(mz, 60)]), "--polarity", mode, *given, output=f"{mode}.mztab")
    assert run("merge", "positive.mztab", "negative.mztab", "-o", "both.mztab").code == 0
    file = convert("both.mztab", "--spectra", "negative", "--spectra", "positive")
    assert [links(file, 0), links(file, 1)] == [[ref(1)], [ref(1, run=2)]]
