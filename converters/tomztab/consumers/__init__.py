"""Whether the programs that read mzTab-M will load a file, and what to change if not.

The checks follow those programs' source as of the dates in docs/submission.md. An error means that the program fails,
or misreads something that could be written differently. A warning means that it loses or misreads correct content.
"""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from tomztab.base.diagnostics import Notice, UsageError, did_you_mean, listed

if TYPE_CHECKING:
    from tomztab.mztabm.document import Document

__all__ = ["READERS", "check_for"]

READERS = ("metaboanalyst", "gnps", "mzmine", "metabolights", "jmztab")


def check_for(reader: str, path: Path, document: Document) -> list[Notice]:
    """`document` is the file as read, with the validator's findings."""
    from tomztab.consumers.examination import Examination

    if reader not in READERS:
        remedy = f"{did_you_mean(reader, READERS)}Use one of {listed(READERS)}."
        raise UsageError("bad-option", f"--for cannot be '{reader}'.", remedy)
    file = Examination(reader, path, document)
    import_module(f"{__name__}.{reader}").check(file)
    return list(file.notices)
