"""The one rule from stated evidence to a reliability on the scale MS:1002896."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.annotations.given import flags, floats
from tomztab.model.columns import Integers
from tomztab.model.vocabulary import Param

EVIDENCE = ("matched_spectrum", "in_silico", "matched_mass", "matched_rt", "matched_ccs", "class_only")
"""The columns in which a source says what supports each candidate. Absent or missing means false."""

PUTATIVE_COMPOUND, PUTATIVE_CLASS, LEAST_RELIABLE = 2, 3, 4


def is_msi_scale(scale: Param | None) -> bool:
    """The MSI's four levels are the default of mzTab-M. A file made from mzTab 1.0 names them in a user parameter."""
    return scale is None or (not scale.accession and re.search(r"\bMSI\b", scale.name) is not None)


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
