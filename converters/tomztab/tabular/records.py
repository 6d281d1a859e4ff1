"""From lines to records: quoting, cells that span lines, blank and repeated rows, and the check of each row's width."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache

from tomztab.base import limits
from tomztab.base.diagnostics import Place, TomztabError

QUOTE = ord('"')  # Python finds a number among bytes much faster than a string
_MOST_LINES_IN_A_CELL = 1000


@cache
def _quoted_cell(separator: bytes) -> re.Pattern[bytes]:
    other = b"[^" + re.escape(separator) + b"]"
    return re.compile(b'"(?<!' + other + b'")[^"]*+(?:""[^"]*+)*+"(?!' + other + b")")


@cache
def _any_cell(separator: bytes) -> re.Pattern[bytes]:
    mark = re.escape(separator)
    return re.compile(b'(?: *?"((?:[^"]|"")*+)" *?|([^' + mark + b"]*))" + mark)


def split_cells(line: bytes, separator: bytes) -> list[bytes]:
    """A line's cells. Quotes count only where they enclose a whole cell; others are text."""
    if b'"' not in line:
        return line.split(separator)
    return [quoted.replace(b'""', b'"') or bare for quoted, bare in _any_cell(separator).findall(line + separator)]


@cache
def _all_but_quotes_and(separator: bytes) -> bytes:
    return bytes(range(256)).translate(None, b'"' + separator)


def _width_if_all_quoted(line: bytes, separator: bytes) -> int | None:
    """The number of cells, if each is enclosed in quotes and holds none."""
    if not line.endswith(b'"', 1) or not line.startswith(b'"'):
        return None
    width = line.count(b'"' + separator + b'"', 1, -1) + 1
    return width if line.count(b'"') == 2 * width else None


def _width_if_simply_quoted(line: bytes, separator: bytes) -> int | None:
    """The number of cells, if quotes enclose only cells without quotes and separators. Far faster than a pattern."""
    marks = line.translate(None, _all_but_quotes_and(separator))
    quotes = marks.count(b'"')
    opening = line.count(separator + b'"') + line.startswith(b'"')
    closing = line.count(b'"' + separator) + line.endswith(b'"')
    return len(marks) - quotes + 1 if 2 * marks.count(b'""') == 2 * opening == 2 * closing == quotes else None


def _joined(cells: Iterable[bytes], separator: bytes) -> bytes:
    return separator.join(
        b'"' + cell.replace(b'"', b'""') + b'"' if b'"' in cell or separator in cell or b"\n" in cell else cell
        for cell in cells
    )


