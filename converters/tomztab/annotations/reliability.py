"""The one rule from stated evidence to a reliability on the scale MS:1002896."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.annotations.given import flags, floats
from tomztab.model.columns import Integers

EVIDENCE = ("matched_spectrum", "in_silico", "matched_mass", "matched_rt", "matched_ccs", "class_only")
"""The columns in which a source says what supports each candidate. Absent or missing means false."""

PUTATIVE_COMPOUND, PUTATIVE_CLASS, LEAST_RELIABLE = 2, 3, 4


def reliabilities(candidates: pd.DataFrame) -> Integers:
    """A level in the column `reliability` is kept. Levels 0 and 1 must be stated there: a match cannot prove them."""
    spectrum, in_silico, mass, time, ccs, class_only = (flags(candidates, name) for name in EVIDENCE)
    levels = np.select(
        [spectrum & ~in_silico & ~class_only, spectrum | in_silico | (mass & (time | ccs))],
        [PUTATIVE_COMPOUND, PUTATIVE_CLASS],
        LEAST_RELIABLE,
    )
    stated = floats(candidates, "reliability")
    return np.where(np.isnan(stated), levels, stated).astype(np.int64)
