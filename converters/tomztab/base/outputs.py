"""Writing files whole or not at all."""

from __future__ import annotations

import errno
import gzip
import json
import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self, cast

from tomztab.base.diagnostics import Place, TomztabError, UsageError
from tomztab.base.inputs import open_input

STANDARD_OUTPUT = Path("-")
_HEAD_BYTES = 32 * 2**20  # a report names tomztab only at its end
_PLACEHOLDER = re.compile(rb"[\w {}.-]{0,40}\s*")
# For each side output: how its content starts, what to call it, and its usual extensions.
_SIDE_OUTPUTS = {
    "summary": (rb'\A\{\s*"(?:batch_)?summary_version"', "an earlier summary", (".json",)),
    "qc": (rb'\A\{\s*"mzQC"', "an mzQC file", (".mzqc", ".json")),
    "report": (rb"(?is)\A\s*<!doctype html.*Made by tomztab", "an earlier report", (".html", ".htm")),
    "multiqc": (rb'\A\{\s*"id": "tomztab', "an earlier MultiQC file", (".json",)),
}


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


def check_side_outputs(**paths: Path | None) -> None:
    """`--summary samples.csv` is one slip away from `--samples samples.csv`. The keywords are the options' names."""
    for option, path in paths.items():
        if path is not None:
            mark, kind, extensions = _SIDE_OUTPUTS[option]
            check_own_kind(path, re.compile(mark), kind, extensions)


def check_own_kind(output: Path, mark: re.Pattern[bytes], kind: str, extensions: Collection[str]) -> None:
    """Refuse to replace a file unless it starts with `mark` or is empty, as the files of Galaxy and mktemp are.

    A few words in a file with one of the usual `extensions` count as empty too.
    """
    if output == STANDARD_OUTPUT or not output.is_file():
        return
    with suppress(TomztabError), open_input(output) as stream:
        head = stream.read(_HEAD_BYTES)
        is_placeholder = _PLACEHOLDER.fullmatch(head) and output.suffix.lower() in extensions
        if not head.strip() or is_placeholder or mark.search(head):
            return
    message = f"This file exists and is not {kind}, so it was not replaced."
    raise TomztabError("output-is-input", message, "Choose another name, or delete it first.", Place(str(output)))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message, remedy = f"Cannot make the output folder: {error.strerror}.", "Choose another --out-dir."
        raise TomztabError("unwritable", message, remedy, Place(str(folder))) from error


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
                # Streams go first, because writing to them may well fail and cannot be undone.
                for destination in filter(_is_stream, self._staged):
                    with _explained(destination):
                        _copy_to_stream(self._staged[destination], destination)
                _replace_all({path: staged for path, staged in self._staged.items() if not _is_stream(path)})
        finally:
            for temporary in self._staged.values():
                with suppress(OSError):
                    temporary.unlink()

    @contextmanager
    def open(self, destination: Path) -> Iterator[BinaryIO]:
        """A stream for one file. A name ending in `.gz` is gzipped, and `-` is standard output."""
        folder = Path(tempfile.gettempdir()) if _is_stream(destination) else destination.resolve().parent
        temporary = self._staged[destination] = _temporary_name(folder)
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


def _temporary_name(folder: Path) -> Path:
    return folder / f".tomztab-{secrets.token_hex(8)}.part"


def _replace_all(staged: dict[Path, Path]) -> None:
    """Rename each temporary file to its destination. If one rename fails, the earlier files are all put back."""
    earlier: dict[Path, Path | None] = {}  # a second name of each replaced file; None where there was no file
    try:
        for destination, temporary in staged.items():
            target = destination.resolve()
            with _explained(destination):
                if exists := target.exists():
                    shutil.copymode(target, temporary)
                if len(staged) > 1:
                    backup = earlier[target] = _temporary_name(target.parent) if exists else None
                    _keep_under(target, backup)
                temporary.replace(target)
    except BaseException:
        for target, backup in earlier.items():
            with suppress(OSError):  # the backup then stays on disk
                _put_back(target, backup)
        raise
    for backup in filter(None, earlier.values()):
        with suppress(OSError):
            backup.unlink()


def _keep_under(target: Path, backup: Path | None) -> None:
    if backup is None:
        return
    try:
        os.link(target, backup)  # unlike a rename, this leaves the file in place if the process is killed
    except OSError:  # a file system without hard links
        target.replace(backup)


def _put_back(target: Path, backup: Path | None) -> None:
    if backup is None:
        target.unlink()
    elif target.exists() and backup.samefile(target):
        backup.unlink()
    else:
        backup.replace(target)


def _copy_to_stream(temporary: Path, destination: Path) -> None:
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
