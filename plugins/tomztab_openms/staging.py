"""Copying a file into the one form that every version of pyOpenMS reads alike on every system: unzipped ASCII.

What is slow to load and is not used stays out of the copy.
"""

from __future__ import annotations

import codecs
import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.plugin import Peek, Request, read_lines
from tomztab_openms.extraction import MASK, PEAK_LISTS

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
# These declarations are ignored and the encoding is detected: OpenMS declares Latin-1 and writes UTF-8.
_UNRELIABLE = ("iso8859-1", "ascii", "cp1252", "utf")
# Not used, and slow to parse.
_UNUSED = re.compile(
    rb'<(?:quality dim="[01]">[^<\n]*+</quality>|UserParam type="floatList" name="(?:%b)" value="[^"\n]*+"/>)'
    % "|".join(PEAK_LISTS).encode()
)
# The points of a hull as OpenMS writes them. They take most of the load, and only their range in time is used.
_POINT = rb'<pt x="[0-9]++\.?+[0-9]*+" y="[0-9]++\.?+[0-9]*+" ?+/>'
_OUTLINE = re.compile(rb"(%b(?:[\t\n ]*+%b){2,}+)" % (_POINT, _POINT))


def stage(request: Request, peek: Peek, copy: Path) -> list[str]:
    """Write the copy, and return the names of the peak lists left out. Lines keep their numbers, for messages."""
    dropped: list[str] = []
    encoding = request.options.encoding or _declared_encoding(peek)
    with copy.open("wb") as stream:
        for lines in read_lines(request.path, encoding, request.notices):
            block = _with_short_hulls(b"\n".join(lines))
            if not block.isascii():
                block = block.decode().encode("ascii", "xmlcharrefreplace")
            if b"&" in block:
                block = block.replace(b"&#", MASK.encode())
            if not request.options.peak_lists:
                dropped += [name for name in PEAK_LISTS if name not in dropped and f'"{name}"'.encode() in block]
                block = _UNUSED.sub(b"", block)
            # pyOpenMS wraps whole numbers round at 32 bits.
            stream.write(block.replace(b' type="int"', b' type="string"'))
            stream.write(b"\n")
    return dropped


def _with_short_hulls(block: bytes) -> bytes:
    """Each outline becomes its earliest and its latest point, with the times as they were spelt."""
    parts = _OUTLINE.split(block)
    if not (outlines := parts[1::2]):
        return block
    text, lengths = np.frombuffer(b"".join(outlines), np.uint8), np.cumsum([len(each) for each in outlines])
    quotes = np.flatnonzero(text == ord('"'))
    # A point has four quotes, and its time follows the first.
    after_quotes = pa.LargeStringArray.from_buffers(len(quotes) - 1, pa.py_buffer(quotes + 1), pa.py_buffer(text))
    spelt = pc.binary_slice(after_quotes.take(np.arange(0, len(quotes), 4)).cast(pa.large_binary()), 0, -1)
    times, ends = spelt.cast(pa.float64()).to_numpy(), np.searchsorted(quotes, lengths) // 4
    starts = np.append(0, ends[:-1])

    def extreme(choose: np.ufunc) -> list[bytes]:
        places = np.flatnonzero(times == choose.reduceat(times, starts).repeat(ends - starts))
        found: list[bytes] = spelt.take(places[np.searchsorted(places, starts)]).to_pylist()
        return found

    parts[1::2] = [
        b'<pt x="%b" y="1"/><pt x="%b" y="1"/>%b' % (earliest, latest, b"\n" * outline.count(b"\n"))
        for outline, earliest, latest in zip(outlines, extreme(np.minimum), extreme(np.maximum), strict=True)
    ]
    return b"".join(parts)


def _declared_encoding(peek: Peek) -> str | None:
    declared = _DECLARED.match(peek.head)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else "ascii"
        return None if name.startswith(_UNRELIABLE) or "<".encode(name) != b"<" else name
    except (LookupError, UnicodeError):
        return None
