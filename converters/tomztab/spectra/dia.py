"""Telling data-independent acquisition, where an MS2 spectrum's precursor is a window and no ion."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.model.columns import Floats, Mask

_WIDEST_ISOLATION = 10.0  # m/z; the widest settings for one precursor stay below it
_FEWEST_WINDOWS, _FEWEST_CYCLES = 4, 3
_MOST = 0.8


def is_window(headers: pd.DataFrame) -> Mask:
    """Which spectra hold the fragments of a whole m/z range."""
    fragments = headers["ms_level"].to_numpy() == 2
    mz = headers["precursor_mz"].to_numpy()
    widths = (headers["isolation_high"] - headers["isolation_low"]).to_numpy()
    # An instrument that states a charge has picked an ion, however widely it isolates.
    picked = np.abs(headers["precursor_charge"].to_numpy()) > 0
    wide = (widths >= _WIDEST_ISOLATION) & ~(picked & (widths < 2 * _WIDEST_ISOLATION))
    windows: Mask = fragments & (wide | np.isnan(mz))
    narrow = fragments & ~windows
    return fragments if _tile_a_range(mz[narrow], widths[narrow]) else windows


def _tile_a_range(mz: Floats, widths: Floats) -> bool:
    """Narrow windows give themselves away by coming round in every cycle, side by side. Targeted lists leave gaps."""
    centres, first, repeats = np.unique(mz, return_index=True, return_counts=True)
    if len(centres) < _FEWEST_WINDOWS or (cycles := np.median(repeats)) < _FEWEST_CYCLES:
        return False
    gaps, width = np.diff(centres), widths[first][1:]
    if (width > 0).all():
        adjoining = (gaps > 0.4 * width) & (gaps < 1.1 * width)
    else:
        adjoining = np.isclose(gaps, np.median(gaps), rtol=0.01)
    return bool(np.mean(np.abs(repeats - cycles) <= 1) >= _MOST and adjoining.mean() >= _MOST)
