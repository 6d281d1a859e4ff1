"""A table's header and rows, split into cells a block at a time. Matrices become numbers at once."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.base import limits
from tomztab.base.diagnostics import Place
from tomztab.model.columns import OPT_NAME, OPT_PREFIX, Floats, Integers, missing, opt_name
from tomztab.mztabm.findings import Findings, quoted
from tomztab.mztabm.reader.values import Cells, parse_doubles, unquoted
from tomztab.mztabm.schema import EVIDENCE, Section, Series

_NUMBERED = re.compile(r"(\w+)\[([0-9]{1,9})\]")

_CELLS_AT_ONCE = 1_000_000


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


class Rows:
    def __init__(self, file: str, header: Header, findings: Findings) -> None:
        self.header = header
        self._file, self.findings = file, findings
        self._width, self._needed = len(header.names), header.needed
        self._lines: list[int] = []
        self._waiting: list[bytes] = []
        # Scores are few, and one that cannot be read is kept as text.
        self._numeric = {} if header.section is EVIDENCE else header.series
        scores = [position for each in header.series.values() for position in each.values() if not self._numeric]
        self._texts: dict[int, list[pa.Array]] = {position: [] for position in [*header.columns.values(), *scores]}
        self._blocks: dict[Series, list[Floats]] = {series: [] for series in self._numeric}

    def add(self, number: int, row: bytes) -> None:
        """Take a line without its prefix."""
        if row.count(b"\t") + 1 != self._width:
            row = self._fitted(number, row)
        self._lines.append(number)
        self._waiting.append(row)
        if len(self._waiting) * self._width > _CELLS_AT_ONCE:
            self.parse_waiting()

    def _fitted(self, number: int, row: bytes) -> bytes:
        """The row at the header's width. Spreadsheets pad lines with tabs."""
        cells = row.rstrip(b"\t ").split(b"\t", self._width)
        present = row.count(b"\t") + 1
        if len(cells) > self._width or present < self._width:
            count = row.rstrip(b"\t ").count(b"\t") + 1
            example = f"{count} cells under the {self._width} columns of {self.header.section.header}"
            only_optional = self._needed <= present < self._width
            self.findings.add("optional-cells-missing" if only_optional else "row-length", example, number)
            if not only_optional:
                self.findings.mute(number)
        filler = b"null" if present < self._width else b""
        return b"\t".join([*cells[: self._width], *[filler] * (self._width - len(cells))])

    def parse_waiting(self) -> None:
        if not self._waiting:
            return
        if len(self._lines) * self._width > limits.CELLS:
            raise limits.exceeded(f"more than {limits.CELLS:,} cells", Place(self._file, self._lines[-1]))
        rows, self._waiting = self._waiting, []
        lines = np.array(self._lines[-len(rows) :], dtype=np.int64)
        text = pa.array(rows, pa.large_binary()).view(pa.large_string())
        flat = pc.split_pattern(text, "\t").flatten()
        if max(map(len, rows)) > limits.CELL_CHARACTERS:
            self._check_cell_length(flat, lines)
        if any(b'"' in row for row in rows):
            flat = unquoted(self._cells(flat, lines, self.header.names))
        starts = np.arange(len(rows)) * self._width
        for position, chunks in self._texts.items():
            chunks.append(flat.take(starts + position))
        for series, positions in self._numeric.items():
            wanted = np.array(list(positions.values()), dtype=np.int64)
            names = [self.header.names[position] for position in positions.values()]
            cells = self._cells(flat.take((starts[:, None] + wanted).ravel()), lines, names)
            values, _ = parse_doubles(cells, unreadable="unreadable-abundance")
            self._blocks[series].append(values.reshape(len(rows), len(wanted)))

    def _check_cell_length(self, flat: pa.Array, lines: Integers) -> None:
        lengths = np.asarray(pc.utf8_length(flat))
        if lengths.max() > limits.CELL_CHARACTERS:
            place = Place(self._file, int(lines[lengths.argmax() // self._width]))
            raise limits.exceeded(f"a cell of more than {limits.CELL_CHARACTERS:,} characters", place)

    def _cells(self, text: pa.Array, lines: Integers, names: list[str]) -> Cells:
        return Cells(text, lines, names, self.header.section, self.findings)

    def lines(self) -> Integers:
        return np.array(self._lines, dtype=np.int64)

    def take_column(self, position: int, lines: Integers) -> Cells:
        """A column as text. It can be taken once."""
        text = pa.chunked_array(self._texts.pop(position), pa.large_string()).combine_chunks()
        return self._cells(text, lines, [self.header.names[position]])

    def take_matrix(self, series: Series, indices: list[int]) -> Floats:
        """The columns of a series in the order of `indices`, missing where the table lacks one."""
        matrix, blocks = missing(len(self._lines), len(indices)), self._blocks.pop(series)
        column_of = {index: column for column, index in enumerate(indices)}
        columns = [column_of[index] for index in self.header.series[series]]
        start = 0
        while blocks:
            block = blocks.pop(0)
            matrix[start : start + len(block), slice(None) if columns == [*range(len(indices))] else columns] = block
            start += len(block)
        return matrix
