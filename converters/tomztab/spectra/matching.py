"""Joining features and spectra by m/z, time, polarity and ion mobility, in time that grows with their number."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tomztab.model.columns import Floats, Integers, Mask

MOBILITY_TOLERANCE = 0.04  # of the feature's mobility; a PASEF spectrum sums scans over about 2%
_CLEARLY_OTHER_MOBILITY = 0.01
_SAME_APEX = 2.0  # seconds; between apexes this close, a clearly nearer m/z decides
_TIME_DECIMALS = 6
_TIME_NOISE = 10.0**-_TIME_DECIMALS  # keeps a spectrum that is exactly on a bound inside it, despite rounding
_PAIRS_AT_ONCE = 1_000_000
_CROWDED = 8  # pairs for each feature and spectrum

LARGEST_OFFSET = 400.0  # ppm
_FEWEST_AT_AN_OFFSET = 3

Pairs = tuple[Integers, Integers]
"""Positions of features, and of the spectrum that goes with each."""


@dataclass(frozen=True)
class Points:
    """Features or precursors. A feature's `seconds` is its apex, and its spectra lie from `early` to `late`."""

    mz: Floats
    seconds: Floats
    early: Floats
    late: Floats
    signs: Integers  # 0 if the polarity is not known
    mobility: Floats  # a column for each unit that is compared; NaN if not stated

    def __len__(self) -> int:
        return len(self.mz)

    def at(self, rows: Integers | Mask) -> Points:
        return Points(*(values[rows] for values in vars(self).values()))


def nearest_features(features: Points, spectra: Points, ppm: float) -> Pairs:
    """Give each spectrum to the best of the features that it fits; to several only if nothing distinguishes them.

    Where many features share an m/z, the search starts close to each apex. Only spectra left over are sought further.
    """
    near, widest = [features], np.nanmax(features.late - features.early, initial=0)
    join, crowded = _Join(features, spectra, ppm), _CROWDED * (len(features) + len(spectra))
    while join.size > crowded and (widest := widest / 4) > _TIME_NOISE:
        early, late = (
            np.maximum(features.early, features.seconds - widest),
            np.minimum(features.late, features.seconds + widest),
        )
        near.append(replace(features, early=early, late=late))
        join = _Join(near[-1], spectra, ppm)
    waiting, found = np.arange(len(spectra)), []
    while True:
        blocks = [_best(features, spectra, (ions, waiting[rows]), ppm) for ions, rows in join.blocks()]
        found.append(blocks[0] if len(blocks) == 1 else _best(features, spectra, _joined(blocks), ppm))
        near.pop()
        if not near or not len(waiting := waiting[~np.isin(waiting, found[-1][1])]):
            break
        join = _Join(near[-1], spectra.at(waiting), ppm)
    ions, rows = _joined(found)
    order = np.lexsort((rows, ions))
    return ions[order], rows[order]


def _best(features: Points, spectra: Points, pairs: Pairs, ppm: float) -> Pairs:
    """Ion mobility decides first, then the nearest apex, then the nearest m/z."""
    ions, rows = pairs
    mobility = mobility_error(features.mobility[ions], spectra.mobility[rows])

    def excess(values: Floats) -> Floats:
        least = np.full(len(spectra), np.inf)
        np.fmin.at(least, rows, values)
        return np.asarray(values - least[rows])

    kept = (features.signs[ions] * spectra.signs[rows] >= 0) & ~(mobility > MOBILITY_TOLERANCE)
    kept &= ~(excess(np.where(kept, mobility, np.nan)) > _CLEARLY_OTHER_MOBILITY)
    ions, rows = ions[kept], rows[kept]
    error = np.abs(ppm_error(spectra.mz[rows], features.mz[ions]))
    distance = np.abs(spectra.seconds[rows] - features.seconds[ions]) + _SAME_APEX * (excess(error) > ppm / 2)
    kept = excess(distance.round(_TIME_DECIMALS)) == 0
    kept &= excess(np.where(kept, error, np.nan)) == 0
    return ions[kept], rows[kept]


def _joined(parts: list[Pairs]) -> Pairs:
    return np.concatenate([ions for ions, _ in parts]), np.concatenate([rows for _, rows in parts])


