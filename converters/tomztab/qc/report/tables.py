"""The report's tables of the design, the input's columns and the notices, as plain text cells."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tomztab.diagnostics import ColumnFate, Notice
from tomztab.model.locations import file_name
from tomztab.model.metadata import Metadata
from tomztab.qc.injections import NO_GROUP
from tomztab.qc.report.wording import compact
from tomztab.qc.subject import Subject

_LEVELS = ("error", "warning", "info")
_FATES = ("left_out", "mapped", "carried")


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Collection[str] = ()  # the headings of columns that are aligned right


@dataclass(frozen=True)
class FateGroup:
    """Columns that fared alike."""

    fate: str
    detail: str
    columns: list[str]


def variable_table(metadata: Metadata) -> Table:
    variables = metadata.study_variables
    factors = [", ".join(f"{f.name}: {f.value}".removesuffix(": ") for f in each.factors) for each in variables]
    columns = {
        "Name": [variable.name for variable in variables],
        "Assays": [f"{len(variable.assays):,}" for variable in variables],
        "Factors": factors,
        "Description": [
            "" if each.description in (each.name, text) else each.description
            for each, text in zip(variables, factors, strict=True)
        ],
    }
    return _without_empty_columns(columns, ())


def assay_table(subject: Subject) -> Table:
    metadata, assays, abundances = subject.study.metadata, subject.injections, subject.abundances
    samples = {position: sample.name for position, sample in enumerate(metadata.samples)}
    files = {position: file_name(run.location) for position, run in enumerate(metadata.runs)}
    sample_names = ["" if assay.sample is None else samples.get(assay.sample, "") for assay in metadata.assays]
    runs = [", ".join(files.get(run, "") for run in assay.runs) for assay in metadata.assays]
    guessed = np.select([assays.pooled, assays.blank], ["pooled QC (by name)", "blank (by name)"], "").tolist()
    columns = {
        "Order": [f"{place + 1}" for place in assays.sequence.argsort()] if assays.sequence_basis else [],
        "Assay": assays.names,
        "Sample": sample_names if sample_names != assays.names else [],
        "Group": ["" if group == NO_GROUP else group for group in assays.groups],
        "Type": guessed if assays.told_by_names else assays.types,
        "Batch": assays.batches,
        "Runs": runs if runs != assays.names else [],
        "Detected": [f"{count:,}" for count in abundances.detected_per_assay] if abundances.known else [],
        "Total": [compact(total) for total in abundances.total_per_assay] if abundances.known else [],
    }
    table = _without_empty_columns(columns, ["Order", "Detected", "Total"])
    return Table(table.headings, [table.rows[position] for position in assays.sequence], table.numeric)


def fate_groups(columns: Iterable[ColumnFate]) -> list[FateGroup]:
    """What was left out comes first. Each sample's columns, which may be thousands, share a row."""
    alike: dict[tuple[str, str], list[ColumnFate]] = {}
    for column in columns:
        alike.setdefault((column.fate, re.sub(r"\[\d+\]", "[n]", column.detail)), []).append(column)
    groups = [
        FateGroup(
            fate,
            detail if len({each.detail for each in members}) > 1 else members[0].detail,
            [each.column for each in members],
        )
        for (fate, detail), members in alike.items()
    ]
    return sorted(groups, key=lambda group: _FATES.index(group.fate))


def notice_rows(notices: Iterable[Notice]) -> list[dict[str, str]]:
    return [
        {
            "level": notice.level,
            "label": notice.level if notice.level != "info" else "assumed" if notice.assumption else "note",
            "code": notice.code,
            "times": f"{notice.count:,}",
            "message": notice.message,
            "remedy": notice.remedy,
            "places": "; ".join(map(str, notice.places)),
        }
        for notice in sorted(notices, key=lambda notice: _LEVELS.index(notice.level))
    ]


def _without_empty_columns(columns: dict[str, list[str]], numeric: Collection[str]) -> Table:
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table(list(filled), list(zip(*filled.values(), strict=True)), numeric)
