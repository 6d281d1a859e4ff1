"""The report's text: numbers and names, and the tables of the design, the input's columns and the notices."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tomztab.base.diagnostics import ColumnFate, Notice
from tomztab.model.metadata import Metadata
from tomztab.model.names import file_name
from tomztab.qc.injections import NO_GROUP
from tomztab.qc.inputs import QcInput

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_EXTENSION = re.compile(r"(?i)(?<=.)\.(?:mzml|mzxml|raw|wiff|cdf|d)(?:\.gz)?$")
_WORD = re.compile(r"([^\W_]+)[\W_]*")
_LONGEST_LABEL = 16

_LEVELS = ("error", "warning", "info")
_FATES = ("left_out", "mapped", "carried")


def printable(text: str) -> str:
    """Without the characters that HTML, SVG or UTF-8 cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def compact(value: float) -> str:
    """Three digits: 1,230,000 is `1.23 M`."""
    value = float(f"{value:.3g}")
    for size, prefix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e15:
            return f"{value / size:g} {prefix}"
    return f"{value:g}"


def share(part: float, whole: float) -> str:
    """A percentage that is 0% or 100% only if that is exact."""
    percent = 100 * part / whole if whole else 0
    if 0 < percent < 1:
        return "under 1%"
    return "over 99%" if 99 < percent < 100 else f"{percent:.0f}%"


def span(low: float, high: float, form: str = ",.0f") -> str:
    ends = dict.fromkeys(format(end, form) for end in (low, high))
    return " to ".join(ends)


def shortened(names: Sequence[str]) -> list[str]:
    """Labels for an axis, without file extensions. Long names lose the words that all share, then their middle."""
    labels = [re.sub(r"\s", " ", printable(_EXTENSION.sub("", name))) for name in names]
    if len(set(labels)) > 1 and max(map(len, labels)) > _LONGEST_LABEL:
        shared = set.intersection(*({match[1] for match in _WORD.finditer(label)} for label in labels))
        cut = [_WORD.sub(lambda match: "" if match[1] in shared else match[0], label).strip("_-. ") for label in labels]
        labels = cut if all(cut) and len(set(cut)) == len(set(labels)) else labels
    return [label if len(label) <= _LONGEST_LABEL else f"{label[:6]}…{label[7 - _LONGEST_LABEL :]}" for label in labels]


@dataclass(frozen=True)
class TextTable:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Collection[str] = ()  # the headings of columns that are aligned right


@dataclass(frozen=True)
class ColumnGroup:
    """Input columns that were treated in the same way."""

    fate: str
    detail: str
    columns: list[str]


def variable_table(metadata: Metadata) -> TextTable:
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


def assay_table(qc_input: QcInput) -> TextTable:
    metadata, assays, abundances = qc_input.study.metadata, qc_input.injections, qc_input.abundances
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
        "Type": guessed if assays.guessed_from_names else assays.types,
        "Batch": assays.batches,
        "Runs": runs if runs != assays.names else [],
        "Detected": [f"{count:,}" for count in abundances.detected_per_assay] if abundances.known else [],
        "Total": [compact(total) for total in abundances.total_per_assay] if abundances.known else [],
    }
    table = _without_empty_columns(columns, ["Order", "Detected", "Total"])
    return TextTable(table.headings, [table.rows[position] for position in assays.sequence], table.numeric)


def column_groups(columns: Iterable[ColumnFate]) -> list[ColumnGroup]:
    """What was left out comes first. Each sample's columns, which may be thousands, share a row."""
    alike: dict[tuple[str, str], list[ColumnFate]] = {}
    for column in columns:
        alike.setdefault((column.fate, re.sub(r"\[\d+\]", "[n]", column.detail)), []).append(column)
    groups = [
        ColumnGroup(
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


def _without_empty_columns(columns: dict[str, list[str]], numeric: Collection[str]) -> TextTable:
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return TextTable(list(filled), list(zip(*filled.values(), strict=True)), numeric)
