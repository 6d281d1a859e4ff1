import re
from pathlib import Path

import pytest
import typer

from support import EXAMPLE
from support.running import convert, run, run_process
from tomztab.cli.app import build_app

TABLE = EXAMPLE / "features.csv"


@pytest.mark.parametrize("command", ["", *typer.main.get_command(build_app()).commands])
def test_help_shows_no_python_type(command):
    text = run(*command.split(), "--help").out
    assert "--help" in text
    assert re.findall(r"<(?:bool|str|int|float|path|Path|list\[.*?)>", text) == []


def test_the_options_that_most_people_need_come_first():
    first_panel = run("convert", "--help").out.partition("Reading the input")[0]
    assert all(f"{flag} " in first_panel for flag in ("--output", "--spectra", "--annotations", "--samples", "--for"))


def test_choices_may_be_typed_in_any_case_and_a_polarity_short():
    usual = convert(TABLE, "--polarity", "positive", "--quantity", "area", "--average", "median").text
    assert convert(TABLE, "--polarity", "POS", "--quantity", "Area", "--average", "Median").text == usual


def test_an_unknown_polarity_is_wrong_usage():
    result = run("convert", TABLE, "--polarity", "plus", "-o", "out.mztab")
    assert result.code == 2
    assert "'positive' or 'negative'" in result.err


def test_an_output_named_like_a_spreadsheet_is_written_with_a_pointer_to_export():
    result = run("convert", TABLE, "--strict", "-o", "study.xlsx")
    assert result.code == 0
    assert Path("study.xlsx").read_text("utf-8").startswith("MTD")
    assert "tomztab export" in " ".join(result.err.split())


@pytest.mark.parametrize(
    ("typed", "offered"), [("convert --anno", "--annotations"), ("convert --polarity n", "negative")]
)
def test_the_shell_completes_options_and_choices(typed, offered):
    words = {"COMP_WORDS": f"tomztab {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert run_process(env={"_TOMZTAB_COMPLETE": "complete_bash", **words}).out.split() == [offered]
