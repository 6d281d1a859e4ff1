"""What trips other programs in a file's text, and is gone once the file is read."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from tomztab.mztabm.schema import SECTIONS
from tomztab.tabular.lines import read_lines

_UNCLOSED_QUOTE = re.compile(rb'\t"[^"\t]*(?:""[^"\t]*)*(?:\t|$)')
_ROWS_OF_HEADER = {section.header.encode(): section.prefix.encode() for section in SECTIONS}
_GROUP_REFERENCE = re.compile(rb"MTD\tstudy_variable\[\d+\]-group_refs?\t")


@dataclass
class Hazards:
    """Line numbers, except for the count of `group_references`."""

    hashes: set[int] = field(default_factory=set)
    unclosed_quotes: list[int] = field(default_factory=list)
    long_rows: list[int] = field(default_factory=list)
    group_references: int = 0


def find_hazards(path: Path) -> Hazards:
    hazards, tabs_of_header = Hazards(), dict[bytes, int]()
    for number, line in enumerate(chain.from_iterable(read_lines(path)), 1):
        prefix = line[:3]
        if b"#" in line:
            hazards.hashes.add(number)
        if b'\t"' in line and _UNCLOSED_QUOTE.search(line):
            hazards.unclosed_quotes.append(number)
        if prefix in _ROWS_OF_HEADER:
            tabs_of_header[_ROWS_OF_HEADER[prefix]] = line.count(b"\t")
        elif prefix in tabs_of_header and line.count(b"\t") > tabs_of_header[prefix]:
            hazards.long_rows.append(number)
        elif _GROUP_REFERENCE.match(line):
            hazards.group_references += 1
    return hazards
