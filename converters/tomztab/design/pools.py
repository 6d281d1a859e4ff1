"""Pooling in ISA-Tab, which writes one row for each thing that went into a pool."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

from tomztab.design.roles import BIOLOGY_ROLES, Role
from tomztab.design.sheet import ISA_ASSAYS, ISA_STUDY, SampleSheet, SheetColumn
from tomztab.model.names import name_key, run_stem

_BETWEEN = " + "


def pooled_samples(sheet: SampleSheet) -> list[list[str]]:
    """The names of the samples in each extract that an assay file pools."""
    names = _cells(sheet, "samplename")
    groups = _row_groups(sheet) if sheet.kind == ISA_ASSAYS else []
    return [[names[row] for row in rows] for rows in groups if len(rows) > 1]


def with_pools(sheet: SampleSheet, pools: Sequence[list[str]]) -> SampleSheet:
    """The sheet with one row for each pool. A study file also gets a row for each of the assay files' `pools`."""
    groups = _row_groups(sheet)
    if sheet.kind == ISA_STUDY:
        names = _cells(sheet, "samplename")
        for pool in (each for each in pools if set(each) <= set(names)):
            groups.append([row for name in pool for row, own in enumerate(names) if own == name])
    return sheet if all(len(rows) == 1 for rows in groups) else _with_rows_merged(sheet, groups)


def with_injections_merged(sheet: SampleSheet, groups: list[list[int]]) -> SampleSheet:
    """The assay file with one row for each group of injections, for a table that has one column for their sample.

    Files and assay names that differ within a group name no single run, so they become plain attributes.
    """
    grouped = {row for rows in groups for row in rows}
    columns = []
    for column in sheet.columns:
        differs = any(len({column.cells[row] for row in rows}) > 1 for rows in groups)
        is_plain = differs and column.meaning.role in (Role.FILE, Role.ASSAY, Role.INSTRUMENT, Role.ION_SOURCE)
        columns.append(replace(column, meaning=replace(column.meaning, role=Role.OTHER)) if is_plain else column)
    single = [[row] for row in range(len(sheet.lines)) if row not in grouped]
    return _with_rows_merged(replace(sheet, columns=columns), sorted([*groups, *single]))


def _with_rows_merged(sheet: SampleSheet, groups: list[list[int]]) -> SampleSheet:
    columns = [merged for column in sheet.columns for merged in _merged(column, groups)]
    return replace(sheet, columns=columns, lines=[sheet.lines[rows[0]] for rows in groups])


def _cells(sheet: SampleSheet, key: str) -> list[str]:
    return next((each.cells for each in sheet.columns if name_key(each.header) == key), [""] * len(sheet.lines))


def _row_groups(sheet: SampleSheet) -> list[list[int]]:
    """Rows are a pool if they lead to the same thing from different origins. Other repeats stay as they are."""
    samples = _cells(sheet, "samplename")
    targets: Sequence[Hashable] = [""] * len(samples)
    if sheet.kind == ISA_STUDY:
        targets = samples
    elif sheet.kind == ISA_ASSAYS:
        targets = list(_injections(sheet))
    origins = _cells(sheet, "sourcename") if sheet.kind == ISA_STUDY else samples
    rows_of_target: dict[Hashable, list[int]] = {}
    for row, target in enumerate(targets):
        rows_of_target.setdefault(target if target and origins[row] else row, []).append(row)
    groups = []
    for rows in rows_of_target.values():
        contents = {tuple(column.cells[row] for column in sheet.columns) for row in rows}
        is_pool = 1 < len({origins[row] for row in rows}) == len(contents)
        groups += [rows] if is_pool else [[row] for row in rows]
    return sorted(groups)


def _injections(sheet: SampleSheet) -> Iterator[tuple[str, ...]]:
    """Each row's extract, assay name and files; empty unless they name one injection, as a shared archive does not."""
    files = [column.cells for column in sheet.with_role(Role.FILE)]
    for row, (extract, assay) in enumerate(
        zip(_cells(sheet, "extractname"), _cells(sheet, "msassayname"), strict=True)
    ):
        names = [cells[row] for cells in files]
        has_run = any(name.removesuffix(".zip").rpartition("/")[2] != run_stem(name) for name in names)
        yield (extract, assay, *names) if extract and (assay or has_run) else ()


def _merged(column: SheetColumn, groups: list[list[int]]) -> Iterator[SheetColumn]:
    """The column with a cell for each group. Differing species or tissues stay terms, in a further column each."""
    empty = [""] * len(column.cells)
    cells = list(zip(column.cells, column.accessions or empty, column.units or empty, strict=True))
    distinct = [list(dict.fromkeys(cells[row] for row in rows if cells[row][0])) for rows in groups]
    if column.meaning.role in BIOLOGY_ROLES:
        layers = [[own[n : n + 1] for own in distinct] for n in range(max(1, *map(len, distinct)))]
    else:
        layers = [distinct]
    for layer in layers:
        texts, accessions, units = ([_joined(cell[part] for cell in own) for own in layer] for part in range(3))
        yield replace(column, cells=texts, accessions=accessions, units=units if column.units else [])


def _joined(texts: Iterable[str]) -> str:
    return _BETWEEN.join(dict.fromkeys(filter(None, texts)))
