"""What each fragment spectrum was taken of: one ion, several, or a DIA window."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.model.columns import Floats, Mask

ISOTOPE_STEP = 1.003355  # 13C minus 12C
_MOST_ISOTOPE_STEPS = 4
_ROUNDING = 0.011  # m/z; instruments cut an isolation target to two decimals
# A target may lie well below a 13C peak, and hardly above it: it is cut, and 34S, 37Cl and 81Br add less mass.
_LIGHTER, _SPREAD = 0.007, 0.015  # m/z
_USUAL_HALF_WINDOW = 0.5  # m/z, where the file states no width

_WIDEST_ISOLATION = 10.0  # m/z; the widest settings for one precursor stay below it
_FEWEST_WINDOWS, _FEWEST_CYCLES = 4, 3
_LEAST_OF_THE_RUN, _LONGEST_PAUSE = 0.5, 0.2  # shares of the run's duration
_MOST = 0.8


def per_precursor(headers: pd.DataFrame) -> pd.DataFrame:
    """The headers with a row for each precursor of an MS2 spectrum, and the column `is_window`.

    The index is the spectrum's position, and so repeats for a multiplexed one.
    """
    rows, multiplexed = headers, pd.notna(headers["other_precursors"].to_numpy())
    if multiplexed.any() and len(others := headers.loc[multiplexed & _is_ms2(headers), "other_precursors"].explode()):
        stated = pd.DataFrame(others.tolist(), dtype=np.float64)
        further = rows.loc[others.index].assign(**{name: stated[name].to_numpy() for name in stated.columns})
        rows = pd.concat([rows, further]).sort_index(kind="stable")
    return rows.assign(is_window=_windows(rows))


def is_window(headers: pd.DataFrame) -> Mask:
    """Which spectra hold the fragments of a whole m/z range."""
    return per_precursor(headers)["is_window"].groupby(level=0).any().to_numpy(bool)


def is_unusable_entry(headers: pd.DataFrame) -> Mask:
    """Which entries of an MGF file have no peaks, or are the MS1 scans that mzmine writes without a level."""
    is_survey = np.isnan(headers["ms_level"].to_numpy()) & ~np.isnan(headers["precursor_mz"].to_numpy())
    return np.asarray(is_survey | (headers["peaks"].to_numpy() == 0))


def fragmented_ions(rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """The selected ion and the isolation target of each row, each NaN unless the fragments come from it.

    The target is what the instrument isolated. The selected ion replaces it if it is the same ion more exactly, or its
    monoisotopic peak. Any other selected ion counts beside the target, and only inside the isolation window.
    """
    selected, target = rows["precursor_mz"].to_numpy(), rows["isolation_target"].to_numpy()
    differs = np.abs(target - selected) > _ROUNDING
    if not differs.any():
        return selected, np.full(len(rows), np.nan)
    stated = np.abs(rows["precursor_charge"].to_numpy())
    for charge in (1, 2):  # if none is stated; with more, too many distances would pass by chance
        differs &= ~is_isotope_peak(target + _LIGHTER, selected, np.where(stated > 0, stated, charge), _SPREAD)
    low, high = rows["isolation_low"].to_numpy(), rows["isolation_high"].to_numpy()
    inside = np.where(low < high, (low <= selected) & (selected <= high), abs(target - selected) <= _USUAL_HALF_WINDOW)
    return np.where(differs & ~inside, np.nan, selected), np.where(differs, target, np.nan)


def is_isotope_peak(peak: Floats, monoisotopic: Floats, charge: Floats, allowed: Floats | float) -> Mask:
    """Whether `peak` lies one or a few 13C atoms above `monoisotopic`. False for a charge that is 0 or NaN."""
    with np.errstate(all="ignore"):
        steps = np.clip(np.rint((peak - monoisotopic) * charge / ISOTOPE_STEP), 1, _MOST_ISOTOPE_STEPS)
        return np.asarray(np.abs(peak - monoisotopic - steps * ISOTOPE_STEP / charge) <= allowed)


def _is_ms2(rows: pd.DataFrame) -> Mask:
    return np.asarray(rows["ms_level"].to_numpy() == 2)


def _windows(rows: pd.DataFrame) -> Mask:
    fragments, mz, target = _is_ms2(rows), rows["precursor_mz"].to_numpy(), rows["isolation_target"].to_numpy()
    widths = rows["isolation_high"].to_numpy() - rows["isolation_low"].to_numpy()
    # An instrument that states a charge has picked an ion, however widely it isolates.
    picked = np.abs(rows["precursor_charge"].to_numpy()) > 0
    wide = (widths >= _WIDEST_ISOLATION) & ~(picked & (widths < 2 * _WIDEST_ISOLATION))
    windows: Mask = fragments & (wide | np.isnan(mz))
    centres, seconds = np.where(np.isnan(target), mz, target), rows["seconds"].to_numpy()
    timed = fragments & ~np.isnan(centres) & ~np.isnan(seconds)
    if (timed & ~windows).any():
        duration = float(np.nanmax(seconds) - np.nanmin(seconds))
        windows[timed] |= _cycling_windows(centres[timed], widths[timed], seconds[timed], duration)
    return windows


def _cycling_windows(centres: Floats, widths: Floats, seconds: Floats, duration: float) -> Mask:
    """Narrow DIA windows come round together all through the run. The members of a series follow one another.

    A targeted list comes round too, but its windows leave gaps. Without stated widths it cannot be recognised.
    """
    distinct, first, codes, counts = np.unique(centres, return_index=True, return_inverse=True, return_counts=True)
    cycling = counts >= _FEWEST_CYCLES
    if cycling.sum() < _FEWEST_WINDOWS:
        return np.zeros(len(centres), dtype=bool)
    order = np.lexsort((seconds, codes))
    pauses = pd.Series(np.diff(seconds[order]), codes[order][1:])[np.diff(codes[order]) == 0]
    pauses = pauses[pauses > 0]  # the mobility scans of one frame share their time
    repeats = np.bincount(pauses.index, minlength=len(distinct))
    usual_pause = pauses.groupby(level=0).median().reindex(range(len(distinct))).to_numpy()
    # The usual pause says little if a window is taken several times in a row, as at two collision energies.
    unbroken = np.bincount(pauses.index, pauses.where(pauses <= _LONGEST_PAUSE * duration, 0), len(distinct))
    covered = np.fmax(repeats * usual_pause, unbroken)
    cycling &= (repeats + 1 >= _FEWEST_CYCLES) & (covered >= _LEAST_OF_THE_RUN * duration)
    if cycling.sum() < _FEWEST_WINDOWS:
        return np.zeros(len(centres), dtype=bool)
    gaps, width = np.diff(distinct[cycling]), widths[first][cycling]
    if (width > 0).all():
        reach = (width[1:] + width[:-1]) / 2
        is_dia = np.mean((gaps > 0.2 * reach) & (gaps < 1.1 * reach)) >= _MOST
    else:  # DDA also returns to a few background ions, but unevenly, and spends most of its spectra on others
        cycles = np.median(repeats[cycling])
        together = cycling & (np.abs(repeats - cycles) <= max(1, 0.1 * cycles))
        is_dia = together[codes].mean() >= _MOST
    return np.asarray(cycling[codes] & is_dia)
