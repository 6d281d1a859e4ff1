"""A bounded look at the start of a file: enough to recognise it and to find a table's header."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TypeAlias

from tomztab.base import limits
from tomztab.base.diagnostics import Place, TomztabError, listed
from tomztab.base.inputs import open_input
from tomztab.base.options import TableSettings
from tomztab.tabular import workbook
from tomztab.tabular.lines import decode_head
from tomztab.tabular.records import split_cells

HeaderSign: TypeAlias = str | Collection[str] | Callable[[list[str]], bool] | None
"""How to recognise the header row: a column name, a collection of names (any one is enough), a test of the row's
`column_key`s, or None for the first row that is mostly filled."""

_HEAD_BYTES = 4 * limits.MIB
_START_BYTES = limits.MIB // 2
_HEAD_LINES = 100
_ROWS_FOR_ROW_NAMES = 30
_NUMBER_OR_NA = re.compile(r"NA|-?[0-9][0-9.,eE+-]*")
_MEASURED = re.compile(r"m[/.]?z|mass|(?<![a-z])rt|retention", re.IGNORECASE)
_MZ = re.compile(r"(?:row.|average.)?m[/.]?z(?:med)?", re.IGNORECASE)
_MAY_BE_MZ = re.compile(
    r"|NA|0(?:[.,]0*)?|[1-9][0-9]+(?:[.,][0-9]*)?|[0-9.,]+[eE]\+?0*[1-4]|[0-9][.,][0-9]{3}[.,][0-9]+"
)
_FRACTION = re.compile(r"[0-9]+[.,][0-9]*[1-9][0-9]*")
_ID = re.compile(r"(?:.*[ ._])?id", re.IGNORECASE)
_RUN = re.compile(r"\.[A-Za-z]+$")
_SEPARATORS = "\t;,|"
_RARE_SEPARATORS = "~^!#$&*+=@:\\ "


def column_key(name: str) -> str:
    """A column's name without regard to case and stray blanks."""
    return " ".join(name.replace("\ufeff", "").replace("\u200b", "").split()).casefold()


@dataclass(frozen=True)
class Layout:
    """Where a table's header is, and how its lines split."""

    worksheet: str | None
    separator: str
    header_line: int  # from 1
    names: list[str]
    above: list[list[str]]
    short_rows: bool = False  # whether a row may end early, as in a sheet that was typed
    row_names: bool = False  # whether `names` starts with an added "" for row names, which R gives no header cell


class Peek:
    """The first megabytes of a file, gunzipped. `name` is the file's name, `head` the bytes and `text` their text."""

    def __init__(self, path: Path, *, encoding: str | None = None, worksheet: str | None = None) -> None:
        self._path, self._encoding, self._worksheet = path, encoding, worksheet
        self.name = path.name
        with open_input(path) as stream:
            self.head = stream.read(_HEAD_BYTES)

    @cached_property
    def text(self) -> str:
        return decode_head(self.head, self._encoding)

    @cached_property
    def xml_root(self) -> str | None:
        """The name of the root element, without its prefix, if the file is XML."""
        prolog = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(?:\[.*?\]\s*)?>)*+"
        found = re.match(prolog + r"<(?:[\w.-]+:)?([\w.-]+)", self._start[:100_000], re.DOTALL)
        return found[1] if found else None

    def header(self, sign: HeaderSign = None) -> list[str] | None:
        """The `column_key`s of the table's header, or None if no row near the top matches `sign`."""
        layout = next(self._layouts(sign), None)
        return [column_key(name) for name in layout.names] if layout else None

    def _layouts(self, sign: HeaderSign) -> Iterator[Layout]:
        """One layout for each worksheet that holds such a table; a text file counts as one sheet."""
        for sheet, lines in self._sheets.items():
            declared = re.fullmatch(rb'"?sep=(.)"?[\t;,]*', lines[0], re.IGNORECASE) if lines else None
            if sheet is not None or (declared and declared[1].isascii()):
                separators = declared[1].decode() if declared and sheet is None else ","
            else:
                separators = _SEPARATORS + _RARE_SEPARATORS if sign is not None else _likeliest_separator(lines)
            lines = [b"", *lines[1:]] if declared else lines
            if layout := next(filter(None, (_layout(sheet, lines, mark, sign) for mark in separators)), None):
                yield layout

    @cached_property
    def _start(self) -> str:
        """The beginning of `text`, which is enough for most files."""
        return decode_head(self.head[:_START_BYTES], self._encoding)

    @cached_property
    def _sheets(self) -> dict[str | None, list[bytes]]:
        if not workbook.is_workbook(self.head):
            text = self._start if self._start.count("\n") >= _HEAD_LINES else self.text
            start = text.split("\n", _HEAD_LINES)[:_HEAD_LINES]
            return {} if self.xml_root or "\0" in start[0] else {None: [line.encode() for line in start]}
        sheets = workbook.worksheets(self._path)
        if self._worksheet is not None and self._worksheet not in sheets:
            message, remedy = f"There is no worksheet '{self._worksheet}'.", f"Choose one of {listed(sheets, 20)}."
            raise TomztabError("no-worksheet", message, remedy, Place(self.name))
        return {name: sheet.lines[:_HEAD_LINES] for name, sheet in sheets.items() if self._worksheet in (None, name)}


