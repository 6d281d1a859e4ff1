import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import tomztab
from support import EXAMPLE, TESTDATA
from support.running import COMMAND, OTHER_LOCALE, convert, offline_environment, refusal, run, run_process, save
from support.written import column

TABLE = EXAMPLE / "features.csv"
BARE = "row m/z,a Peak area\n100,5\n"


def test_the_main_job_in_a_process_without_network():
    result = run_process("convert", TABLE, "--spectra", EXAMPLE / "mzml", "-o", "study.mztab", "--summary", "s.json")
    assert (result.code, result.out) == (0, "")
    assert "120 features (12 annotated), 116 molecules, 9 assays" in result.err
    summary = json.loads(Path("s.json").read_text())
    fragment_scans = column(convert(TABLE).features, "opt_global_fragment_scans")
    assert summary["links"]["inferred"] == sum(map(int, fragment_scans))
    assert summary["assumptions"][0] in Path("study.mztab").read_text()
    assert run_process("validate", "study.mztab", "--strict", "--spectra", EXAMPLE / "mzml").code == 0


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_version_and_help_import_no_pandas(flag):
    result = run_process(flag, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert (tomztab.__version__ if flag == "--version" else "convert") in result.out
    assert "tomztab.cli" in result.err
    assert "pandas" not in result.err


def test_a_plain_conversion_loads_no_annotation_readers_and_no_linking():
    result = run_process("convert", TABLE, "-o", "out.mztab", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "tomztab.mztabm.writer" in result.err
    unused = ("annotations.companions", "spectra.linking", "qc", "validation", "base.workers")
    assert not [name for name in unused if f"tomztab.{name}" in result.err]


def test_the_library_writes_what_the_command_writes():
    conversion = tomztab.convert(TABLE, "library.mztab")
    assert Path("library.mztab").read_text() == convert(TABLE).text
    assert conversion.study.feature_abundances.shape == (120, 9)
    assert [notice.code for notice in conversion.notices] == ["ions-summed"]


def test_the_library_raises_with_code_and_place():
    with pytest.raises(tomztab.TomztabError) as raised:
        tomztab.convert(save("t.csv", BARE))
    assert (raised.value.code, raised.value.place.file) == ("polarity-unknown", "t.csv")
    assert "--polarity" in str(raised.value)


def test_gzip_and_standard_output_hold_the_same_bytes():
    plain = convert(TABLE).text
    assert gzip.decompress(convert(TABLE, output="o.mztab.gz").path.read_bytes()).decode() == plain
    assert run_process("convert", TABLE, "-o", "-").out == plain


def test_locale_time_zone_and_hash_seed_change_nothing():
    table = save("tü.csv", "row m/z;Ägir Peak area;Iı Peak area\n100,5;1,25;7\n")
    sheet = save("s.csv", "filename;Gruppe\nÄgir;ä\nIı;İ\n")
    written = set()
    for seed, (locale, zone) in enumerate(
        [("C", "UTC"), ("de_DE.UTF-8", "Asia/Tokyo"), ("tr_TR.UTF-8", "America/Adak")]
    ):
        env = {"LC_ALL": locale, "TZ": zone, "PYTHONHASHSEED": str(seed), "SOURCE_DATE_EPOCH": "86399"}
        options = ("--polarity", "positive", "--samples", sheet, "--qc", "o.mzQC")
        assert run_process("convert", table, *options, "-o", "o.mztab", env=env).code == 0
        written.add((Path("o.mztab").read_bytes(), Path("o.mzQC").read_bytes()))
    assert len(written) == 1


@pytest.mark.parametrize(
    "export",
    [
        "compound-discoverer/compounds.csv",
        "maf/m_study_maf.tsv",
        "metaboscape/features.csv",
        "progenesis/measurements.csv",
        "xcms/camera.csv",
    ],
)
def test_an_export_converts_alike_in_an_ascii_locale(export):
    content = (TESTDATA / "sources" / export).read_bytes()
    table = save(Path(export).name, content.replace(b"treated", "traité".encode()))
    arguments = (table, "--polarity", "positive", *(["--rt-unit", "minutes"] if "maf" in export else []))
    convert(*arguments, output="here.mztab")
    assert run_process("convert", *arguments, "-o", "there.mztab", env=OTHER_LOCALE).code == 0
    assert Path("here.mztab").read_bytes() == Path("there.mztab").read_bytes()
    assert "traité".encode() in Path("here.mztab").read_bytes()


def test_the_option_overrides_the_table_and_the_contradiction_is_reported():
    file = convert(TABLE, "--polarity", "negative")
    assert "negative scan" in file.metadata["ms_run[1]-scan_polarity[1]"]
    assert "warning [polarity-contradicted]" in file.messages
    assert "polarity-contradicted" in refusal(TABLE, "--polarity", "negative", "--strict")


def test_quiet_shows_only_what_needs_a_look():
    assert convert(TABLE, "--quiet").messages == ""


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["--from", "mzmin"], "Did you mean 'mzmine'?"),
        (["-O", "anotations=a.csv"], "Did you mean 'annotations'?"),
        (["-O", "version"], "NAME=VALUE"),
        (["--base-uri", "raw/"], "absolute URI"),
        (["--encoding", "klingon"], "cp1252"),
        (["--mz-tolerance", "0"], "above 0"),
        (["--out-dir", "folder"], "Exactly one of -o and --out-dir"),
    ],
)
def test_wrong_usage_exits_2_with_a_hint(arguments, hint):
    assert hint in refusal(TABLE, *arguments, code=2)


