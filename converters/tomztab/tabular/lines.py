"""A text file as lines of UTF-8, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from pathlib import Path

from tomztab.base import limits
from tomztab.base.diagnostics import Notices, Place, TomztabError
from tomztab.base.inputs import open_input

_BLOCK_BYTES = 2 * limits.MIB
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Windows leaves five bytes of its code page undefined; they keep their Latin-1 meaning.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


def marked_encoding(head: bytes) -> str | None:
    """The encoding shown by a byte-order mark or by UTF-16's zero bytes, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:256:2], head[1:256:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) > 1 and letters.count(0) == 0:
            return encoding
    return None


def decode_head(head: bytes, encoding: str | None = None) -> str:
    """The start of a file as text with `\\n` line ends. Never fails, so it suits detection only."""
    encoding = marked_encoding(head) or encoding
    if encoding not in (None, "utf-8"):
        head = head.decode(str(encoding), "replace").encode(errors="replace")
    head = _unix_line_ends(head.removeprefix(codecs.BOM_UTF8))
    if head.isascii():
        return head.decode()
    return "\n".join(line.decode() if _is_utf8(line) else _from_windows(line) for line in head.split(b"\n"))


def read_lines(path: Path, encoding: str | None = None, notices: Notices | None = None) -> Iterator[list[bytes]]:
    """Every line of the file, in blocks, as UTF-8 without its line end. The file may be gzipped.

    Without a byte-order mark or `encoding`, a line that is not UTF-8 is read as Windows-1252, with a warning.
    """
    lines_done, rest = 0, b""
    for block in _utf8_blocks(path, encoding):
        data = rest + block
        # A CR at the very end may be half of a CRLF.
        held = b"\r" if block and data.endswith(b"\r") else b""
        lines = _split_lines(_unix_line_ends(data[:-1] if held else data))
        rest = lines.pop() + held if block or not lines[-1] else b""
        if max(len(rest), len(lines[0]) if lines else 0) > limits.LINE_BYTES:
            place = Place(path.name, lines_done + 1)
            raise limits.exceeded(f"a line of more than {limits.LINE_BYTES // limits.MIB} MiB", place)
        if b"\0" in data:
            line = lines_done + next((number for number, text in enumerate(lines, 1) if b"\0" in text), len(lines) + 1)
            remedy = "Export it again as text, or name its encoding with --encoding."
            raise TomztabError("not-text", "The file holds binary data.", remedy, Place(path.name, line))
        if not data.isascii():
            _repair_code_page(lines, Place(path.name, lines_done + 1), notices)
        lines_done += len(lines)
        if lines:
            yield lines


def _utf8_blocks(path: Path, encoding: str | None) -> Iterator[bytes]:
    """The content in blocks. One empty block marks the end."""
    with open_input(path) as stream:
        block = stream.read(_BLOCK_BYTES)
        encoding = marked_encoding(block) or encoding or "utf-8"
        decoder = None if codecs.lookup(encoding).name == "utf-8" else codecs.getincrementaldecoder(encoding)()
        block = block.removeprefix(codecs.BOM_UTF8)
        while block:
            following = stream.read(_BLOCK_BYTES)
            try:
                text = decoder.decode(block, not following).encode() if decoder else block
            except UnicodeError as error:
                remedy = "Name the right encoding with --encoding, or copy the file again if it was cut off."
                message = f"The text is not valid {encoding}."
                raise TomztabError("bad-encoding", message, remedy, Place(path.name)) from error
            if text:
                yield text
            block = following
    yield b""


def _unix_line_ends(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _split_lines(data: bytes) -> list[bytes]:
    """As `data.split(b"\\n")`, which takes five times as long for the lines of a wide table."""
    if data.count(b"\n", 0, 1000) > 10:  # short lines, as in XML
        return data.split(b"\n")
    lines, start = [], 0
    while (end := data.find(b"\n", start)) >= 0:
        lines.append(data[start:end])
        start = end + 1
    return [*lines, data[start:]]


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True


def _from_windows(line: bytes) -> str:
    return line.decode("latin-1").translate(_WINDOWS_1252)


def _repair_code_page(lines: list[bytes], first: Place, notices: Notices | None) -> None:
    foreign = [row for row, line in enumerate(lines) if not line.isascii() and not _is_utf8(line)]
    for row in foreign:
        lines[row] = _from_windows(lines[row]).encode()
    if notices is not None:
        notices.warn(
            "encoding-guessed",
            "Text that is not UTF-8 was read as Windows-1252.",
            remedy="Check names with accents; if they are wrong, give --encoding (such as cp1250 or cp932).",
            count=len(foreign),
            places=(Place(first.file, (first.line or 1) + row) for row in foreign),
        )
