"""The spectrum identifiers that MZmine writes. They list several scans, so they are no standard USIs."""

from __future__ import annotations

import re

_USI = re.compile(r"mzspec:[^:]*:(?P<run>.+?):(?:scan:)?(?P<scans>-?\d[\d,\[\] -]*)")
_LONGEST_RANGE = 100_000


def usi_scans(usi: str) -> tuple[str, list[int]] | None:
    """The run and the scan numbers of `mzspec:DATASET:run_a:342,350-352`; None if the text is not of that form.

    Computed spectra (scan -1) and ion mobility scans (`frame[scans]`) have no number of their own, and are left out.
    """
    match = _USI.fullmatch(usi.strip())
    if match is None:
        return None
    scans: list[int] = []
    for part in re.sub(r"\d+ *\[[^\]]*\]", "", match["scans"]).split(","):
        if found := re.fullmatch(r" *(\d{1,9})(?:-(\d{1,9}))? *", part):
            first, last = int(found[1]), int(found[2] or found[1])
            if not 0 <= last - first <= _LONGEST_RANGE:
                return None
            scans += range(first, last + 1)
    return match["run"], scans
