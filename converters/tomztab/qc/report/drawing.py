"""Plots as small SVG images that look the same wherever they are made."""

from __future__ import annotations

import base64
import io
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import numpy.typing as npt

from tomztab.model.columns import Floats
from tomztab.qc.report.text import TextTable, compact, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Okabe and Ito's colours, which can be distinguished with every common colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
INK, GREY, PALE = "#22272e", "#6b7480", "#b9c0c9"

MOST_NAMED = 30  # beyond this, assays and runs are numbered along an axis
LARGEST_VALUE = 1e300  # matplotlib cannot lay out an axis that goes much further
_MOST_VECTOR_POINTS = 1000
_MOST_OUTLIERS = 8  # that are labelled in a plot of many points
_AXES_SIZE, _HALF_LETTER = (315, 185), 2.0  # roughly, in points
# matplotlib's markers as SVG paths on a square of 12, for the legends, which are HTML so that they wrap.
_SHAPES = {
    "o": "M1 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "s": "M1 1h10v10H1z",
    "^": "M6 1l5.5 10H.5z",
    "v": "M6 11L.5 1h11z",
    "D": "M6 0l6 6-6 6-6-6z",
    "P": "M4 1h4v3h3v4H8v3H4V8H1V4h3z",
    "X": "M3.5 1L6 3.5 8.5 1 11 3.5 8.5 6 11 8.5 8.5 11 6 8.5 3.5 11 1 8.5 3.5 6 1 3.5z",
}
_FONT = "DejaVu Sans"  # comes with matplotlib, and is wider than the fonts that the browser then uses
_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tomztab",
    "text.parse_math": False,
    "font.family": _FONT,
    "font.size": 9,
    "axes.edgecolor": PALE,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.formatter.useoffset": False,
    "grid.color": "#e8ebef",
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("color", PALE), ("labelcolor", GREY))},
}


@dataclass(frozen=True)
class Mark:
    """How one series is drawn. Series differ in shape as well as in colour."""

    label: str
    colour: str
    marker: str = "s"

    @property
    def outline(self) -> str:
        return _SHAPES[self.marker]


@dataclass(frozen=True)
class Spot:
    """A point that shows its name when the pointer is on it. Its place is in percent of the image."""

    name: str
    left: float
    top: float


@dataclass(frozen=True)
class Panel:
    """A plot and its caption. Without an image, the caption says which input the plot needs."""

    title: str
    caption: str
    image: str = ""
    legend: Sequence[Mark] = ()
    method: str = ""
    concern: str = ""  # repeated in the verdict
    wide: bool = False
    spots: Sequence[Spot] = ()
    values: TextTable | None = None  # the plotted numbers, shown on request


def plot(draw: Callable[[Axes], None], x: str, y: str, *, wide: bool = False, height: float = 3.1) -> str:
    """Have `draw` fill a pair of labelled axes, and give the picture as a data URI."""
    with _silence():
        import matplotlib
        from matplotlib.figure import Figure

        defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
        with matplotlib.rc_context(defaults | _SETTINGS):  # whatever the user's matplotlibrc says
            figure = Figure(figsize=(10.6 if wide else 5.1, height), layout="constrained")
            axes = figure.subplots()
            axes.set(xlabel=x, ylabel=y)
            draw(axes)
            # Many points become one bitmap, which keeps the file small and the browser quick.
            if sum(np.size(line.get_xdata()) for line in axes.lines) > _MOST_VECTOR_POINTS:
                for line in axes.lines:
                    line.set_rasterized(True)
            text = io.StringIO()
            figure.savefig(text, format="svg", dpi=150, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    svg = svg[svg.index("<svg") :].replace(f"'{_FONT}'", "'Segoe UI', Roboto, Helvetica, Arial, sans-serif")
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


@contextmanager
def _silence() -> Iterator[None]:
    """Hide matplotlib's warnings about a read-only home folder, and about glyphs that its font lacks."""
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    finally:
        logger.setLevel(level)


def points(axes: Axes, x: npt.ArrayLike, y: npt.ArrayLike, mark: Mark, size: float, alpha: float = 0.9) -> None:
    style = {"marker": mark.marker, "markersize": size, "markeredgewidth": 0, "color": mark.colour, "alpha": alpha}
    axes.plot(x, y, linestyle="none", clip_on=False, in_layout=False, **style)  # type: ignore[arg-type]


def spots(axes: Axes, names: Sequence[str], places: Floats) -> list[Spot]:
    """Where these data points lie in the image. Call it after `plot`, which moves the axes."""
    percents = 100 * (axes.transData + axes.figure.transSubfigure.inverted()).transform(places)
    return [Spot(name, round(x, 1), round(100 - y, 1)) for name, (x, y) in zip(names, percents.tolist(), strict=True)]


def label_points(axes: Axes, names: Sequence[str], places: Floats) -> None:
    """Write names beside their points, the outermost first, wherever they cover no other name and no point."""
    axes.autoscale_view()
    at = axes.transLimits.transform(places) * _AXES_SIZE
    taken = [(x, y, 3.0, 3.0) for x, y in at]  # centres, and half the width and height
    outermost = np.argsort(-np.hypot(*(at - np.median(at, axis=0)).T), kind="stable")
    for position in outermost[: len(names) if len(names) <= MOST_NAMED else _MOST_OUTLIERS]:
        (x, y), width, height = at[position], _HALF_LETTER * len(names[position]), 4.0
        for dx, dy in ((0, 8), (0, -9), (width + 6, 0), (-width - 6, 0), (width, 8), (-width, 8), (width, -9)):
            inside = width - 8 <= x + dx <= _AXES_SIZE[0] - width + 8
            if inside and all(abs(x + dx - a) >= width + w or abs(y + dy - b) >= height + h for a, b, w, h in taken):
                taken.append((x + dx, y + dy, width, height))
                style: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "color": GREY, "in_layout": False}
                axes.annotate(names[position], tuple(places[position]), (dx, dy), textcoords="offset points", **style)
                break


def compact_numbers(axis: Axis) -> None:
    axis.set_major_formatter(lambda value, _: compact(value))


def whole_numbers(axes: Axes, axis: Literal["x", "y"]) -> None:
    axes.locator_params(axis=axis, integer=True, min_n_ticks=1, nbins=6)
    (axes.xaxis if axis == "x" else axes.yaxis).set_major_formatter("{x:,.0f}")


def label_positions(axes: Axes, names: Sequence[str]) -> None:
    """Label the x positions 1, 2, 3 ... with these names, or with numbers if there are many."""
    axes.set_xlim(0.4, len(names) + 0.6)
    if len(names) > MOST_NAMED:
        whole_numbers(axes, "x")
        return
    labels = shortened(names)
    slanted = len(names) * max(map(len, labels), default=0) > 48
    style: dict[str, Any] = {"rotation": 45 if len(names) <= 16 else 90, "rotation_mode": "anchor"}
    style |= {"ha": "right", "va": "center", "fontsize": 8}
    axes.set_xticks(range(1, len(names) + 1), labels, **(style if slanted else {}))
