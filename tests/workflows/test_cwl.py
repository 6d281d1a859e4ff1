"""The CWL workflow, run by cwltool, gives the bytes of one direct command."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from support import EXAMPLE, ROOT, TESTDATA
from support.running import offline_environment, run, save

TOOLS = ROOT / "workflows" / "cwl"
SEARCH_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
CWLTOOL = shutil.which("cwltool", path=SEARCH_PATH)
RESULTS = {"-o": ".mztab", "--summary": ".summary.json", "--qc": ".mzQC", "--report": ".html"}

pytestmark = pytest.mark.skipif(not CWLTOOL or os.name != "posix", reason="cwltool is not on the PATH")


@pytest.fixture(autouse=True)
def _fixed_date(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")


def cwltool(job, *flags, code=0):
    job = job if isinstance(job, Path) else save("job.json", json.dumps(job))
    kept = ["--preserve-environment", "SOURCE_DATE_EPOCH", "--preserve-environment", "PYTHONPATH"]
    command = [CWLTOOL, "--no-container", "--outdir", "results", *kept, *flags, TOOLS / "study.cwl", job]
    done = subprocess.run(command, env=offline_environment(PATH=SEARCH_PATH), capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    return done.stderr


def file(path):
    return {"class": "File", "location": Path(path).absolute().as_uri()}


def assert_as_one_command(*arguments, prefix="study"):
    result = run("convert", *arguments, *(word for flag, end in RESULTS.items() for word in (flag, prefix + end)))
    assert result.code == 0, result.err
    for name in (prefix + end for end in RESULTS.values()):
        assert Path("results", name).read_bytes() == Path(name).read_bytes(), name
    assert "scan=" in Path(f"{prefix}.mztab").read_text("utf-8")
    assert json.loads(Path("results/validation.json").read_text("utf-8"))["files"][0]["valid"]


def test_the_example_has_a_job_for_each_run():
    assert cwltool(TOOLS / "example.yml", "--parallel").count("$ tomztab \\\n    index") == 9
    annotations = yaml.safe_load((TOOLS / "example.yml").read_text())["annotations"]
    files = ["--spectra", EXAMPLE / "mzml", "--samples", EXAMPLE / "samples.tsv", "--mgf", EXAMPLE / "features.mgf"]
    assert_as_one_command(
        EXAMPLE / "features.csv", *files, *(f"--annotations={TOOLS / each['path']}" for each in annotations)
    )


def test_blanks_and_quotes_in_names():
    odd = "it's run $(1).mzML"
    table = save("in/a b.csv", (TESTDATA / "sources/mzmine/modular.csv").read_text().replace("qc_1.mzML", odd))
    spectra = save(f"in/{odd}", (EXAMPLE / "mzml/qc_1.mzML").read_bytes())
    metadata, options = save("in/study.yaml", "version: 1\ntitle: A test\n"), ["--average", "median"]
    job = {"features": file(table), "spectra": [file(spectra)], "metadata": file(metadata), "polarity": "positive"}
    cwltool(job | {"prefix": "my study", "convert_options": options}, "--relax-path-checks")
    flags = ["--spectra", spectra, "--metadata", metadata, "--polarity", "positive", *options]
    assert_as_one_command(table, *flags, prefix="my study")


def test_without_runs_a_failed_validation_fails_the_workflow_and_keeps_the_findings():
    table = save("unnamed.csv", "row ID,row m/z,row retention time,a.mzML Peak area\n1,100.5,2,7\n")
    job = {"features": file(table), "polarity": "positive", "validate_options": ["--for", "gnps", "--strict"]}
    cwltool(job, code=1)
    assert Path("results/study.mztab").stat().st_size
    assert "gnps" in Path("results/validation.json").read_text("utf-8").lower()
