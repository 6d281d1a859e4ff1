"""Native ids: which format a run's ids have, and which spectra a reference can mean."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.model import terms
from tomztab.model.columns import TEXT, Integers

# Files often declare a format that their ids do not have, so only the ids count.
_FORMATS = {
    "MS:1000768": r"controllerType=\d+ controllerNumber=\d+ scan=\d+",
    "MS:1000769": r"function=\d+ process=\d+ scan=\d+",
    "MS:1000770": r"sample=\d+ period=\d+ cycle=\d+ experiment=\d+",
    "MS:1001508": r"scanId=\d+",
    "MS:1002818": r"frame=\d+ scan=\d+",
    "MS:1003283": r"frame=\d+",
    "MS:1000776": r"scan=\d+",
    "MS:1000774": r"index=\d+",
    "MS:1000777": r"spectrum=\d+",
}
_THERMO = "controllerType=0 controllerNumber=1 "
BARE_SCAN = r"scan=\d+"


def id_format(ids: pa.ChunkedArray) -> str | None:
    """The accession of the format that all these ids have."""
    if not len(ids):
        return None
    fitting = (name for name, form in _FORMATS.items() if pc.all(pc.match_substring_regex(ids, f"^{form}$")).as_py())
    return next(fitting, terms.ANY_SPECTRUM_ID.accession)


def candidates(references: pd.Series[str], headers: pd.DataFrame, *, has_scans: bool) -> tuple[Integers, Integers]:
    """Row positions of each reference and header that may belong together.

    A reference is the id itself. If the file has no such id, it is tried as `scan=N` or `index=N`. A bare number
    is not resolved, since it may be a feature's id. Nor are an MGF file's scan numbers: `has_scans` is false for it.
    """
    wanted = pd.DataFrame({"name": references.array, "reference": np.arange(len(references))})
    pairs = _joined(wanted, headers["id"])
    others = wanted[~wanted["reference"].isin(pairs["reference"])]
    spectra = headers[~headers["is_chromatogram"]]
    if len(others) and len(spectra):
        positions = pd.Series(np.arange(len(spectra)))
        found = [pairs, _joined(others, "index=" + positions.astype(TEXT))]
        if has_scans:
            if spectra["id"].str.fullmatch(BARE_SCAN).all():  # as in an mzXML made from a Thermo file
                others = others.assign(name=others["name"].str.removeprefix(_THERMO))
            found.append(_joined(others, "scan=" + _scan_numbers(spectra, positions)))
        pairs = pd.concat(found)
    return pairs["reference"].to_numpy(np.int64), pairs["header"].to_numpy(np.int64)


def _joined(wanted: pd.DataFrame, names: pd.Series[str]) -> pd.DataFrame:
    named = pd.DataFrame({"name": names.array, "header": np.arange(len(names))})
    return wanted.merge(named[named["name"].isin(wanted["name"])], on="name")


def _scan_numbers(spectra: pd.DataFrame, positions: pd.Series[int]) -> pd.Series[str]:
    """Where ids hold no number, MZmine counts the spectra from 1. UV spectra reuse the numbers of mass spectra."""
    number = r"^(?:.* )?scan(?:Id)?=(\d+)(?: .*)?$"
    numbered = spectra["id"].str.fullmatch(number)
    numbers = spectra["id"].str.replace(number, r"\1", regex=True).where(numbered)
    return (numbers if numbered.any() else (positions + 1).astype(TEXT)).where(spectra["ms_level"].notna())
