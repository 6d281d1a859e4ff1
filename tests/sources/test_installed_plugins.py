"""The example plugin and the tutorial's, installed beside tomztab's wheel in a new environment."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from support import ROOT
from support.running import save
from support.written import Written, column

EXAMPLE_PLUGIN = ROOT / "plugins" / "example"
# A .pth file lends the dependencies, so nothing is downloaded.
OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The folder of commands of a new environment that has tomztab's wheel, and not the checkout."""
    home = tmp_path_factory.mktemp("env")
    site, folder = (Path(sysconfig.get_path(name, "venv", {"base": home})) for name in ("purelib", "scripts"))
    venv.create(home, symlinks=os.name == "posix")
    (site / "lent.pth").write_text(sysconfig.get_path("purelib"))
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home, cwd=ROOT)
    call(folder / "python", "-m", "pip", "install", "--ignore-installed", "--no-compile", *OFFLINE, *home.glob("*.whl"))
    assert str(site) in call(folder / "python", "-c", "import tomztab; print(tomztab.__file__)", cwd=home)
    return folder


def test_the_example_plugin_installs_converts_and_passes_its_tests(scripts):
    sample = shutil.copytree(EXAMPLE_PLUGIN, Path("example").absolute()) / "tests" / "groups.csv"
    call(scripts / "python", "-m", "pip", "install", *OFFLINE, "./example")
    call(scripts / "tomztab", "convert", sample, "-o", "study.mztab")
    written = Written(Path("study.mztab"))
    assert "El-MAVEN" in written.metadata["software[1]"]
    assert column(written.features, "abundance_assay[2]") == ["1844902.5", "null", "0"]
    assert " 12 passed" in call(scripts / "python", "-m", "pytest", cwd="example")


def test_the_example_plugin_is_short():
    assert len((EXAMPLE_PLUGIN / "tomztab_elmaven.py").read_text("utf-8").splitlines()) < 80


def test_the_tutorial_ends_in_a_passing_plugin(scripts):
    page = (ROOT / "docs" / "plugin-tutorial.md").read_text("utf-8")
    for name, content in re.findall(r'^```\w+ title="(.+?)"\n(.*?)^```$', page, re.MULTILINE | re.DOTALL):
        save(name, content)
    (_, folder), *commands = (line.split() for line in re.findall(r"^\$ (.+)", page, re.MULTILINE))
    said = ""
    for program, *arguments in commands:
        extra = OFFLINE if program == "pip" else []
        said += call(scripts / "python", "-m", program, *arguments, *extra, cwd=folder)
    assert " 9 passed" in said
    assert column(Written(Path(folder, "study.mztab")).evidence, "id_confidence_measure[1]") == ["0.25", "0.54"]
