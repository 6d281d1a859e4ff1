"""Identifications kept beside the table (`--annotations`): detecting, reading and checking each file.

`read_annotation_files` changes nothing, so that a wrong file is refused before any spectra are read.
`join.join_annotations` then adds the result to the study.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tomztab.annotations.companions import gnps, ms2query, mzmine, sheet, sirius
from tomztab.annotations.companions.matching import Match, match_rows
from tomztab.annotations.companions.rows import Kind, Rows
from tomztab.base.diagnostics import ColumnFate, ColumnLedger, Notices, Place, TomztabError, listed
from tomztab.base.inputs import sha256
from tomztab.base.options import TableSettings
from tomztab.model.columns import Integers, Mask
from tomztab.model.study import Study
from tomztab.tabular import workbook
from tomztab.tabular.peek import Peek, fitting_encoding, layouts
from tomztab.tabular.table import open_table

_OF_TOOLS = (mzmine.ANNOTATIONS, gnps.LIBRARY_HITS, gnps.CLUSTER_SUMMARY, *sirius.KINDS, ms2query.RESULTS)
KINDS = (sheet.OWN_SHEET, *_OF_TOOLS)
"""In the order in which they name a molecule at equal reliability."""


@dataclass(frozen=True)
class AnnotationFile:
    name: str
    sha256: str
    kind: Kind
    rows: Rows
    lines: Integers
    match: Match
    columns: list[ColumnFate]

    def places(self, chosen: Mask) -> list[Place]:
        return [Place(self.name, int(line)) for line in self.lines[chosen][:10]]


def detect_kind(peek: Peek, *, is_given: bool = False) -> Kind | None:
    """Unless the file `is_given` with --annotations, a sheet must look like nothing else."""
    if keys := peek.header(lambda keys: any(kind.is_header(keys) for kind in _OF_TOOLS)):
        return next(kind for kind in _OF_TOOLS if kind.is_header(keys))
    return sheet.OWN_SHEET if peek.header(sheet.OWN_SHEET.is_header if is_given else sheet.is_plainly_a_sheet) else None


def describe_kind(peek: Peek) -> str | None:
    """Words for a message about a file that turned out to hold identifications."""
    kind = detect_kind(peek)
    return f"a file of identifications ({kind.title})" if kind else None


def read_annotation_files(
    study: Study, paths: Sequence[Path], settings: TableSettings, notices: Notices
) -> list[AnnotationFile]:
    """Each distinct file with the features of its rows, in an order that does not depend on that of `paths`."""
    distinct: dict[str, Path] = {}
    for path in sorted(paths, key=lambda path: path.name):
        if (digest := sha256(path)) in distinct:
            notices.info("annotations-repeated", f"{path.name} was given twice, or is a copy. It was read once.")
        distinct.setdefault(digest, path)
    files = []
    for digest, path in distinct.items():
        name = _short_name(path, [other for other in distinct.values() if other != path])
        log = ColumnLedger()
        kind, rows, lines = read_rows(path, settings, notices, log.of_companion(name))
        match = match_rows(study, rows, Place(name))
        files.append(AnnotationFile(name, digest, kind, rows, lines, match, list(log)))
    # Of two class files, the shorter is the one for the structures, whose formula the molecule has.
    return sorted(files, key=lambda file: (KINDS.index(file.kind), len(file.lines), file.sha256))


def _short_name(path: Path, others: Sequence[Path]) -> str:
    """The file's name, with as many folders as tell it from the others. SIRIUS names the files of every run alike."""
    depth = 1
    while any(other.parts[-depth:] == path.parts[-depth:] for other in others):
        depth += 1
    return Path(*path.parts[-depth:]).as_posix()


def read_rows(path: Path, settings: TableSettings, notices: Notices, log: ColumnLedger) -> tuple[Kind, Rows, Integers]:
    """The file's kind, its content, and the line of each row.

    `settings` describe the feature table, so each applies here only if this file needs it.
    """
    peek = Peek(path)
    has_worksheet = workbook.is_workbook(peek.head) and settings.worksheet in workbook.worksheets(path)
    own = TableSettings(
        encoding=fitting_encoding(peek, settings), worksheet=settings.worksheet if has_worksheet else None
    )
    kind = detect_kind(Peek(path, encoding=own.encoding, worksheet=own.worksheet), is_given=True)
    if kind is None and own.worksheet:
        own = replace(own, worksheet=None)
        kind = detect_kind(peek, is_given=True)
    if kind is None:
        raise _unknown_kind(peek)
    try:
        return _read(path, kind, own, notices, log)
    except TomztabError as error:
        if error.code != "ambiguous-number" or settings.decimal is None:
            raise
        return _read(path, kind, replace(own, decimal=settings.decimal), notices, log)


def _read(
    path: Path, kind: Kind, settings: TableSettings, notices: Notices, log: ColumnLedger
) -> tuple[Kind, Rows, Integers]:
    table = open_table(path, kind.is_header, settings, notices, log, short_rows=kind is sheet.OWN_SHEET)
    rows = kind.read(table)
    table.leave_out(table.unsettled(), "another column gives the same")
    return kind, rows, table.lines


def _unknown_kind(peek: Peek) -> TomztabError:
    tables = layouts(peek, None)
    seen = f"Its columns are {listed(tables[0].names, 8)}." if tables else "It does not hold a table."
    return TomztabError(
        "annotations-unrecognised",
        f"This is not a file of identifications that tomztab knows. {seen}",
        "--annotations takes GNPS library hits and cluster summaries, SIRIUS summaries, MS2Query results, MZmine's "
        "annotations CSV, or a sheet with a column 'id' and one of 'name', 'formula', 'InChIKey', 'SMILES', 'InChI'.",
        Place(peek.name),
    )
