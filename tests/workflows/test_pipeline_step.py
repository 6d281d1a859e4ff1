"""The nine things that a workflow engine asks of a step, in the order of docs/pipelines.md."""

import gzip
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, offline_environment, run, run_process, save
from synthetic import openms
from tomztab import __version__

pytestmark = pytest.mark.skipif(os.name != "posix", reason="engines stage inputs as symbolic links")

INPUTS = {
    "table.csv": TESTDATA / "sources" / "mzmine" / "modular.csv",
    "qc_1.mzML": EXAMPLE / "mzml" / "qc_1.mzML",
    "control_1.mzML": EXAMPLE / "mzml" / "control_1.mzML",
    "samples.tsv": EXAMPLE / "samples.tsv",
}
OUTPUTS = {
    "-o": "study.mztab.gz",
    "--summary": "s.json",
    "--multiqc": "s_mqc.json",
    "--qc": "q.mzQC",
    "--report": "r.html",
}
STEPS = [
    ["index", "qc_1.mzML", "-o", "qc_1.parquet"],
    ["convert", "table.csv", "--spectra", "qc_1.parquet", "--spectra", "control_1.mzML", "--samples", "samples.tsv"]
    + [word for pair in OUTPUTS.items() for word in pair],
    ["validate", "study.mztab.gz", "--spectra", "qc_1.parquet", "--spectra", "control_1.mzML", "--json"],
]
WRITTEN = {"qc_1.parquet", *OUTPUTS.values()}
# Runs the command, then reports what it did.
WATCHED = """
import atexit, json, os, sys
events = []
sys.addaudithook(lambda event, given: event in ("open", "os.rename") and events.append([event, *map(str, given)]))
def report():
    threads = len(os.listdir("/proc/self/task")) if os.path.isdir("/proc/self/task") else None
    modules = list(sys.modules)
    workers = int(__import__("multiprocessing").Process().name.rpartition("-")[2]) - 1  # they are numbered from 1
    seen = json.dumps({"events": events, "threads": threads, "workers": workers, "modules": modules})
    os.write(int(os.environ["REPORT_TO"]), seen.encode())
atexit.register(report)
from tomztab.cli import main
main()
"""


def stage(home):
    """A task's folder of absolute links, whose targets have other names and a folder each."""
    (home / "task").mkdir(parents=True)
    for number, (name, original) in enumerate(INPUTS.items()):
        (home / "task" / name).symlink_to(save(home / f"store-{number}" / "stored-blob", original.read_bytes()))
    return home / "task"


def watched(folder, arguments, **environment):
    with (folder.parent / "seen.json").open("w+") as seen:
        done = subprocess.run(
            [sys.executable, "-B", "-c", WATCHED, *arguments],
            cwd=folder,
            env=offline_environment(REPORT_TO=str(seen.fileno()), **environment),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            pass_fds=[seen.fileno()],
        )
        assert done.returncode == 0, done.stderr
        seen.seek(0)
        return json.load(seen) | {"out": done.stdout, "err": done.stderr}


@pytest.fixture(scope="module")
def task(tmp_path_factory):
    """The three commands, run as an engine would: offline, with no input and no home. Returns the folder and events."""
    folder = stage(tmp_path_factory.mktemp("first-place"))
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), f"{os.devnull}/home")
    many = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "ARROW_IO_THREADS"), "16")
    settings = {"SOURCE_DATE_EPOCH": "1700000000", "PYTHONHASHSEED": "1", "TZ": "UTC", **nowhere, **many}
    return folder, [watched(folder, step, **settings) for step in STEPS]


