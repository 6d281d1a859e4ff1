"""The examples in the docs run, and what is generated or linked is current."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from support import ROOT, TESTDATA
from support.running import offline_environment, save
from tomztab.cli.app import build_app

PAGES = {path.relative_to(ROOT).as_posix(): path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(PAGES[page].read_text("utf-8"))


def has_examples(page):
    return any(language in ("sh", "python") and not title for language, title, _ in blocks(page))


@pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(page)])
def test_examples_run(page):
    shutil.copytree(TESTDATA, "testdata")
    env = offline_environment(PATH=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    script = ""
    for language, title, code in blocks(page):
        if title:
            save(title, code)
        elif language in ("sh", "python"):
            script += code if language == "python" else ""  # later blocks use the names of earlier ones
            command = ["bash", "-e", "-c", code] if language == "sh" else [sys.executable, "-c", script]
            done = subprocess.run(command, env=env, capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stdout}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", PAGES[page].read_text("utf-8")))
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES["README.md"].read_text("utf-8")
    assert [page for page in PAGES if page != "README.md" and f"({page})" not in readme] == []


def test_every_flag_is_in_the_reference():
    page = PAGES["docs/command-line.md"].read_text("utf-8")
    commands = typer.main.get_command(build_app()).commands.values()
    flags = {flag for command in commands for option in command.params for flag in option.opts if flag.startswith("--")}
    assert [flag for flag in flags if flag not in page and flag.replace("--", "--no-") not in page] == []


def test_the_stored_test_data_is_what_its_script_makes():
    subprocess.run([sys.executable, TESTDATA / "make.py", "made"], check=True)
    made = {path.relative_to("made"): path.read_bytes() for path in Path("made").rglob("*") if path.is_file()}
    stored = (path for path in TESTDATA.glob("*/**/*") if path.is_file() and "synthetic" not in path.parts[-3:])
    stored_files = {path.relative_to(TESTDATA): path.read_bytes() for path in stored if path.suffix != ".pyc"}
    assert [name for name in {*made, *stored_files} if made.get(name) != stored_files.get(name)] == []
