"""Matching the rows of sample sheets to a study's assays."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from urllib.parse import unquote

from tomztab.base.diagnostics import Notices, Place, TomztabError, listed
from tomztab.design.pools import pooled_samples, with_injections_merged, with_pools
from tomztab.design.roles import KEY_ROLES, Role
from tomztab.design.sheet import ISA_ASSAYS, ISA_STUDY, SampleSheet, SheetColumn
from tomztab.model.metadata import Metadata
from tomztab.model.names import NAME_STEPS, loose_name, owners_by_name

_MOST_LISTED = 20


@dataclass
class AssayRun:
    """One run of one assay, with the names by which a sheet may refer to it."""

    assay: int
    run: int | None
    assay_name: str
    location: str
    sample_name: str


@dataclass
class Match:
    rows: dict[int, int] = field(default_factory=dict)  # of the sheet, by injection
    ties: list[tuple[list[int], list[int]]] = field(default_factory=list)  # rows and injections that share a name


def injections_of(metadata: Metadata) -> list[AssayRun]:
    found = []
    for position, assay in enumerate(metadata.assays):
        sample = "" if assay.sample is None else metadata.samples[assay.sample].name
        for run in assay.runs or (None,):
            location = "" if run is None else unquote(metadata.runs[run].location)
            found.append(AssayRun(position, run, assay.name, location, sample))
    return found


_Alias = Callable[[AssayRun], tuple[str, Hashable]]
"""Gives one name of an injection and its owner (assay, run or sample). A row matches all injections of an owner."""

_OF_FILE: tuple[_Alias, ...] = (
    lambda each: (each.assay_name, each.assay),
    lambda each: (each.location, (each.assay, each.run)),
)


def _of_sample(each: AssayRun) -> tuple[str, Hashable]:
    return each.sample_name, each.sample_name


def match_names(
    names: Sequence[str], contents: Sequence[Hashable], injections: Sequence[AssayRun], *, of_samples: bool
) -> Match:
    """Match each row's name as strictly as possible. Rows of equal `contents` count as one."""
    match = Match()
    first_rows = {content: row for row, content in reversed(list(enumerate(contents)))}
    rows, waiting = {row for row in first_rows.values() if names[row]}, set(range(len(injections)))
    for simplified in NAME_STEPS:
        for alias in (_of_sample, *_OF_FILE) if of_samples else (*_OF_FILE, _of_sample):
            rows_of_name = owners_by_name({row: [names[row]] for row in sorted(rows)}, simplified)
            named = owners_by_name({each: [alias(injections[each])[0]] for each in sorted(waiting)}, simplified)
            for name, these in named.items():
                if not (those := rows_of_name.get(name)):
                    continue
                if len(those) > 1 or len({alias(injections[each])[1] for each in these}) > 1:
                    match.ties.append((those, these))
                else:
                    match.rows |= dict.fromkeys(these, those[0])
                rows -= set(those)
                waiting -= set(these)
    return match


