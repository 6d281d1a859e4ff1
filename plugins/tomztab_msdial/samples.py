"""Which columns of an alignment result are samples, and what the rows above the header say about them.

                              Class            blank  WT      NA       NA
                              File type        Blank  Sample  NA       NA
                              Injection order  1      2       NA       NA
                              Batch ID         1      1       Average  Stdev
Alignment ID  ...             MS/MS spectrum   run1   run2    WT       WT
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from tomztab.plugin import (
    Injection,
    Notices,
    Param,
    Table,
    TomztabError,
    is_derived_column,
    listed,
    name_key,
    terms,
    whole_numbers,
)
from tomztab_msdial.columns import DESCRIPTIVE, REFERENCE_RUN, SPECTRA

LABELS = ("Class", "File type", "Injection order", "Batch ID")
_TERMS = {
    "class": Param.user("Class"),
    "filetype": terms.SAMPLE_TYPE,
    "type": terms.SAMPLE_TYPE,
    "injectionorder": terms.INJECTION_ORDER,
    "batchid": terms.BATCH,
}
_FILE_TYPES = {"sample", "standard", "qc", "blank"}
_STATISTICS = {"average", "stdev"}
_NUMBERED_ROWS = {"injectionorder", "batchid"}
_NOTHING = {"", "NA", "null", "#N/A"}
_DESCRIPTIVE_KEYS = set(map(name_key, DESCRIPTIVE))
_LAST_KEYS = set(map(name_key, (*SPECTRA, REFERENCE_RUN)))


@dataclass
class SampleColumns:
    positions: list[int]
    injections: list[Injection]
    statistics: list[int]
    has_sample_rows: bool  # if not, the samples were identified by their position alone


def injection(name: str, properties: Mapping[str, str]) -> Injection:
    """A sample with its value in each sample row, by the row's label."""
    attributes, group = [], ""
    for label, value in properties.items():
        term = _TERMS.get(name_key(label), Param.user(label))
        if name_key(label) == "class":
            group = value
        elif value in _NOTHING:
            continue
        if value:
            attributes.append(term.with_value(value))
    return Injection(name, group=group, attributes=attributes)


