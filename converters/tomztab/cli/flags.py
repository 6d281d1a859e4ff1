"""Options that more than one command has."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

import typer

from tomztab.base.diagnostics import UsageError

INPUT, SPECTRA, DESIGN, OUTPUT, RUNNING = "Reading the input", "Spectra", "Study design", "Output", "Running"


def switch(names: str, help: str, panel: str | None = None) -> object:
    """Without a metavar, the help would show `<bool>` as if the flag took a value."""
    return typer.Option(*names.split(), metavar="", help=help, rich_help_panel=panel)


From = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="NAME",
        help="Read the input with this source, such as table, without detecting it.",
        rich_help_panel=INPUT,
    ),
]
SourceOptions = Annotated[
    list[str] | None,
    typer.Option(
        "-O",
        "--source-option",
        metavar="NAME=VALUE",
        help="An option of the source; see `tomztab sources NAME`.",
        rich_help_panel=INPUT,
    ),
]
RtUnit = Annotated[
    Literal["seconds", "minutes"] | None,
    typer.Option(
        case_sensitive=False,
        help="The unit of the input's retention times, if it differs from the format's usual one.",
        rich_help_panel=INPUT,
    ),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of text that is not Unicode.", rich_help_panel=INPUT)
]
Decimal = Annotated[
    Literal[".", ","] | None, typer.Option(help="The decimal mark, if the table is ambiguous.", rich_help_panel=INPUT)
]
Worksheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.", rich_help_panel=INPUT)]
Spectra = Annotated[
    list[Path] | None,
    typer.Option(
        "--spectra",
        metavar="PATH",
        help="An mzML or mzXML file, an index, or a folder of them. Repeatable.",
        rich_help_panel=SPECTRA,
    ),
]
Runs = Annotated[
    list[str] | None,
    typer.Option(
        "--run",
        metavar="NAME=PATH",
        help="Pair a run with a file that is named differently. Repeatable.",
        rich_help_panel=SPECTRA,
    ),
]
MzTolerance = Annotated[
    float,
    typer.Option(metavar="PPM", help="How far a precursor may be from a feature's m/z.", rich_help_panel=SPECTRA),
]
RtWindow = Annotated[
    float,
    typer.Option(
        metavar="SECONDS", help="How far from the apex to look where a feature has no bounds.", rich_help_panel=SPECTRA
    ),
]
Jobs = Annotated[int, typer.Option("--jobs", "-j", metavar="N", min=1, help="Cores to use.", rich_help_panel=RUNNING)]
Strict = Annotated[bool, switch("--strict", "Fail on warnings.", RUNNING)]
Quiet = Annotated[bool, switch("--quiet -q", "Show only warnings and errors.", RUNNING)]
AsJson = Annotated[bool, switch("--json", "Print JSON.")]


def pairs(flag: str, given: Iterable[str] | None) -> dict[str, str]:
    """The values of a repeatable `NAME=VALUE` option."""
    found: dict[str, str] = {}
    for text in given or ():
        name, equals, value = text.partition("=")
        if not name or not equals:
            raise UsageError("bad-option", f"{flag} cannot be '{text}'.", "Write it as NAME=VALUE.")
        if found.setdefault(name, value) != value:
            raise UsageError("bad-option", f"{flag} sets '{name}' twice.", "Give each name once.")
    return found


def run_paths(given: Iterable[str] | None) -> dict[str, Path]:
    return {name: Path(path) for name, path in pairs("--run", given).items()}
