"""`tomztab index`, and indexes in place of runs."""

import hashlib
import io
import os
import tracemalloc
from pathlib import Path

import pyarrow as pa
import pytest
from pyarrow import parquet

from spectra.small_studies import MS1, apex_table, inspected, links, ms2, ref, save_run
from support import EXAMPLE
from support.running import convert, refusal, run, run_process, save
from synthetic.mzml import Spectrum
from tomztab.spectra import files, index
from tomztab.spectra.formats import mzml_fast

TABLE = EXAMPLE / "features.csv"


@pytest.fixture
def saved():
    assert run("index", save_run("a.mzML", MS1, ms2(200, 60)), "-o", "a.parquet").code == 0
    return Path("a.parquet")


def test_indexes_give_the_same_bytes_as_their_runs(monkeypatch):
    monkeypatch.setattr(files, "_KEPT_IN_MEMORY", 10_000)
    Path("indexes").mkdir()
    for number, path in enumerate(sorted((EXAMPLE / "mzml").iterdir())):
        assert run("index", path, "-o", f"indexes/{number}{['.parquet', '.idx', '.parquet.gz'][number % 3]}").code == 0
    outputs = []
    for spectra in ("indexes", EXAMPLE / "mzml"):
        convert(TABLE, "--spectra", spectra, "--summary", "summary.json")
        outputs.append([Path(name).read_bytes() for name in ("out.mztab", "summary.json")])
    assert outputs[0] == outputs[1]
    assert b"scan=" in outputs[0][0]


def test_jobs_change_no_byte():
    result = run_process("convert", TABLE, "--spectra", EXAMPLE / "mzml", "--jobs", 2, "-o", "parallel.mztab")
    assert result.code == 0, result.err
    assert Path("parallel.mztab").read_text("utf-8") == convert(TABLE, "--spectra", EXAMPLE / "mzml").text


def test_a_workers_refusal_reaches_the_user():
    names = [f"{letter}.mzML" for letter in "abcdefghijkl"]
    for name in names:
        save_run(f"runs/{name}", MS1)
    save("runs/a.mzML", Path("runs/a.mzML").read_bytes()[:-40])
    result = run_process("convert", apex_table(runs=names), "--spectra", "runs", "--jobs", 2, "-o", "out.mztab")
    assert result.code == 1
    assert result.err.startswith("error [damaged-spectra]: a.mzML")
    assert "Traceback" not in result.err


def test_an_index_is_plain_parquet_and_describes_its_run(saved):
    assert parquet.ParquetFile(io.BytesIO(Path(saved).read_bytes())).read()["precursor_mz"].to_pylist() == [None, 200]
    assert inspected(saved) == inspected("a.mzML") | {"index_of": "a.mzML", "name": "a.parquet"}
    assert inspected(saved)["sha256"] == hashlib.sha256(Path("a.mzML").read_bytes()).hexdigest()


def test_an_index_of_version_1_still_opens():
    file = convert(apex_table(), "--spectra", Path(__file__).with_name("index_version_1.parquet"))
    assert links(file) == [ref(2)]
    assert file.metadata["ms_run[1]-location"] == "file:///a.mzML"
    assert "Q Exactive" in file.metadata["instrument[1]-name"]


def test_a_later_version_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(index, "VERSION", index.VERSION + 1)
        run("index", save_run("a.mzML", MS1), "-o", "a.parquet")
    assert "Upgrade tomztab" in refusal(apex_table(), "--spectra", "a.parquet")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-100],
        lambda data: data.replace(b'"ms2": 1', b'"ms2": 7'),
        lambda data: data[:60] + b"?" + data[61:],
    ],
    ids=["truncated", "facts", "table"],
)
def test_a_damaged_index_is_refused(saved, damage):
    save(saved, damage(saved.read_bytes()))
    assert "damaged-index" in refusal(apex_table(), "--spectra", saved)


def test_other_parquet_files_are_refused_or_in_a_folder_passed_over(saved):
    parquet.write_table(pa.table({"x": [1]}), "other.parquet")
    assert "not a tomztab index" in refusal(apex_table(), "--spectra", "other.parquet")
    assert links(convert("table.csv", "--spectra", ".")) == [ref(2)]


def test_an_index_that_is_older_than_its_run_is_noticed(saved):
    save_run("a.mzML", MS1, MS1, ms2(200, 60))
    assert "fits several files" in refusal(apex_table(), "--spectra", ".")


def test_the_run_is_never_overwritten(saved):
    assert "also an input" in run("index", "a.mzML", "-o", "a.mzML").err


def test_memory_does_not_follow_the_files_size():
    text = save_run("a.mzML", Spectrum(1, [(100, 1)] * 10_000)).read_bytes()
    start, end = text.index(b"<spectrum "), text.index(b"</spectrumList>")
    stream = io.BytesIO(text[:start] + text[start:end] * 400 + text[end:])
    tracemalloc.start()
    spectra = sum(1 for _ in mzml_fast.read_headers(stream, len))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert spectra == 400
    assert peak < stream.tell() / 5


@pytest.mark.parametrize(
    ("arguments", "needs_typer"),
    [
        ("a.mzML -o b.parquet", False),
        ("a.mzML --output b.parquet -q", False),
        ("--output b.parquet a.mzML", False),
        ("--output b.parquet --quiet -- a.mzML", False),
        ("-q a.mzML --output=b.parquet", True),
    ],
)
def test_indexing_loads_only_what_it_uses(saved, arguments, needs_typer):
    result = run_process("index", *arguments.split(), env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert Path("b.parquet").read_bytes() == saved.read_bytes()
    assert ("Wrote b.parquet" in result.err) == ("-q" not in arguments)
    assert "pyteomics.mzml" in result.err
    assert not [name for name in ("pandas.core", "psims.version", "sqlalchemy.orm") if name in result.err]
    assert ("typer.main" in result.err) == (needs_typer or os.name == "nt")


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        ("absent.mzML -o b.parquet", 1, "error [unreadable]"),
        (". -o b.parquet", 1, "This is a folder"),
        ("a.mzML -o a.mzML", 1, "error [output-is-input]"),
        ("a.mzML -o .", 2, "error [unwritable]"),
        ("a.mzML -o b.parquet a.mzML", 2, "extra argument"),
        ("-o b.parquet --", 2, "Missing argument"),
        ("-o b.parquet -q", 2, "Missing argument"),
    ],
)
def test_a_wrong_call_of_index_is_refused_with_or_without_typer(saved, arguments, code, said):
    for result in (run_process("index", *arguments.split()), run("index", *arguments.split())):
        assert (result.code, said in result.err) == (code, True), result.err
    assert not Path("b.parquet").exists()
