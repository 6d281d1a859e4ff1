"""Finding a batch's files, and the relative path of each, which the output folder mirrors."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path, PurePosixPath

from tomztab.base.diagnostics import TomztabError, UsageError
from tomztab.batch.task import Outcome, failed, skipped


@dataclass(frozen=True)
class Member:
    """A file, and its path within the archive."""

    path: Path
    within: PurePosixPath


@dataclass
class Archive:
    members: list[Member] = field(default_factory=list)
    passed_over: list[Outcome] = field(default_factory=list)  # found, but unreadable or not searched
    folders: list[Path] = field(default_factory=list)  # the archive's top folders, with links resolved
    neighbours: list[Member] = field(default_factory=list)  # files beside the members, which another run may convert


def find_files(inputs: Sequence[Path], out_dir: Path, relative_to: Path | None) -> Archive:
    archive, output_folder = Archive(), real(out_dir)
    unique = list({_absolute(path): path for path in inputs}.values())
    for path, within in zip(unique, _places(unique, relative_to), strict=True):
        if os.path.isdir(path):  # noqa: PTH112 - never raises, whatever the permissions
            _search(Member(path, within), output_folder, archive)
        else:
            archive.members.append(Member(path, within))
    once = {_absolute(member.path): member for member in archive.members}
    archive.members = sorted(once.values(), key=lambda member: member.within.parts)
    if relative_to is not None:
        archive.folders.append(real(relative_to))
        beside = _beside(archive.members, relative_to)
        archive.neighbours = [member for member in beside if _absolute(member.path) not in once]
    return archive


def folded(path: object) -> str:
    """A key that is equal for names that Windows or macOS treat as the same file."""
    return unicodedata.normalize("NFC", str(path)).casefold()


def real(path: Path) -> Path:
    """Like `resolve`, but does not raise on a loop of links; opening the file reports that."""
    return Path(os.path.realpath(path))


def _absolute(path: Path) -> Path:
    """Links are not followed, so that files staged by a workflow keep their staged names."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _places(inputs: Sequence[Path], relative_to: Path | None) -> list[PurePosixPath]:
    """Each input's path in the archive: its name, with parent folders if names repeat. A lone folder is the root."""
    paths = [_absolute(path) for path in inputs]
    if relative_to is not None:
        return [_below(path, relative_to) for path in paths]
    if len(paths) == 1 and os.path.isdir(paths[0]):  # noqa: PTH112
        return [PurePosixPath()]
    if len({folded(path.name) for path in paths}) == len(paths):
        return [PurePosixPath(path.name) for path in paths]
    parts = [(path.drive.strip("\\:").replace("\\", "_"), *path.parts[1:]) for path in paths]
    levels = zip(*(each[:-1] for each in parts), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return [PurePosixPath(*each[shared:]) for each in parts]


def _below(path: Path, root: Path) -> PurePosixPath:
    for inner, outer in ((path, _absolute(root)), (real(path.parent) / path.name, real(root))):
        if inner.is_relative_to(outer):
            return PurePosixPath(*inner.relative_to(outer).parts)
    message = f"The input '{path}' is not inside '{root}'."
    raise UsageError("bad-option", message, "Give --relative-to a folder that holds every input.")


def _search(top: Member, output_folder: Path, archive: Archive) -> None:
    archive.folders.append(real(top.path))
    waiting = [(top, frozenset([real(top.path)]))]
    while waiting:
        folder, ancestors = waiting.pop()
        for entry in _entries(folder, archive):
            name = str(entry.within)
            if not os.path.isdir(entry.path):  # noqa: PTH112
                if os.path.exists(entry.path) and not entry.path.is_file():  # noqa: PTH110
                    archive.passed_over.append(skipped(name, "not-searched", "A pipe or device."))
                else:
                    archive.members.append(entry)
            elif _is_output_folder(target := real(entry.path), output_folder, archive.folders[-1]):
                continue
            elif entry.path.name.startswith("."):
                archive.passed_over.append(skipped(name, "not-searched", "A hidden folder."))
            elif any(ancestor.is_relative_to(target) for ancestor in ancestors):
                archive.passed_over.append(skipped(name, "not-searched", "A link to a folder that holds the link."))
            else:
                waiting.append((entry, ancestors | {target}))


def _is_output_folder(folder: Path, output_folder: Path, top: Path) -> bool:
    """Whether a folder is inside the output folder. Always false if the output folder contains the whole archive."""
    if top.is_relative_to(output_folder):
        return False
    return folder.is_relative_to(output_folder) or (output_folder.exists() and folder.samefile(output_folder))


def _entries(folder: Member, archive: Archive) -> list[Member]:
    try:
        return [Member(path, folder.within / path.name) for path in folder.path.iterdir()]
    except OSError as error:
        refusal = TomztabError("unreadable", f"Cannot list the folder: {error.strerror}.", "Check its permissions.")
        archive.passed_over.append(failed(str(folder.within), refusal))
        return []


def _beside(members: Iterable[Member], root: Path) -> Iterator[Member]:
    """The files of the members' folders, and of folders whose names differ from those only in case."""
    wanted = {folded(parent) for member in members for parent in member.within.parents}
    waiting = [Member(root, PurePosixPath())]
    while waiting:
        folder = waiting.pop()
        with suppress(OSError), os.scandir(folder.path) as entries:
            for entry in entries:
                found = Member(Path(entry.path), folder.within / entry.name)
                if entry.is_file():
                    yield found
                elif folded(found.within) in wanted:
                    waiting.append(found)
