"""What every command does around its work: guard the output, report an error and exit. Typer is not needed here."""

from __future__ import annotations

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tomztab.base.diagnostics import Place, TomztabError, UsageError
from tomztab.base.interrupts import STOP_SIGNALS, interruptible
from tomztab.base.outputs import is_closed_pipe
from tomztab.cli.terminal import say, show_notices

_INTERRUPTED = 130
_DATA_EXTENSIONS = (".csv", ".tsv", ".txt", ".xlsx", ".featurexml", ".consensusxml", ".mzml", ".mzxml", ".mgf")


def set_up_process() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # also before a command has started


@contextmanager
def ending_cleanly(*passed_on: type[Exception]) -> Iterator[None]:
    """Turn an error or an interrupt into a message and an exit code."""
    try:
        # A shell starts a background job with Ctrl-C ignored.
        with interruptible([each for each in STOP_SIGNALS if signal.getsignal(each) != signal.SIG_IGN]):
            yield
            sys.stdout.flush()
    except passed_on:
        raise
    except (Exception, KeyboardInterrupt) as error:
        if sys.argv[1:2] == ["--debug"]:
            raise
        raise SystemExit(_explain(error)) from None


def refuse_swapped(output: Path | None, example: str) -> None:
    """With the input and the output swapped, `-o` would replace a user's data."""
    if output is None or not output.name.lower().removesuffix(".gz").endswith(_DATA_EXTENSIONS):
        return
    if output.is_file() and output.stat().st_size:
        from tomztab.tabular.peek import Peek

        if "mzTab-version" not in Peek(output).text:
            message = "This output is also an input, or looks like one, and would be lost."
            remedy = f"-o is the file to write, as in: {example}. To replace this one, delete it first."
            raise TomztabError("output-is-input", message, remedy, Place(str(output)))


def _explain(error: BaseException) -> int:
    """Print why the command failed, and return the exit code."""
    if isinstance(error, TomztabError):
        show_notices([*(notice for notice in error.notices if notice.level != "info"), error.as_notice()])
        return 2 if isinstance(error, UsageError) else 1
    if isinstance(error, KeyboardInterrupt):
        say("error: Interrupted. No file was left half written.")
        return _INTERRUPTED
    if is_closed_pipe(error):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again on leaving
        say("error: The program that reads the output closed the pipe before the end.")
    elif isinstance(error, MemoryError):
        say("error: Out of memory. Give the job more memory, or use fewer --jobs.")
    elif isinstance(error, OSError):
        say(f"error: {error.filename or 'Input or output'}: {error.strerror or error}. Check the path and the disk.")
    else:
        say(f"error: A fault in tomztab: {type(error).__name__}: {error}. Report it; `tomztab --debug` shows more.")
    return 1
