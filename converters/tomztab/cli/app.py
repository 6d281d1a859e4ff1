"""The Typer application."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from tomztab._version import __version__
from tomztab.cli import flags
from tomztab.cli.check import qc, validate
from tomztab.cli.convert import convert
from tomztab.cli.describe import index, inspect, sources
from tomztab.cli.results import export, merge
from tomztab.cli.running import ending_cleanly

_COMMANDS: tuple[Callable[..., None], ...] = (convert, export, index, inspect, merge, qc, sources, validate)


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
        app.command(command.__name__, cls=_Command, no_args_is_help=command is not sources)(_guarded(command))
    return app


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


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: object) -> None:
        with ending_cleanly(typer.Exit, typer.BadParameter):
            command(**arguments)

    return guarded
