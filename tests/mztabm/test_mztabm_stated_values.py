"""What repair makes of units, methods and loosely typed metadata: each value must end up right."""

import csv
import json
from pathlib import Path

import pytest

import tomztab
from support.running import convert, refusal, run, save

TIMES = [f"retention_time_in_seconds{end}" for end in ("", "_start", "_end")]
MSDIAL = (
    *("MS:1001582, XCMS", "MS:1003082, MS-DIAL"),
    *("MS, MS:1000776, scan number only nativeID format", ", , MS-DIAL set Datapoint Number"),
)
IN_MINUTES = ("opt_assay[2]_width=[UO, UO:0000010, second", "retention_time_in_seconds=[UO, UO:0000031, minute")
TABLE = ("--from", "table", "-O", "mz=mz", "-O", "samples=s[0-9]", "--polarity", "positive")


def times(file):
    return [file.features[0][name] for name in TIMES]


def test_the_minutes_of_msdial_are_converted_once(edited):
    file = convert(edited(*MSDIAL))
    assert times(file) == ["3690", "3480", "3960"]
    assert "multiplied by 60" in file.messages
    assert "multiplied by 60" in file.text
    assert times(convert(file.path, output="again.mztab")) == times(file)


@pytest.mark.parametrize("changes", [MSDIAL, IN_MINUTES], ids=["MS-DIAL", "declared"])
def test_export_and_merge_give_seconds_too(edited, changes):
    path = edited(*changes)
    for arguments in (["--table", "features", "-o", "f.tsv"], ["--format", "w4m", "--out-dir", "."]):
        assert "second" in run("export", path, *arguments).err
    study = tomztab.read(path)
    tomztab.export(study, "m.tsv")
    assert study.features[TIMES[0]][0] == 61.5
    for name, head in (("f.tsv", TIMES[0]), ("m.tsv", TIMES[0]), ("variableMetadata.tsv", "rt")):
        assert next(csv.DictReader(Path(name).read_text("utf-8").splitlines(), delimiter="\t"))[head] == "3690"
    assert tomztab.merge([path, edited(name="other.mztab")]).study.features[TIMES[0]][0] == 3690


def test_an_id_of_null_is_replaced_in_any_letter_case(edited):
    path = edited("synthetic-1", "NULL")
    assert run("validate", path, "--for", "jmztab").code == 1
    assert convert(path).metadata["mzTab-ID"] == "in"


def test_minutes_that_the_first_release_left_are_converted(edited):
    ours = "MTD\tsoftware[2]\t[MS, MS:1001456, analysis software, tomztab 0.1.0]\n"
    ours += "MTD\tsoftware[2]-setting[1]\tsource = mztabm\n"
    assert times(convert(edited(*MSDIAL, "MTD\tpublication", ours + "MTD\tpublication")))[0] == "3690"
    ours += "MTD\tsoftware[2]-setting[2]\trt-unit = minutes\n"
    assert times(convert(edited(*MSDIAL, "MTD\tpublication", ours + "MTD\tpublication")))[0] == "61.5"


def test_the_exporter_of_msdial_4_writes_seconds(edited):
    exporter = "MTD\tsoftware[2]\t[, , MS-DIAL mzTab exporter, 1.05]\nMTD\tpublication"
    assert times(convert(edited(*MSDIAL, "MTD\tpublication", exporter)))[0] == "61.5"


@pytest.mark.parametrize("changes", [MSDIAL, IN_MINUTES], ids=["MS-DIAL", "declared"])
@pytest.mark.parametrize(("unit", "seconds"), [("minutes", "3690"), ("seconds", "61.5")])
def test_the_option_decides_the_unit_for_good(edited, changes, unit, seconds):
    file = convert(edited(*changes), "--rt-unit", unit)
    assert times(file)[0] == seconds
    assert ("[rt-unit-contradicted]" in file.messages) == ((changes, unit) == (IN_MINUTES, "seconds"))
    assert times(convert(file.path, output="again.mztab"))[0] == seconds


def test_the_quantity_option_replaces_both_units(edited):
    file = convert(edited(), "--quantity", "area")
    units = {file.metadata[f"small_molecule{level}-quantification_unit"] for level in ("", "_feature")}
    assert units == {"[MS, MS:1001844, MS1 feature area, ]"}
    assert "'number of detector counts'" in file.messages


