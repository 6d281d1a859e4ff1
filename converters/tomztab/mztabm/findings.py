"""What is wrong with a file or a study, grouped by code. The codes themselves are data, in `codes/`."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from tomztab.base.diagnostics import Level, Notice, Place
from tomztab.model.columns import Integers

TOPICS = ("file", "metadata", "tables", "meaning")
LEVELS = ("error", "warning", "info")
LINES_KEPT = 100
_EXAMPLES_KEPT = 5


@dataclass(frozen=True)
class Rule:
    topic: str
    level: Level
    section: str
    message: str
    remedy: str
    on_reading: str = ""  # how the reader handles it; a conversion lists this as a repair
    doubtful: bool = False  # that handling may not be what the author meant
    unreadable: bool = False  # values could land in the wrong place, so reading and repair stop


@cache
def rules() -> dict[str, Rule]:
    folder = files("tomztab.mztabm") / "codes"
    return {
        code: Rule(topic, **fields)
        for topic in TOPICS
        for code, fields in tomllib.loads((folder / f"{topic}.toml").read_text(encoding="utf-8")).items()
    }


@dataclass(kw_only=True)
class Finding:
    """All violations of one rule. `lines` and `examples` hold the first few; `section` is the specification's."""

    code: str
    level: Level
    message: str
    count: int = 0
    lines: list[int] = field(default_factory=list)
    section: str = ""
    remedy: str = ""
    examples: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def as_notice(finding: Finding, file: str | None = None) -> Notice:
    first = f" First: {finding.examples[0]}." if finding.examples else ""
    places = [Place(file, line) for line in finding.lines[:10]]
    return Notice(finding.code, finding.level, finding.message + first, finding.remedy, finding.count, places)


def quoted(value: object) -> str:
    text = str(value)
    return f"'{text}'" if len(text) <= 100 else f"'{text[:97]}...'"


class Findings:
    """Collects findings. Line 0 means that there is no line."""

    def __init__(self) -> None:
        self._found: dict[str, Finding] = {}
        self._sections: dict[str, set[str]] = {}
        self._muted: set[int] = set()

    def __iter__(self) -> Iterator[Finding]:
        """The most severe first, then in the order of the file."""
        for code, sections in self._sections.items():
            numbered = sorted(sections, key=lambda section: [int(part) for part in section.split(".")])
            self._found[code].section = ", ".join(numbered)
        return iter(sorted(self._found.values(), key=lambda each: (LEVELS.index(each.level), each.lines[:1])))

    def add(self, code: str, example: str = "", line: int = 0, section: str = "") -> None:
        if line not in self._muted:
            self._record(code, 1, [line], [example] if example else [], section)

    def add_all(self, code: str, lines: Integers, example: Callable[[int], str], section: str = "") -> None:
        """One violation on each of `lines`; `example` describes the one at a position."""
        kept = np.flatnonzero(~np.isin(lines, list(self._muted))) if self._muted else np.arange(len(lines))
        if len(kept):
            examples = [example(position) for position in kept[:_EXAMPLES_KEPT].tolist()]
            self._record(code, len(kept), np.unique(lines[kept])[:LINES_KEPT].tolist(), examples, section)

    def mute(self, line: int) -> None:
        """Suppress further findings on a line whose cells may be under the wrong columns."""
        self._muted.add(line)

    def merge(self, other: Findings) -> None:
        """Add the findings of another collector, and mute its lines too."""
        self._muted |= other._muted
        for code, finding in other._found.items():
            self._record(code, finding.count, finding.lines or [0], finding.examples, *other._sections.get(code, ()))

    def _record(self, code: str, count: int, lines: list[int], examples: list[str], *sections: str) -> None:
        rule = rules()[code]
        if code not in self._found:
            self._found[code] = Finding(
                code=code, level=rule.level, message=rule.message, section=rule.section, remedy=rule.remedy
            )
        finding = self._found[code]
        finding.count += count
        if len(finding.lines) < LINES_KEPT or lines[0] < finding.lines[-1]:
            finding.lines = sorted({*finding.lines, *lines} - {0})[:LINES_KEPT]
        finding.examples = list(dict.fromkeys([*finding.examples, *examples]))[:_EXAMPLES_KEPT]
        if any(sections):
            self._sections.setdefault(code, set()).update(sections)
