"""What the commands show: notices and progress on standard error, results on standard output."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from tomztab.base.diagnostics import Notice
from tomztab.base.options import Progress, no_progress

_PLACES_SHOWN = 3
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LABELS = {"info": "note", "warning": "warning", "error": "error"}


def printable(text: str) -> str:
    """Replace control characters, so that text from an input cannot send commands to the terminal."""
    return _CONTROLS.sub("?", text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def show(text: str) -> None:
    print(printable(text))


def show_json(content: object) -> None:
    print(json.dumps(content, indent=2))


def show_notices(notices: Iterable[Notice]) -> None:
    for notice in sorted(notices, key=lambda notice: list(_LABELS).index(notice.level)):
        count = f" ({notice.count:,} times)" if notice.count > 1 else ""
        places = "; ".join(map(str, notice.places[:_PLACES_SHOWN]))
        where = f"{places}{'; ...' if len(notice.places) > _PLACES_SHOWN else ''}: " if places else ""
        label = "assumed" if notice.assumption and notice.level == "info" else _LABELS[notice.level]
        say(f"{label} [{notice.code}]: {where}{notice.message}{count} {notice.remedy}".rstrip())


@contextmanager
def progress_bars(quiet: bool = False) -> Iterator[Progress]:
    """A bar for each task, on a terminal only."""
    if quiet or not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    tasks: dict[str, progress.TaskID] = {}
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:

        def advance(task: str, done: int, total: int) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(task, total=None)
            if done or total > 1:
                bars.update(tasks[task], completed=done, total=total)

        yield advance
