"""A batch through the real command and real workers."""

import json
import re
from pathlib import Path

from support import TESTDATA
from support.running import convert, run, save

TABLE = (TESTDATA / "sources/mzmine/modular.csv").read_bytes()
BROKEN = "row ID,row m/z,row retention time,a.mzML Peak area\n1,100.5,2.5,many\n"


def batch(*arguments, out="out"):
    return run("convert", *arguments, "--out-dir", out, "--polarity", "positive")


def files(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }


def test_an_archive_is_mirrored_past_failures_with_the_same_bytes_for_any_jobs():
    for name in ("a.csv", "2019/it's deep/b.txt", "2019/z.csv"):
        save(f"archive/{name}", TABLE)
    save("archive/2019/broken.csv", BROKEN)
    save("archive/notes.txt", "Measured in spring.\n")
    save("archive/.git/hidden.csv", TABLE)

    result = batch("archive", "--summary", "out/all.json")

    assert result.code == 1
    assert sorted(files("out")) == ["2019/it's deep/b.mztab", "2019/z.mztab", "a.mztab", "all.json"]
    assert re.search(r"^a\.csv +converted +24 +2 +23 +2$", result.out, re.M)
    assert re.search(r"^2019/broken\.csv +failed .*line 2, .*'many' is not a number\. Correct", result.out, re.M)
    assert result.out.endswith("6 files: 3 converted, 0 existing, 2 skipped, 1 failed.\n")
    assert "[5/5] " in result.err
    summary = json.loads(files("out")["all.json"])
    assert [(each["file"], each["outcome"], (each["cause"] or {}).get("code")) for each in summary["files"]] == [
        (".git", "skipped", "not-searched"),
        ("2019/broken.csv", "failed", "not-a-number"),
        ("2019/it's deep/b.txt", "converted", None),
        ("2019/z.csv", "converted", None),
        ("a.csv", "converted", None),
        ("notes.txt", "skipped", "unrecognised"),
    ]
    alone = convert("archive/a.csv", "--polarity", "positive", "--summary", "a.json", output="a.mztab")
    assert files("out")["a.mztab"] == alone.path.read_bytes()
    assert summary["files"][4]["conversion"] == json.loads(Path("a.json").read_bytes())

    assert batch("archive", "--summary", "two/all.json", "--jobs", 2, out="two").out == result.out
    assert files("two") == files("out")


def test_a_resumed_run_leaves_finished_outputs_and_does_not_read_them_as_inputs():
    save("archive/a.csv", TABLE)
    save("archive/b.csv", TABLE)
    save("archive/out/a_positive.mztab", "written by tomztab earlier")
    save("archive/all.json", '{"batch_summary_version": 1}')

    result = batch("archive", "--skip-existing", "--split-polarity", "--summary", "archive/all.json", out="archive/out")

    assert result.code == 0
    assert "2 files: 1 converted, 1 existing, 0 skipped, 0 failed." in result.out
    assert sorted(files("archive/out")) == ["a_positive.mztab", "b_positive.mztab"]
    assert files("archive/out")["a_positive.mztab"] == b"written by tomztab earlier"


def test_no_output_replaces_a_file_of_the_archive():
    save("archive/a.csv", TABLE)
    save("archive/b.csv", TABLE)
    save("archive/old/a.mztab", "MTD\tmzTab-version\t1.0.0\n")
    save("archive/c.mztab", TABLE)
    Path("archive/old/b.mztab").hardlink_to("archive/c.mztab")
    before = files("archive")

    result = batch("archive", "--quiet", out="archive/old")

    assert result.code == 1
    assert [line.split()[0] for line in result.out.splitlines() if "output-is-input" in line] == ["a.csv", "b.csv"]
    assert "c.mztab  " not in result.out
    assert files("archive").items() >= before.items()


def test_source_options_go_to_the_sources_that_have_them_and_from_passes_over_other_files():
    save("archive/a.csv", TABLE)
    save("archive/notes.txt", "Measured in spring.\n")

    result = batch("archive", "missing.csv", "--from", "mzmine", "-O", "version=4.5")

    assert "3 files: 1 converted, 0 existing, 1 skipped, 1 failed." in result.out
    assert re.search(r"^missing\.csv +failed .*Cannot open", result.out, re.M)
    assert b"mzmine, 4.5]" in files("out")["archive/a.mztab"]


def test_an_archive_without_results_warns_and_fails_only_if_strict():
    Path("archive").mkdir()
    assert (batch("archive").code, batch("archive", "--strict").code) == (0, 1)
    assert "warning [nothing-converted]" in batch("archive").err
