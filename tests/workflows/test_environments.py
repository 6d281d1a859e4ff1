"""Nothing here builds the image, the recipe or a conda environment. These tests keep them in step with the package."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import yaml

from support import ROOT
from tomztab import __version__

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
CONDA_NAMES = {"matplotlib": "matplotlib-base"}


def test_the_recipe_has_the_packages_version_and_dependencies():
    recipe = yaml.safe_load(re.sub(r"\{\{.*?\}\}", "filled-in", (ROOT / "recipe" / "meta.yaml").read_text("utf-8")))
    wanted = (re.match(r"([\w-]+)(?:\[.*?\])?([^;]*)", each).groups() for each in PROJECT["dependencies"])
    expected = {f"{CONDA_NAMES.get(name, name)} {versions}" for name, versions in wanted}
    assert set(recipe["requirements"]["run"]) == {f"python {PROJECT['requires-python']}", *expected}
    assert recipe["package"]["version"] == __version__
    assert recipe["build"]["entry_points"] == [f"tomztab = {PROJECT['scripts']['tomztab']}"]


def test_every_image_tag_is_the_packages_version():
    files = [ROOT / "Dockerfile", ROOT / "docs" / "pipelines.md", *ROOT.glob("workflows/nextflow/modules/**/main.nf")]
    for path in files:
        assert set(re.findall(r"tomztab:([0-9.]*[0-9])", path.read_text("utf-8"))) == {__version__}, path


def test_the_wheel_builds_from_what_docker_is_given():
    for name in re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text("utf-8"), re.MULTILINE):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, name)
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        assert {"tomztab/cli/app.py", "tomztab_table/__init__.py"} <= set(wheel.namelist())


def test_the_conda_environments_install_from_the_checkout():
    """conda hands its `pip` section to pip as a requirements file, and so does this test."""
    files = list(ROOT.glob("workflows/**/environment.y*ml"))
    (content,) = {path.read_text("utf-8") for path in files}
    assert len(files) == 6
    Path("requirements.txt").write_text("\n".join(yaml.safe_load(content)["dependencies"][-1]["pip"]))
    offline = ["--dry-run", "--ignore-installed", "--no-index", "--no-deps", "--no-build-isolation"]
    command = [sys.executable, "-m", "pip", "install", "-r", "requirements.txt", *offline]
    said = subprocess.check_output(command, env=os.environ | {"TOMZTAB_CHECKOUT": str(ROOT)}, text=True)
    assert f"Would install tomztab-{__version__}" in said
