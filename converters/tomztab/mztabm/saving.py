"""From any study to its file: repair, version, completion, check and writing."""

from __future__ import annotations

import os
from pathlib import Path

from tomztab.diagnostics import Notice, Notices
from tomztab.model.study import Study
from tomztab.mztabm.check import check_structure, check_study
from tomztab.mztabm.clean import clean_text
from tomztab.mztabm.complete import complete, complete_design, drop_columns_of_empty_tables
from tomztab.mztabm.document import Document
from tomztab.mztabm.repair import repair
from tomztab.mztabm.versions import to_version
from tomztab.mztabm.writer import write_study
from tomztab.options import Options
from tomztab.outputs import Outputs, check_destinations


def prepare(study: Study, version: str | None, notices: Notices) -> None:
    """Change the study into what its file will hold, or raise `TomztabError` if that would be invalid."""
    check_structure(study)
    drop_columns_of_empty_tables(study)
    clean_text(study, notices)
    repair(Document(study=study), notices)
    complete_design(study)
    to_version(study, version, notices)
    complete(study, notices)
    check_study(study, notices)


def write(
    study: Study, path: str | os.PathLike[str], *, mztab_version: str | None = None, pack: bool = True
) -> list[Notice]:
    """Write a study as mzTab-M, whole or not at all, and return what was assumed or changed. `study` stays as it is.

    Raises `TomztabError` if the file would be invalid.
    """
    options = Options(mztab_version=mztab_version, pack=pack)  # type: ignore[arg-type]
    check_destinations([Path(path)])
    notices, written = Notices(), study.copy()
    prepare(written, options.mztab_version, notices)
    with Outputs() as outputs, outputs.open(Path(path)) as stream:
        write_study(written, stream, pack=pack)
    return list(notices)
