"""Opening a user's file as bytes, gzipped or not."""

from __future__ import annotations

import gzip
import hashlib
import io
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from tomztab.base import limits
from tomztab.base.diagnostics import Place, TomztabError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_GZIP_MAGIC = b"\x1f\x8b"


def open_input(path: Path) -> BinaryIO:
    """The file's content as a binary stream. Gzip is detected from the content and decompressed.

    Damaged gzip data raises `TomztabError`.
    """
    raw = _open_raw(path)
    if raw.peek(2)[:2] == _GZIP_MAGIC:
        return io.BufferedReader(_Gunzipped(raw, path.name), limits.MIB)
    return raw


def sha256(path: Path) -> str:
    """The hash of the file as stored, without decompressing it."""
    with _open_raw(path) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _open_raw(path: Path) -> io.BufferedReader:
    place = Place(str(path))
    if path.is_dir():
        raise TomztabError("unreadable", "This is a folder, not a file.", "Name a file in it.", place)
    if path.exists() and not path.is_file():
        raise TomztabError("unreadable", "A pipe or device cannot be read twice.", "Save it as a file first.", place)
    try:
        return path.open("rb")
    except OSError as error:
        remedy = "Check the path and its permissions."
        raise TomztabError("unreadable", f"Cannot open the file: {error.strerror}.", remedy, place) from error


class _Gunzipped(io.RawIOBase):
    def __init__(self, raw: BinaryIO, name: str) -> None:
        self._raw, self._place = raw, Place(name)
        self._gzip = gzip.GzipFile(fileobj=raw)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._gzip.seek(offset, whence)

    def readinto(self, buffer: WriteableBuffer) -> int:
        try:
            size = self._gzip.readinto(memoryview(buffer)[: 8 * limits.MIB])
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            message = f"The gzip data is cut off or damaged ({error})."
            raise TomztabError("damaged-gzip", message, "Copy or download the file again.", self._place) from error
        if self._gzip.tell() > max(limits.EXPANSION_ALLOWANCE, limits.EXPANSION_RATIO * self._raw.tell()):
            raise limits.exceeded(f"gzip data that expands more than {limits.EXPANSION_RATIO}-fold", self._place)
        return size

    def close(self) -> None:
        self._gzip.close()
        self._raw.close()
        super().close()
