"""Panels on the abundances: each assay's signal, missing values, pooled QCs and principal components."""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from tomztab.base.diagnostics import counted, listed
from tomztab.model import terms
from tomztab.model.columns import Floats, Integers
from tomztab.qc.abundances import FEWEST_ASSAYS, Abundances
from tomztab.qc.injections import NO_GROUP, Injections
from tomztab.qc.report import drawing
from tomztab.qc.report.drawing import Mark, Panel, plot, points
from tomztab.qc.report.text import TextTable, compact, share, shortened, span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_ABUNDANCES = "Needs abundances for each assay."
_COLOURS = (drawing.BLUE, drawing.ORANGE, drawing.GREEN, drawing.PURPLE, drawing.SKY, drawing.VERMILION)
_MARKERS = "os^vP"
_MOST_GROUPS = 12
_STRONG_BLANK = 0.5  # of the samples' median total
_UNITS = {terms.AREA.accession: "peak area", terms.HEIGHT.accession: "peak height"}
_BARS_AND_OUTLINE: tuple[dict[str, Any], ...] = ({"rwidth": 0.9}, {"histtype": "step", "linewidth": 1.6})
_USUAL_VARIATION = 30  # percent; the customary limit for pooled QCs in untargeted studies


def detected(abundances: Abundances, assays: Injections) -> Panel:
    noun = abundances.noun
    title = f"Detected {noun}s per assay"
    if not abundances.known:
        return Panel(title, _NO_ABUNDANCES)
    counts = abundances.detected_per_assay
    image = _per_assay(counts, assays, f"{noun.capitalize()}s above 0", lambda axes: drawing.whole_numbers(axes, "y"))
    caption = f"Each assay has {span(counts.min(), counts.max())} of {counted(len(abundances.values), noun)}"
    caption += f"; the median is {np.median(counts):,.0f}." if counts.min() < counts.max() else "."
    few = _far_below(counts, assays, 2)
    concern = f"Fewer than half the usual number of {noun}s were detected in {listed(few)}." if few else ""
    if not few and (empty := np.flatnonzero((counts == 0) & ~assays.blank).tolist()):
        concern = f"No {noun} was detected in {listed(assays.names[position] for position in empty)}."
    return Panel(title, caption, image, _legend(assays), _remark_on_order(assays), concern)


def total(abundances: Abundances, assays: Injections) -> Panel:
    title = "Total abundance per assay"
    if not abundances.known:
        return Panel(title, _NO_ABUNDANCES)
    totals = abundances.total_per_assay
    unit = _UNITS.get(abundances.unit.accession if abundances.unit else "", "abundance")
    image = _per_assay(totals, assays, f"Summed {unit} (a.u.)", lambda axes: drawing.compact_numbers(axes.yaxis))
    caption = f"Totals range from {compact(totals.min())} to {compact(totals.max())}"
    caption = caption if totals.min() < totals.max() else f"The total is {compact(totals.max())}"
    pools = totals[assays.sequence[assays.pooled[assays.sequence]]]
    if assays.sequence_basis and len(pools) > 1 and pools[0] > 0:
        caption += f"; first to last pooled QC: {pools[-1] / pools[0] - 1:+z.0%}"
    weak = _far_below(totals, assays, 5)
    concern = f"The total abundance is under a fifth of the usual in {listed(weak)}." if weak else ""
    return Panel(title, caption + ".", image, _legend(assays), concern=concern)


def missing_values(abundances: Abundances, assays: Injections) -> Panel:
    title, noun = "Missing values", abundances.noun
    if not abundances.known:
        return Panel(title, _NO_ABUNDANCES)
    counted_in = assays.blank if assays.blank.all() else ~assays.blank  # a blank is meant to be empty
    rows, width = len(abundances.values), int(counted_in.sum())
    gaps = width - abundances.detected.sum(axis=1, where=counted_in)

    def draw(axes: Axes) -> None:
        step = width // 40 + 1
        edges = np.arange(0, width + step + 1, step) - 0.5
        axes.hist(gaps, edges.tolist(), color=drawing.BLUE, rwidth=0.9 if width > 4 else 0.5)
        drawing.whole_numbers(axes, "x")
        drawing.whole_numbers(axes, "y")

    caption = (
        f"{share(gaps.sum(), rows * width).capitalize()} of all values are missing; "
        f"{share((gaps == 0).sum(), rows)} of the {noun}s have no gap."
    )
    caption = caption if gaps.any() else "No value is missing."
    image = plot(draw, f"Assays without a value (of {width:,})", f"{noun.capitalize()}s")
    method = "Missing means null or 0; a filled gap is not missing." + ("" if counted_in.all() else " Without blanks.")
    return Panel(title, caption, image, method=method)


