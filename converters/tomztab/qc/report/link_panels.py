"""Panels on the spectrum links of each run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import counted
from tomztab.model.names import file_name
from tomztab.model.study import BROKEN, CHECKED, UNCHECKED, Study
from tomztab.qc.inputs import linked_features
from tomztab.qc.report import drawing
from tomztab.qc.report.drawing import Mark, Panel, plot, points
from tomztab.qc.report.text import share, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = {CHECKED: drawing.BLUE, UNCHECKED: drawing.PALE, BROKEN: drawing.VERMILION}


def coverage(study: Study, links: pd.DataFrame, runs: list[int]) -> Panel:
    """`runs` are the positions of all runs, in the order in which they are shown."""
    title, features = "Link coverage per run", len(study.features)
    if links.empty:
        return Panel(title, "Needs links to MS2 spectra: convert with --spectra or --mgf.")
    # A feature counts once in a run, by its worst link, so that no broken one is hidden.
    states = links["status"].map({status: state for state, status in enumerate(_COLOURS)})
    worst = states.groupby([links["run"], links["feature"]]).max()
    counts = np.zeros((len(_COLOURS), len(study.metadata.runs)))
    np.add.at(counts, (worst.to_numpy(np.int64), worst.index.get_level_values("run")), 1)
    shares = 100 * counts[:, runs] / features
    every_mark = (Mark(status.capitalize(), colour) for status, colour in _COLOURS.items())
    marks = {state: mark for state, mark in enumerate(every_mark) if shares[state].any()}

    def draw(axes: Axes) -> None:
        places = np.arange(1, len(runs) + 1)
        for state, mark in marks.items():
            below = shares[:state].sum(axis=0)
            if len(runs) <= drawing.MOST_NAMED:
                axes.bar(places, shares[state], min(0.7, 0.15 * len(runs)), below, color=mark.colour)
            else:
                edges = np.arange(len(runs) + 1) + 0.5
                axes.stairs(below + shares[state], edges, baseline=below, fill=True, color=mark.colour)
        axes.set_ylim(0, shares.sum(axis=0).max() * 1.08)
        drawing.label_positions(axes, _names(study, runs))

    linked = linked_features(links)
    caption = (
        f"{linked:,} of {counted(features, 'feature')} ({share(linked, features)}) link to a spectrum; "
        f"{links['run'].nunique():,} of {counted(len(runs), 'run')} have links."
    )
    return Panel(title, caption, plot(draw, "Runs", "Features with a link (%)"), list(marks.values()))


def precursor_error(study: Study, links: pd.DataFrame, runs: list[int]) -> Panel:
    title = "Precursor error per run"
    measured = links[np.isfinite(links["precursor_error_ppm"]) & (links["status"] == CHECKED)]
    if measured.empty:
        return Panel(title, "Needs links that were checked against their runs (--spectra).")
    by_run = measured.groupby("run")["precursor_error_ppm"]
    low, first, median, third, high = (
        by_run.quantile(q).reindex(runs).to_numpy() for q in (0.05, 0.25, 0.5, 0.75, 0.95)
    )

    def draw(axes: Axes) -> None:
        places, width = np.arange(1, len(runs) + 1), float(np.clip(150 / len(runs), 0.5, 12))
        axes.axhline(0, color=drawing.GREY, linewidth=0.8)
        axes.vlines(places, low, high, color=drawing.SKY, linewidth=min(1.2, width))
        axes.vlines(places, first, third, color=drawing.SKY, linewidth=width)
        points(axes, places, median, Mark("", drawing.INK, "o"), float(np.clip(width, 2, 5)))
        limit = max(1.0, 1.15 * float(np.nanmax(np.abs([low, high]))))
        axes.set_ylim(-limit, limit)
        drawing.label_positions(axes, _names(study, runs))

    errors = measured["precursor_error_ppm"]
    caption = (
        f"The median of {counted(len(errors), 'checked link')} is {errors.median():+z,.1f} ppm; "
        f"{share((errors.abs() <= 5).sum(), len(errors))} within 5 ppm."
    )
    method = "A spectrum's precursor against its feature's m/z. Dot: median; bar: the middle half; line: 90%."
    return Panel(title, caption, plot(draw, "Runs", "Precursor error (ppm)"), method=method)


def _names(study: Study, runs: list[int]) -> list[str]:
    names = [file_name(study.metadata.runs[run].location) for run in runs]
    names = [f"ms_run[{run + 1}]" if name in ("", "null") else name for run, name in zip(runs, names, strict=True)]
    # An exported MGF comes last, and its name shares no words with those of the runs.
    if len(names) > 1 and [name for name in names if ".mgf" in name.lower()] == names[-1:]:
        return [*shortened(names[:-1]), "MGF"]
    return names
