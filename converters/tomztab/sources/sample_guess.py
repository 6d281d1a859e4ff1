"""Guessing which columns of an unknown table are samples. If that is in doubt, the guess is empty."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from tomztab.model.names import run_stem
from tomztab.model.sample_types import control_role
from tomztab.tabular.derived import is_derived_column

_NUMBER = re.compile(r"[+-]?\d[\d.,'\s]*(?:[eE][+-]?\d+)?")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
# Words in the names of a feature's properties, which are matched with one space between a name's words.
_PROPERTY = re.compile(
    r"\b(?:(?:min|max)?m ?z(?:med|min|max)?|(?:min|max)?rt(?:med|min|max)?|rtime|retention|ri|(?:pep)?mass|mw"
    r"|weight|ppm|m?da|charge|scores?|ccs|mobility|drift|ids?|index|idx|n ?peaks|counts?|detections?|detected"
    r"|missing|number of|scans?"
    r"|s n|snr?|noise|fold|rsd|cv|sd|mean(?:peak)?|average|median|min(?:imum)?|max(?:imum)?|sum|total|width|fwhm|error"
    r"|delta|isotopes?|pc ?group|cluster|rank|rating|status|quality|confidence|level|percent|frequency|fill|taxid"
    r"|reliability|version|similarity|match(?:es)?|tailing|asymmetry|kmd|log ?p|abundance sub|stdev)\b"
)
_COUNT = re.compile(r"^(?:n ?peaks|(?:peak )?counts?|detections)$")
_MEASURES = ("area", "height", "intensity", "abundance")
_STAGES = {"norm", "normalized", "normalised", "scaled", "corrected", "log", "relative", "imputed", "background"}
_PROCESSED = {*_STAGES, "group", "parent"}
# A name of only such words, as in `Apex intensity`, says what was measured, but not in which sample.
_QUANTITY_WORDS = {*_MEASURES, *_PROCESSED, "peak", "feature", "ion", "precursor", "model", "raw", "integrated", "apex"}
_QUANTITY_WORDS |= {"base", "best", "top", "fitted", "absolute", "signal", "volume", "into", "intb", "maxo", "intf"}
_ROWS_FOR_A_SCALE = 10
_LARGEST_SCORE = 100  # scores, percentages and counts stay below this, and abundances go far above it
_LEAST_ABUNDANCE = 1000
_SIMILAR_SIZE, _FAR_SMALLER, _FAR_SMALLER_LOGARITHM = 30, 1000, 5  # as factors


@dataclass(frozen=True, eq=False)
class Column:
    number: int  # from 1
    name: str
    cells: list[str]  # of the first rows; "" where a value is missing

    @cached_property
    def words(self) -> str:
        return " ".join(_WORD.findall(self.name)).casefold()

    @cached_property
    def run_parts(self) -> list[str]:
        """The parts of the name that are names of raw files."""
        parts = re.split(r"[\s:]", self.name)
        return [part for part in parts if run_stem(part) != part and not re.search(r"[/\\]$", part) and "." in part]

    @cached_property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    @cached_property
    def values(self) -> list[float | None]:
        return list(map(_rough_number, self.cells))

    @cached_property
    def numbers(self) -> list[float]:
        return [value for value in self.values if value is not None]

    @cached_property
    def largest(self) -> float:
        return max(self.numbers, default=0)

    @property
    def is_numeric(self) -> bool:
        """One bad cell must not drop a sample: the conversion will name it."""
        return 2 * len(self.numbers) >= len(self.filled)


def _rough_number(cell: str) -> float | None:
    """Good enough for comparing sizes: a last mark that occurs once is taken as the decimal mark."""
    if not _NUMBER.fullmatch(cell):
        return None
    digits = re.sub(r"['\s]", "", cell).replace(",", ".")
    whole, mark, decimals = digits.rpartition(".")
    if digits.count(".") > 1 and not ("," in cell and "." in cell):
        mark = ""
    number = float(whole.replace(".", "") + mark + decimals)
    return number if math.isfinite(number) else None


def guess_samples(columns: Sequence[Column], positions: Sequence[Column], quantity: str | None) -> list[Column]:
    """`columns` are those without another role, and `positions` those of the m/z and the retention time."""
    numeric = _without_group_counts([column for column in columns if column.name and column.is_numeric])
    possible = [
        column
        for column in numeric
        if not is_derived_column(column.name) and not any(_follows(column, other) for other in positions)
    ]
    quantities = [column for column in possible if column.words and _QUANTITY_WORDS.issuperset(column.words.split())]
    possible = [column for column in possible if column not in quantities]
    of_runs = [column for column in possible if column.run_parts]
    plain = [column for column in possible if not _is_property(column)]
    if marked := _of_one_measure(of_runs or plain, quantity):
        # In `area_1, area_2, control_1` the word is part of a sample's name.
        rest = [] if of_runs else [column for column in plain if not _measure(column) and re.search(r"\d", column.name)]
        is_partial = any(
            column.largest > marked[0].largest / _SIMILAR_SIZE and _is_beside(column, marked) for column in rest
        )
        samples = [] if is_partial else marked
    elif of_runs:
        samples = [] if any(map(_is_property_of_a_run, of_runs)) else of_runs
    else:
        samples = _by_names_and_sizes(plain, [column for column in possible if _is_property(column)])
    if not plain and not of_runs:  # the table of a single run
        samples = _one_quantity(quantities, quantity)
    # Two columns for one run hold different things, and so do two blocks with the same names.
    repeats = Counter(map(_run_name, samples))
    is_long = len(samples) == 1 and any(
        re.search(r"\b(?:sample|file|run)\b", each.words) for each in columns if each not in samples
    )
    if not any(column.largest for column in samples) or max(repeats.values()) > 1 or is_long:
        return []
    return samples if of_runs or not (_has_copies(samples) or _has_strays(samples)) else []


def _has_copies(samples: Sequence[Column]) -> bool:
    """Whether some columns seem made from others, as `A1_norm` from `A1`, or `WT` from `WT1` and `WT2`."""
    names = {tuple(column.words.split()) for column in samples}
    shortened = {name[:position] + name[position + 1 :] for name in names for position in range(len(name))}
    stages = {frozenset(_STAGES.intersection(name)) for name in names}
    return len(names & shortened) > 1 or len(stages) > 1


def _has_strays(samples: Sequence[Column]) -> bool:
    """Whether the first or the last column is on another scale than the rest, although it is no blank."""
    largest = max(column.largest for column in samples)
    factor = _FAR_SMALLER if largest >= _LEAST_ABUNDANCE else _FAR_SMALLER_LOGARITHM
    ends = (each for each in (samples[0], samples[-1]) if len(each.numbers) >= _ROWS_FOR_A_SCALE)
    return any(0 < column.largest < largest / factor and not control_role(column.name) for column in ends)


def large_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns that reach the size of abundances, and are not named like something else."""
    large = (column for column in columns if column.is_numeric and column.largest >= _LEAST_ABUNDANCE)
    return [column for column in large if not _is_property(column) and not is_derived_column(column.name)]


