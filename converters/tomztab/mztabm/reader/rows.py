"""A table's header and rows, split into cells a block at a time. Matrices become numbers at once."""

from __future__ import annotations

import re
from collections.abc import Iterator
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
from tomztab.tabular.matrix import GrowingMatrix
from tomztab.tabular.records import QUOTE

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


@dataclass
class Block:
    """Some rows of a table. `parse` changes nothing outside the block, so several can be parsed at once."""

    table: Rows
    lines: Integers
    rows: list[bytes]  # with their prefix
    text_bytes: int = 0
    findings: Findings = field(default_factory=Findings)
    texts: dict[int, pa.Array] = field(default_factory=dict)  # by position in the header
    matrices: dict[Series, Floats] = field(default_factory=dict)

    def parse(self) -> Block:
        header = self.table.header
        self.text_bytes = sum(map(len, self.rows))
        flat, step = self._split()
        starts = step * (np.arange(len(self.lines)) * (len(header.names) + 1) + 1)
        self.texts = {position: flat.take(starts + step * position) for position in self.table.text_positions}
        for series, positions in self.table.numeric.items():
            wanted = step * np.array(list(positions.values()), dtype=np.int64)
            names = [header.names[position] for position in positions.values()]
            cells = self._cells(flat.take((starts[:, None] + wanted).ravel()), names)
            values, _ = parse_doubles(cells, unreadable="unreadable-abundance")
            self.matrices[series] = values.reshape(len(self.lines), len(wanted))
        return self

    def _split(self) -> tuple[pa.Array, int]:
        """All cells, row after row, and the step from one to the next. A row has its prefix and then each column."""
        header, rows, self.rows = self.table.header, self.rows, []
        items, widths = _split_at_tabs(rows)
        misfits = np.flatnonzero(widths != len(header.names) + 1)
        if len(misfits):
            needed = header.needed
            for row in misfits.tolist():
                rows[row] = b"\t" + self._fitted(int(self.lines[row]), rows[row].partition(b"\t")[2], needed)
            items, _ = _split_at_tabs(rows)
        if max(map(len, rows)) > limits.CELL_CHARACTERS:
            self._check_cell_length(items[::2])
        if not any(QUOTE in row for row in rows):
            return items, 2
        return unquoted(self._cells(items[::2], ["prefix", *header.names])), 1

    def _fitted(self, number: int, row: bytes, needed: int) -> bytes:
        """A row, without its prefix, at the header's width. Spreadsheets pad lines with tabs."""
        header, width = self.table.header, len(self.table.header.names)
        cells = row.rstrip(b"\t ").split(b"\t", width)
        present = row.count(b"\t") + 1
        if len(cells) > width or present < width:
            count = row.rstrip(b"\t ").count(b"\t") + 1
            example = f"{count} cells under the {width} columns of {header.section.header}"
            only_optional = needed <= present < width
            self.findings.add("optional-cells-missing" if only_optional else "row-length", example, number)
            if not only_optional:
                self.findings.mute(number)
        filler = b"null" if present < width else b""
        return b"\t".join([*cells[:width], *[filler] * (width - len(cells))])

    def _check_cell_length(self, flat: pa.Array) -> None:
        lengths = np.asarray(pc.utf8_length(flat))
        if lengths.max() > limits.CELL_CHARACTERS:
            place = Place(self.table.file, int(self.lines[lengths.argmax() // (len(self.table.header.names) + 1)]))
            raise limits.exceeded(f"a cell of more than {limits.CELL_CHARACTERS:,} characters", place)

    def _cells(self, text: pa.Array, names: list[str]) -> Cells:
        return Cells(text, self.lines, names, self.table.header.section, self.findings)


def _split_at_tabs(rows: list[bytes]) -> tuple[pa.Array, Integers]:
    """All cells without a copy, so with a tab as an item between each two; and the number of cells in each row."""
    text = b"\t".join([*rows, b""])
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\t"))
    offsets = np.zeros(2 * len(ends), np.int64)
    offsets[1::2], offsets[2::2] = ends, ends[:-1] + 1
    items = pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(text))
    return items, np.diff(np.searchsorted(ends, np.cumsum([len(row) + 1 for row in rows])), prepend=0)


class Rows:
    """A table being read. Its lines leave as blocks, which come back parsed and in order."""

    def __init__(self, file: str, file_bytes: int, header: Header, findings: Findings) -> None:
        self.file, self.header, self.findings = file, header, findings
        # Scores are few, and one that cannot be read is kept as text.
        self.numeric = {} if header.section is EVIDENCE else header.series
        scores = [position for each in header.series.values() for position in each.values() if not self.numeric]
        self.text_positions = [*header.columns.values(), *scores]
        self._lines: list[int] = []
        self._waiting: list[bytes] = []
        self._texts: dict[int, list[pa.Array]] = {position: [] for position in self.text_positions}
        self._matrices = {series: GrowingMatrix(len(each), file_bytes, "C") for series, each in self.numeric.items()}

    def add(self, number: int, line: bytes) -> None:
        self._lines.append(number)
        self._waiting.append(line)

    def take_blocks(self) -> Iterator[Block]:
        """The lines that were added since the last call."""
        rows, self._waiting = self._waiting, []
        width = len(self.header.names)
        if rows and len(self._lines) * width > limits.CELLS:
            raise limits.exceeded(f"more than {limits.CELLS:,} cells", Place(self.file, self._lines[-1]))
        lines, step = np.array(self._lines[len(self._lines) - len(rows) :], dtype=np.int64), _CELLS_AT_ONCE // width + 1
        for start in range(0, len(rows), step):
            yield Block(self, lines[start : start + step], rows[start : start + step])

    def store(self, parsed: Block) -> None:
        for position, cells in parsed.texts.items():
            self._texts[position].append(cells)
        for series, matrix in parsed.matrices.items():
            self._matrices[series].append(matrix, parsed.text_bytes)

    def lines(self) -> Integers:
        return np.array(self._lines, dtype=np.int64)

    def take_column(self, position: int, lines: Integers) -> Cells:
        """A column as text. It can be taken once."""
        text = pa.chunked_array(self._texts.pop(position), pa.large_string()).combine_chunks()
        return Cells(text, lines, [self.header.names[position]], self.header.section, self.findings)

    def take_matrix(self, series: Series, indices: list[int]) -> Floats:
        """The columns of a series in the order of `indices`, missing where the table lacks one."""
        values = self._matrices.pop(series).values
        if list(self.header.series[series]) == indices:
            return values
        column_of = {index: column for column, index in enumerate(indices)}
        matrix = missing(len(values), len(indices))
        matrix[:, [column_of[index] for index in self.header.series[series]]] = values
        return matrix
