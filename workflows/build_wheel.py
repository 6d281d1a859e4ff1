"""Build the wheel that the Nextflow modules' conda environments install: `python workflows/build_wheel.py FOLDER`.

Its version ends in `+checkout`. PyPI accepts no version with a `+`, so pip can never take another package of the same
name for it: pip finds this wheel through PIP_FIND_LINKS, or fails.
"""

import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def build(folder: str, pip_options: list[str]) -> None:
    version = runpy.run_path(str(ROOT / "converters/tomztab/_version.py"))["__version__"]
    with tempfile.TemporaryDirectory() as scratch:
        # .dockerignore lists what a wheel is built from.
        for name in re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text("utf-8"), re.MULTILINE):
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, Path(scratch, name))
        project = Path(scratch, "pyproject.toml")
        text = project.read_text("utf-8").replace('dynamic = ["version"]', f'version = "{version}+checkout"')
        project.write_text(text, "utf-8")
        command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, *pip_options, scratch]
        subprocess.run(command, check=True)


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit("Usage: python workflows/build_wheel.py FOLDER [OPTION OF PIP...]")
    build(sys.argv[1], sys.argv[2:])
