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
    files += [ROOT / "workflows" / "cwl" / f"{name}.cwl" for name in ("index", "convert", "validate")]
    for path in files:
        assert set(re.findall(r"tomztab:([0-9.]*[0-9])", path.read_text("utf-8"))) == {__version__}, path


def test_the_wheel_builds_from_what_docker_is_given():
    for name in re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text("utf-8"), re.MULTILINE):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, name)
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        assert {"tomztab/cli/app.py", "tomztab_table/__init__.py"} <= set(wheel.namelist())


def pip_install(engine, *flags, **environment):
    """conda hands its `pip` section to pip as a requirements file, and so does this dry run."""
    files = list(ROOT.glob(f"workflows/{engine}/**/environment.y*ml"))
    (content,) = {path.read_text("utf-8") for path in files}
    assert len(files) == 3
    Path("requirements.txt").write_text("\n".join(yaml.safe_load(content)["dependencies"][-1]["pip"]))
    offline = ["--dry-run", "--ignore-installed", "--no-index", "--no-deps", "--no-build-isolation"]
    command = [sys.executable, "-m", "pip", "install", "-r", "requirements.txt", *offline, *flags]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    return done.stdout + done.stderr


def test_snakemakes_environments_install_from_the_checkout():
    assert f"Would install tomztab-{__version__}" in pip_install("snakemake", TOMZTAB_CHECKOUT=str(ROOT))


def test_nextflows_environments_install_our_wheel_and_no_other_package_of_that_name():
    Path("other").mkdir()
    Path("other", f"tomztab-{__version__}-py3-none-any.whl").touch()
    assert "No matching distribution" in pip_install("nextflow", "--find-links", "other")
    build = [sys.executable, ROOT / "workflows" / "build_wheel.py", "wheels", "--no-index", "--no-build-isolation"]
    subprocess.run(build, check=True, capture_output=True)
    said = pip_install("nextflow", "--find-links", "other", PIP_FIND_LINKS="wheels")
    assert f"Would install tomztab-{__version__}+checkout" in said


def test_no_placeholder_stands_in_for_a_person_or_an_address():
    for path in [ROOT / "recipe" / "meta.yaml", *ROOT.glob("workflows/**/meta.y*ml")]:
        assert not re.search(r"your.name|example\.org", path.read_text("utf-8")), path
