"""`tomztab convert --out-dir`: progress while it runs, and one table at the end."""

from __future__ import annotations

import shutil
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import typer

from tomztab.base.diagnostics import Place, TomztabError, counted
from tomztab.base.options import Options
from tomztab.base.outputs import STANDARD_OUTPUT
from tomztab.batch import run_batch
from tomztab.batch.task import Outcome, totals
from tomztab.cli.terminal import progress_bars, say, show, show_notices

_COUNTS = {"features": "features", "annotated_features": "annotated", "molecules": "molecules", "assays": "assays"}
_INDENT = "    "


def convert_batch(
    inputs: Sequence[Path],
    out_dir: Path,
    options: Options,
    *,
    skip_existing: bool,
    quiet: bool,
    relative_to: Path | None = None,
    file_options: Path | None = None,
) -> None:
    with progress_bars(quiet) as progress:

        def on_outcome(outcome: Outcome, done: int, total: int) -> None:
            progress("Converting", done, total)
            if not quiet and not sys.stderr.isatty():  # a log gets lines in place of a bar
                say(f"[{done}/{total}] {outcome.result}: {_one_line(outcome.file)}")

        progress("Converting", 0, 1)
        try:
            outcomes = run_batch(
                inputs,
                out_dir,
                options,
                relative_to=relative_to,
                skip_existing=skip_existing,
                file_options=file_options,
                on_outcome=on_outcome,
            )
        except KeyboardInterrupt:
            say("The finished files are kept. Add --skip-existing to resume.")
            raise
    _show_warnings(outcomes)
    output_line = say if options.summary == STANDARD_OUTPUT else show
    shown = [outcome for outcome in outcomes if not quiet or outcome.result == "failed"]
    is_terminal = (sys.stderr if options.summary == STANDARD_OUTPUT else sys.stdout).isatty()
    for line in _fitted_table(shown, shutil.get_terminal_size().columns) if is_terminal else _table(shown):
        output_line(line)
    counts = totals(outcomes)
    if not quiet:
        output_line(
            f"{counted(len(outcomes), 'file')}: {', '.join(f'{count:,} {name}' for name, count in counts.items())}."
        )
    if counts["failed"]:
        raise typer.Exit(1)
    if counts["skipped"] == len(outcomes):
        _nothing_converted(options)


def _nothing_converted(options: Options) -> None:
    error = TomztabError("nothing-converted", "None of the input files can be converted.", "Check the paths.")
    if options.strict or options.source:
        raise error
    show_notices([replace(error.as_notice(), level="warning")])


def _show_warnings(outcomes: Sequence[Outcome]) -> None:
    """Each kind of warning once, with the message of the first file that has it."""
    found = defaultdict(list)
    for outcome in outcomes:
        for notice in outcome.warnings:
            found[notice.code].append((outcome.file, notice))
    for (first, notice), *others in found.values():
        more = len({file for file, _ in others} - {first})
        message = notice.message + (f" (and in {counted(more, 'other file')})" if more else "")
        show_notices([replace(notice, message=message, count=1, places=[Place(first)])])


def _table(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """For a log or a pipe: one line for each file, however long."""
    if not outcomes:
        return
    rows = [["file", "outcome", *_COUNTS.values(), "cause"], *map(_row, outcomes)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for file, result, *counts, cause in rows:
        numbers = (count.rjust(width) for count, width in zip(counts, widths[2:], strict=False))
        yield "  ".join([file.ljust(widths[0]), result.ljust(widths[1]), *numbers, cause]).rstrip()


def _fitted_table(outcomes: Sequence[Outcome], width: int) -> Iterator[str]:
    """For a terminal: a long name gets a line of its own, and a cause goes under its row."""
    from rich.cells import cell_len, set_cell_size

    rows = [["file", "outcome", *_COUNTS.values(), ""], *map(_row, outcomes)] if outcomes else []
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    name_width = min(widths[0], max(len("file"), width - sum(each + 2 for each in widths[1:-1]))) if rows else 0
    for file, result, *counts, cause in rows:
        if cell_len(file) > name_width:
            yield from _wrapped(file, width)
        name = set_cell_size(file if cell_len(file) <= name_width else "", name_width)
        numbers = (count.rjust(each) for count, each in zip(counts, widths[2:], strict=False))
        yield "  ".join([name, result.ljust(widths[1]), *numbers])
        yield from (_INDENT + line for line in _wrapped(cause, width - len(_INDENT)))


def _wrapped(text: str, width: int) -> list[str]:
    """Counts the width of each character on the screen, which `textwrap` does not."""
    from rich.console import Console
    from rich.text import Text

    return [line.plain.rstrip() for line in Text(text).wrap(Console(), max(width, 20), overflow="fold")] if text else []


def _row(outcome: Outcome) -> list[str]:
    counts = [f"{outcome.counts[key]:,}" if outcome.counts else "-" for key in _COUNTS]
    return [_one_line(outcome.file), outcome.result, *counts, _one_line(_cause(outcome))]


def _cause(outcome: Outcome) -> str:
    if cause := outcome.cause:
        name = outcome.file.rpartition("/")[2]
        place = "".join(str(replace(place, file=None) if place.file == name else place) for place in cause.places)
        return f"[{cause.code}] {place}{': ' if place else ''}{cause.message} {cause.remedy}"
    codes = dict.fromkeys(notice.code for notice in outcome.warnings)
    return f"warnings: {', '.join(codes)}" if codes else ""


def _one_line(text: str) -> str:
    return " ".join(text.replace("\t", " ").splitlines())