def with_whole_numbers(rows: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """The sample rows, with injection orders and batches as integers, even if a spreadsheet wrote `1.00`."""
    return {
        label: whole_numbers(pd.Series(row, dtype="str")).tolist() if name_key(label) in _NUMBERED_ROWS else row
        for label, row in rows.items()
    }


def find_samples(table: Table, notices: Notices) -> SampleColumns:
    keys = [name_key(name) for name in table.names]
    above = [_without_pandas_names(row + [""] * (len(keys) - len(row))) for row in table.above]
    label_column = _label_column(above, keys)
    if label_column is None:
        _refuse_foreign(table, keys)
    last = _last_descriptive(keys) if label_column is None else label_column
    of_samples = [row for row in above if any(row[last + 1 : len(keys)]) or name_key(row[last]) in _TERMS]
    rows = with_whole_numbers(_labelled(of_samples, last, notices))
    if not any(cell for row in rows.values() for place, cell in enumerate(row) if place != last):
        return _by_place(table, keys, last, notices)
    classes = {cell for label, row in rows.items() if name_key(label) == "class" for cell in row if cell}
    found, added = SampleColumns([], [], [], has_sample_rows=True), []
    for position, name in enumerate(_unnumbered(table.names)):
        properties = {label: row[position] for label, row in rows.items()}
        stated = [cell for cell in properties.values() if cell not in _NOTHING]
        # Left of the labels, text is a remark, unless it fills every row: then it is a moved sample.
        if position == last or (
            position < last and (keys[position] in _DESCRIPTIVE_KEYS or not _is_full(stated, rows))
        ):
            continue
        # Users add rows of their own below the one that says Average and Stdev.
        marks = [*stated[-1:], *(cell for label, cell in properties.items() if name_key(label) in _NUMBERED_ROWS)]
        if _STATISTICS & {cell.lower() for cell in marks} or (not stated and name in classes):
            found.statistics.append(position)
        elif stated:
            found.positions.append(position)
            found.injections.append(injection(table.names[position], properties))
        elif keys[position] not in _DESCRIPTIVE_KEYS and not table.is_unnamed(position):
            added.append(position)
    warn_of_added(table, added, "have nothing in the sample rows above the header", notices)
    return found


def warn_of_added(table: Table, positions: list[int], why: str, notices: Notices) -> None:
    notices.warn(
        "not-a-sample",
        f"The columns {listed(table.names[position] for position in positions)} {why}, so they are not assays.",
        remedy="If they are samples, give each a class in a row labelled 'Class' above the header.",
        count=len(positions),
        places=(table.place(column=position) for position in positions),
    )


def _is_full(stated: list[str], rows: Mapping[str, list[str]]) -> bool:
    return len(stated) == len(rows) > 1 or (bool(stated) and stated[-1].lower() in _STATISTICS)


def _label_column(above: list[list[str]], keys: list[str]) -> int | None:
    """The column with the most of MS-DIAL's own labels. In a tie, a spectrum column wins."""
    votes = Counter(place for row in above for place, cell in enumerate(row[: len(keys)]) if name_key(cell) in _TERMS)
    # Left of the names, a word such as `Class` is a title or a remark.
    places = [place for place in votes if place > 1 or keys[place] in _LAST_KEYS]
    return max(places, key=lambda place: (votes[place], keys[place] in _LAST_KEYS), default=None)


def _last_descriptive(keys: list[str]) -> int:
    """The end of the descriptive columns; one that was moved behind the samples does not count."""
    known = [place for place, name in enumerate(keys) if name in _DESCRIPTIVE_KEYS]
    closing = [place for place in known if keys[place] in _LAST_KEYS]
    return max(closing or known)


def _refuse_foreign(table: Table, keys: list[str]) -> None:
    before = [table.names[place] for place in range(keys.index("alignmentid")) if not table.is_unnamed(place)]
    if before:
        message = (
            f"This is not an MS-DIAL export: {listed(before, 3)} come before 'Alignment ID' and there is no Class "
            "row, so the sample columns cannot be determined."
        )
        remedy = "Convert the table that MS-DIAL exported, or name the samples with --from table."
        raise TomztabError("foreign-table", message, remedy, table.place())


def _labelled(rows: list[list[str]], label_column: int, notices: Notices) -> dict[str, list[str]]:
    labels = [row[label_column] for row in rows]
    # The labels are above the spectrum column, which users often delete.
    if not any(labels) and len(rows) in (3, 4) and _FILE_TYPES & {cell.lower() for cell in rows[1]}:
        labels = list(LABELS[: len(rows)])
        notices.assume(
            "sample-rows-assumed", f"The rows above the header have no labels; {listed(labels)} were assumed."
        )
    labelled: dict[str, list[str]] = {}
    for number, (label, row) in enumerate(zip(labels, rows, strict=True), 1):
        labelled[label if label and label not in labelled else f"{label or 'sample row'} {number}"] = row
    return labelled


def _by_place(table: Table, keys: list[str], last: int, notices: Notices) -> SampleColumns:
    """For a table without sample rows. If the header ends with the same names twice, these are class statistics."""
    rest = [
        place for place in range(last + 1, len(keys)) if keys[place] not in _DESCRIPTIVE_KEYS and table.names[place]
    ]
    derived = [place for place in rest if is_derived_column(table.names[place]) and keys[place] not in _STATISTICS]
    warn_of_added(table, derived, "are named like test results or summaries", notices)
    rest = [place for place in rest if place not in derived]
    names = _unnumbered([table.names[place] for place in rest])
    classes = next((n for n in range(len(names) // 3, 0, -1) if names[-n:] == names[-2 * n : -n]), 0)
    repeated = rest[len(rest) - 2 * classes :]
    notices.assume(
        "statistics-assumed",
        f"The header ends with {listed(names[len(names) - classes :])} twice, which were left out as statistics.",
        remedy="If they are samples, give them names of their own.",
        count=len(repeated),
        level="warning",
    )
    statistics = sorted({*repeated, *(place for place in rest if keys[place] in _STATISTICS)})
    positions = [place for place in rest if place not in statistics]
    injections = [Injection(table.names[place]) for place in positions]
    return SampleColumns(positions, injections, statistics, has_sample_rows=False)


def _without_pandas_names(row: list[str]) -> list[str]:
    """pandas takes the Class row for the header, so it names its empty cells and numbers its repeated ones."""
    if "Unnamed: 1" not in row:
        return row
    return _unnumbered(["" if cell.startswith("Unnamed: ") else cell for cell in row])


def _unnumbered(names: list[str]) -> list[str]:
    """Names without what data frames add to repeated ones: `WT.1` after one `WT`, or `WT...40`."""
    seen: Counter[str] = Counter()
    plain = []
    for name in names:
        stem, _, number = name.rpartition(".")
        repeat = seen[stem] > 0 and number == str(seen[stem])
        plain.append(stem if repeat else re.sub(r"(?<=.)\.\.\.\d+$", "", name))
        seen[plain[-1]] += 1
    return plain
