"""The wheel, and an installation from git, each run the main job in an environment of their own."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from support import EXAMPLE, ROOT

PACKAGES = {"tomztab", *(path.name for path in ROOT.glob("plugins/tomztab_*"))}
OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel():
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", Path.cwd(), cwd=ROOT)
    (built,) = Path.cwd().glob("*.whl")
    with zipfile.ZipFile(built) as archive:
        assert "tomztab/py.typed" in archive.namelist()
    return built


def git_url():
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_main_job_runs_from_another_folder(package):
    home = {"base": Path("env").resolve(), "platbase": Path("env").resolve()}
    site, scripts = (Path(sysconfig.get_path(name, "venv", home)) for name in ("purelib", "scripts"))
    venv.create("env", symlinks=os.name == "posix")
    # Our dependencies are lent to it; the checkout is not, as a .pth file's own .pth files are not read.
    (site / "lent.pth").write_text(sysconfig.get_path("purelib"))
    call(scripts / "python", "-m", "pip", "install", "--ignore-installed", *OFFLINE, package())
    assert {path.name for path in site.iterdir() if path.suffix not in (".pth", ".dist-info")} == PACKAGES
    assert str(site) in call(scripts / "python", "-c", "import tomztab; print(tomztab.__file__)")
    options = ["--spectra", EXAMPLE / "mzml", "--samples", EXAMPLE / "samples.tsv", "--report", "report.html"]
    call(scripts / "tomztab", "convert", EXAMPLE / "features.csv", *options, "-o", "study.mztab")
    assert "ms_run[1]:controllerType=0 controllerNumber=1 scan=" in Path("study.mztab").read_text()
