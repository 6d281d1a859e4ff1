"""The programs that read mzTab-M: whether each will load a file, and how to make one that it loads.

Each program's module has `check`, `tailor`, and the `VERSIONS` of mzTab-M that it reads. One that must also change the
prepared study has `finish`.

The checks follow those programs' source as of the dates in docs/submission.md. An error means that the program fails,
or misreads something that could be written differently. A warning means that it loses or misreads correct content.
"""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Literal, get_args

from tomztab.base.diagnostics import Notice, Notices, TomztabError, UsageError, did_you_mean, listed
from tomztab.base.options import Reader

if TYPE_CHECKING:
    from tomztab.consumers.tailoring import Tailoring
    from tomztab.model.study import Study
    from tomztab.mztabm.document import Document

__all__ = ["READERS", "check_for", "finish_for", "reader_named", "tailor_for", "version_for"]

READERS: tuple[str, ...] = get_args(Reader)
_Version = Literal["2.0", "2.1"]
_BUILT_ON_JMZTAB = ("jmztab", "mzmine")


def reader_named(given: str) -> str:
    """The name in `READERS`, from any letter case."""
    name = str(given).lower()
    if name not in READERS:
        remedy = f"{did_you_mean(name, READERS)}Use one of {listed(READERS)}."
        raise UsageError("bad-option", f"--for cannot be '{given}'.", remedy)
    return name


def _module(reader: str) -> ModuleType:
    return import_module(f"{__name__}.{reader_named(reader)}")


def check_for(reader: str, path: Path | None, document: Document) -> list[Notice]:
    """`document` is the file as read, with the validator's findings; or, without a path, a study ready to write."""
    from tomztab.consumers.examination import Examination

    file = Examination(reader, path, document)
    _module(reader).check(file)
    return list(file.notices)


def version_for(reader: str, asked: _Version | None, *, pack: bool) -> _Version:
    """The version of mzTab-M to write. Raises `UsageError` for options that the program rules out."""
    versions: tuple[_Version, ...] = _module(reader).VERSIONS
    if asked is not None and asked not in versions:
        message = f"--for {reader} needs mzTab-M {versions[0]}, but --mztab-version is {asked}."
        raise UsageError("bad-option", message, "Leave --mztab-version out.")
    if not pack and reader in _BUILT_ON_JMZTAB:
        message = f"--for {reader} must pack the optional columns of a wide table, or jmzTab-m crashes."
        raise UsageError("bad-option", message, "Leave --no-pack out.")
    return asked or versions[0]


def tailor_for(reader: str, study: Study, notices: Notices) -> Tailoring:
    """Change what the program cannot load, before `prepare`. Go on with the result's study, which may be a new one."""
    from tomztab.consumers.tailoring import Tailoring

    tailoring = Tailoring(reader, study, notices)
    _module(reader).tailor(tailoring)
    return tailoring


def finish_for(reader: str, studies: Iterable[Study], notices: Notices) -> None:
    """Make the last changes to the prepared studies, and check them as `validate --for` would.

    Raises `TomztabError` with everything that only the user can supply.
    """
    from tomztab.consumers.tailoring import Tailoring
    from tomztab.mztabm.document import Document

    found = Notices()
    for study in studies:
        if finish := getattr(_module(reader), "finish", None):
            finish(Tailoring(reader, study, notices))
        for notice in check_for(reader, None, Document(study=study)):
            found.add(notice)
    if errors := [notice for notice in found if notice.level == "error"]:
        reasons = "".join(f"\n  - {error.message} {error.remedy}" for error in errors)
        templates = [f"--write-{name} FILE" for name in ("samples", "metadata") if f"--{name}" in reasons]
        if templates:
            reasons += f"\nTo start from a template, run: tomztab inspect INPUT {' '.join(templates)}"
        raise TomztabError("cannot-tailor", f"No file for {reader} can be made from what was given:{reasons}")
    for notice in found:
        notices.add(notice)
