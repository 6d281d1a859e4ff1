"""Workers that are reused, die or are interrupted. A source installed for the test does what each file tells it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from support.running import COMMAND, WITH_CTRL_C, command_after, offline_environment, run_process, save

SOURCE = """
import os, time
from contextlib import suppress
from pathlib import Path
from tomztab.base.outputs import Outputs
from tomztab.plugin import Param, Source, build_study

class Scripted(Source):
    name, title = "scripted", "Scripted"

    def detect(self, peek):
        return 1.0

    def read(self, request):
        Path("pids", str(os.getpid())).touch()
        order = request.path.read_text()
        if order == "die":
            os._exit(9)
        if order == "swallow":
            with suppress(KeyboardInterrupt):
                Path("hanging").touch()
                time.sleep(300)
            time.sleep(300)
        if order == "disguise":
            try:
                Path("hanging").touch()
                time.sleep(300)
            except KeyboardInterrupt:
                raise ImportError("a library failed to load") from None
        if order == "hang":
            with Outputs() as outputs, outputs.open(Path("out/half.mztab")):
                Path("hanging").touch()
                time.sleep(300)
        features = {"mz": [100.0], "polarity": ["positive"]}
        return build_study(request, software=Param.user("x"), features=features, abundances=[[1.0]], assays=["a"])
"""
ARGUMENTS = ("convert", "in", "--out-dir", "out")


@pytest.fixture
def site(tmp_path):
    save("site/scripted.py", SOURCE)
    save("site/scripted-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: scripted\nVersion: 1\n")
    save("site/scripted-1.dist-info/entry_points.txt", "[tomztab.sources.v1]\nscripted = scripted:Scripted\n")
    Path("pids").mkdir()
    return {"PYTHONPATH": str(tmp_path / "site")}


def test_one_worker_serves_many_files_and_only_its_death_starts_another(site):
    for number in range(10):
        save(f"in/{number}.txt", "die" if number == 4 else "work")
    result = run_process(*ARGUMENTS, env=site)
    assert result.code == 1
    assert "10 files: 9 converted, 0 existing, 0 skipped, 1 failed." in result.out
    assert "[worker-died] The process for this file ended with exit code 9." in result.out.splitlines()[5]
    assert len(list(Path("pids").iterdir())) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("send", "number"), [("killpg", signal.SIGINT), ("kill", signal.SIGTERM)])
def test_an_interrupted_batch_keeps_whole_files_and_leaves_nothing_else(site, send, number):
    save("in/a.txt", "work")
    save("in/b.txt", "hang")
    with subprocess.Popen(
        [*command_after(WITH_CTRL_C), *ARGUMENTS],
        env=offline_environment(**site),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        while process.poll() is None and not Path("hanging").exists():
            time.sleep(0.05)
        getattr(os, send)(process.pid, number)
        messages = process.stderr.read()  # ends only once no worker holds the stream
    assert process.returncode == 130
    assert "--skip-existing" in messages
    assert "Traceback" not in messages
    assert [path.name for path in Path("out").iterdir()] == ["a.mztab"]


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("order", ["swallow", "disguise"])
def test_an_interrupt_that_a_library_catches_still_ends_the_command(site, order):
    """pandas and NumPy do that to about one interrupt in 150."""
    command = [*COMMAND, "convert", save("a.txt", order), "-o", "o.mztab"]
    with subprocess.Popen(command, env=offline_environment(**site), stderr=subprocess.PIPE, text=True) as process:
        try:
            while process.poll() is None and not Path("hanging").exists():
                time.sleep(0.05)
            process.terminate()
            message = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, message) == (130, "error: Interrupted. No file was left half written.\n")
