"""The report's section on identifications: by reliability and tool, the agreement of the tools, and the classes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from tomztab.annotations.given import texts
from tomztab.base.diagnostics import counted
from tomztab.model import terms
from tomztab.model.columns import TEXT
from tomztab.model.conversion import Conversion
from tomztab.model.study import Study
from tomztab.qc.identifications import AGREE, DISAGREE, UNCLEAR, compare_tools, feature_classes, named_by_tool
from tomztab.qc.report import drawing
from tomztab.qc.report.annotation_panels import level_label
from tomztab.qc.report.drawing import Panel, plot
from tomztab.qc.report.text import TextTable, printable, share

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CLASSES = 10
_MOST_DISAGREEMENTS = 500
_LONGEST_CLASS = 36
_LONGEST_NAME = 100
_FILE_COUNTS = ("Rows", "Joined", "Analog", "Contradicted", "Not in the table", "Evidence rows")
_OUTCOMES = {AGREE: "Agree", DISAGREE: "Disagree", UNCLEAR: "Unclear"}


@dataclass(frozen=True)
class Identifications:
    """A table without rows is not shown."""

    files: TextTable
    by_tool: TextTable
    agreement: TextTable
    disagreements: TextTable
    remark: str
    classes: Panel | None


def describe_identifications(conversion: Conversion) -> Identifications | None:
    study = conversion.study
    by_tool, classes, pairs = _by_tool(study), _classes(study), compare_tools(study)
    if not (by_tool.rows or classes or conversion.annotations):
        return None
    agreement = disagreements = TextTable([], [])
    remark = ""
    if len(pairs):
        differing = pairs[pairs["outcome"] == DISAGREE]
        agreement, disagreements = _agreement(pairs), _disagreements(study, differing.head(_MOST_DISAGREEMENTS))
        if len(differing) > _MOST_DISAGREEMENTS:
            remark = f"The first {_MOST_DISAGREEMENTS} of {len(differing):,}. The mzTab-M file holds every candidate."
    return Identifications(_files(conversion), by_tool, agreement, disagreements, remark, classes)


def _files(conversion: Conversion) -> TextTable:
    rows = []
    for file in conversion.annotations:
        counts = (file["rows"], file["joined"], file["analog"], file["contradicted"], file["not_in_table"])
        rows.append([file["name"], file["title"], *(f"{count:,}" for count in (*counts, file["evidence"]))])
    return TextTable(["File", "Kind", *_FILE_COUNTS], rows, _FILE_COUNTS)


def _by_tool(study: Study) -> TextTable:
    counts = named_by_tool(study)
    if len(counts.columns) > 1:
        counts["all"] = counts.sum(axis=1)
    headings = [_capitalised(str(tool)) for tool in counts]
    rows = [
        [level_label(study, str(level)), *(f"{count:,}" if count else "" for count in row)]
        for level, row in counts.iterrows()
    ]
    return TextTable(["Reliability", *headings], rows, headings)


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _agreement(pairs: pd.DataFrame) -> TextTable:
    rows = [
        [_capitalised(f"{first} and {second}"), *(f"{(outcomes == each).sum():,}" for each in _OUTCOMES)]
        for (first, second), outcomes in pairs.groupby(["tool_a", "tool_b"], sort=False)["outcome"]
    ]
    return TextTable(["Tools", *_OUTCOMES.values()], rows, list(_OUTCOMES.values()))


def _disagreements(study: Study, pairs: pd.DataFrame) -> TextTable:
    features = study.features.iloc[pairs["feature"].to_numpy()]
    ids = texts(features, terms.SOURCE_ID).fillna(features["SMF_ID"].astype(TEXT)).fillna("")

    def proposals(side: str) -> list[str]:
        cells = zip(pairs[f"tool_{side}"], pairs[f"label_{side}"], pairs[f"formula_{side}"].fillna(""), strict=True)
        return [
            f"{_capitalised(tool)}: {_cut(label, _LONGEST_NAME)}" + (f" ({_cut(formula, 40)})" if formula else "")
            for tool, label, formula in cells
        ]

    masses = [f"{mz:.4f}" for mz in features["exp_mass_to_charge"]]
    rows = list(zip(ids, masses, proposals("a"), proposals("b"), strict=True))
    return TextTable(["Feature", "m/z", "One tool", "The other"], rows, ["m/z"])


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _classes(study: Study) -> Panel | None:
    found = feature_classes(study)
    if found is None:
        return None
    kind, counts = found
    shown = [(_cut(printable(str(name)), _LONGEST_CLASS), count) for name, count in counts.items()]
    if len(shown) > _MOST_CLASSES + 1:
        rest = shown[_MOST_CLASSES:]
        shown = [*shown[:_MOST_CLASSES], (f"{len(rest):,} other classes", sum(count for _, count in rest))]

    def draw(axes: Axes) -> None:
        bars = axes.barh(range(len(shown)), [count for _, count in shown], 0.7, color=drawing.BLUE)
        axes.bar_label(bars, fmt="{:,.0f}", padding=3, color=drawing.GREY, size=8)
        axes.set_yticks(range(len(shown)), [name for name, _ in shown], fontsize=8)
        axes.set_ylim(max(len(shown), 4) - 0.5, -0.5)
        axes.margins(x=0.15)
        axes.grid(False, axis="y")
        drawing.whole_numbers(axes, "x")

    total, features = int(counts.sum()), len(study.features)
    caption = f"Known for {total:,} of {counted(features, 'feature')} ({share(total, features)})."
    return Panel("Compound classes", caption, plot(draw, "Features", ""), method=f"{kind}. A class names no molecule.")