def pooled_variation(abundances: Abundances, assays: Injections) -> Panel:
    title, noun = "Variation in pooled QCs", abundances.noun
    pools = np.flatnonzero(assays.pooled)
    if len(pools) < FEWEST_ASSAYS:
        return Panel(title, "Needs three or more assays of the sample type 'qc' in a sample sheet (--samples).")
    of_pools = abundances.variation(pools)
    if not len(of_pools):
        return Panel(title, f"Needs {noun}s with an abundance in three or more pooled QCs.")
    of_samples = abundances.variation(np.flatnonzero(~assays.pooled & ~assays.blank))
    legend = [Mark("Pooled QCs", drawing.BLUE), *([Mark("Study samples", drawing.ORANGE)] if len(of_samples) else [])]

    def draw(axes: Axes) -> None:
        edges = np.linspace(0, 100, 41 if len(of_pools) > 400 else 21).tolist()
        for values, mark, kind in zip((of_pools, of_samples), legend, _BARS_AND_OUTLINE, strict=False):
            weights = np.full(len(values), 100 / len(values))
            axes.hist(np.minimum(values, 100), edges, weights=weights, color=mark.colour, **kind)
        axes.axvline(_USUAL_VARIATION, color=drawing.INK, linewidth=0.8, linestyle="--")
        axes.set_xticks(range(0, 101, 20), [*map(str, range(0, 100, 20)), "≥100"])

    median, steady = np.median(of_pools), share((of_pools < _USUAL_VARIATION).sum(), len(of_pools))
    caption = f"The median in {len(pools):,} QCs is {median:.0f}%; {steady} of the {noun}s are under 30%."
    method = f"For the {counted(len(of_pools), noun)} found in {max(FEWEST_ASSAYS, (len(pools) + 1) // 2)} or more QCs."
    guess = " The QCs were detected from their names." if assays.guessed_from_names else ""
    concern = f"The pooled QCs disagree: their median variation is {median:.0f}%, and under 30% is customary.{guess}"
    image = plot(draw, "Relative standard deviation (%)", f"Share of {noun}s (%)")
    return Panel(title, caption, image, legend, method + guess, concern if median > _USUAL_VARIATION else "")


def principal_components(abundances: Abundances, assays: Injections) -> Panel:
    title = "Principal components by group"
    found = abundances.components(np.flatnonzero(~assays.blank))
    if found is None or len(found.explained) < 2:
        return Panel(title, "Needs three or more assays, other than blanks, with abundances that differ.")
    series = [(mark, np.isin(found.assays, members)) for mark, members in _marks(assays)]
    series = [(mark, rows) for mark, rows in series if rows.any()]
    names, places = [assays.names[position] for position in found.assays], found.scores[:, :2]
    drawn: list[Axes] = []

    def draw(axes: Axes) -> None:
        axes.grid(axis="x")
        axes.margins(0.12)
        for mark, rows in series:
            points(axes, found.scores[rows, 0], found.scores[rows, 1], mark, _point_size(len(found.assays)) + 1)
        drawing.label_points(axes, shortened(names), places)
        drawn.append(axes)

    first, second = found.explained[:2]
    caption = f"Similar assays lie close together. The plot holds {share(first + second, 1)} of the variance."
    method = f"Of {counted(found.rows, abundances.noun)} found in at least half of the assays; log10, centred"
    method += ", without blanks." if assays.blank.any() else "."
    method += " A sample sheet (--samples) gives the groups." if set(assays.groups) == {NO_GROUP} else ""
    image = plot(draw, f"PC1 ({first:.0%} of variance)", f"PC2 ({second:.0%} of variance)")
    legend = [mark for mark, _ in series] if _legend(assays) else []
    rows = [(name, f"{x:z.2f}", f"{y:z.2f}") for name, (x, y) in zip(names, places, strict=True)]
    values = TextTable(["Assay", "PC1", "PC2"], rows, ["PC1", "PC2"])
    method += " Point at an assay to see its name."
    return Panel(title, caption, image, legend, method, spots=drawing.spots(drawn[0], names, places), values=values)


