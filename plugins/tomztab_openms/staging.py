"""Copying a file into the one form that every version of pyOpenMS reads alike on every system: unzipped ASCII."""

from __future__ import annotations

import codecs
import ctypes
import re
import sys
from pathlib import Path

from tomztab.plugin import Peek, Place, Request, TomztabError, read_lines
from tomztab_openms.extraction import MASK, PEAK_LISTS

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
# Under these declarations the bytes are taken for what they are: OpenMS declares Latin-1 and writes UTF-8.
_UNRELIABLE = ("iso8859-1", "ascii", "cp1252", "utf")
# Parsing these would take nearly half of the load.
_UNUSED = re.compile(
    rb'<(?:quality dim="[01]">[^<\n]*+</quality>|UserParam type="floatList" name="(?:%b)" value="[^"\n]*+"/>)'
    % "|".join(PEAK_LISTS).encode()
)
_LONGEST_WINDOWS_PATH = 32_768


def stage(request: Request, peek: Peek, copy: Path) -> list[str]:
    """Write the copy, and name the peak lists that it lacks. Lines keep their numbers, for messages."""
    dropped: list[str] = []
    encoding = request.options.encoding or _declared_encoding(peek)
    with copy.open("wb") as stream:
        for lines in read_lines(request.path, encoding, request.notices):
            block = b"\n".join(lines)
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


def usable_name(folder: Path, source_name: str) -> str:
    """On Windows pyOpenMS fails in a folder with letters outside the code page. The 8.3 name has none."""
    name = str(folder)
    if sys.platform == "win32" and not name.isascii():
        short = ctypes.create_unicode_buffer(_LONGEST_WINDOWS_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(name, short, len(short))
        name = short.value or name
        if name.encode("mbcs", "replace").decode("mbcs") != name:  # a drive can have 8.3 names turned off
            message = f"pyOpenMS cannot work in {folder.parent}, because of the letters in that name."
            remedy = "Name a folder with plain letters in the variable TMPDIR."
            raise TomztabError("temporary-copy", message, remedy, Place(source_name))
    return name


def _declared_encoding(peek: Peek) -> str | None:
    declared = _DECLARED.match(peek.head)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else "ascii"
        return None if name.startswith(_UNRELIABLE) or "<".encode(name) != b"<" else name
    except (LookupError, UnicodeError):
        return None
