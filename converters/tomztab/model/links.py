"""Spectrum links: the rows of `Study.links`.

Checking them against spectra adds two columns that are not written: `status` ("checked", "unchecked" or "broken")
and `precursor_error_ppm`, the precursor's distance from the feature's m/z.
"""

from __future__ import annotations

import pandas as pd

STORED = "stored"
INFERRED = "inferred"

CHECKED = "checked"
UNCHECKED = "unchecked"
BROKEN = "broken"

# What stands in place of a native id when evidence has no known spectrum.
_DESCRIPTION = r"mz=[^;_ ]+(?:[;_]rt=[^ \t\r\n]+)?"  # with `\S`, pandas would match cell by cell


def names_spectrum(links: pd.DataFrame) -> pd.Series[bool]:
    """Which links point at a spectrum, as opposed to naming only a run or describing the feature."""
    return links["spectrum"].notna() & ~links["spectrum"].str.fullmatch(_DESCRIPTION)
