"""Reading the files of a merge, and naming their samples from a sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tomztab.base.diagnostics import ColumnLedger, Notices, Place, TomztabError, UsageError, listed
from tomztab.base.inputs import sha256
from tomztab.base.options import TableSettings
from tomztab.design.joining import Match, injections_of, match_names
from tomztab.design.plan import DesignSettings, read_design
from tomztab.design.roles import Role, polarity_signs
from tomztab.design.sheet import SampleSheet, SheetColumn, read_sheet
from tomztab.model.metadata import Sample
from tomztab.model.names import input_stem, name_key, numbered_names
from tomztab.model.polarity import run_signs
from tomztab.model.study import Study
from tomztab.mztabm.prepare import prepare
from tomztab.mztabm.repair import read_repaired
from tomztab.mztabm.schema import short_version

# A sheet for a merge has rows for the other inputs, and often no factor.
_EXPECTED_OF_A_SHEET = ("sheet-row-unmatched", "no-factor")


@dataclass(eq=False)
class Input:
    name: str  # unique among the inputs
    sha256: str
    study: Study
    notices: Notices


def read_inputs(
    paths: Sequence[Path], sheet_paths: Sequence[Path], group: Sequence[str], notices: Notices
) -> list[Input]:
    """The inputs, repaired, complete and in one version of mzTab-M."""
    sheets = {path: read_sheet(path, TableSettings(), notices) for path in sheet_paths}
    inputs: list[Input] = []
    for path, name in zip(paths, _unique_names(paths), strict=True):
        digest, own = sha256(path), Notices()
        if same := next((other for other in inputs if other.sha256 == digest), None):
            message = f"This file has the same content as {same.name}."
            raise UsageError("bad-option", message, "Give each file once.", Place(str(path)))
        inputs.append(Input(name, digest, read_repaired(path, None, own, ColumnLedger(), relinking=False), own))
    version = max(short_version(each.study.metadata) for each in inputs)
    unused = set(sheets)
    for each in inputs:
        try:
            unused -= _apply_sheets(each, sheets, DesignSettings(group=group, mztab_version=version))
            _require_polarity(each.study)
            prepare(each.study, version, each.notices)
        except TomztabError as error:
            error.place = error.place or Place(each.name)
            raise
        for notice in each.notices:
            if notice.code not in _EXPECTED_OF_A_SHEET:
                # The assumptions are in the input's metadata by now, from where they reach the merged file.
                notices.add(replace(notice, assumption=False, places=notice.places or [Place(each.name)]))
    for path in (path for path in sheets if path in unused):
        runs = [assay.name for each in inputs for assay in each.study.metadata.assays[:3]]
        remedy = f"Give it a column 'filename' with the runs, such as {listed(runs)}, and a column 'sample'."
        raise TomztabError("sheet-unmatched", "No row of the sheet matches a run.", remedy, Place(path.name))
    return inputs


def _unique_names(paths: Sequence[Path]) -> list[str]:
    """`pos/study.mztab` and `neg/study.mztab` keep their folders."""
    names = [path.name for path in paths]
    return numbered_names(
        path.name if names.count(path.name) == 1 else f"{path.absolute().parent.name}/{path.name}" for path in paths
    )


def _require_polarity(study: Study) -> None:
    if not all(run.scan_polarities for run in study.metadata.runs):
        remedy = "Convert this file with --polarity first, and merge the result."
        raise TomztabError("polarity-unknown", "The file does not state the polarity of every run.", remedy)


def _apply_sheets(input: Input, sheets: dict[Path, SampleSheet], settings: DesignSettings) -> set[Path]:
    """Apply the sheets that know this input's runs, as `convert --samples` would, and return them."""
    used, with_design = set(), []
    for path, sheet in sheets.items():
        if (found := _best_column(input, sheet)) is None:
            continue
        used.add(path)
        column, match = found
        if column.meaning.role is Role.OTHER:
            _name_samples(input.study, sheet, match)
        if column.meaning.role is not Role.OTHER or sheet.with_role(Role.SAMPLE):
            with_design.append(path)
    if with_design or settings.group:
        design = read_design(input.study, replace(settings, sheets=with_design), input.notices)
        design.apply(input.study, input.notices)
    return used


def _best_column(input: Input, sheet: SampleSheet) -> tuple[SheetColumn, Match] | None:
    """The column that names most of the input's runs. A sheet may have a column of runs for each input."""
    injections, rows = (
        injections_of(input.study.metadata),
        list(zip(*(each.cells for each in sheet.columns), strict=True)),
    )
    signs = {sign for run in input.study.metadata.runs for sign in run_signs(run)}
    ranked = []
    for column in sheet.columns:
        match = match_names(column.cells, rows, injections, of_samples=column.meaning.role is Role.SAMPLE)
        header = name_key(input_stem(column.header))
        is_headed = header == name_key(input_stem(input.name)) or polarity_signs(column.header) == signs
        reach = len(match.rows) + sum(len(tied) for _, tied in match.ties)
        ranked.append(((reach, is_headed, column.meaning.role is not Role.OTHER), column, match))
    rank, column, match = max(ranked, key=lambda each: each[0])
    if not rank[0]:
        return None
    others = [other.header for own, other, theirs in ranked if own == rank and theirs.rows != match.rows]
    if column.meaning.role is Role.OTHER and (others or match.ties):
        message = f"The runs of {input.name} fit several rows or columns: {listed([column.header, *others])}."
        remedy = "Name each run once in its column, and head that column with the name of its input."
        raise TomztabError("sheet-ambiguous", message, remedy, Place(sheet.name))
    return column, match


def _name_samples(study: Study, sheet: SampleSheet, match: Match) -> None:
    """Each row is one sample, named by its column 'sample' or else by its first cell."""
    metadata, injections = study.metadata, injections_of(study.metadata)
    columns = [*sheet.with_role(Role.SAMPLE), *sheet.columns]
    for position, row in match.rows.items():
        assay = metadata.assays[injections[position].assay]
        if assay.sample is None:
            assay.sample = len(metadata.samples)
            metadata.samples.append(Sample())
        metadata.samples[assay.sample].name = next(column.cells[row] for column in columns if column.cells[row])