def _one_quantity(columns: Sequence[Column], quantity: str | None) -> list[Column]:
    for measure in (quantity,) if quantity else _MEASURES:
        if found := [column for column in columns if _measure(column) == measure]:
            return found if len(found) == 1 and not _PROCESSED.intersection(found[0].words.split()) else []
    return []


def _follows(column: Column, position: Column) -> bool:
    """Whether the column is a bound or a second estimate of the m/z or the time, whatever its name."""
    pairs = [(own, other) for own, other in zip(column.values, position.values, strict=True) if own and other]
    return len(pairs) > 1 and all(abs(own / other - 1) < 0.1 for own, other in pairs) and not column.run_parts


def _run_name(column: Column) -> str:
    """`Area: a.raw (F1)` and `Gap Status: a.raw (F1)` are of one run."""
    name, runs = column.name.rpartition(": ")[2], column.run_parts
    return name[: name.rfind(runs[-1]) + len(runs[-1])] if runs and runs[-1] in name else column.name


def _is_property(column: Column) -> bool:
    return bool(_PROPERTY.search(column.words)) or column.name.startswith("#") or "%" in column.name


def _is_property_of_a_run(column: Column) -> bool:
    """As `a.mzML Feature m/z` or `Peak rating: a.raw`. The run's own name may have any word."""
    around = f"{column.name.rpartition(': ')[0]} {column.name.rpartition(column.run_parts[-1])[2]}"
    return _is_property(Column(column.number, around, []))


