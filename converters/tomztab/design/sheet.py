"""Reading one sample sheet: GNPS, ReDU, MZmine, SDRF, ISA-Tab, nf-core or a plain table."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from tomztab.base.diagnostics import Notices, Place, TomztabError, UsageError
from tomztab.base.options import TableSettings
from tomztab.design.roles import KEY_ROLES, FactorMark, Meaning, Role, curie, meaning_of
from tomztab.model.names import name_key
from tomztab.tabular.peek import HeaderSign, Peek, fitting_encoding
from tomztab.tabular.table import Table, open_table

ISA_STUDY, ISA_ASSAYS = "ISA-Tab study file", "ISA-Tab assay file"
# `NA` is left out, since real groups have that name.
_MISSING = {"not available", "not applicable", "missing value", "not specified", "not collected", "#n/a", "null"}
_MZMINE_TYPES = {"TEXT", "NUMBER", "DATETIME"}
_NO_CONTENT = re.compile(r"protocolref\d*|unnamed\d+")
_SOURCE = re.compile(r"termsourceref\d*")
_ACCESSION = re.compile(r"termaccessionnumber\d*")
_REDU_ACCESSIONS = {"uberonontologyindex": Role.TISSUE, "doidontologyindex": Role.DISEASE}
_DECIMAL_COMMA = re.compile(r"[+-]?(?:\d+,(?!\d{3}$)|0,|\d{4,},)\d+")  # 1,000 may be a thousand
_GUARDED_FORMULA = re.compile(r"^'(?=[=+@-])")


@dataclass
class SheetColumn:
    """Cells are "" where a value is missing."""

    header: str
    meaning: Meaning
    cells: list[str]
    accessions: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)


@dataclass
class SampleSheet:
    name: str
    kind: str
    columns: list[SheetColumn]
    lines: list[int]

    def with_role(self, role: Role) -> list[SheetColumn]:
        """The columns of a role that hold anything, the best first."""
        filled = (column for column in self.columns if column.meaning.role is role and any(column.cells))
        return sorted(filled, key=lambda column: column.meaning.rank)

    def place(self, row: int, column: SheetColumn | None = None) -> Place:
        return Place(self.name, self.lines[row], column.header if column else None)


def has_key_column(names: list[str]) -> bool:
    return sum(map(bool, names)) > 1 and any(meaning_of(name).role in KEY_ROLES for name in names)


def is_metadata_file(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith((".yaml", ".yml"))


def read_sheet(path: Path, settings: TableSettings, notices: Notices) -> SampleSheet:
    if is_metadata_file(path):
        message = "This file's name ends in .yaml or .yml, so it is a metadata file, not a sample sheet."
        raise UsageError("bad-option", message, "Give it with --metadata.", Place(path.name))
    table = _open(path, settings, notices)
    headers, lines = list(table.names), table.lines.tolist()
    columns = [table.text(position, missing=("",)).fillna("").tolist() for position in range(len(headers))]
    # MZmine may write descriptions and types above the header, and the first description reads like one.
    typed = len(lines) > 1 and _are_types([cells[0] for cells in columns])
    if typed:
        headers, columns, lines = [cells[1] for cells in columns], [cells[2:] for cells in columns], lines[2:]
    if not lines:
        raise TomztabError("empty-sheet", "The sample sheet has no rows.", "Add a row for each file.", table.place())
    typed |= any(map(_are_types, table.above))
    return SampleSheet(
        path.name, _kind(headers, typed), _columns(headers, [_cleaned(cells) for cells in columns]), lines
    )


def _are_types(row: list[str]) -> bool:
    return sum(cell in _MZMINE_TYPES for cell in row) > max(1, sum(map(bool, row)) / 2)


def _open(path: Path, settings: TableSettings, notices: Notices) -> Table:
    """`--worksheet` describes the feature table, and applies here only if it names a sheet with a key column."""
    peek, worksheet = Peek(path), None
    with suppress(TomztabError):
        if settings.worksheet and Peek(path, worksheet=settings.worksheet).header(has_key_column):
            worksheet = settings.worksheet
    encoding = fitting_encoding(peek, settings)
    sign: HeaderSign = has_key_column if peek.header(has_key_column) else None
    try:
        return open_table(
            path, sign, replace(settings, worksheet=worksheet, encoding=encoding), notices, short_rows=True
        )
    except TomztabError as error:
        if error.code != "no-header":
            raise
        remedy = "A sample sheet is a table with a column of file or sample names, and at least one more."
        raise TomztabError(error.code, error.message, remedy, error.place) from None


def _cleaned(cells: list[str]) -> list[str]:
    cells = ["" if cell.casefold() in _MISSING else _GUARDED_FORMULA.sub("", cell) for cell in map(_tidy, cells)]
    if any(map(_DECIMAL_COMMA.fullmatch, cells)):
        return [cell.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+", cell) else cell for cell in cells]
    return cells


def _tidy(cell: str) -> str:
    """Remove invisible differences, which would split a group."""
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", cell)).split())


def _columns(headers: list[str], cells_of_columns: list[list[str]]) -> list[SheetColumn]:
    """In ISA-Tab, `Unit`, `Term Source REF` and `Term Accession Number` qualify the column before them."""
    columns: list[SheetColumn] = []
    sources: list[str] = []
    for number, (header, cells) in enumerate(zip(headers, cells_of_columns, strict=True), 1):
        name, vocabularies = name_key(header), sources or [""] * len(cells)
        sources = cells if _SOURCE.fullmatch(name) else []
        if sources:
            continue
        if columns and re.fullmatch(r"unit\d*", name) and columns[-1].header.endswith("]"):
            columns[-1].units = cells
        elif columns and _ACCESSION.fullmatch(name):
            accessions = [curie(cell, source) or cell for cell, source in zip(cells, vocabularies, strict=True)]
            if any(columns[-1].units):
                label = f"{columns[-1].meaning.label} unit accession"
                columns.append(SheetColumn(label, meaning_of(label), accessions))
            else:
                columns[-1].accessions = accessions
        elif not _NO_CONTENT.fullmatch(name) and (header or not _is_row_index(cells)):
            columns.append(SheetColumn(header or f"column {number}", meaning_of(header or f"column {number}"), cells))
    for index in [column for column in columns if name_key(column.header) in _REDU_ACCESSIONS]:
        for column in columns:
            if column.meaning.role is _REDU_ACCESSIONS[name_key(index.header)]:
                column.accessions = index.cells
                columns = [other for other in columns if other is not index]
    return columns


def _is_row_index(cells: list[str]) -> bool:
    return not any(cells) or any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))


def _kind(headers: list[str], typed: bool) -> str:
    names = set(map(name_key, headers))
    signs = {
        "SDRF": "commentdatafile" in names,
        ISA_ASSAYS: bool(names & {"msassayname", "rawspectraldatafile", "derivedspectraldatafile"}),
        ISA_STUDY: {"sourcename", "samplename"} <= names,
        "ReDU metadata": {"filename", "ncbitaxonomy"} <= names,
        "MZmine metadata": typed or bool(names & {"mzminesampletype", "rundate"}),
        "GNPS metadata": any(meaning_of(header).factor_mark is FactorMark.ATTRIBUTE for header in headers),
        "nf-core sample sheet": {"sample", "msfile"} <= names,
    }
    return next((kind for kind, shown in signs.items() if shown), "plain table")
