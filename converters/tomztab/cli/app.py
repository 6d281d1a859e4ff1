"""The Typer application, and how a command reports an error and exits."""

from __future__ import annotations

import functools
import io
import os
import signal
import sys
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from tomztab._version import __version__
from tomztab.base.diagnostics import TomztabError, UsageError
from tomztab.base.interrupts import STOP_SIGNALS, interruptible
from tomztab.base.outputs import is_closed_pipe
from tomztab.cli import flags
from tomztab.cli.check import qc, validate
from tomztab.cli.convert import convert
from tomztab.cli.describe import inspect, sources
from tomztab.cli.index import index
from tomztab.cli.results import export, merge
from tomztab.cli.terminal import say, show_notices

_COMMANDS: tuple[Callable[..., None], ...] = (convert, export, index, inspect, merge, qc, sources, validate)
_INTERRUPTED = 130


class _Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_python_types(self.get_params(ctx))
        super().format_help(ctx, formatter)


class _Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_python_types(self.get_params(ctx))
        super().format_help(ctx, formatter)


def _hide_python_types(parameters: Iterable[Any]) -> None:
    """Typer would show `<bool>` beside a switch and `<list[Path]>` beside an argument, and has no setting for that."""
    for parameter in parameters:
        if parameter.param_type_name == "argument" or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None


def build_app() -> typer.Typer:
    app = typer.Typer(
        name="tomztab",
        no_args_is_help=True,
        cls=_Group,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options_of_all)
    for command in _COMMANDS:
        app.command(command.__name__, cls=_Command, no_args_is_help=command is not sources)(_ending_cleanly(command))
    return app


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # also before a command has started
    build_app()(prog_name="tomztab")


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


def _options_of_all(
    version: Annotated[
        bool, typer.Option("--version", metavar="", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
    debug: Annotated[bool, flags.switch("--debug", "Show the traceback of an error.")] = False,
) -> None:
    """Convert metabolomics results to mzTab-M with checked spectrum links.

    Exit 0: done, perhaps with warnings. 1: the data cannot be converted, or a check failed. 2: wrong usage.
    """


def _ending_cleanly(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: object) -> None:
        try:
            # A shell starts a background job with Ctrl-C ignored.
            with interruptible([each for each in STOP_SIGNALS if signal.getsignal(each) != signal.SIG_IGN]):
                command(**arguments)
                sys.stdout.flush()
        except (typer.Exit, typer.BadParameter):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if sys.argv[1:2] == ["--debug"]:
                raise
            raise typer.Exit(_explain(error)) from None

    return guarded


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
