"""A table's header: which column stands where."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from tomztab.model.columns import OPT_NAME, OPT_PREFIX, opt_name
from tomztab.mztabm.findings import Findings, quoted
from tomztab.mztabm.schema import Section, Series

_NUMBERED = re.compile(r"(\w+)\[([0-9]{1,9})\]")


@dataclass
class Header:
    """`columns` and `series` give positions in a row: by the study's name for a column, and by the file's index."""

    section: Section
    line: int
    names: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    series: dict[Series, dict[int, int]] = field(default_factory=dict)

    @property
    def needed(self) -> int:
        """How many cells a row has up to its last column that is not optional."""
        standard = (position for name, position in self.columns.items() if name in self.section.layout)
        return 1 + max([0, *standard, *(position for each in self.series.values() for position in each.values())])


def read_header(section: Section, names: list[str], line: int, findings: Findings) -> Header:
    header = Header(section, line, names, series={series: {} for series in section.series})
    parts = {(part if isinstance(part, str) else part.name).lower(): part for part in section.layout}
    taken, ranks = set(names), []

    def flag(code: str, name: str) -> None:
        findings.add(code, f"{section.header} {quoted(name)}", line, section.clause(name))

    for position, name in enumerate(names):
        numbered = _NUMBERED.fullmatch(name)
        stem = numbered[1] if numbered else name
        part = parts.get(stem.lower())
        if numbered and isinstance(part, Series):
            repeated = header.series[part].setdefault(int(numbered[2]), position) != position
        elif not numbered and isinstance(part, str):
            repeated = header.columns.setdefault(part, position) != position
        else:
            part, repeated = None, name in header.columns
            if code := _fault_of_name(name):
                flag(code, name)
        if repeated:
            flag("repeated-column" if part is None else "ambiguous-column", name)
        if repeated or part is None:
            kept = name if name.startswith("opt_") and not repeated else opt_name(_without_scope(name), taken)
            header.columns[kept] = position
            taken.add(kept)
        elif stem != (part if isinstance(part, str) else part.name):
            flag("letter-case", name)
        ranks.append(_rank(section, part))
    for name, rank, previous in zip(names[1:], ranks[1:], ranks, strict=False):
        if rank < previous:
            flag("column-order", name)
    for part in section.layout:
        if isinstance(part, str) and part not in header.columns:
            flag("missing-column", part)
    return header


def _fault_of_name(name: str) -> str:
    if not name.startswith("opt_"):
        return "unknown-column"
    if OPT_NAME.fullmatch(name):
        return ""
    if re.fullmatch(OPT_PREFIX + r"[\w\[\]:-]+", name, re.ASCII):
        return "reference-column-name"
    return "optional-column-dot" if OPT_NAME.fullmatch(name.replace(".", "_")) else "optional-column-name"


def _without_scope(name: str) -> str:
    return re.sub("^opt_(?:global_)?", "", name)


def _rank(section: Section, part: str | Series | None) -> int:
    if part is None:
        return len(section.layout)
    # Averages and variations occur both in blocks and in pairs.
    return section.layout.index(part) - (isinstance(part, Series) and part.matrix == "variable_variations")