def test_a_file_of_no_source_says_what_was_seen_and_what_each_looks_for():
    message = refusal(save("t.csv", "colour,size\nred,3\n"))
    assert "'colour'" in message
    assert "row m/z" in message
    assert "Alignment ID" in message


def test_names_from_the_input_cannot_steer_the_terminal():
    assert "\x1b" not in refusal(save("t.csv", "row m/z,a Peak area\n100,\x1b[2Jx\n"))


def test_text_stays_text_in_a_spreadsheet():
    table = 'row m/z,row comment,a Peak area\n100,=1+1,1\n101,-5,1\n102,"""a\tb",1\n103,@x,1\n'
    file = convert(save("t.csv", table), "--polarity", "positive")
    assert column(file.features, "opt_global_row_comment") == ["'=1+1", "-5", "'a b", "'@x"]
    assert tomztab.read(file.path).features["opt_global_row_comment"].tolist() == ["=1+1", "-5", "'a b", "@x"]


def test_inspect_names_the_options_that_a_table_needs():
    table = save("t.csv", BARE)
    assert "Converting it needs\n  --polarity" in run("inspect", table).out
    facts = json.loads(run("inspect", table, "--json").out)
    assert (facts["source"], facts["assays"], facts["polarity"]) == ("mzmine", ["a"], "unknown")
    assert [each["option"] for each in facts["options"] if each["needed"]] == ["--polarity"]
    assert "needs" not in run("inspect", TABLE).out


def test_inspect_knows_each_kind_of_file():
    files = [convert(TABLE).path, EXAMPLE / "mzml" / "qc_1.mzML", EXAMPLE / "samples.tsv"]
    written, spectra, sheet = (json.loads(run("inspect", file, "--json").out) for file in files)
    assert (written["mztab_version"], written["counts"]["features"]) == ("2.0.0-M", 120)
    assert (spectra["kind"], spectra["spectra"] - spectra["ms2"]) == ("spectra", 10)
    assert sheet["kind"] == "sample sheet"
    assert all(run("inspect", file).out.startswith(file.name) for file in files)


def test_inspect_writes_templates_that_convert_takes_and_never_replaces_them():
    templates = ("--write-samples", "s.tsv", "--write-metadata", "m.yaml")
    assert run("inspect", TABLE, *templates).code == 0
    assert len(convert(TABLE, "--samples", "s.tsv", "--metadata", "m.yaml").features) == 120
    save("s.tsv", "filled in")
    assert "exists" in run("inspect", TABLE, *templates).err
    assert Path("s.tsv").read_text() == "filled in"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_is_shown_on_a_terminal_only():
    ours, theirs = os.openpty()
    command = [*COMMAND, "convert", TABLE, "-o", "o.mztab"]
    with subprocess.Popen(command, stderr=theirs, env=offline_environment(TERM="xterm")):
        os.close(theirs)
        shown = b""
        while b"Wrote" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert b"Reading" in shown
    assert "Reading" not in convert(TABLE).messages


@pytest.mark.loopback
def test_the_network_guard_ends_a_process_that_connects_to_our_own_server():
    import socket

    with socket.create_server(("127.0.0.1", 0)) as server:
        code = f"import socket; socket.create_connection({server.getsockname()})"
        assert subprocess.run([sys.executable, "-c", code], env=offline_environment()).returncode == 97
