"""Nextflow itself does not run here. Its files are parsed by reftrace, and their scripts run as it would run them."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from support import EXAMPLE, ROOT, TESTDATA
from support.running import convert, offline_environment, run, save
from tomztab import __version__

PIPELINE = ROOT / "workflows" / "nextflow"
COMMANDS = ("index", "convert", "validate")
SEARCH_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
SHELL = ["bash", "-C", "-e", "-u", "-o", "pipefail"]
PARSE = """
import json, sys
from reftrace import ConfigFile, Module, ParseError
parsed = [(ConfigFile if path.endswith(".config") else Module).from_file(path) for path in sys.argv[1:]]
print(json.dumps([
    {"error": each.error} if isinstance(each, ParseError) else each.to_dict() if isinstance(each, Module) else {}
    for each in parsed
]))
"""
needs_bash = pytest.mark.skipif(os.name != "posix", reason="the scripts need bash and symbolic links")


def module(command, name="main.nf"):
    return PIPELINE / "modules" / "local" / "tomztab" / command / name


def section(command, name):
    return re.search(rf"^    {name}:\n(.*?)(?=^    \w+:$|^}}$)", module(command).read_text(), re.MULTILINE | re.DOTALL)[
        1
    ]


def parsed(*paths):
    """By the Python beside the command `reftrace`, which may have an environment of its own."""
    if not (reftrace := shutil.which("reftrace", path=SEARCH_PATH)):
        pytest.skip("reftrace is not on the PATH")
    command = [Path(reftrace).resolve().with_name("python"), "-c", PARSE, *paths]
    return json.loads(subprocess.run(command, env=offline_environment(), capture_output=True, check=True).stdout)


def filled_in(command, block, values):
    """The block's text as Groovy would give it. A `$` that is neither escaped nor a known value is an error."""
    text = section(command, block)
    defined = {"task.cpus", *re.findall(r"^ +def (\w+) =", text, re.MULTILINE)}

    def replacement(match):
        assert match[1] or match[2] in defined, f"Groovy would not accept {match[0]}"
        return match[1] or values[match[2]]

    return re.sub(r"\\([\\$])|\$\{([\w.]+)\}|[\\$]", replacement, text.split('"""')[1])


