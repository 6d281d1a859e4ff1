"""The Snakemake workflow gives the bytes of one direct command, on this machine and as separate cluster jobs."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from support import EXAMPLE, ROOT, TESTDATA
from support.running import offline_environment, run, save
from support.written import Written
from synthetic import openms

SEARCH_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
SNAKEMAKE = shutil.which("snakemake", path=SEARCH_PATH)
RESULTS = {"-o": "study.mztab", "--summary": "summary.json", "--qc": "study.mzQC", "--report": "report.html"}
SUBMIT = """#!/bin/sh
echo "$1" >> submitted.txt
sh "$1" >> jobs.log 2>&1 &
echo $!
"""

pytestmark = [
    pytest.mark.skipif(not SNAKEMAKE, reason="snakemake is not on the PATH"),
    pytest.mark.skipif(os.name != "posix", reason="the wrappers need bash"),
]


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_checkout(monkeypatch):
    ignored = shutil.ignore_patterns("results", "logs", ".*", "synthetic")
    shutil.copytree(ROOT / "workflows" / "snakemake", "workflows/snakemake", ignore=ignored)
    shutil.copytree(TESTDATA, "testdata", ignore=ignored)
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").absolute()))
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    monkeypatch.chdir("workflows/snakemake")


def snakemake(*arguments, code=0):
    command, environment = [SNAKEMAKE, *map(str, arguments)], offline_environment(PATH=SEARCH_PATH)
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=400)
    logs = "".join(path.read_text() for path in Path().glob("**/*.log") if ".snakemake" not in path.parts)
    assert done.returncode == code, done.stdout + done.stderr + logs
    return done.stdout + done.stderr


def tree(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_as_one_command(*arguments):
    Path("direct").mkdir()
    result = run("convert", *arguments, *(word for flag, name in RESULTS.items() for word in (flag, f"direct/{name}")))
    assert result.code == 0, result.err
    for name in RESULTS.values():
        assert Path("results", name).read_bytes() == Path("direct", name).read_bytes(), name
    assert "scan=" in Written(Path("results/study.mztab")).evidence[0]["spectra_ref"]
    assert json.loads(Path("results/validation.json").read_text())["files"][0]["valid"]


def test_the_example_runs_with_no_set_up():
    snakemake("--cores", 2)
    assert len(list(Path("results/indexes").iterdir())) == 9
    files = ["--spectra", EXAMPLE / "mzml", "--samples", EXAMPLE / "samples.tsv", "--mgf", EXAMPLE / "features.mgf"]
    annotations = yaml.safe_load(Path("example.yaml").read_text())["annotations"]
    assert_as_one_command(EXAMPLE / "features.csv", *files, *(f"--annotations={path}" for path in annotations))


def test_the_findings_survive_a_failed_validation():
    table = save("unnamed.csv", "row ID,row m/z,row retention time,a.mzML Peak area\n1,100.5,2,7\n")
    settings = {
        "features": str(table),
        "convert_options": "--polarity positive",
        "validate_options": "--for gnps --strict",
    }
    said = snakemake("--cores", 1, "--configfile", save("settings.yaml", yaml.safe_dump(settings)), code=1)
    assert "The findings are in results/validation.json" in said
    assert "gnps" in Path("results/validation.json").read_text().lower()
    assert Path("results/report.html").exists()
    assert not Path("results/validation.done").exists()


@pytest.mark.parametrize("executor", ["local", "cluster-generic"])
def test_blanks_and_quotes_in_names(executor):
    if executor != "local" and f"--{executor}-submit-cmd" not in snakemake("--help"):
        pytest.skip(f"snakemake-executor-plugin-{executor} is not installed")
    table, odd = 'my data/Ann\'s "best" table.csv', "it's run 1.mzML"
    save(table, (TESTDATA / "sources/mzmine/modular.csv").read_text().replace("qc_1.mzML", odd))
    save(f"my data/{odd}", (EXAMPLE / "mzml/qc_1.mzML").read_bytes())
    shutil.copy(EXAMPLE / "mzml/control_1.mzML", "my data")
    sheet = save("my data/$HOME's sheet.tsv", f"filename\tgroup\n{odd}\tqc\ncontrol_1.mzML\tcontrol\n")
    settings = {"features": table, "spectra": "my data", "samples": str(sheet), "convert_options": "--average median"}
    flags = ["--cores", 2]
    if executor != "local":
        save("submit.sh", SUBMIT).chmod(0o755)
        flags = ["--executor", executor, "--cluster-generic-submit-cmd", "./submit.sh", "--jobs", 2]
        flags += ["--seconds-between-status-checks", 1]
    snakemake(*flags, "--configfile", save("settings.yaml", yaml.safe_dump(settings)))
    assert_as_one_command(table, "--spectra", "my data", "--samples", sheet, "--average", "median")
    if executor != "local":
        assert len(Path("submitted.txt").read_text().splitlines()) == 4  # two indexes, convert and validate


def test_an_archive_in_chunks_is_as_from_one_command_and_a_failure_stops_no_other_file():
    good = (TESTDATA / "sources/mzmine/modular.csv").read_text()
    files = {"a.csv": good, "a.txt": good, "notes.md": "Dear all,\n", "sub folder/it's.csv": good, "z.csv": good[:-40]}
    for name, text in files.items():
        save(f"old results/{name}", text)
    settings = {"archive": "old results", "chunk_size": 2, "migrate_options": "--polarity positive"}
    flags = ["migrate", "--cores", 2, "--configfile", save("settings.yaml", yaml.safe_dump(settings))]
    assert "1 of 5 files failed" in snakemake(*flags, code=1)
    assert Path("logs/migrate.log").read_text().startswith("z.csv: The row has")
    assert len(tree("results/archive")) == 3

    first_chunk = Path("results/chunks/0.json").stat().st_mtime_ns
    save("old results/z.csv", good)
    snakemake(*flags)
    assert Path("results/chunks/0.json").stat().st_mtime_ns == first_chunk
    run("convert", "old results", "--out-dir", "direct", "--polarity", "positive", "--summary", "direct.json")
    assert len(tree("direct")) == 4
    assert tree("results/archive") == tree("direct")
    assert Path("results/archive_summary.json").read_bytes() == Path("direct.json").read_bytes()


def test_the_example_archive_migrates():
    snakemake("migrate", "--cores", 2, "--config", "chunk_size=1000")
    assert len(tree("results/archive")) == len(tree("../../testdata/sources"))


def test_the_rule_for_umetaflow():
    page = (ROOT / "docs" / "pipelines.md").read_text("utf-8")
    rule = re.search(r"^```snakemake\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)[1].replace("CHECKOUT", str(ROOT))
    run_file = save("results/Interim/mzML/Aligned_qc_1.mzML", (EXAMPLE / "mzml/qc_1.mzML").read_bytes())
    betaine = {"mz": 118.08611, "rt": 49.9}
    linked = openms.consensus_map(
        {0: str(run_file)}, [openms.element(1, [openms.handle(0, 500, **betaine)], **betaine)]
    )
    save(re.search(r'features="(.+?)"', rule)[1], linked)
    snakemake("--cores", 1, "--snakefile", save("umetaflow.smk", f"SAMPLES = ['qc_1']\n{rule}"))
    assert "scan=" in Written(Path("results/study.mztab")).features[0]["opt_global_spectra_ref"]


def test_a_misspelt_setting_is_refused():
    assert "'sample' was unexpected" in snakemake("--dry-run", "--config", "features=a.csv", "sample=b.tsv", code=1)


@pytest.mark.parametrize(
    ("wrapper", "output"), [("index", "qc_1.parquet"), ("convert", "study.mztab.gz"), ("validate", "validation.json")]
)
def test_each_wrapper_runs_by_itself(wrapper, output):
    snakemake("--cores", 1, "--snakefile", f"wrappers/{wrapper}/test/Snakefile")
    assert Path("results", output).stat().st_size
