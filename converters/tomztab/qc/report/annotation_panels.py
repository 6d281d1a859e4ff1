"""Panels on the features: where they lie, and how well their annotations fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tomztab.annotations.reliability import is_msi_scale
from tomztab.base.diagnostics import counted
from tomztab.model import terms
from tomztab.model.columns import Mask
from tomztab.model.study import Study
from tomztab.qc.annotations import annotated_features, feature_levels, mass_errors
from tomztab.qc.report import drawing
from tomztab.qc.report.drawing import Mark, Panel, plot, points
from tomztab.qc.report.text import share, span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CONFIDENCE_LEVELS = {
    "0": "isolated, full structure",
    "1": "matches a standard",
    "2": "matches a spectrum",
    "3": "class or tentative",
    "4": "mass or formula only",
}
_DEFAULT_LEVELS = {"1": "identified", "2": "putatively annotated", "3": "compound class", "4": "unknown compound"}
_STYLES = {
    "2": (drawing.BLUE, "o"),
    "3": (drawing.ORANGE, "^"),
    "1": (drawing.GREEN, "D"),
    "4": (drawing.PURPLE, "s"),
    "0": (drawing.VERMILION, "P"),
    "5": (drawing.SKY, "v"),
}
_LARGE_ERROR = 20  # ppm; more than any high-resolution instrument should show
_WIDEST_AXIS = 1000  # ppm; beyond it, the adduct or formula is wrong and not the measurement


def feature_map(study: Study) -> Panel:
    title = "Features by m/z and retention time"
    mz = study.features["exp_mass_to_charge"].to_numpy()
    times = study.features["retention_time_in_seconds"].to_numpy() / 60
    placed = (np.abs(mz) <= drawing.LARGEST_VALUE) & (np.abs(times) <= drawing.LARGEST_VALUE)
    if not placed.any():
        return Panel(title, "Needs features with an m/z and a retention time.")
    annotated = annotated_features(study)
    series = [(mark, rows & placed) for mark, rows in _series(study, annotated) if (rows & placed).any()]
    size = float(np.clip(26 / placed.sum() ** 0.27, 1.6, 6))
    emphasis = 1.35 if 0 < annotated.mean() < 0.25 else 1.1

    def draw(axes: Axes) -> None:
        axes.grid(axis="x")
        for mark, rows in reversed(series):  # the most reliable on top
            points(axes, times[rows], mz[rows], mark, size if mark.colour == drawing.PALE else size * emphasis, 0.8)

    caption = (
        f"{counted(int(placed.sum()), 'feature')} at m/z {span(mz[placed].min(), mz[placed].max())} and "
        f"{span(times[placed].min(), times[placed].max(), '.1f')} min; "
        + (f"{share((annotated & placed).sum(), placed.sum())} annotated." if annotated.any() else "none is annotated.")
    )
    legend = [Mark(f"{mark.label} ({rows.sum():,})", mark.colour, mark.marker) for mark, rows in series]
    method = "" if placed.all() else f"Not shown, for lack of a retention time or m/z: {(~placed).sum():,}."
    return Panel(title, caption, plot(draw, "Retention time (min)", "m/z", wide=True), legend, method, wide=True)


def level_label(study: Study, level: str) -> str:
    """A reliability with its meaning on the study's scale."""
    scale = study.metadata.reliability_scale
    known = _CONFIDENCE_LEVELS if scale and scale.accession == terms.CONFIDENCE_LEVEL.accession else {}
    meanings = _DEFAULT_LEVELS if is_msi_scale(scale) else known
    return f"Level {level}: {meanings[level]}" if level in meanings else f"Level {level}" if level else "No level"


def _series(study: Study, annotated: Mask) -> list[tuple[Mark, Mask]]:
    if not annotated.any():
        return [(Mark("Not annotated", drawing.GREY, "o"), ~annotated)]
    levels = feature_levels(study).where(annotated, "")
    common = sorted(levels[levels != ""].value_counts().index[: len(_STYLES)])
    spare = (style for level, style in _STYLES.items() if level not in common)
    series = []
    for level in common:
        label = level_label(study, level)
        series.append((Mark(label, *(_STYLES.get(level) or next(spare))), (levels == level).to_numpy()))
    others = annotated & ~levels.isin(common).to_numpy()
    return [
        *series,
        (Mark("Other or no level", drawing.INK, "X"), others),
        (Mark("Not annotated", drawing.PALE, "o"), ~annotated),
    ]


def mass_error(study: Study) -> Panel:
    title = "Mass error of annotations"
    errors = mass_errors(study)
    errors = errors[np.isfinite(errors)]
    if not len(errors):
        return Panel(title, "Needs evidence with a theoretical m/z, which an annotation's formula and adduct give.")
    sizes = np.abs(errors)
    # Far errors must not squeeze the bulk into one bar.
    limit = float(np.clip(min(sizes.max() * 1.15, np.quantile(sizes, 0.75) * 5), 5, _WIDEST_AXIS))
    beyond, far = int((sizes > limit).sum()), int((sizes > _LARGE_ERROR).sum())

    def draw(axes: Axes) -> None:
        edges = np.linspace(-limit, limit, 42 if len(errors) > 100 else 22).tolist()
        axes.hist(np.clip(errors, -limit, limit), edges, color=drawing.BLUE, rwidth=0.9)
        axes.axvline(0, color=drawing.INK, linewidth=0.8)
        drawing.whole_numbers(axes, "y")

    caption = (
        f"The median of {counted(len(errors), 'feature')} is {np.median(errors):+z,.1f} ppm; "
        f"{share((sizes <= 5).sum(), len(errors))} within 5 ppm."
    )
    method = "Measured against theoretical m/z, for each feature's best candidate."
    method += f" The outermost bars include {beyond:,} beyond ±{limit:,.0f} ppm." if beyond else ""
    concern = ""
    if far > len(errors) / 10:
        concern = (
            f"The best candidate's m/z is more than {_LARGE_ERROR} ppm off for {far:,} of "
            f"{counted(len(errors), 'annotated feature')}. With high-resolution data, check adducts and calibration."
        )
    return Panel(title, caption, plot(draw, "Mass error (ppm)", "Features"), method=method, concern=concern)
