"""Sorting a file's lines into metadata, comments and tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tomztab.base import limits
from tomztab.base.diagnostics import Notices, Place
from tomztab.base.threads import map_in_threads
from tomztab.mztabm.cells import unguarded_text
from tomztab.mztabm.findings import Findings, quoted
from tomztab.mztabm.reader.keys import KeyLine
from tomztab.mztabm.reader.rows import Block, Rows, read_header
from tomztab.mztabm.reader.values import plain_text
from tomztab.mztabm.schema import SECTIONS, Section
from tomztab.tabular.lines import read_lines

_ORDER = ["MTD", *(section.prefix for section in SECTIONS)]
_OF_HEADER = {section.header: section for section in SECTIONS}
_CELLS_OF_A_ROW = 8  # a stray line with this many is data, not a remark


@dataclass
class Scanned:
    keys: list[KeyLine] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    tables: dict[str, Rows] = field(default_factory=dict)  # by row prefix


def scan(path: Path, encoding: str | None, findings: Findings, jobs: int) -> Scanned:
    scanner, decoding = _Scanner(path, findings), Notices()
    of_cells = Findings()  # apart from the scanner's, so that their order does not depend on how far it is ahead
    for block in map_in_threads(Block.parse, scanner.blocks(read_lines(path, encoding, decoding)), jobs):
        block.table.store(block)
        of_cells.merge(block.findings)
    findings.merge(of_cells)
    for notice in decoding:
        lines = np.resize([place.line or 0 for place in notice.places], notice.count)
        findings.add_all("not-utf8", lines, lambda _: "read as Windows-1252")
    return scanner.scanned


class _Scanner:
    def __init__(self, path: Path, findings: Findings) -> None:
        self.scanned = Scanned()
        self._path, self._findings = path, findings
        self._section = "MTD"
        self._open: dict[bytes, Rows] = {}  # the table being read, by the start of its rows

    def blocks(self, batches: Iterable[list[bytes]]) -> Iterator[Block]:
        done = 0
        for lines in batches:
            for number, line in enumerate(lines, done + 1):
                if rows := self._open.get(line[:4]):
                    rows.add(number, line)
                else:
                    self._take(number, line)
            done += len(lines)
            for rows in self.scanned.tables.values():
                yield from rows.take_blocks()

    def _take(self, number: int, line: bytes) -> None:
        start, _, rest = line.partition(b"\t")
        prefix = self._text(start.decode(), number)
        if re.match(r"MTD\s", prefix):
            self._findings.add("space-for-tab", quoted(prefix), number)
            prefix, rest = "MTD", prefix[3:].encode() + b"\t" + rest
        if prefix == "SHE":
            self._findings.add("release-candidate", "the header prefix is SHE", number)
            prefix = "SEH"
        if prefix == "MTD":
            self._enter(prefix, number)
            self._key(number, rest.decode())
        elif prefix == "COM":
            self._comment(rest.decode())
        elif prefix in _OF_HEADER:
            self._header(_OF_HEADER[prefix], number, rest.decode())
        elif prefix in self.scanned.tables:
            self._enter(prefix, number)
            self.scanned.tables[prefix].add(number, b"\t" + rest)
        elif prefix in _ORDER:
            self._findings.add("row-without-header", f"a row of {prefix}", number)
        elif line.strip(b' \t"\x1a'):
            self._stray(number, line.decode())

    def _text(self, cell: str, number: int) -> str:
        text = plain_text(cell)
        if text != cell.strip():
            self._findings.add("quoted-cell", quoted(cell), number)
        return text

    def _enter(self, section: str, number: int) -> None:
        if _ORDER.index(section) < _ORDER.index(self._section):
            self._findings.add("section-order", f"{section} follows {self._section}", number)
        self._section = section
        rows = self.scanned.tables.get(section)
        self._open = {f"{section}\t".encode(): rows} if rows else {}

    def _key(self, number: int, rest: str) -> None:
        label, *values = (self._text(cell, number) for cell in rest.split("\t"))
        values = list(filter(None, values))
        if not values and len(words := label.split(maxsplit=1)) > 1:  # a key holds no space
            self._findings.add("space-for-tab", quoted(label), number)
            label, *values = words
        if len(values) > 1:
            self._findings.add("tab-in-value", quoted(label), number)
        if values:
            self.scanned.keys.append(KeyLine(number, label, unguarded_text(" ".join(values))))
        else:
            self._findings.add("empty-value", quoted(label), number)

    def _comment(self, rest: str) -> None:
        if text := " ".join(filter(None, map(plain_text, rest.split("\t")))):
            self.scanned.comments.append(unguarded_text(text))

    def _header(self, section: Section, number: int, rest: str) -> None:
        if rest.count("\t") > limits.COLUMNS:
            raise limits.exceeded(f"more than {limits.COLUMNS:,} columns", Place(self._path.name, number))
        names = [self._text(cell, number) for cell in rest.rstrip().split("\t")]
        if known := self.scanned.tables.get(section.prefix):
            code = "repeated-header" if names == known.header.names else "conflicting-header"
            self._findings.add(code, section.header, number)
        else:
            header = read_header(section, names, number, self._findings)
            self.scanned.tables[section.prefix] = Rows(
                self._path.name, self._path.stat().st_size, header, self._findings
            )
        self._enter(section.prefix, number)

    def _stray(self, number: int, line: str) -> None:
        if line.rstrip().count("\t") >= _CELLS_OF_A_ROW:
            self._findings.add("stray-row", quoted(line), number)
        else:
            self._findings.add("unknown-prefix", quoted(line.rstrip()), number)
            self._comment(line)