def content(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def test_1_the_version_is_bare_and_loads_no_library(tmp_path):
    seen = watched(stage(tmp_path), ["--version"])
    assert (seen["out"], seen["err"]) == (f"{__version__}\n", "")
    assert not {"numpy", "pandas", "pyarrow", "rich", "typer"} & set(seen["modules"])


def test_2_no_output_holds_a_working_or_resolved_path(task):
    folder, seen = task
    for text in [*(content(folder / name) for name in WRITTEN), seen[-1]["out"].encode()]:
        assert not re.search(rb"first-place|stored-blob", text)
    assert b"\tfile:///qc_1.mzML\n" in content(folder / "study.mztab.gz")


def test_2_a_base_uri_says_where_the_runs_will_be(tmp_path):
    folder = stage(tmp_path)
    written = convert(folder / "table.csv", "--spectra", folder, "--base-uri", "https://example.org/raw/")
    assert written.metadata["ms_run[1]-location"] == "https://example.org/raw/qc_1.mzML"
    assert str(tmp_path) not in written.text


def test_3_runs_are_paired_by_the_names_given_and_not_by_link_targets():
    for name, target in (("qc_1", "control_1"), ("control_1", "qc_1")):
        stored = save(f"store/{target}.mzML", INPUTS[f"{name}.mzML"].read_bytes())
        Path(f"{name}.mzML").symlink_to(stored.absolute())
    linked = convert(INPUTS["table.csv"], "--spectra", "qc_1.mzML", "--spectra", "control_1.mzML")
    plain = convert(INPUTS["table.csv"], "--spectra", INPUTS["qc_1.mzML"], "--spectra", INPUTS["control_1.mzML"])
    assert "scan=" in linked.text
    assert linked.text == plain.text


def test_3_a_folder_stored_in_the_input_is_not_followed():
    stale = save("deleted-task/qc_1.mzML", "no longer the run").absolute()
    betaine = {"mz": 118.08611, "rt": 49.9}
    linked = openms.consensus_map({0: str(stale)}, [openms.element(1, [openms.handle(0, 500, **betaine)], **betaine)])
    written = convert(save("linked.consensusXML", linked), "--spectra", INPUTS["qc_1.mzML"])
    assert "scan=" in written.features[0]["opt_global_spectra_ref"]


def test_4_companions_are_read_where_they_are_named_and_neighbours_are_not():
    beside = convert(EXAMPLE / "features.csv", "--polarity", "positive")
    alone = save("1/features.csv", (EXAMPLE / "features.csv").read_bytes())
    assert convert(alone, "--polarity", "positive").text == beside.text
    mgf = save("2/other name.mgf", (EXAMPLE / "features.mgf").read_bytes())
    sheet, metadata = (
        save("3/a.tsv", INPUTS["samples.tsv"].read_bytes()),
        save("4/b.yaml", "version: 1\ntitle: Found\n"),
    )
    named = convert(alone, "--mgf", mgf, "--samples", sheet, "--metadata", metadata)
    assert (named.metadata["title"], named.metadata["ms_run[10]-location"]) == ("Found", "file:///other%20name.mgf")
    assert "treated" in named.metadata.values()


def test_5_only_the_named_outputs_are_written_each_under_a_unique_name_first(task):
    folder, seen = task
    assert {path.name for path in folder.iterdir()} == {*INPUTS, *WRITTEN}
    assert {path.name for path in folder.parent.glob("store-*/*")} == {"stored-blob"}
    events = [event for each in seen for event in each["events"]]
    renamed = {Path(event[2]).name: Path(event[1]).name for event in events if event[0] == "os.rename"}
    assert len({renamed[name] for name in WRITTEN}) == len(WRITTEN)
    opened = [event[1] for event in events if event[0] == "open" and int(event[3]) & (os.O_WRONLY | os.O_RDWR)]
    assert not WRITTEN & {Path(name).name for name in opened}


def test_6_it_needs_no_network_input_or_home_and_logs_plain_lines_on_stderr(task):
    _, (index, conversion, validation) = task
    assert index["out"] == conversion["out"] == ""
    assert json.loads(validation["out"])["files"][0]["valid"]
    assert "Wrote study.mztab.gz" in conversion["err"]
    for seen in (index, conversion, validation):
        assert not re.search("[\r\x1b\u2501]|[Mm]atplotlib|Warning:", seen["err"])


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["convert", "warns.csv", "--polarity", "positive", "-o", "out.mztab"], 0),
        (["convert", "warns.csv", "--polarity", "positive", "-o", "out.mztab", "--strict"], 1),
        (["convert", "absent.csv", "-o", "out.mztab"], 1),
        (["index", "warns.csv", "-o", "out.parquet"], 1),
        (["validate", "warns.csv"], 1),
        (["convert", "warns.csv"], 2),
        (["index", "--no-such-flag"], 2),
    ],
)
def test_7_exit_codes_are_small_and_a_warning_is_success(arguments, code):
    save("warns.csv", "row ID,row m/z,a.mzML Peak area\n1,100.5,7\nremark,,\n")
    result = run(*arguments)
    assert result.code == code
    assert code or "warning [" in result.err


def test_8_the_same_inputs_give_the_same_bytes_elsewhere_and_on_more_cores(task, tmp_path):
    first, seen = task
    second = stage(tmp_path)
    settings = {"SOURCE_DATE_EPOCH": "1700000000", "PYTHONHASHSEED": "2", "TZ": "Asia/Tokyo", "LC_ALL": "C"}
    results = [run_process(*step, *["--jobs", "2"] * (step[0] != "index"), env=settings, cwd=second) for step in STEPS]
    assert results[-1].out == seen[-1]["out"]
    assert [name for name in WRITTEN if (first / name).read_bytes() != (second / name).read_bytes()] == []
    assert "2023-11-14T22:13:20" in (second / "q.mzQC").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="threads are counted in /proc")
def test_9_no_thread_pool_or_worker_is_started_unasked(task):
    for seen in task[1]:
        assert seen["threads"] <= 2  # Arrow keeps one that only waits for Ctrl-C
        assert seen["workers"] == 0


def test_9_jobs_bounds_the_workers(tmp_path):
    batch = ["convert", str(TESTDATA / "sources" / "msdial"), "--polarity", "positive", "--out-dir", "out"]
    assert watched(stage(tmp_path / "batch"), [*batch, "--jobs", "2"])["workers"] == 2
    study = ["convert", str(EXAMPLE / "features.csv"), "--spectra", str(EXAMPLE / "mzml"), "-o", "out.mztab"]
    assert watched(stage(tmp_path / "study"), [*study, "--jobs", "2"])["workers"] <= 2