class _Join:
    """Spectra are sorted by m/z bin and then by time, so a feature's lie in two stretches, one in each of its bins."""

    def __init__(self, features: Points, spectra: Points, ppm: float) -> None:
        share = min(ppm * 1e-6, 0.5)
        self._low, self._high, self._precursors = features.mz * (1 - share), features.mz * (1 + share), spectra.mz
        bin_width = 1.01 * math.log((1 + share) / (1 - share)) + 1e-9
        usable = np.flatnonzero((spectra.mz > 0) & ~np.isnan(spectra.seconds))
        by_time = usable[np.argsort(spectra.seconds[usable], kind="stable")]
        times, stride = spectra.seconds[by_time], len(by_time) + 1
        keys = np.floor(np.log(spectra.mz[by_time]) / bin_width).astype(np.int64) * stride + np.arange(len(by_time))
        self._order, keys = by_time[np.argsort(keys)], np.sort(keys)

        masses = np.append(np.sort(spectra.mz[usable]), np.inf)
        has_precursor = (self._low > 0) & (masses[np.searchsorted(masses[:-1], self._low)] <= self._high)
        ions = np.flatnonzero(has_precursor & (features.early <= features.late))
        bins = np.floor(np.log(self._low[ions]) / bin_width).astype(np.int64)[:, None] + [0, 1]
        first = np.searchsorted(times, features.early[ions] - _TIME_NOISE, "left")
        beyond = np.searchsorted(times, features.late[ions] + _TIME_NOISE, "right")
        self._starts, ends = (np.searchsorted(keys, bins * stride + rank[:, None]).ravel() for rank in (first, beyond))
        self._ions, self._counts = ions.repeat(2), ends - self._starts
        self.size = int(self._counts.sum())

    def blocks(self) -> Iterator[Pairs]:
        """All pairs that fit in m/z and time, in at least one block."""
        cuts = np.flatnonzero(np.diff(np.cumsum(self._counts) // _PAIRS_AT_ONCE)) + 1
        for block in np.split(np.arange(len(self._ions)), cuts):
            counts = self._counts[block]
            offsets = np.repeat(self._starts[block] - np.cumsum(counts) + counts, counts)
            ions, rows = self._ions[block].repeat(counts), self._order[offsets + np.arange(len(offsets))]
            fits = (self._low[ions] <= self._precursors[rows]) & (self._precursors[rows] <= self._high[ions])
            yield ions[fits], rows[fits]


def ppm_error(precursor: Floats, mz: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(mz > 0, (precursor - mz) / mz * 1e6, np.nan)


def mobility_error(of_features: Floats, of_spectra: Floats) -> Floats:
    """As a share of the feature's mobility; NaN unless both state it in one unit."""
    return np.asarray(np.fmax.reduce(np.abs(of_spectra / of_features - 1), axis=1, initial=np.nan))


@dataclass(frozen=True)
class Offset:
    """The precursors of `features` features lie about `ppm` from their m/z, and `tolerance` would cover them."""

    ppm: float
    tolerance: int
    features: int

    def __str__(self) -> str:
        return f"about {abs(self.ppm):.0f} ppm {'above' if self.ppm > 0 else 'below'}"


def precursor_offset(features: Points, spectra: Points, ppm: float) -> Offset | None:
    """The offset at which most precursors would fit a feature, if one stands out from chance."""
    ions, rows = next(_Join(features, spectra, LARGEST_OFFSET).blocks())  # one block is sample enough
    agreeing = features.signs[ions] * spectra.signs[rows] >= 0
    return common_offset(ions[agreeing], ppm_error(spectra.mz[rows], features.mz[ions])[agreeing], ppm)


def common_offset(features: Integers, errors: Floats, ppm: float) -> Offset | None:
    """`errors` are in ppm, and `ppm` is the tolerance. An ion that was fragmented many times counts once."""
    steps = np.floor(errors / ppm)
    order = np.lexsort((steps, features))
    order = order[(np.diff(features[order], prepend=-2) != 0) | (np.diff(steps[order], prepend=np.nan) != 0)]
    features, errors = features[order], errors[order]
    for width in (2 * ppm, 6 * ppm):  # the offset itself may drift with m/z
        densest = _densest(errors, width)
        count = len(np.unique(features[densest]))
        if count < _FEWEST_AT_AN_OFFSET:
            continue
        middle = float(np.median(errors[densest]))
        elsewhere = errors[(np.abs(errors - middle) > width) & (np.abs(errors) > ppm)]
        if abs(middle) > ppm and count >= _FEWEST_AT_AN_OFFSET * _densest(elsewhere, width).sum():
            largest = np.quantile(np.abs(errors[np.abs(errors - middle) <= width]), 0.95, method="higher")
            return Offset(middle, 5 * math.ceil((largest + 2) / 5), count)
    return None


def _densest(values: Floats, width: float) -> Mask:
    """The values in the range of this width that holds most."""
    if not len(values):
        return np.zeros(0, dtype=bool)
    ordered = np.sort(values)
    start = ordered[np.argmax(np.searchsorted(ordered, ordered + width, "right") - np.arange(len(ordered)))]
    return np.asarray((values >= start) & (values <= start + width))
