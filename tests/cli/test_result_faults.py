"""Whatever ends an export or a merge, the earlier output stays whole and the message is short."""

import gzip
import os
import signal
import subprocess
import time
from pathlib import Path

import openpyxl
import pytest

import tomztab
from support import EXAMPLE
from support.running import OTHER_LOCALE, command_after, convert, limited, offline_environment, run, run_process, save

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes or limits")
EXPORT, MERGE = ("export", "a.mztab"), ("merge", "a.mztab", "b.mztab")


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    path = tmp_path_factory.mktemp("inputs") / "study.mztab"
    tomztab.convert(EXAMPLE / "features.csv", path)
    return path.read_bytes()


@pytest.fixture(autouse=True)
def _inputs(contents, _own_folder):
    save("a.mztab", contents)
    save("b.mztab", contents.replace(b"Betaine", "Bétaïne".encode()))
    Path("temporary").mkdir()


def start(*arguments, setup=None):
    # On a full disk Python would leave half a .pyc file.
    environment = offline_environment(TMPDIR=str(Path("temporary").absolute()), PYTHONDONTWRITEBYTECODE="1")
    return subprocess.Popen(
        [*command_after(setup), *arguments, "--quiet"], env=environment, stderr=subprocess.PIPE, text=True
    )


def assert_one_line_and_no_remains(message, cause):
    assert cause in message
    assert len(message.splitlines()) == 1
    assert [*Path().rglob("*.part"), *Path("temporary").iterdir()] == []


@posix
@pytest.mark.parametrize(("command", "name"), [(EXPORT, "o.xlsx"), (MERGE, "o.mztab")])
def test_a_disk_that_fills_up(command, name):
    earlier = save(name, "earlier")
    process = start(*command, "-o", name, setup=limited(FSIZE=9000))
    assert_one_line_and_no_remains(process.communicate()[1], f"{name}: Cannot write the file")
    assert (process.returncode, earlier.read_text()) == (1, "earlier")


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_earlier_tables(name):
    earlier = save("w4m/dataMatrix.tsv", "earlier")
    os.mkfifo("w4m/variableMetadata.tsv")  # the export cannot finish before this is read
    process = start(*EXPORT, "--format", "w4m", "--out-dir", "w4m")
    while not list(Path("w4m").glob("*.part")) and process.poll() is None:
        time.sleep(0.001)
    process.send_signal(getattr(signal, name))
    message = process.communicate()[1]
    assert (earlier.read_text(), Path("w4m/sampleMetadata.tsv").exists()) == ("earlier", False)
    if name == "SIGTERM":
        assert_one_line_and_no_remains(message, "Interrupted")


@posix
@pytest.mark.parametrize("command", [(*EXPORT, "--format", "xlsx"), MERGE])
def test_an_interrupt_removes_the_temporary_files(command):
    os.mkfifo("unread")
    process = start(*command, "-o", "unread")
    while not list(Path("temporary").iterdir()) and process.poll() is None:
        time.sleep(0.001)
    time.sleep(0.02)  # Python first tries out the folder with a file of its own
    process.terminate()
    assert_one_line_and_no_remains(process.communicate()[1], "Interrupted")


@pytest.mark.parametrize(("command", "name"), [(EXPORT, "o.xlsx"), (MERGE, "o.mztab")])
def test_input_that_is_cut_off_is_never_taken_for_whole(contents, command, name):
    features, evidence = contents.index(b"\nSFH"), contents.index(b"\nSEH")
    ends = [0, 300, features - 200, features, contents.index(b"\nSMF\t50\t") + 1, evidence, len(contents) - 60]
    for cut in [*(contents[:end] for end in ends), gzip.compress(contents)[:-500]]:
        save("a.mztab", cut)
        result = run(*command, "-o", name)
        assert "A fault in tomztab" not in result.err
        assert (result.code, Path(name).exists()) == (1, False) or (result.code == 0 and "warning [" in result.err)
        Path(name).unlink(missing_ok=True)


def test_hostile_text_stays_text():
    names = ["=cmd|' /C calc'!A0", "@SUM(1)", "<r>&</r>", "_x000A_\x1b[2J", "{=SUM(A1)}", "http://example.org", 'a",=1']
    quoted = [name.replace("|", "/").replace('"', '""') for name in names]
    heads = ",".join(f'"{name} Peak area"' for name in quoted)
    lines = [f'{100 + n},"{name}"' + ",1" * len(names) for n, name in enumerate(quoted)]
    table = save("t.csv", "\n".join([f"row m/z,row identity (main ID),{heads}", *lines]))
    for name, polarity in (("a.mztab", "pos"), ("b.mztab", "neg")):
        convert(table, "--polarity", polarity, output=name)
    assert run(*MERGE, "-o", "m.mztab").code == run("export", "m.mztab", "-o", "m.xlsx").code == 0
    book = openpyxl.load_workbook("m.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("n", None), ("s", None)}
    assert {"@SUM(1)", "<r>&</r>", "{=SUM(A1)}"} <= {cell.value for cell in book["Molecules"]["B"]}
    cells = [cell for line in run("export", "m.mztab", "-o", "-").out.splitlines() for cell in line.split("\t")]
    assert [cell for cell in cells if cell.lstrip('"').startswith(("=", "@"))] == []


@pytest.mark.parametrize(("command", "name"), [(("export", "b.mztab"), "xlsx"), (MERGE, "mztab")])
def test_locale_time_zone_and_hash_seed_change_nothing(command, name):
    assert run(*command, "-o", f"here.{name}").code == 0
    assert run_process(*command, "-o", f"there.{name}", env=OTHER_LOCALE).code == 0
    assert Path(f"here.{name}").read_bytes() == Path(f"there.{name}").read_bytes()
