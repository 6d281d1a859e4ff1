"""Numbers and names as the report words them."""

from __future__ import annotations

import re
from collections.abc import Sequence

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_EXTENSION = re.compile(r"(?i)(?<=.)\.(?:mzml|mzxml|raw|wiff|cdf|d)(?:\.gz)?$")
_WORD = re.compile(r"([^\W_]+)[\W_]*")
_LONGEST_LABEL = 16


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
    """A percentage that is 0% or 100% only if it truly is."""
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