class RecordReader:
    """Turns the lines below a header into records of the header's width, quoted as CSV demands."""

    def __init__(self, file: str, header: bytes, separator: bytes, *, short_rows: bool, unchecked: bool) -> None:
        """With `unchecked`, cells are not counted in unquoted rows once the first row has the header's width."""
        self._short_rows, self._unchecked = short_rows, unchecked and not short_rows
        self._file, self._header, self._separator = file, header.strip(), separator
        names = split_cells(header, separator)
        self.width = len(names)
        self._named_width = max((position for position, name in enumerate(names, 1) if name.strip()), default=0)
        self._names = [name.strip().decode() for name in names]
        self._first: tuple[int, int] | None = None  # line and width of the first row
        self._ahead: deque[tuple[int, bytes]] = deque()
        self._lines: Iterator[tuple[int, bytes]] = iter(())
        self.repeated_headers: list[int] = []

    def records(self, lines: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes]]:
        """Each row that holds data, with the number of its first line."""
        self._lines, nothing = lines, self._separator + b' \t"\x1a'
        headers = (self._header, b"\xef\xbb\xbf" + self._header)
        while numbered := (self._ahead.popleft() if self._ahead else next(lines, None)):
            number, line = numbered
            if not line.lstrip(nothing):
                continue
            if line.startswith(headers):
                self.repeated_headers.append(number)
                continue
            if QUOTE in line or not (self._unchecked and self._first and self._first[1] == self.width):
                line = self._record(number, line)
            if len(line) > limits.CELL_CHARACTERS:
                self._check_cell_lengths(number, line)
            yield number, line

    def _record(self, number: int, line: bytes) -> bytes:
        if self._plain_width(line) != self.width:
            return _joined(self._fitted(number, self._cells(line)), self._separator)
        self._first = self._first or (number, self.width)
        if self._first[1] != self.width:
            raise self._ragged(*self._first)
        return line

    def _plain_width(self, line: bytes) -> int | None:
        """The number of cells, if the line's quoting is regular."""
        if (last_quote := line.rfind(b'"')) >= 0:
            # Tables often quote only their first cells, and the many numbers after them need only be counted.
            start, rest = line[: last_quote + 1], line[last_quote + 1 :]
            width = _width_if_all_quoted(start, self._separator) or _width_if_simply_quoted(start, self._separator)
            if width and rest[:1] in (b"", self._separator):
                return width + rest.count(self._separator)
            line = _quoted_cell(self._separator).sub(b"", line)
            if b'"' in line:
                return None
        return line.count(self._separator) + 1

    def _cells(self, line: bytes) -> list[bytes]:
        cells = self._cells_of_one_line(line)
        if not line.count(b'"') % 2 or not any(cell.startswith(b'"') for cell in cells):
            return cells
        # An unclosed quote is plain text if this line and the next are complete rows. Otherwise the cell continues.
        record = line
        for taken in range(_MOST_LINES_IN_A_CELL):
            if taken == len(self._ahead):
                if (following := next(self._lines, None)) is None:
                    break
                self._ahead.append(following)
            following_line = self._ahead[taken][1]
            if taken == 0 and len(cells) == self.width == len(self._cells_of_one_line(following_line)):
                break
            record += b"\n" + following_line
            if len(record) > limits.LINE_BYTES:
                break
            if b'"' in following_line and self._plain_width(record) is not None:
                for _ in range(taken + 1):
                    self._ahead.popleft()
                return split_cells(record, self._separator)
        return cells

    def _cells_of_one_line(self, line: bytes) -> list[bytes]:
        # Tab-separated exports do not escape quotes, so there the tabs decide.
        if self._separator == b"\t" and line.count(b"\t") + 1 == self.width:
            return [split_cells(cell, b"\t")[0] for cell in line.split(b"\t")]
        return split_cells(line, self._separator)

    def _fitted(self, number: int, cells: list[bytes]) -> list[bytes]:
        """The cells at the header's width. Rows may differ from it only by empty, unnamed cells, and all equally."""
        if self._short_rows and not b"".join(cells[self.width :]).strip():
            return (cells + [b""] * self.width)[: self.width]
        first = self._first = self._first or (number, len(cells))
        only_padding = len(cells) >= self._named_width and not b"".join(cells[self._named_width :]).strip()
        if len(cells) != self.width and not only_padding:
            raise self._ragged(number, len(cells))
        if len(cells) != first[1]:
            raise self._ragged(*(first if len(cells) == self.width else (number, len(cells))))
        return (cells + [b""] * self.width)[: self.width]

    def _ragged(self, number: int, width: int) -> TomztabError:
        column = self._names[min(width, self._named_width - 1)]
        message = f"The row has {width} cells, but the header has {self.width}."
        cause = "is cut off here" if width < self.width else "has a separator inside an unquoted cell"
        remedy = f"The file probably {cause}: fix the line, or export the table again (tab-separated is safest)."
        return TomztabError("ragged-row", message, remedy, Place(self._file, number, column))

    def _check_cell_lengths(self, number: int, line: bytes) -> None:
        if max(map(len, split_cells(line, self._separator))) > limits.CELL_CHARACTERS:
            what = f"a cell of more than {limits.CELL_CHARACTERS // limits.MIB} MiB"
            raise limits.exceeded(what, Place(self._file, number))