def run_task(command, prefix, inputs, args="", block="script", code=0):
    """Stage the inputs as absolute links in a new folder, run the block there, and give the files of each `emit`."""
    folder = Path("work", f"{command}-{len(list(Path().glob('work/*')))}").absolute()
    staging = dict(re.findall(r"path\((\w+), stageAs: '(\w+)/\*'\)", section(command, "input")))
    for name, paths in inputs.items():
        (folder / staging[name]).mkdir(parents=True)
        for path in paths:
            (folder / staging[name] / path.name).symlink_to(path.absolute())
    save(folder / ".command.sh", filled_in(command, block, {"prefix": prefix, "args": args, "task.cpus": "2"}))
    environment = offline_environment(PATH=SEARCH_PATH)
    done = subprocess.run([*SHELL, ".command.sh"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    emits = re.findall(r'path\("(.+?)"\), emit: (\w+)', section(command, "output"))
    return {name: sorted(folder.glob(pattern)) for pattern, name in emits}


def test_reftrace_parses_every_file():
    paths = sorted([*PIPELINE.rglob("*.nf"), *PIPELINE.glob("*.config")])
    broken = save("broken.nf", module("index").read_text().replace("val(meta)", "val(meta"))
    *results, of_broken = parsed(*paths, broken)
    found = dict(zip(paths, results, strict=True))
    assert "error" in of_broken
    assert {path: result for path, result in found.items() if "error" in result} == {}
    for command in COMMANDS:
        assert found[module(command)]["processes"] == [{"name": f"TOMZTAB_{command.upper()}"}]
    includes = [(path, each) for path, result in found.items() for each in result.get("includes", [])]
    assert len(includes) == 4
    for path, include in includes:
        target = found[(path.parent / f"{include['from_module']}.nf").resolve()]
        assert include["items"][0]["name"] in [each["name"] for each in (*target["processes"], *target["workflows"])]


def test_reftrace_parses_the_lines_for_metaboigniter():
    page = (ROOT / "docs" / "pipelines.md").read_text("utf-8")
    include, call, settings = re.findall(r"^```groovy\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    workflow, config = parsed(save("main.nf", f"{include}\nworkflow {{\n{call}}}\n"), save("modules.config", settings))
    assert workflow["includes"][0]["items"][0]["name"] == "TOMZTAB"
    assert config == {}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_module_has_nf_cores_parts_and_describes_them(command):
    parts = re.findall(r"^    (tag|label|conda|container|\w+:$)", module(command).read_text(), re.MULTILINE)
    assert parts == ["tag", "label", "conda", "container", "input:", "output:", "when:", "script:", "stub:"]
    meta = yaml.safe_load(module(command, "meta.yml").read_text())
    described = [[name for item in channel for name in item] for channel in meta["input"]]
    assert described == [
        re.findall(r"(?:val|path)\((\w+)", line) for line in section(command, "input").strip().split("\n")
    ]
    assert list(meta["output"]) == re.findall(r"emit: (\w+)", section(command, "output"))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("kind", ["meta", "environment"])
def test_a_module_passes_nf_cores_schemas(command, kind):
    if not (folder := os.environ.get("NF_CORE_SCHEMAS")):
        pytest.skip("NF_CORE_SCHEMAS does not name the folder of meta-schema.json and environment-schema.json")
    schema = json.loads((ROOT / folder / f"{kind}-schema.json").read_text("utf-8"))
    jsonschema.validate(yaml.safe_load(module(command, f"{kind}.yml").read_text()), schema)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_nf_test_file_fits_its_module(command):
    """nf-test does not run here, so check what it would stumble over: channels, outputs and files."""
    text = module(command, "tests/main.nf.test").read_text()
    real, stub = text.split("\n    test(")[1:]
    assert f'process "TOMZTAB_{command.upper()}"' in text
    assert ('options "-stub"' in real, 'options "-stub"' in stub) == (False, True)
    channels = [str(number) for number in range(section(command, "input").count("tuple"))]
    assert re.findall(r"input\[(\d)\]", real) == re.findall(r"input\[(\d)\]", stub) == channels
    assert set(re.findall(r"process\.out\.(\w+)", text)) == set(re.findall(r"emit: (\w+)", section(command, "output")))
    patterns = re.findall(r'"\$\{projectDir\}/\.\./\.\./(.+?)"', text)
    assert patterns
    assert all(any(ROOT.glob(pattern)) for pattern in patterns)


def test_no_task_asks_for_more_memory_than_a_laptop_has():
    requests = re.findall(r"memory = (\d+)\.GB", (PIPELINE / "nextflow.config").read_text())
    assert max(map(int, requests)) <= 4


@needs_bash
@pytest.mark.parametrize("command", COMMANDS)
def test_the_stub_makes_every_output_and_the_version_is_emitted(command):
    assert all(len(files) == 1 for files in run_task(command, "it's a test", {}, block="stub").values())
    expression = re.search(r"eval\('(.+?)'\), topic: versions", section(command, "output"))[1]
    printed = subprocess.check_output([*SHELL, "-c", expression], env=offline_environment(PATH=SEARCH_PATH), text=True)
    assert printed == f"{__version__}\n"


@needs_bash
def test_the_scripts_joined_give_the_bytes_of_one_command(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    odd = "it's run 1.mzML"
    table = save('in/a "b".csv', (TESTDATA / "sources/mzmine/modular.csv").read_text().replace("qc_1.mzML", odd))
    runs = [save(f"in/{odd}", (EXAMPLE / "mzml/qc_1.mzML").read_bytes()), EXAMPLE / "mzml/control_1.mzML"]
    sheet = save("in/sheet.tsv", f"filename\tgroup\n{odd}\tqc\ncontrol_1.mzML\tcontrol\n")
    metadata = save("in/study.yaml", "version: 1\ntitle: A test\n")
    indexes = [run_task("index", f"run_{number}", {"run": [path]})["index"][0] for number, path in enumerate(runs)]
    inputs = {"features": [table], "spectra": indexes, "samples": [sheet], "metadata": [metadata]}
    made = run_task("convert", "my study", inputs, "--average median")
    (findings,) = run_task("validate", "my study", {"mztab": made["mztab"], "spectra": indexes})["findings"]
    assert json.loads(findings.read_text())["files"][0]["valid"]

    flags = {"mztab": "-o", "summary": "--summary", "multiqc": "--multiqc", "mzqc": "--qc", "report": "--report"}
    outputs = [word for emit, (path,) in made.items() for word in (flags[emit], path.name)]
    given = ["--spectra", runs[0], "--spectra", runs[1], "--samples", sheet, "--metadata", metadata]
    assert run("convert", table, *given, "--average", "median", *outputs).code == 0
    for (path,) in made.values():
        assert path.read_bytes() == Path(path.name).read_bytes(), path.name
    assert b"scan=" in Path("my study.mztab").read_bytes()


@needs_bash
def test_optional_inputs_may_be_absent():
    made = run_task("convert", "study", {"features": [EXAMPLE / "features.csv"], "mgf": [EXAMPLE / "features.mgf"]})
    assert "features.mgf" in made["mztab"][0].read_text()


@needs_bash
def test_annotation_files_are_joined():
    files, table = sorted(EXAMPLE.glob("annotations/*")), EXAMPLE / "features.csv"
    made = run_task("convert", "study", {"features": [table], "annotations": files}, "--polarity positive")
    direct = convert(table, "--polarity", "positive", *(f"--annotations={path}" for path in files))
    assert made["mztab"][0].read_text("utf-8") == direct.text
    assert all(path.name in direct.text for path in files)


@needs_bash
def test_an_invalid_file_fails_the_task():
    made = run_task("validate", "study", {"mztab": [save("bad.mztab", "MTD\tmzTab-version\t2.0.0-M\n")]}, code=1)
    assert not json.loads(made["findings"][0].read_text())["files"][0]["valid"]