def test_lc_is_not_the_method_without_times_or_with_electron_ionisation():
    timed = (save("timed.csv", "mz,rt,s1\n73.05,400,5\n"), *TABLE, "-O", "rt=rt", "--rt-unit", "seconds")
    gas = save("gc.yaml", "version: 1\ninstruments:\n  - source: electron ionization\n")
    assert "MS:1001834" in convert(*timed).metadata["quantification_method"]
    assert "MS:1002019" in convert(*timed, "--metadata", gas).metadata["quantification_method"]
    assert "MS:1002019" in convert(save("infused.csv", "mz,s1\n73.05,5\n"), *TABLE).metadata["quantification_method"]


def test_a_stated_method_is_kept_and_questioned(edited):
    file = convert(edited("MS:1000073, electrospray ionization", "MS:1000389, electron ionization"))
    assert "MS:1001834" in file.metadata["quantification_method"]
    assert "[method-doubtful]" in file.messages


@pytest.mark.parametrize(
    ("old", "new", "key", "value"),
    [
        ("title\tTwo", "title   Two", "title", "Two extracts"),
        ("MTD\tms_run[2]-location\t", "MTD ms_run[2]-location ", "ms_run[2]-location", "file:///data/fasted.mzML"),
        ("MTD\tstudy_variable[2]\t", "MTD  study_variable[2]\t", "study_variable[2]", "fasted"),
        ("NCBITaxon:10090", "NCBITaxon:", "sample[1]-species[1]", "[, , Mus musculus, ]"),
        ("NCBITaxon:10090", "10090", "sample[1]-species[1]", "[NCBITaxon, NCBITaxon:10090, Mus musculus, ]"),
        ("MS:1001911", "MS:", "instrument[1]-name", "[MS, MS:1001911, Q Exactive, ]"),
        ("MS:1001911", "MS_1001911", "instrument[1]-name", "[MS, MS:1001911, Q Exactive, ]"),
        ("MS:1001911", "31", "instrument[1]-name", "[, , Q Exactive, ]"),
        ("fed.mzML", "plate#1#2.mzML", "ms_run[1]-location", "file:///data/plate%231%232.mzML"),
        ("org/study", "org/#a#b", "uri[1]", "https://example.org/#a%23b"),
        ("synthetic-1", "null", "mzTab-ID", "in"),
        ("you@example.org", "you at example.org", "custom[2]", "[, , email of Your Name, you at example.org]"),
        ("example library", "no database", "database[1]", "[, , no known database, ]"),
    ],
)
def test_a_repaired_value(edited, old, new, key, value):
    assert convert(edited(old, new)).metadata[key] == value


def test_a_protocol_may_be_named_on_its_own_line(edited):
    assert tomztab.read(edited("protocol[1]-name", "protocol[1]", version="2.1")) == tomztab.read(edited(version="2.1"))


def test_the_withdrawn_link_to_a_group_gives_way(edited):
    group = "MTD\tstudy_variable_group[2]\t[, , diet, ]\n"
    group += "MTD\tstudy_variable_group[2]-study_variable_refs\tstudy_variable[1]\n"
    path = edited("refs\tstudy_variable[1]|", "refs\t", "MTD\tprotocol", group + "MTD\tprotocol", version="2.1")
    metadata = convert(path).metadata
    assert metadata["study_variable_group[1]-study_variable_refs"] == "study_variable[2]"
    assert metadata["study_variable[1]-group_refs"] == "study_variable_group[2]"
    assert metadata["study_variable_group[2]-type"] == "[STATO, STATO:0000252, categorical variable, ]"


def test_steps_become_protocols_and_return(edited):
    path = edited("[OBI, OBI:0302884, extraction, ]", "[OBI, OBI:0200000, data transformation, Aligned]")
    draft = convert(path, "--mztab-version", "2.1")
    assert (draft.metadata["protocol[1]-description"], draft.metadata["assay[2]-protocol_refs"]) == (
        "Aligned",
        "protocol[1]",
    )
    assert "protocol[" not in convert(draft.path, "--mztab-version", "2.0", output="back.mztab").text


def test_an_assumption_has_no_apostrophe(edited):
    stored = "[, , tomztab assumption, \"The table's unit, 'area'.\"]"
    file = convert(edited("[, , season, winter]", stored), "--quantity", "height")
    assert "'" not in file.text
    assert "The table\u2019s unit, \u2018area\u2019." in file.text


@pytest.mark.parametrize("indent", [None, 2])
def test_the_json_form_is_refused_by_name(indent):
    path = save("study.txt", json.dumps({"metadata": {"mzTab-version": "2.0.0-M"}}, indent=indent))
    for said in (refusal(path), run("validate", path).out, run("inspect", path).err):
        assert "JSON form of mzTab-M" in said