def strong_blanks(abundances: Abundances, assays: Injections) -> str:
    """A concern for the verdict: such a blank is contaminated, carries over, or is a mislabelled sample."""
    samples = ~assays.blank & ~assays.pooled
    samples = samples if samples.any() else ~assays.blank
    if not abundances.known or not samples.any() or not (usual := np.median(abundances.total_per_assay[samples])):
        return ""
    with np.errstate(all="ignore"):  # totals may have overflowed
        shares = abundances.total_per_assay / usual
    strong = [position for position in np.argsort(-shares, kind="stable") if assays.blank[position]]
    strong = [position for position in strong if shares[position] >= _STRONG_BLANK]
    if not strong:
        return ""
    return (
        f"The signal of the blank{'s' * (len(strong) > 1)} {listed(assays.names[position] for position in strong)} is "
        f"{span(shares[strong].min(), shares[strong].max(), '.0%')} of the samples' median total. "
        "Check for carry-over, contamination or a wrong label."
    )


def _per_assay(values: Floats | Integers, assays: Injections, label: str, format_ticks: Callable[[Axes], None]) -> str:
    places = np.argsort(assays.sequence) + 1
    batches = np.array(assays.batches, dtype=object)[assays.sequence]
    changes = np.flatnonzero(batches[1:] != batches[:-1])
    in_batches = 0 < len(changes) == len(set(batches)) - 1

    def draw(axes: Axes) -> None:
        if len(values) <= drawing.MOST_NAMED:
            axes.vlines(places, 0, values, color=drawing.PALE, linewidth=0.8)
        for change in changes if in_batches else ():
            axes.axvline(change + 1.5, color=drawing.GREY, linewidth=0.8, linestyle=":")
        for mark, members in _marks(assays):
            points(axes, places[members], values[members], mark, _point_size(len(values)))
        axes.set_ylim(0, min(float(values.max()) * 1.08, drawing.LARGEST_VALUE) or 1)
        drawing.label_positions(axes, [assays.names[position] for position in assays.sequence])
        format_ticks(axes)

    order = "Assays in injection order" if assays.sequence_basis else "Assays in the file's order"
    return plot(draw, order + ("; dotted lines separate batches" if in_batches else ""), label)


def _remark_on_order(assays: Injections) -> str:
    if not assays.sequence_basis:
        return "The injection order is not known; a sample sheet (--samples) can give it."
    if assays.sequence_basis == "acquired":
        return "The order is that of the runs' start times."
    names = [assays.names[position].lower() for position in assays.sequence]
    if len(names) > FEWEST_ASSAYS and names == sorted(names):
        return "The stated order is alphabetical, so it may be the source's default and not the true one."
    return ""


def _point_size(count: int) -> float:
    return float(np.clip(12 / count**0.2, 3, 7))


def _marks(assays: Injections) -> list[tuple[Mark, Integers]]:
    """The assays of each group, then blanks and pooled QCs, which look the same in every report."""
    ordinary = ~assays.pooled & ~assays.blank
    groups = {name: members[ordinary[members]] for name, members in assays.members().items()}
    groups = {name: members for name, members in groups.items() if len(members)}
    if len(groups) > _MOST_GROUPS or len(set(assays.groups)) == 1:
        groups = {f"Samples of {len(groups):,} groups" if len(groups) > 1 else "Samples": np.flatnonzero(ordinary)}
    styles = zip(groups.items(), cycle(_COLOURS), cycle(_MARKERS))
    marks = [(Mark(name, colour, marker), members) for (name, members), colour, marker in styles]
    guess = " (by name)" if assays.guessed_from_names else ""
    marks.append((Mark(f"Blanks{guess}", drawing.GREY, "X"), np.flatnonzero(assays.blank)))
    marks.append((Mark(f"Pooled QCs{guess}", drawing.INK, "D"), np.flatnonzero(assays.pooled)))
    return [(mark, members) for mark, members in marks if len(members)]


def _legend(assays: Injections) -> list[Mark]:
    marks = [mark for mark, _ in _marks(assays)]
    return [] if [mark.label for mark in marks] == ["Samples"] else marks


def _far_below(values: Floats | Integers, assays: Injections, factor: float) -> list[str]:
    """The assays, other than blanks, that are below the median by more than this factor."""
    if (~assays.blank).sum() < FEWEST_ASSAYS:
        return []
    low = ~assays.blank & (values < np.median(values[~assays.blank]) / factor)
    return [assays.names[position] for position in np.flatnonzero(low)]
