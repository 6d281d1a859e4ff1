"""The fast pass over an mzML file.

A file's spectra come in a few shapes: the same markup, byte for byte, around other values. pyteomics reads each shape
once, with a marker in place of every value, which shows where each field of the header is. Every spectrum of that
shape is then matched by regular expressions. pyteomics also reads everything before and after the spectra.
"""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable, Collection, Iterator
from itertools import zip_longest
from operator import itemgetter
from typing import BinaryIO

from tomztab.base import limits
from tomztab.spectra.formats import mzml
from tomztab.spectra.formats.xml_files import PARSE_ERRORS
from tomztab.spectra.index import Header, HeaderRow, Precursor, Stated, as_number

_BLOCK_BYTES = limits.MIB // 4  # small enough for the processor's cache
_LONGEST_PART = 64 * limits.MIB  # of one spectrum, and of the text before or after the spectra
_LONGEST_MARKUP = 100_000  # bytes in one spectrum
_MOST_SHAPES = 200
_FIRST_MARKER = 7_310_000_000
_SPELT_OUT = 4  # bytes

_PREFIX = rb"(?:[\w.-]+:)?"
_LIST_START = re.compile(rb"<%sspectrumList(?:\s[^<>]*)?(?<!/)>" % _PREFIX)
_ENCLOSING = re.compile(rb"<(%s(?:indexedmzML|mzML|run|spectrumList))[\s>]" % _PREFIX)
_NEXT_TAG = re.compile(rb"\s*+<(/?[^\s<>]++)[\s>]")
_VALUES = re.compile(
    rb"""\s(?P<name>[\w:.-]+)\s*=\s*(?P<quote>["'])(?P<value>[^<]*?)(?P=quote)|<%sbinary>(?P<data>[^<]*)""" % _PREFIX
)
_VARYING = {
    *(b"value", b"id", b"index", b"defaultArrayLength", b"encodedLength", b"arrayLength", b"spectrumRef"),
    *(b"externalSpectrumID", b"spotID"),
}
# A value that is used must read the same without an XML parser: ASCII, with no reference and no line break.
_USED_VALUE = rb"([^\x00-\x1f\x7f-\xff<&%s]*+)"
_OTHER_VALUE = rb"[^<&%s]*+(?:&(?:quot|amp|lt|gt|apos|#[0-9]+|#x[0-9a-fA-F]+);[^<&%s]*+)*"

_Look = Callable[[bytes, int], re.Match[bytes] | None]


class NeedsFullParser(Exception):
    """The file is unusual or damaged, and pyteomics must read all of it."""


def read_headers(stream: BinaryIO, see: Callable[[bytes], object]) -> Iterator[HeaderRow]:
    """The same as `mzml.read_headers`, or `NeedsFullParser`. `see` is given all of the content, block by block."""
    text = _Text(stream, see)
    try:
        front = text.take_through(_LIST_START)
        yield from _spectra(text, front)
        for header in mzml.read_headers(io.BytesIO(front + text.take_rest())):
            if not header.is_chromatogram:
                raise NeedsFullParser("a spectrum outside the list")
            yield header
    except (*PARSE_ERRORS, RecursionError) as error:
        raise NeedsFullParser(str(error)) from error


def _spectra(text: _Text, front: bytes) -> Iterator[HeaderRow]:
    shapes: list[_Shape] = []
    while True:
        for rank, shape in enumerate(shapes):
            if found := shape.read(text.data, text.position):
                if rank:  # the common shapes drift to the front
                    shapes[rank - 1 : rank + 1] = shape, shapes[rank - 1]
                header, text.position = found
                yield header
                break
        else:
            tag = text.find(_NEXT_TAG.match)[1]
            if tag.startswith(b"/"):
                return
            if tag.rpartition(b":")[2] != b"spectrum":
                raise NeedsFullParser("something else between the spectra")
            end = text.find(re.compile(rb"</%s\s*>" % re.escape(tag)).search).end()
            if not any(shape.read(text.data, text.position) for shape in shapes):  # it may only have been cut short
                if len(shapes) == _MOST_SHAPES:
                    raise NeedsFullParser("too many shapes")
                shapes.append(_Shape(front, text.data[text.position : end]))