def fitting_encoding(peek: Peek, settings: TableSettings) -> str | None:
    """`--encoding` describes the feature table, and applies to another file only if that file is not UTF-8."""
    return settings.encoding if "\ufffd" in peek.head.decode(errors="replace") else None


def layouts(peek: Peek, sign: HeaderSign) -> list[Layout]:
    return list(peek._layouts(sign))


def first_rows(peek: Peek, layout: Layout) -> list[list[str]]:
    """The cells of the rows under the header, within the part of the file that was read."""
    return [_cells(line, layout.separator.encode()) for line in peek._sheets[layout.worksheet][layout.header_line :]]


def as_arguments(peek: Peek) -> list[str]:
    """The command-line arguments that open this file in the same way."""
    flags = {"--encoding": peek._encoding, "--worksheet": peek._worksheet}
    given = [f"{flag}={value}" for flag, value in flags.items() if value]
    return [f"./{peek._path}" if str(peek._path).startswith("-") else str(peek._path), *given]


def _layout(sheet: str | None, lines: list[bytes], separator: str, sign: HeaderSign) -> Layout | None:
    mark = separator.encode()
    shows_sign = _header_test(sign, lines, mark)
    words = None if sign is None or callable(sign) else [key.split(" ")[0] for key in _keys(sign)]
    if sign is None and sheet is None and _is_one_column_of_r(lines, mark):
        return Layout(sheet, separator, 1, ["", *_cells(lines[0], mark)], [], row_names=True)
    for number, line in enumerate(lines, 1):
        if mark not in line or (words and not any(map(line.decode().casefold().__contains__, words))):
            continue
        if shows_sign(list(_line_keys(line, mark))):
            above = [_cells(earlier, mark) for earlier in _whole_rows(lines[: number - 1], mark)]
            names = _cells(line, mark)
            if _has_row_names(line, lines[number:], mark):
                return Layout(sheet, separator, number, ["", *names], above, row_names=True)
            if _is_shifted(names, lines[number : number + _ROWS_FOR_ROW_NAMES], mark):
                return Layout(sheet, separator, number, ["", *names[:-1]], above, row_names=True)
            if above and len(above[0]) + 1 == len(names) and above[0][-1] and [*above, names][1][0] == "1":
                above[0].insert(0, "")  # R took the first of several header rows for the header
            return Layout(sheet, separator, number, names, above)
    return None


def _has_row_names(header: bytes, lines: list[bytes], mark: bytes) -> bool:
    """Whether every row has one cell more than the header because it starts with a name, as R's write.table does."""
    width = len(split_cells(header, mark)) + 1
    if not lines or len(split_cells(lines[0], mark)) != width:
        return False
    rows = [_cells(line, mark) for line in _whole_rows(lines[:_ROWS_FOR_ROW_NAMES], mark) if line.strip()]
    if len(rows) > 1 and (len(lines) >= _ROWS_FOR_ROW_NAMES or lines[-1]):  # the last may be cut off
        rows = rows if len(rows[-1]) >= width else rows[:-1]
    if not rows or any(len(row) != width or not row[0] for row in rows) or len({row[0] for row in rows}) < len(rows):
        return False
    is_quoted = header.startswith(b'"') and lines[0].startswith(b'"')
    # Unquoted decimal commas also add a cell to every row.
    if not is_quoted and mark == b"," and not any("." in cell for row in rows for cell in row):
        return False
    if (shown := _values_show_shift(_cells(header, mark), rows)) is not None:
        return shown
    filled = sum(bool(row[-1]) for row in rows)  # rows that only end in a separator are not shifted
    return filled > 0 if is_quoted else 2 * filled >= len(rows) and (len(rows) > 1 or mark == b"\t")


