"""`tomztab qc`, MultiQC's table, and what writing quality files must not depend on."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from support import EXAMPLE
from support.running import convert, offline_environment, run, run_process, save


def values(path):
    content = json.loads(Path(path).read_text("utf-8"))["mzQC"]
    return [quality["qualityMetrics"] for quality in content["runQualities"] + content["setQualities"]]


def test_qc_gives_the_figures_of_the_conversion_from_runs_and_from_indexes(example, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    Path("indexes").mkdir()
    for path in (EXAMPLE / "mzml").iterdir():
        assert run("index", path, "-o", f"indexes/{path.stem}.parquet").code == 0
    for name, spectra in (("runs", EXAMPLE / "mzml"), ("indexes", "indexes")):
        result = run("qc", example / "study.mztab", "--spectra", spectra, "-o", f"{name}.mzqc")
        assert result.code == 0, result.err
    assert values("runs.mzqc") == values(example / "study.mzqc")
    assert Path("runs.mzqc").read_bytes() == Path("indexes.mzqc").read_bytes()


def test_without_spectra_there_are_only_the_table_s_metrics(example):
    first = json.loads(run("qc", example / "study.mztab", "-o", "-").out)["mzQC"]["runQualities"][0]
    assert [metric["accession"] for metric in first["qualityMetrics"]] == ["MS:4000102", "MS:4000103", "MS:4000153"]
    assert [file["name"] for file in first["metadata"]["inputFiles"]] == ["study.mztab"]


def test_a_file_of_molecules_alone_is_measured_by_them(table):
    lines = convert(*table({"a": [1, 0, 2]}, ["Alanine"])).text.splitlines(keepends=True)
    save("sml.mztab", "".join(line for line in lines if line.startswith(("MTD", "SMH", "SML"))))
    content = json.loads(run("qc", "sml.mztab", "-o", "-").out)["mzQC"]
    assert [metric["value"] for metric in content["runQualities"][0]["qualityMetrics"]] == [2, 1]
    assert "data point is a molecule" in content["description"]


def test_refusals_say_what_to_do_and_write_nothing(table):
    path, *_ = table({"a": [7777]})
    save("empty.mztab", convert(path, "--polarity", "positive").text.replace("\t7777", "\tnull"))
    for arguments, code, words in (
        (["out.mztab"], 2, "--report"),
        (["out.mztab", "--report", "out.mztab"], 1, "also an input"),
        ([path, "-o", "new.mzqc"], 1, "not mzTab-M"),
        (["absent.mztab", "-o", "new.mzqc"], 1, "Cannot open"),
        (["empty.mztab", "-o", "new.mzqc", "--report", "new.html"], 1, "Give --spectra"),
    ):
        result = run("qc", *arguments)
        assert (result.code, words in result.err) == (code, True), result.err
    assert sorted(each.name for each in Path().iterdir()) == ["empty.mztab", "out.mztab", "table.csv"]


def test_the_report_needs_no_home_and_ignores_the_user_s_plot_settings(table):
    source = table({"日本語 $x^$": [1, 2]})
    convert(*source, "--report", "first.html")
    save("matplotlibrc", "font.size: 30\naxes.facecolor: red\ntext.usetex: True\nno such key: 1\n")
    nowhere = str(save("a file", "").resolve() / "home")
    homes = dict.fromkeys(("HOME", "USERPROFILE", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"), nowhere)
    hostile = homes | {"MPLBACKEND": "absent", "TZ": "Asia/Tokyo", "PYTHONHASHSEED": "5"}
    result = run_process("convert", *source, "-o", "out.mztab", "--report", "second.html", "--quiet", env=hostile)
    assert (result.code, result.out, result.err) == (0, "", "")
    assert Path("first.html").read_bytes() == Path("second.html").read_bytes()


def test_only_a_report_loads_the_template_engine_and_the_plotting_library(table):
    outputs = ("-o", "out.mztab", "--qc", "out.mzqc", "--multiqc", "out_mqc.json")
    result = run_process("convert", *table({"a": [1]}), *outputs, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.code == 0
    assert "tomztab.qc.mzqc" in result.err
    assert "matplotlib" not in result.err
    assert "jinja2" not in result.err


def test_multiqc_s_row_repeats_the_summary(example):
    summary, content = (json.loads((example / name).read_text("utf-8")) for name in ("study.json", "study_mqc.json"))
    row = content["data"]["study"]
    assert list(row) == list(content["headers"])
    assert (row["source"], row["features"], row["annotated_features"], row["assays"]) == ("mzmine", 120, 12, 9)
    assert row["links_checked"] == summary["links"]["checked"] > 0
    assert row["assumptions"] == len(summary["assumptions"])


@pytest.mark.skipif(not shutil.which("multiqc"), reason="needs multiqc on PATH (pip install multiqc)")
def test_multiqc_joins_two_conversions_in_one_table(example, table):
    save("found/study_mqc.json", (example / "study_mqc.json").read_bytes())
    convert(*table({"a": [1, 2]}), "--multiqc", "found/other_mqc.json", output="other.mztab")
    command = ["multiqc", "found", "--strict", "--no-version-check", "--no-ai", "--module", "custom_content"]
    done = subprocess.run(command, env=offline_environment(), capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr
    data = json.loads(Path("multiqc_data/multiqc_data.json").read_text("utf-8"))
    (rows,) = data["report_saved_raw_data"].values()
    assert {name: row["features"] for name, row in rows.items()} == {"study": 120, "other": 2}
    assert "Checked links" in Path("multiqc_report.html").read_text("utf-8")


def test_times_that_a_file_states_in_minutes_are_shown_as_such(edited):
    minutes = ("opt_assay[2]_width=[UO, UO:0000010, second", "retention_time_in_seconds=[UO, UO:0000031, minute")
    assert run("qc", edited(*minutes), "--report", "r.html").code == 0
    page = Path("r.html").read_text("utf-8")
    assert "48.2 to 305.0 min" in page
