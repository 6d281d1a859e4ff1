"""Whatever ends a conversion, the earlier output stays whole and the message is short."""

import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import EXAMPLE, EXPORTS, TESTDATA
from support.running import COMMAND, WITH_CTRL_C, command_after, limited, offline_environment, run, run_process, save

TABLE = EXAMPLE / "features.csv"
HITS = EXAMPLE / "annotations" / "gnps_library_hits.tsv"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes or limits")


def start(*arguments, given=(TABLE, "--annotations", HITS), prefix=(), setup=None, **options):
    command = [*prefix, *command_after(setup), "convert", *given, "--quiet", *arguments]
    environment = offline_environment(PYTHONDONTWRITEBYTECODE="1")  # on a full disk Python would leave half a .pyc
    return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True, **options)


def start_writing(output, **options):
    os.mkfifo("unread")  # the conversion cannot finish before this is read
    process = start("-o", output, "--summary", "unread", **options)
    while not list(Path().glob("*.part")) and process.poll() is None:
        time.sleep(0.001)
    return process


def assert_one_line_and_nothing_changed(message, earlier, cause):
    assert cause in message
    assert len(message.splitlines()) == 1
    assert earlier.read_text() == "earlier"
    assert not list(earlier.parent.glob("*.part"))


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_while_writing(name):
    earlier = save("o.mztab", "earlier")
    process = start_writing(earlier, setup=WITH_CTRL_C)
    process.send_signal(getattr(signal, name))
    message = process.communicate()[1]
    if name == "SIGKILL":
        assert (process.returncode, earlier.read_text()) == (-9, "earlier")
    else:
        assert process.returncode == 130
        assert_one_line_and_nothing_changed(message, earlier, "Interrupted")


@posix
def test_a_disk_that_fills_up():
    earlier = save("o.mztab", "earlier")
    process = start("-o", earlier, setup=limited(FSIZE=9000))
    assert_one_line_and_nothing_changed(process.communicate()[1], earlier, "o.mztab: Cannot write the file")
    assert process.returncode == 1


@posix
@pytest.mark.parametrize("name", EXPORTS)
def test_a_kill_and_a_full_disk_with_the_export_of_each_tool(name):
    earlier = save("o.mztab", "earlier")
    given = (TESTDATA / "sources" / name, "--polarity", "positive", "--rt-unit", "minutes")
    process = start("-o", earlier, given=given, setup=limited(FSIZE=900))
    assert "o.mztab: Cannot write the file" in process.communicate()[1]
    assert (process.returncode, earlier.read_text(), list(Path().glob("*.part"))) == (1, "earlier", [])
    process = start_writing(earlier, given=given)
    process.kill()
    process.communicate()
    assert (process.returncode, earlier.read_text()) == (-9, "earlier")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("row", ["1.7e308,1,5,5", "-1.7e308,1,5,5", "100,1.7e308,5,5", "100,1,1.7e308,1.7e308"])
def test_the_largest_numbers_stop_neither_linking_nor_the_report(row):
    header = "row m/z,row retention time,qc_1.mzML Peak area,blank.mzML Peak area"
    table = save("t.csv", f"{header}\n118.0863,0.8,7,1\n{row}\n{row}\n")
    spectra = EXAMPLE / "mzml" / "qc_1.mzML"
    result = run("convert", table, "--polarity", "pos", "--spectra", spectra, "--report", "r.html", "-o", "o.mztab")
    assert result.code == 0, result.err
    assert "Features by m/z and retention time" in Path("r.html").read_text("utf-8")


@posix
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_one_output_that_fails_holds_back_the_others():
    earlier = save("o.mztab", "earlier")
    result = run_process("convert", TABLE, "-o", earlier, "--summary", "/dev/full")
    assert_one_line_and_nothing_changed(result.err, earlier, "No space left on device")


@posix
def test_an_unwritable_folder():
    as_root = os.geteuid() == 0
    if as_root and not shutil.which("setpriv"):
        pytest.skip("root may write anywhere, and setpriv is missing")
    earlier = save("locked/o.mztab", "earlier")
    earlier.parent.chmod(0o555)
    process = start("-o", earlier, prefix=["setpriv", "--bounding-set=-dac_override"] if as_root else [])
    message = process.communicate()[1]
    earlier.parent.chmod(0o755)
    assert_one_line_and_nothing_changed(message, earlier, "Permission denied. Choose a folder that you may write to")


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace such a file")
@pytest.mark.parametrize("state", ["open", "read-only"])
def test_one_output_that_is_held_holds_back_the_others(state):
    earlier, held = save("o.mztab", "earlier"), save("s.json", "earlier")
    with held.open() as reader:
        if state == "read-only":
            reader.close()
            held.chmod(0o444)
        result = run_process("convert", TABLE, "--quiet", "-o", earlier, "--summary", held)
    assert_one_line_and_nothing_changed(result.err, earlier, "s.json: Cannot write the file: Permission denied")


def test_a_closed_pipe_under_a_listing():
    process = subprocess.Popen([*COMMAND, "sources"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    process.stdout.close()
    (message,) = process.stderr.read().splitlines()
    assert "closed the pipe" in message
    assert process.wait() == 1


def test_a_closed_pipe():
    earlier = save("s.json", "earlier")
    process = start("-o", "-", "--summary", earlier, stdout=subprocess.PIPE)
    process.stdout.close()
    assert_one_line_and_nothing_changed(process.stderr.read(), earlier, "closed the pipe")
    assert process.wait() == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "t.csv"], "also an input"),
        (["-o", "folder/../t.csv"], "also an input"),
        (["-o", "o.mztab", "--samples", "s.tsv", "--summary", "s.tsv"], "also an input"),
        (["-o", "folder/qc_1.mzML", "--spectra", "folder"], "also an input"),
        (["-o", "o.mztab", "--summary", "o.mztab"], "Two outputs"),
        (["-o", "absent/o.mztab"], "folder does not exist"),
        (["-o", "folder"], "This is a folder"),
    ],
)
def test_outputs_that_are_refused(arguments, cause):
    copies = {"t.csv": TABLE, "s.tsv": EXAMPLE / "samples.tsv", "folder/qc_1.mzML": EXAMPLE / "mzml" / "qc_1.mzML"}
    for name, original in copies.items():
        save(name, original.read_bytes())
    result = run("convert", "t.csv", *arguments)
    assert result.code
    assert cause in result.err
    assert all(Path(name).read_bytes() == original.read_bytes() for name, original in copies.items())