def _values_show_shift(names: list[str], rows: list[list[str]]) -> bool | None:
    """Whether the values stand one cell to the right of their names; None if they fit both ways or neither."""
    if (mz := next((n for n, name in enumerate(names) if _MZ.fullmatch(name)), None)) is not None:
        # Empty and 0 say nothing, and no m/z is a word or under 10.
        in_place, shifted = (sum(not _MAY_BE_MZ.fullmatch(row[n]) for row in rows) for n in (mz, mz + 1))
        if max(in_place, shifted) >= min(2, len(rows)) and not (in_place and shifted):
            return bool(in_place)
    for position, name in enumerate(names[:2]):
        has_fractions = any(_FRACTION.fullmatch(row[position]) for row in rows)
        if has_fractions and _MEASURED.search(name) and (position == 0 or _ID.fullmatch(names[0])):
            return False
    is_numbered = all(row[0] == str(number) for number, row in enumerate(rows, 1))
    return True if is_numbered and "file" in names[0].lower() and all(_RUN.search(row[1]) for row in rows) else None


def _is_shifted(names: list[str], lines: list[bytes], mark: bytes) -> bool:
    """Whether a spreadsheet has filled up R's short header with an empty last cell.

    A column that a user added without a name looks the same, so the first columns must show the shift too: row numbers
    or ids under the name of a measured value.
    """
    if len(names) < 3 or names[-1] or not all(names[:-1]):
        return False
    rows = [row for line in lines if len(row := _cells(line, mark)) == len(names) and any(row)]
    if len(rows) < 2 or not all(_NUMBER_OR_NA.fullmatch(row[-1]) for row in rows):
        return False
    counts = [all(row[n].isdecimal() for row in rows) and len({row[n] for row in rows}) == len(rows) for n in (0, 1)]
    is_measured = [bool(_MEASURED.search(name)) for name in names[:2]]
    return counts[0] and rows[0][0] == "1" and (is_measured[0] or (counts[1] and is_measured[1]))


def _is_one_column_of_r(lines: list[bytes], mark: bytes) -> bool:
    """Its header has no separator, like a title. But a header under a title does not repeat in its column."""
    if not lines or not lines[0].strip() or not _has_row_names(lines[0], lines[1:], mark):
        return False
    cells = [_cells(line, mark)[-1] for line in lines[1:_ROWS_FOR_ROW_NAMES]]
    return len(split_cells(lines[0], mark)) == 1 and cells.count(cells[0]) > 1


def _whole_rows(lines: list[bytes], mark: bytes) -> list[bytes]:
    """The lines, with rows rejoined where a quoted cell holds a line break."""
    rows: list[bytes] = []
    position = 0
    while position < len(lines):
        end = position + 1
        if lines[position].count(b'"') % 2 and any(
            cell.startswith(b'"') for cell in split_cells(lines[position], mark)
        ):
            closing = (later + 1 for later in range(end, len(lines)) if lines[later].count(b'"') % 2)
            end = next(closing, end)
        rows.append(b" ".join(lines[position:end]))
        position = end
    return rows


@lru_cache(maxsize=2 * _HEAD_LINES)
def _line_keys(line: bytes, mark: bytes) -> tuple[str, ...]:
    """A line's `column_key`s. Every source tests every line near the top, so plain cells take a shortcut."""
    if not line.isascii() or mark.isalpha():
        return tuple(column_key(name) for name in _cells(line, mark))
    if b'"' in line:
        cells = b"\n".join(split_cells(line, mark)).decode().lower().split("\n")
    else:
        cells = line.decode().lower().split(mark.decode())
    return tuple([cell if " " not in cell and cell.isprintable() else column_key(cell) for cell in cells])


def _keys(sign: str | Collection[str]) -> set[str]:
    return {column_key(name) for name in ([sign] if isinstance(sign, str) else sign)}


def _header_test(sign: HeaderSign, lines: list[bytes], mark: bytes) -> Callable[[list[str]], bool]:
    if callable(sign):
        return sign
    if sign is not None:
        wanted = _keys(sign)
        return lambda keys: not wanted.isdisjoint(keys)
    fullest = max((sum(map(bool, _cells(line, mark))) for line in lines[:30]), default=0)
    return lambda keys: sum(map(bool, keys)) > fullest / 2


def _cells(line: bytes, mark: bytes) -> list[str]:
    return [cell.decode().replace("\ufeff", "").strip() for cell in split_cells(line, mark)]


def _likeliest_separator(lines: list[bytes]) -> str:
    """The separator that gives the most lines the same width. A tie goes to the one less common inside cells."""

    def agreeing_lines(separator: str) -> int:
        widths = Counter(len(split_cells(line, separator.encode())) for line in lines[:30])
        return max((count for width, count in widths.items() if width > 1), default=0)

    is_default_of_r = (
        len(lines) > 1 and re.fullmatch(rb'"[^"]*"(?: "[^"]*")*', lines[0]) and re.match(rb'"[^"]*" ', lines[1])
    )
    return " " if is_default_of_r else max(_SEPARATORS, key=agreeing_lines)