class _Shape:
    """Reads every spectrum that has the sample's markup."""

    def __init__(self, front: bytes, sample: bytes) -> None:
        if b"<!" in sample or b"<?" in sample:
            raise NeedsFullParser("a comment, CDATA or processing instruction")
        markup, quotes = _split_at_values(sample.lstrip())
        if sum(map(len, markup)) > _LONGEST_MARKUP:
            raise NeedsFullParser("too much markup for a regular expression")
        header = _read_with_markers(front, markup, quotes)
        stated = (*header[:-1], *(value for each in header.other_precursors for value in each))
        holes = [_hole_of(value, len(quotes)) for value in stated]
        self._matchers, markup_groups, value_groups = _patterns(markup, quotes, holes)
        self._markup, self._markup_of = tuple(markup), itemgetter(*markup_groups)
        self._constants = tuple(math.nan if value is None else value for value in stated)
        places = [n - len(stated) if hole is None else value_groups[hole] for n, hole in enumerate(holes)]
        own, step = len(header) - 1, len(Precursor._fields)
        self._own = itemgetter(*places[:own])
        self._others = [itemgetter(*places[start : start + step]) for start in range(own, len(places), step)]
        if not self.read(sample, 0):
            raise NeedsFullParser("a value that needs an XML parser")

    def read(self, data: bytes, position: int) -> tuple[HeaderRow, int] | None:
        """The header and the end of the spectrum at `position`, if it has this shape."""
        values: tuple[Stated, ...] = ()
        for match in self._matchers:
            # A search skips the binary data ten times as fast as a pattern.
            if (values and (position := data.find(b"<", position)) < 0) or not (found := match(data, position)):
                return None
            values += found.groups()
            position = found.end()
        values += self._constants
        if self._markup_of(values) != self._markup:
            return None
        return (*self._own(values), [pick(values) for pick in self._others] if self._others else ()), position


def _patterns(
    markup: list[bytes], quotes: list[bytes], used: Collection[int | None]
) -> tuple[list[_Look], list[int], dict[int, int]]:
    """What matches a shape around its binary data, and which of all groups are markup and which used values.

    A pattern skips a given length at once, but compares text letter by letter. So it captures each piece by its length,
    to be compared afterwards, and spells out only the end, at which most other shapes fail.
    """
    patterns, markup_groups = [rb"[ \t\r\n]*+"], []
    value_groups: dict[int, int] = {}
    for hole, (piece, quote) in enumerate(zip_longest(markup, quotes)):
        markup_groups.append(hole + len(value_groups))
        patterns[-1] += b"(.{%d}+%s)" % (len(piece[:-_SPELT_OUT]), re.escape(piece[-_SPELT_OUT:]))
        if hole in used:
            value_groups[hole] = markup_groups[-1] + 1
            patterns[-1] += _USED_VALUE % quote
        elif quote:
            patterns[-1] += _OTHER_VALUE % (quote, quote)
        elif quote is not None:
            patterns.append(b"")
    return [re.compile(pattern, re.DOTALL).match for pattern in patterns], markup_groups, value_groups


def _split_at_values(sample: bytes) -> tuple[list[bytes], list[bytes]]:
    """The markup around the values that differ between spectra, and the quote of each (none for binary data)."""
    markup, quotes, position = [], [], 0
    for found in _VALUES.finditer(sample):
        if found["name"] is None or (found["name"] in _VARYING and found["value"]):
            start, end = found.span("value" if found["name"] else "data")
            markup.append(sample[position:start])
            quotes.append(found["quote"] or b"")
            position = end
    return [*markup, sample[position:]], quotes


def _read_with_markers(front: bytes, markup: list[bytes], quotes: list[bytes]) -> Header:
    marked = b"".join(piece + b"%d" % (_FIRST_MARKER + hole) for hole, piece in enumerate(markup[: len(quotes)]))
    closing = b"".join(b"</%s>" % name for name in reversed(_ENCLOSING.findall(front)))
    (header,) = mzml.read_spectra(io.BytesIO(front + marked + markup[-1] + closing))
    return header


def _hole_of(value: Stated, holes: int) -> int | None:
    hole = -1 if value is None else as_number(value) - _FIRST_MARKER
    return int(hole) if 0 <= hole < holes else None


class _Text:
    """A window that moves over the file: `data`, of which the part before `position` has been read."""

    def __init__(self, stream: BinaryIO, see: Callable[[bytes], object]) -> None:
        self._stream, self._see = stream, see
        self.data, self.position = b"", 0

    def find(self, look: _Look) -> re.Match[bytes]:
        while not (found := look(self.data, self.position)):
            if not self._read_more():
                raise NeedsFullParser("the file ends early")
        return found

    def take_through(self, pattern: re.Pattern[bytes]) -> bytes:
        end = self.find(pattern.search).end()
        taken, self.position = self.data[self.position : end], end
        return taken

    def take_rest(self) -> bytes:
        while self._read_more():
            pass
        return self.data[self.position :]

    def _read_more(self) -> bool:
        waiting = len(self.data) - self.position
        block = self._stream.read(max(_BLOCK_BYTES, waiting))
        if waiting > _LONGEST_PART or b"\0" in block:
            raise NeedsFullParser("a very long part, UTF-16, or a run of zero bytes")
        self._see(block)
        self.data, self.position = self.data[self.position :] + block, 0
        return bool(block)
