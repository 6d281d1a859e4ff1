"""What a newcomer gets wrong, and whether the command says what to do next."""

import json
from pathlib import Path

import pytest

from support import EXAMPLE
from support.running import convert, refusal, run, save

TABLE, RUNS, MGF = EXAMPLE / "features.csv", EXAMPLE / "mzml", EXAMPLE / "features.mgf"
SHEET, METADATA = EXAMPLE / "samples.tsv", EXAMPLE / "study.yaml"


@pytest.mark.parametrize(
    ("arguments", "code", "hint"),
    [
        ([TABLE, "--spectra", MGF], 1, "goes with --mgf"),
        ([TABLE, "--spectra", EXAMPLE], 1, "Subfolders are not searched"),
        ([TABLE, "--spectra", RUNS / "qc_1.mzML", RUNS / "qc_2.mzML"], 2, "repeat --spectra"),
        ([TABLE, "--run", f"control1={RUNS / 'control_1.mzML'}"], 1, "Did you mean 'control_1'?"),
        ([TABLE, "--metadata", SHEET], 2, "Give it with --samples"),
        ([TABLE, "--samples", METADATA], 2, "Give it with --metadata"),
        ([TABLE, "--skip-existing"], 2, "need --out-dir"),
        ([RUNS], 2, "A folder of runs goes with --spectra"),
    ],
)
def test_a_file_under_the_wrong_option_is_sent_to_the_right_one(arguments, code, hint):
    assert hint in refusal(*arguments, code=code)


@pytest.mark.parametrize(
    ("file", "flag"), [(RUNS / "qc_1.mzML", "--spectra"), (MGF, "--mgf"), (METADATA, "--metadata")]
)
def test_a_companion_as_the_input_ends_with_its_option(file, flag):
    for said in (refusal(file), *([run("inspect", file).err] if file == METADATA else [])):
        assert f"Give it with {flag}" in said
        assert "look for" not in said


def test_the_mgf_of_another_table_is_blamed_on_the_export():
    mgf = save("other.mgf", "BEGIN IONS\nFEATURE_ID=1\nPEPMASS=900.5\n100 1\nEND IONS\n")
    message = refusal(TABLE, "--mgf", mgf)
    assert "exported from one feature list" in message
    assert "--run" not in message


def test_runs_in_which_nothing_fits_are_a_warning():
    assert "warning [nothing-inferred]" in convert(TABLE, "--spectra", RUNS, "--rt-unit", "seconds").messages
    assert "nothing-inferred" not in convert(TABLE, "--spectra", RUNS).messages


def test_swapped_input_and_output_do_not_cost_the_input():
    table, spectra = save("features.csv", TABLE.read_bytes()), save("a.mzML", (RUNS / "qc_1.mzML").read_bytes())
    assert run("index", spectra, "-o", "a.parquet").code == 0
    for command, source, kept in (("convert", convert(table).path, table), ("index", "a.parquet", spectra)):
        before, result = kept.read_bytes(), run(command, source, "-o", kept)
        assert (result.code, kept.read_bytes()) == (1, before)
        assert "would be lost" in result.err


def test_an_earlier_output_is_replaced_whatever_its_extension():
    convert(TABLE, output="study.txt")
    assert len(convert(TABLE, "--only-with-evidence", output="study.txt").features) == 12


def test_a_valid_file_that_a_program_cannot_load_is_not_called_invalid():
    result = run("validate", convert(TABLE).path, "--for", "gnps")
    assert (result.code, "meets the specification, but fails --for" in result.out) == (1, True)
    assert "NOT valid" in run("validate", TABLE, "--for", "gnps").out


def test_inspect_gives_each_column_of_a_sheet_a_line():
    sheet = save("s.csv", "filename,organism,diet\na,mouse,fat\nb,mouse,lean\n")
    lines = [line.removeprefix("  columns").strip() for line in run("inspect", sheet).out.splitlines()]
    assert lines[-2:] == ["organism: species, 1 level", "diet: custom value, 2 levels"]


def test_inspect_shows_no_idle_zeros_and_counts_links_as_convert_does():
    assert ": 0" not in run("inspect", TABLE).out
    assert "msn" not in run("inspect", RUNS / "qc_1.mzML").out
    file = convert(TABLE, "--spectra", RUNS, "--summary", "s.json")
    counts = json.loads(run("inspect", file.path, "--json").out)["counts"]
    assert counts["links"] == json.loads(Path("s.json").read_text())["links"]["inferred"]


def test_help_shows_switches_without_a_value_and_defaults_as_they_are_typed():
    assert not any("<bool>" in line for line in run("convert", "--help").out.splitlines() if "--help" not in line)
    assert "Default: false." in run("sources", "msdial").out