def with_nearest(names: Iterable[str], others: Iterable[str]) -> str:
    """The names for a message, each with the most similar of the others."""
    every, candidates = list(dict.fromkeys(names)), {loose_name(other): other for other in others if other}
    parts = []
    for name in every[:_MOST_LISTED]:
        nearest = get_close_matches(loose_name(name)[:200], candidates, n=1, cutoff=0.3)
        parts.append(f"'{name[:200]}'" + (f" (nearest: '{candidates[nearest[0]][:200]}')" if nearest else ""))
    return ", ".join(parts) + (f" and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else "")


@dataclass
class Joined:
    sheet: SampleSheet
    key: SheetColumn
    rows: dict[int, int]  # of the sheet, by injection


def join_sheets(sheets: Sequence[SampleSheet], injections: list[AssayRun], notices: Notices) -> list[Joined]:
    """Sheets of files come first: they name the samples, which sheets of samples (ISA-Tab's study file) describe."""
    joined: list[Joined] = []
    pools = [pool for sheet in sheets for pool in pooled_samples(sheet)]
    for of_files in (True, False):
        alike = []
        for sheet in sheets:
            if bool(sheet.with_role(Role.FILE) or sheet.with_role(Role.ASSAY)) == of_files:
                alike.append(_join(with_pools(sheet, pools), injections, notices))
                _name_samples(alike[-1], injections)
        if alike:
            _report_unmatched(alike, injections, notices)
        joined += alike
    return joined


def _join(sheet: SampleSheet, injections: list[AssayRun], notices: Notices) -> Joined:
    contents = list(zip(*(column.cells for column in sheet.columns), strict=True))

    def matches(columns: list[SheetColumn]) -> Iterator[tuple[SheetColumn, Match]]:
        for column in columns:
            match = match_names(column.cells, contents, injections, of_samples=column.meaning.role is Role.SAMPLE)
            if match.rows or match.ties:
                yield column, match

    keys = [column for role in KEY_ROLES for column in sheet.with_role(role)]
    # If no column has a known name, try the content of each.
    tried = list(matches(keys or [column for column in sheet.columns if column.meaning.role is Role.OTHER]))
    if not tried:
        raise _no_match(sheet, keys or sheet.columns, injections)
    key, match = max(tried, key=lambda pair: (_reach(pair[1]), not pair[1].ties))
    is_by_sample = sheet.kind == ISA_ASSAYS and key.meaning.role is Role.SAMPLE
    if is_by_sample and match.ties and all(_are_injections(key, *tie) for tie in match.ties):
        names = listed(key.cells[rows[0]] for rows, _ in match.ties)
        message = f"The input has one column for several injections of {names}; the sample lists their files."
        notices.info("sheet-rows-merged", message, count=len(match.ties), places=[Place(sheet.name)])
        return _join(with_injections_merged(sheet, _rows_of_names(key, match)), injections, notices)
    if match.ties:
        raise _ambiguous(sheet, key, match, injections)
    return Joined(sheet, key, match.rows)


def _are_injections(key: SheetColumn, rows: list[int], matched: list[int]) -> bool:
    """Whether rows with one sample name all match one column, as in a MetaboLights assignment file."""
    return len(matched) == 1 and len({key.cells[row] for row in rows}) == 1


def _rows_of_names(key: SheetColumn, match: Match) -> list[list[int]]:
    rows_of_name = owners_by_name({row: [name] for row, name in enumerate(key.cells)}, str)
    return [rows_of_name[key.cells[rows[0]]] for rows, _ in match.ties]


def _reach(match: Match) -> int:
    return len(match.rows) + sum(len(injections) for _, injections in match.ties)


def _no_match(sheet: SampleSheet, keys: list[SheetColumn], injections: list[AssayRun]) -> TomztabError:
    assays = [each.assay_name for each in injections]
    names = with_nearest([cell for column in keys[:1] for cell in column.cells if cell][:5], assays)
    message = (
        "No row of the sample sheet matches an assay. "
        f"The sheet has {names or 'no names'}; the input has {listed(assays)}."
    )
    remedy = (
        "Give the sheet of this study, with a row for each file and a column 'filename'; "
        "`tomztab inspect INPUT --write-samples FILE` writes a template."
    )
    if sheet.kind == ISA_STUDY:
        remedy = "Give the assay file (a_*.txt) too, with a second --samples."
    return TomztabError("sheet-unmatched", message, remedy, Place(sheet.name, column=keys[0].header if keys else None))


def _ambiguous(sheet: SampleSheet, key: SheetColumn, match: Match, injections: list[AssayRun]) -> TomztabError:
    rows, ties = match.ties[0]
    names, assays = listed(dict.fromkeys(key.cells[row] for row in rows)), [injections[n].assay_name for n in ties]
    if len(rows) > 1:
        lines = ", ".join(str(sheet.lines[row]) for row in rows[:5])
        message = f"The rows on lines {lines} ({names}) differ, and all match {listed(assays)}."
        remedy = "Keep one row for each file."
    else:
        message, remedy = f"{names} matches several assays: {listed(assays)}.", "Name each exactly as the input does."
    return TomztabError("sheet-ambiguous", message, remedy, sheet.place(rows[-1], key))


def _name_samples(joined: Joined, injections: list[AssayRun]) -> None:
    for column in joined.sheet.with_role(Role.SAMPLE)[:1]:
        for injection, row in joined.rows.items() if column is not joined.key else ():
            injections[injection].sample_name = column.cells[row] or injections[injection].sample_name


def _report_unmatched(sheets: list[Joined], injections: list[AssayRun], notices: Notices) -> None:
    matched = {injection for joined in sheets for injection in joined.rows}
    waiting = [each for position, each in enumerate(injections) if position not in matched]
    assays = list(dict.fromkeys(each.assay_name for each in waiting))
    spare_names: list[str] = []
    for joined in sheets:
        used = {joined.key.cells[row] for row in joined.rows.values()}
        spare = {row: name for row, name in enumerate(joined.key.cells) if name not in used}
        spare_names += spare.values()
        names = with_nearest(spare.values(), assays or (each.assay_name for each in injections))
        # A sheet often lists more runs than one table has; that matters only if an assay is left over too.
        (notices.warn if assays else notices.info)(
            "sheet-row-unmatched",
            f"Rows of {joined.sheet.name} match no assay and were not used: {names}.",
            count=len(spare),
            places=(joined.sheet.place(row, joined.key) for row in spare),
        )
    files = ", ".join(joined.sheet.name for joined in sheets)
    names = with_nearest(assays, spare_names or (cell for joined in sheets for cell in joined.key.cells))
    message = f"These assays have no row in {files}: {names}."
    notices.warn("assay-unmatched", message, remedy="Add their rows, or correct the names.", count=len(assays))
