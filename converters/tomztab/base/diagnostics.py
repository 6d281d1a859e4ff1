"""Messages as data: notices, errors, and a log of what happened to each input column."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, replace
from difflib import get_close_matches
from itertools import islice
from typing import Any, Literal

Level = Literal["error", "warning", "info"]
Fate = Literal["mapped", "carried", "left_out"]

_PLACES_KEPT = 10


@dataclass(frozen=True)
class Place:
    """Where something was found. `file` is a name as the user knows it; lines count from 1."""

    file: str | None = None
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = [self.file, self.line and f"line {self.line}", self.column and f"column '{self.column}'"]
        return ", ".join(part for part in parts if part)


@dataclass
class Notice:
    """One finding, however often it occurred. An assumption is also written into the output."""

    code: str
    level: Level
    message: str
    remedy: str = ""
    count: int = 1
    places: list[Place] = field(default_factory=list)
    assumption: bool = False

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


class Notices:
    """Collects notices. Those with the same code and message are combined, with a count and the first places."""

    def __init__(self) -> None:
        self._notices: dict[tuple[str, str], Notice] = {}

    def __iter__(self) -> Iterator[Notice]:
        return iter(list(self._notices.values()))

    def __len__(self) -> int:
        return len(self._notices)

    def add(self, notice: Notice) -> None:
        """Record a notice. One with a count of 0 is dropped, so callers need not test for it."""
        if notice.count == 0:
            return
        known = self._notices.setdefault((notice.code, notice.message), notice)
        if known is not notice:
            known.count += notice.count
            known.places = [*known.places, *notice.places][:_PLACES_KEPT]

    def info(self, code: str, message: str, *, remedy: str = "", count: int = 1, places: Iterable[Place] = ()) -> None:
        """Something was done that the user may want to know of."""
        self.add(Notice(code, "info", message, remedy, int(count), _first(places)))

    def warn(self, code: str, message: str, *, remedy: str = "", count: int = 1, places: Iterable[Place] = ()) -> None:
        """Something needs a look. `--strict` fails on it."""
        self.add(Notice(code, "warning", message, remedy, int(count), _first(places)))

    def assume(self, code: str, message: str, *, remedy: str = "", count: int = 1, level: Level = "info") -> None:
        """Something that the input does not state was assumed. The output's metadata repeats the message."""
        self.add(Notice(code, level, message, remedy, int(count), assumption=True))

    def withdraw(self, code: str) -> None:
        """Remove the notices with this code, because a later step made them untrue."""
        self._notices = {key: notice for key, notice in self._notices.items() if notice.code != code}


def _first(places: Iterable[Place]) -> list[Place]:
    return list(islice(places, _PLACES_KEPT))


class TomztabError(Exception):
    """The data cannot be converted. Names the place, the cause and the remedy."""

    def __init__(self, code: str, message: str, remedy: str = "", place: Place | None = None) -> None:
        super().__init__(code, message, remedy, place)
        self.code, self.message, self.remedy, self.place = code, message, remedy, place
        self.notices: list[Notice] = []  # the notices given before the failure

    def __str__(self) -> str:
        cause = f"{self.place}: {self.message}" if self.place else self.message
        return f"{cause} {self.remedy}".strip()

    def as_notice(self) -> Notice:
        return Notice(self.code, "error", self.message, self.remedy, places=[self.place] if self.place else [])


class UsageError(TomztabError):
    """The options are wrong, whatever the data."""


def refuse_warnings(notices: Iterable[Notice]) -> None:
    """What `--strict` does."""
    if warnings := [notice.code for notice in notices if notice.level == "warning"]:
        message = f"--strict was given, and there are warnings: {', '.join(dict.fromkeys(warnings))}."
        raise TomztabError("strict", message, "Fix the warnings, or run without --strict.")


@dataclass(frozen=True)
class ColumnFate:
    """What happened to one input column. `detail` is where it went, or why it was left out."""

    column: str
    fate: Fate
    detail: str


class ColumnLedger:
    """Logs what happened to every input column, so that none is lost silently."""

    def __init__(self) -> None:
        self._columns: dict[str, ColumnFate | None] = {}
        self._companions: dict[str, ColumnLedger] = {}

    def __iter__(self) -> Iterator[ColumnFate]:
        for column, entry in self._columns.items():
            yield entry or ColumnFate(column, "left_out", "the source does not read it")
        for file, log in self._companions.items():
            yield from (replace(entry, column=f"{file}: {entry.column}") for entry in log)

    def of_companion(self, file: str) -> ColumnLedger:
        """The log for the columns of a companion file."""
        return self._companions.setdefault(file, ColumnLedger())

    def expect(self, columns: Iterable[str]) -> None:
        """Name the columns that the input has."""
        for column in columns:
            self._columns.setdefault(column, None)

    def mapped(self, column: str, to: str) -> None:
        self._columns[column] = ColumnFate(column, "mapped", to)

    def carried(self, column: str, to: str) -> None:
        self._columns[column] = ColumnFate(column, "carried", to)

    def left_out(self, column: str, reason: str) -> None:
        self._columns[column] = ColumnFate(column, "left_out", reason)

    def unaccounted(self) -> list[str]:
        """The expected columns that are not yet mapped, carried or left out."""
        theirs = (f"{file}: {column}" for file, log in self._companions.items() for column in log.unaccounted())
        return [*(column for column, entry in self._columns.items() if entry is None), *theirs]


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known word, or nothing."""
    nearest = get_close_matches(word, list(known), n=1)
    return f"Did you mean '{nearest[0]}'? " if nearest else ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[object], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    every = [f"'{str(name)[:80]}'" for name in names]
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")
