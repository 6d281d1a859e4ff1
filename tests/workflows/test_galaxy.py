"""The Galaxy tools pass planemo's lint, and their commands pass the tools' own tests. No Galaxy server runs here."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

from support import ROOT
from support.running import offline_environment, run
from tomztab import __version__

TOOLS = ROOT / "workflows" / "galaxy"
SEARCH_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
PLANEMO = shutil.which("planemo", path=SEARCH_PATH)
needs_planemo = pytest.mark.skipif(not PLANEMO or os.name != "posix", reason="planemo is not on the PATH")


def faults_in_tests(tool):
    command = [Path(PLANEMO).resolve().with_name("python"), Path(__file__).with_name("galaxy_runner.py"), tool]
    done = subprocess.run(command, env=offline_environment(PATH=SEARCH_PATH), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@needs_planemo
def test_planemo_lint_has_no_warning():
    environment = offline_environment(PATH=SEARCH_PATH, PLANEMO_GLOBAL_WORKSPACE=str(Path("planemo").absolute()))
    done = subprocess.run(
        [PLANEMO, "lint", "--fail_level", "warn", TOOLS], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("Linting tool") == 3


@needs_planemo
@pytest.mark.parametrize(("name", "tests"), [("convert", 4), ("validate", 3), ("export", 4)])
def test_the_rendered_command_passes_the_tools_tests(name, tests):
    assert faults_in_tests(TOOLS / f"tomztab_{name}.xml") == [None] * tests


@needs_planemo
def test_a_name_full_of_shell_syntax_stays_text():
    name = '-it\'s "a" $(touch made) `touch made`; µ.mztab'
    shutil.copytree(TOOLS, "tools")
    shutil.copy(TOOLS / "test-data/study.mztab", Path("tools/test-data", name))
    tool = etree.parse("tools/tomztab_validate.xml")
    first, kept, last = tool.findall("tests/test")
    kept.find("param").set("value", name)
    kept.find(".//has_text").set("text", name)
    for test in (first, last):
        test.getparent().remove(test)
    tool.write("tools/tomztab_validate.xml")
    assert faults_in_tests("tools/tomztab_validate.xml") == [None]
    assert not list(Path().rglob("made"))


@pytest.mark.parametrize("name", ["convert", "validate", "export"])
def test_each_argument_is_a_flag_of_the_command(name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    flags = run(name, "--help").out.split()
    arguments = etree.parse(TOOLS / f"tomztab_{name}.xml").xpath("//param/@argument")
    assert arguments
    assert [argument for argument in arguments if argument not in flags] == []


def test_the_tools_have_the_packages_version_and_little_test_data():
    assert etree.parse(TOOLS / "macros.xml").findtext("token[@name='@TOOL_VERSION@']") == __version__
    assert sum(path.stat().st_size for path in TOOLS.glob("test-data/*")) < 1_000_000
