"""Running the real command, in this process or in its own."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from typer.testing import CliRunner

from support.written import Written
from tomztab.cli.app import build_app

COMMAND = [sys.executable, "-m", "tomztab"]
OTHER_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "TZ": "NZST-12", "PYTHONHASHSEED": "7"}


# A shell starts background jobs with Ctrl-C ignored.
WITH_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_DFL)"


def limited(**limits):
    """A `setup` that sets resource limits, such as `FSIZE=9000`."""
    calls = (f"resource.setrlimit(resource.RLIMIT_{name}, ({most}, {most}))" for name, most in limits.items())
    return "; ".join(["import resource", *calls])


def command_after(setup=None):
    """`COMMAND`, in a process that first runs the Python code `setup`. `preexec_fn` can deadlock beside threads."""
    if setup is None:
        return COMMAND
    return [sys.executable, "-c", f"{setup}; import os, sys; os.execv(sys.argv[1], sys.argv[1:])", *COMMAND]


@dataclass
class Result:
    code: int
    out: str
    err: str


def run(*arguments):
    """The command in this process, which saves a second of imports."""
    result = CliRunner().invoke(build_app(), list(map(str, arguments)), prog_name="tomztab", catch_exceptions=False)
    return Result(result.exit_code, result.stdout, result.stderr)


def offline_environment(**more):
    """For a process that must end with exit 97 if it tries the network."""
    paths = [str(Path(__file__).parent / "offline"), *filter(None, [more.pop("PYTHONPATH", None)])]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, paths)), **more}


def run_process(*arguments, env=None, setup=None, **options):
    """The command in a process of its own. `env` adds to the environment."""
    command, environment = [*command_after(setup), *map(str, arguments)], offline_environment(**(env or {}))
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", errors="replace", **options)
    return Result(done.returncode, done.stdout, done.stderr)


def convert(*arguments, output="out.mztab"):
    """Convert, expect success, and give the file. Its `messages` are what the command said."""
    result = run("convert", *arguments, "-o", output)
    assert result.code == 0, result.err
    return Written(Path(output), result.err)


def refusal(*arguments, code=1):
    """Convert, expect a clean refusal that writes nothing, and give the message."""
    result = run("convert", *arguments, "-o", "refused.mztab")
    assert result.code == code, result.err
    assert not Path("refused.mztab").exists()
    assert "A fault in tomztab" not in result.err
    assert "source-failed" not in result.err
    return result.err


def save(name, content):
    """Write text or bytes, unchanged, into the test's folder."""
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
