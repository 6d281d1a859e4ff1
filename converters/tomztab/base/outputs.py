"""Writing files whole or not at all."""

from __future__ import annotations

import errno
import gzip
import json
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self, cast

from tomztab.base.diagnostics import Place, TomztabError, UsageError

STANDARD_OUTPUT = Path("-")


def check_destinations(outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would replace an input or each other."""
    sources = [path for path in inputs if path.exists()]
    seen: set[Path] = set()
    for output in outputs:
        place = Place(str(output))
        if output.resolve() in seen:
            raise UsageError("output-repeated", "Two outputs have this name.", "Give each a different name.", place)
        seen.add(output.resolve())
        if output == STANDARD_OUTPUT:
            continue
        if output.is_dir():
            raise UsageError("unwritable", "This is a folder, not a file name.", "Name a file.", place)
        if output.exists() and any(output.samefile(source) for source in sources):
            raise TomztabError("output-is-input", "This output is also an input.", "Choose another name.", place)
        if not output.parent.is_dir():
            raise TomztabError("unwritable", "The output's folder does not exist.", "Create it first.", place)


class Outputs:
    """A set of files that replace their destinations together, once the `with` block ends without an error."""

    def __init__(self) -> None:
        self._staged: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        try:
            if error_type is None:
                for destination in self._staged:
                    with _explained(destination):
                        _check_replaceable(destination)
                # Streams go first, because writing to them is the most likely step to fail.
                for destination in sorted(self._staged, key=lambda path: not _is_stream(path)):
                    with _explained(destination):
                        _publish(self._staged[destination], destination)
        finally:
            for temporary in self._staged.values():
                with suppress(OSError):
                    temporary.unlink()

    @contextmanager
    def open(self, destination: Path) -> Iterator[BinaryIO]:
        """A stream for one file. A name ending in `.gz` is gzipped, and `-` is standard output."""
        folder = Path(tempfile.gettempdir()) if _is_stream(destination) else destination.resolve().parent
        temporary = self._staged[destination] = folder / f".tomztab-{secrets.token_hex(8)}.part"
        with _explained(destination), temporary.open("xb") as stream:
            if destination.suffix.lower() == ".gz":
                # Without a name and a time, the same content gives the same bytes.
                with gzip.GzipFile("", "wb", 6, stream, mtime=0) as zipped:
                    yield cast(BinaryIO, zipped)
            else:
                yield stream

    def write(self, destination: Path, content: bytes) -> None:
        with self.open(destination) as stream:
            stream.write(content)

    def staged(self, destination: Path) -> Path:
        """The temporary file that holds this output until the block ends."""
        return self._staged[destination]


def as_json(content: object) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode(errors="replace")


def is_closed_pipe(error: BaseException) -> bool:
    """Windows reports a pipe that has lost its reader as an invalid argument, without a file name."""
    if os.name == "nt" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _is_stream(destination: Path) -> bool:
    """Devices and named pipes must be written to, never replaced."""
    return destination == STANDARD_OUTPUT or (destination.exists() and not destination.is_file())


def _check_replaceable(destination: Path) -> None:
    """Windows does not replace a file that is read-only or open in another program."""
    if os.name == "nt" and destination != STANDARD_OUTPUT and destination.is_file():
        destination.open("r+b").close()
        destination.replace(destination)


def _publish(temporary: Path, destination: Path) -> None:
    if not _is_stream(destination):
        if destination.exists():
            shutil.copymode(destination, temporary)
        temporary.replace(destination.resolve())
        return
    with temporary.open("rb") as content:
        if destination == STANDARD_OUTPUT:
            shutil.copyfileobj(content, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        else:
            with destination.open("wb") as stream:
                shutil.copyfileobj(content, stream)


@contextmanager
def _explained(destination: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if is_closed_pipe(error) and _is_stream(destination):
            raise
        message = f"Cannot write the file: {os.strerror(error.errno) if error.errno else error}."
        remedy = "Free some space or choose another folder"
        if isinstance(error, PermissionError):  # on Windows also for a file that is open in a spreadsheet
            remedy = "Choose a folder that you may write to, or close the file in other programs"
        remedy += "; any earlier file is untouched."
        raise TomztabError("unwritable", message, remedy, Place(str(destination))) from error