def _measure(column: Column) -> str | None:
    return next((word for word in _MEASURES if word in column.words.split()), None)


def _of_one_measure(columns: Sequence[Column], quantity: str | None) -> list[Column]:
    """The columns whose names say that they hold areas, or else heights, and that are not normalised."""
    families: dict[tuple[str, frozenset[str]], list[Column]] = {}
    for column in columns:
        if measure := _measure(column):
            families.setdefault((measure, frozenset(_PROCESSED.intersection(column.words.split()))), []).append(column)
    order = [quantity, *_MEASURES]
    ranked = sorted(
        (key for key in families if len(families[key]) > 1), key=lambda key: (len(key[1]), order.index(key[0]))
    )
    return families[ranked[0]] if ranked else []


def _by_names_and_sizes(columns: Sequence[Column], properties: Sequence[Column]) -> list[Column]:
    """Samples are named alike, lie side by side and have values of a similar size. Empty if one column is in doubt."""
    keys = Counter(key for column in columns for key in _name_keys(column))
    alike = {column for column in columns if any(keys[key] > 1 for key in _name_keys(column))}
    alike |= {column for column in columns if alike and control_role(column.name)}
    filled = [column for column in columns if column.filled or column in alike]
    if not (sizes := [column.largest for column in filled if column.largest and (column in alike or not alike)]):
        return []
    largest, usual = max(sizes), median(sizes)
    has_abundances = largest >= _LEAST_ABUNDANCE
    if largest <= _LARGEST_SCORE and all(map(_holds_counts, filled)):
        return []
    kept = [column for column in filled if not (has_abundances and column not in alike and _is_small(column))]
    for column in kept:
        if _is_in_doubt(column, kept, column in alike or not alike, usual, has_abundances):
            return []
    numbered = (column for column in properties if re.search(r"\d", column.name))
    if any(usual / _SIMILAR_SIZE < column.largest and _is_beside(column, kept) for column in numbered):
        return []  # such as `CV_1` after `WT_3`
    return kept


def _name_keys(column: Column) -> set[str]:
    """What a name may share with those of other samples: its first word, its last word, or having a number."""
    words = column.words.split() or [column.name]
    return {f"first {words[0]}", f"last {words[-1]}", *(["number"] if any(map(str.isdigit, words)) else [])}


def _holds_counts(column: Column) -> bool:
    return len(column.numbers) >= _ROWS_FOR_A_SCALE and all(value.is_integer() for value in column.numbers)


def _is_small(column: Column) -> bool:
    return column.largest <= _LARGEST_SCORE and not control_role(column.name)


def _without_group_counts(columns: Sequence[Column]) -> list[Column]:
    """After its count of peaks, XCMS has one for each group of samples, in a column that is named after the group."""
    kept, most, position = [], 0.0, 0
    for column in columns:
        is_whole = bool(column.numbers) and all(value.is_integer() and value >= 0 for value in column.numbers)
        if is_whole and _COUNT.search(column.words):
            most, position = column.largest, column.number
        elif is_whole and column.number == position + 1 and 0 < column.largest <= most:
            position += 1
        else:
            kept.append(column)
    return kept


def _is_beside(column: Column, others: Sequence[Column]) -> bool:
    return any(abs(column.number - other.number) == 1 for other in others)


def _is_in_doubt(column: Column, kept: Sequence[Column], is_alike: bool, usual: float, has_abundances: bool) -> bool:
    is_inside = kept[0].number < column.number < kept[-1].number
    is_similar = usual / _SIMILAR_SIZE <= column.largest <= usual * _SIMILAR_SIZE
    if not is_alike:
        return not (is_inside and is_similar)
    if has_abundances and column.largest and _is_small(column) and not is_inside:
        return True
    if has_abundances and min(column.numbers, default=0) < 0:
        return True
    return len(kept) > 1 and not is_inside and not _is_beside(column, kept) and not is_similar
