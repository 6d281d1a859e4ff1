"""MS-DIAL exports retention times, m/z, peak IDs and more under the very header of its abundances."""

from __future__ import annotations

import re

import numpy as np

from tomztab.plugin import Place, Request, Table, TomztabError
from tomztab_msdial.columns import CCS, MOBILITY, MZ, RETENTION_INDEX, RT, TRUTH, Columns, Floats

_PREFIXES = {
    "rt": "retention times",
    "mz": "m/z values",
    "ri": "retention indices",
    "sn": "signal-to-noise ratios",
    "mobility": "ion mobilities",
    "ccs": "collision cross sections",
    "peakid": "peak IDs",
    "msmsincluded": "flags for MS/MS spectra",
    "identificationmethod": "identification methods",
}
# The row's own value, and how far from it the samples' values lie at most: absolutely, and as a share.
_OWN_VALUES = {
    "rt": (RT, 0.1, 0.03),
    "mz": (MZ, 0.5, 0.0),
    "ri": (RETENTION_INDEX, 0.0, 0.01),
    "mobility": (MOBILITY, 0.0, 0.02),
    "ccs": (CCS, 0.0, 0.02),
}
_ROWS_LOOKED_AT = 2000
_MOST_ROWS = 0.8
_NO_PEAK = -2
_FEWEST_ROWS_FOR_A_TREND = 20
_LEAST_RANK_CORRELATION = 0.9
_REMEDY = "Convert the Height or Area matrix of the same export."


def refuse_by_name(request: Request) -> None:
    """Signal-to-noise ratios show in nothing but the name. A user's own name may start alike, hence the way out."""
    prefix, *rest = re.split(r"[_.]", request.path.name, maxsplit=1)
    if rest and prefix.lower() in _PREFIXES and request.options.quantity is None:
        message = f"By its name, this is MS-DIAL's matrix of {_PREFIXES[prefix.lower()]}, not abundances."
        remedy = f"{_REMEDY} If the name misleads, give --quantity."
        raise TomztabError("not-abundances", message, remedy, Place(request.path.name))


def refuse_truth_values(table: Table, sample: int) -> None:
    cells = table.text(sample).dropna().head(_ROWS_LOOKED_AT)
    if len(cells) and cells.str.lower().isin(TRUTH).all():
        raise _refusal(table, "msmsincluded", "they are true or false")


def refuse_by_content(columns: Columns, matrix: Floats, *, is_declared: bool) -> None:
    rows = slice(None, None, len(matrix) // _ROWS_LOOKED_AT + 1)
    cells = matrix[rows]
    typical = _positive_medians(cells)
    for kind, (names, absolute, share) in _OWN_VALUES.items():
        own = columns.numbers(*names)[rows]
        known = (own > 0) & (typical > 0)
        near = np.abs(typical - own) <= np.maximum(absolute, share * own)
        if near[known].sum() > _MOST_ROWS * known.sum():
            raise _refusal(columns.table, kind, "they repeat each row's own")
    present = cells[~np.isnan(cells)]
    if not len(present) or (present != np.floor(present)).any():
        return
    if np.nanmin(matrix) == _NO_PEAK:
        raise _refusal(columns.table, "peakid", f"they are whole numbers, with {_NO_PEAK} for no peak")
    if not is_declared and any(_count_along(cells, columns.numbers(*names)[rows]) for names in (MZ, RT)):
        remedy = f"{_REMEDY} If they are abundances, give --quantity."
        raise _refusal(columns.table, "peakid", "they count up with m/z or retention time", remedy)


def _positive_medians(cells: Floats) -> Floats:
    ordered = np.sort(np.where(cells > 0, cells, np.nan), axis=1)  # missing values come last
    count, rows = (cells > 0).sum(axis=1), np.arange(len(cells))
    return np.asarray(ordered[rows, (count - 1) // 2] / 2 + ordered[rows, count // 2] / 2)


def _count_along(cells: Floats, order: Floats) -> bool:
    """Whether in each sample no number repeats, and nearly all rise in this order, as the IDs of its peaks do."""
    for sample in cells[np.argsort(order, kind="stable")].T:
        ids = sample[sample >= 0]
        if len(ids) < _FEWEST_ROWS_FOR_A_TREND or len(np.unique(ids)) < len(ids):
            return False
        if np.corrcoef(ids.argsort().argsort(), np.arange(len(ids)))[0, 1] < _LEAST_RANK_CORRELATION:
            return False
    return not np.isnan(order).all()


def _refusal(table: Table, kind: str, sign: str, remedy: str = _REMEDY) -> TomztabError:
    message = f"The sample columns hold {_PREFIXES[kind]}, not abundances: {sign}."
    return TomztabError("not-abundances", message, remedy, table.place())
