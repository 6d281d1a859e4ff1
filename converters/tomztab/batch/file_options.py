"""`--file-options`: a sheet that gives files of a batch their own options, since an archive is rarely uniform."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any

from tomztab.base.diagnostics import Notices, Place, TomztabError, UsageError, did_you_mean, listed
from tomztab.base.options import Options, TableSettings
from tomztab.batch.finding import folded
from tomztab.model.names import name_key
from tomztab.tabular.peek import Peek
from tomztab.tabular.table import open_table

_TEXTS = (
    *("source", "polarity", "quantity", "rt_unit", "encoding", "decimal", "worksheet", "broken_links", "average"),
    *("mztab_version", "for_reader", "base_uri"),
)
_NUMBERS = ("mz_tolerance", "rt_window")
_SWITCHES = (
    "per_sample_columns",
    "peak_lists",
    "infer_links",
    "only_with_evidence",
    "split_polarity",
    "pack",
    "strict",
)
_PATHS = ("mgf", "metadata", "spectra", "samples", "annotations")
_LISTS = ("spectra", "samples", "annotations", "group", "exclude_samples")
_OPTIONS = {name_key(name): name for name in (*_TEXTS, *_NUMBERS, *_SWITCHES, *_PATHS, *_LISTS)}
_OPTIONS |= {"from": "source", "for": "for_reader", "run": "runs", "timeunit": "rt_unit", "ionmode": "polarity"}
_FILE_COLUMNS = ("file", "filename", "path", "input")
_REMARKS = ("comment", "comments", "note", "notes")
_TRUTH = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True)
class Row:
    pattern: str  # a path within the archive, a file's name, a folder or a glob
    cells: list[tuple[str, str]]  # each filled cell with its column's name
    folder: Path  # where relative paths start
    place: Place

    def matches(self, within: PurePosixPath) -> bool:
        pattern = folded(PurePosixPath(self.pattern.replace("\\", "/")))
        names = [folded(path) for path in (within, within.name, *within.parents)]
        return pattern in names or any(fnmatchcase(name, pattern) for name in names[:-1])


def read_file_options(path: Path) -> list[Row]:
    if not Peek(path).header(_has_file_column):
        remedy = "Give it a column 'file' and a column for each option, such as polarity."
        raise UsageError("bad-option", "This is not a sheet of options.", remedy, Place(path.name))
    table = open_table(path, _has_file_column, TableSettings(), Notices(), short_rows=True)
    names = list(table.names)
    columns = [table.text(position, missing=("",)).fillna("").tolist() for position in range(len(names))]
    key = next(position for position, name in enumerate(names) if name_key(name) in _FILE_COLUMNS)
    used = [n for n, name in enumerate(names) if n != key and name_key(name) not in _REMARKS and any(columns[n])]
    for name in (names[n] for n in used if name_key(names[n]) not in _OPTIONS and not _source_option(names[n])):
        known = [option.replace("_", "-") for option in _OPTIONS.values()]
        remedy = f"{did_you_mean(name, known)}Name each column after an option of convert, such as polarity or -O NAME."
        raise UsageError(
            "bad-option", f"'{name}' is not an option for one file.", remedy, Place(path.name, column=name)
        )
    rows = []
    for number, line in enumerate(table.lines.tolist()):
        cells = [(names[n], columns[n][number]) for n in used if columns[n][number]]
        if cells and not columns[key][number]:
            raise UsageError("bad-option", "The row names no file.", "Write * for all files.", Place(path.name, line))
        rows += [Row(columns[key][number], cells, path.parent, Place(path.name, line))] if columns[key][number] else []
    return rows


def _has_file_column(names: list[str]) -> bool:
    return any(name_key(name) in _FILE_COLUMNS for name in names)


def _source_option(column: str) -> str | None:
    """`-O matrix` is `matrix`. The dash may be left out, since a spreadsheet takes it for the start of a formula."""
    found = re.fullmatch(r"'?-?O[ :]+(\S+)", column)
    return found[1] if found else None


def check_all_used(rows: Sequence[Row], files: Sequence[PurePosixPath]) -> None:
    """A mistyped name would leave its file with the wrong polarity or unit."""
    for row in (row for row in rows if not any(map(row.matches, files))):
        remedy = f"{did_you_mean(row.pattern, map(str, files))}The files are {listed(files)}."
        raise UsageError("bad-option", f"'{row.pattern}' matches no file of the batch.", remedy, row.place)


def own_options(within: PurePosixPath, rows: Sequence[Row], options: Options) -> Options:
    """A filled cell overrides the command line, and a later row an earlier one."""
    for row in (row for row in rows if row.matches(within)):
        lists: dict[str, list[Any]] = {}
        for column, text in row.cells:
            try:
                options = replace(options, **_changes(column, text, row.folder, options, lists))
            except TomztabError as error:
                error.place = replace(row.place, column=column)
                raise
    return options


def _changes(column: str, text: str, folder: Path, options: Options, lists: dict[str, list[Any]]) -> dict[str, Any]:
    """`lists` collects the items of a row's repeated columns."""
    if name := _source_option(column):
        is_file = re.search(r"\.\w+$", text) and (folder / text).exists()
        return {"source_options": {**options.source_options, name: str(folder / text) if is_file else text}}
    name, items = _OPTIONS[name_key(column)], [item.strip() for item in text.split("|") if item.strip()]
    if name == "runs":
        pairs = [item.partition("=") for item in items]
        if not all(run and path for run, _, path in pairs):
            raise _wrong(text, "Write NAME=PATH, with | between several.")
        return {name: {**options.runs, **{run: folder / path for run, _, path in pairs}}}
    if name in _LISTS:
        lists.setdefault(name, []).extend(folder / item if name in _PATHS else item for item in items)
        return {name: lists[name]}
    if name in _SWITCHES:
        if text.casefold() not in _TRUTH:
            raise _wrong(text, "Write yes or no.")
        return {name: _TRUTH[text.casefold()]}
    if name in _NUMBERS:
        if not re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", text):
            raise _wrong(text, "Write a number.")
        return {name: float(text.replace(",", "."))}
    if name == "mztab_version":  # a spreadsheet saves 2.0 as 2, and 2.1 as 2,1 in many countries
        text = "2.0" if text == "2" else text.replace(",", ".")
    return {name: folder / text if name in _PATHS else text}


def _wrong(text: str, remedy: str) -> UsageError:
    return UsageError("bad-option", f"The cell cannot be '{text}'.", remedy)
