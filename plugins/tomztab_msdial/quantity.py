"""What the cells of an alignment result measure. MS-DIAL exports heights, areas, times and more under one header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from tomztab.plugin import Floats, Injection, Param, Place, Request, Table, TomztabError
from tomztab_msdial.columns import CCS, MOBILITY, MZ, RETENTION_INDEX, RT, TRUTH, Columns

Quantity = Literal["area", "height"]

_QUANTITIES: tuple[Quantity, ...] = ("area", "height")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_HEIGHT_EXPORT = re.compile(r"^GnpsTable|^AlignResult.*\.msdial|\.mdalign", re.IGNORECASE)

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
# The row's own value, and the largest absolute and relative distance of a sample's value from it.
_OWN_VALUES = {
    "rt": (RT, 0.1, 0.03),
    "mz": (MZ, 0.5, 0.0),
    "ri": (RETENTION_INDEX, 0.0, 0.01),
    "mobility": (MOBILITY, 0.0, 0.02),
    "ccs": (CCS, 0.0, 0.02),
}
_ROWS_CHECKED = 2000
_MIN_SHARE_OF_ROWS = 0.8
_NO_PEAK = -2
_FEWEST_ROWS_FOR_A_TREND = 20
_LEAST_RANK_CORRELATION = 0.9
_REMEDY = "Convert the Height or Area matrix of the same export."


def stated_quantity(request: Request, columns: Columns, samples: Sequence[Injection]) -> Quantity | Param | None:
    """None means that `--quantity` decides. It overrides the file name, because files get renamed."""
    if unit := _unit_row(samples):
        return Param.user(unit)
    words = [word.lower().removesuffix("s") for word in _WORD.findall(request.path.name)]
    named, asked = _named_quantity(request.path.name, words), request.options.quantity
    if {"normalized", "normalised"} & {*words}:
        request.notices.assume("quantity-from-name", "The file's name says that the abundances are normalised.")
        return normalised(asked or named, columns)
    if named and not asked:
        message = f"The file's name says that the abundances are {named}s."
        request.notices.assume("quantity-from-name", message, remedy="If they are not, give --quantity.")
        return named
    if named and named != asked:
        message = f"--quantity {asked} was used, although the file's name says {named}."
        request.notices.warn("quantity-contradicted", message, remedy="Leave the option out to follow the name.")
    return None


def normalised(quantity: Quantity | None, columns: Columns) -> Param:
    """With the unit that the comments name, if they agree on one."""
    units = columns.comment_field("Normalized unit").dropna().unique()
    return Param.user(f"normalised {quantity or 'abundance'}", units[0] if len(units) == 1 else "")


def _named_quantity(name: str, words: list[str]) -> Quantity | None:
    """MS-DIAL's own prefix, else the one quantity that the name mentions."""
    mentioned = [quantity for quantity in _QUANTITIES if quantity in words]
    leading = [quantity for quantity in mentioned if words[0] == quantity]
    if not leading and _HEIGHT_EXPORT.search(name):
        return "height"
    return (leading or mentioned)[0] if leading or len(mentioned) == 1 else None


def _unit_row(samples: Sequence[Injection]) -> str:
    """Curated tables have a sample row such as `Unit: pmol/mg tissue`."""
    units = {next((row.value for row in each.attributes if row.name.lower() == "unit"), "") for each in samples}
    return units.pop() if len(units) == 1 else ""


def refuse_by_name(request: Request) -> None:
    """Only the file name reveals a signal-to-noise matrix. `--quantity` skips this check of the name."""
    prefix, *rest = re.split(r"[_.]", request.path.name, maxsplit=1)
    if rest and prefix.lower() in _PREFIXES and request.options.quantity is None:
        message = f"By its name, this is MS-DIAL's matrix of {_PREFIXES[prefix.lower()]}, not abundances."
        remedy = f"{_REMEDY} If it does hold abundances, give --quantity."
        raise TomztabError("not-abundances", message, remedy, Place(request.path.name))


def refuse_truth_values(table: Table, sample: int) -> None:
    cells = table.text(sample).dropna().head(_ROWS_CHECKED)
    if len(cells) and cells.str.lower().isin(TRUTH).all():
        raise _refusal(table, "msmsincluded", "they are true or false")


def refuse_by_content(columns: Columns, matrix: Floats, *, is_declared: bool) -> None:
    rows = slice(None, None, len(matrix) // _ROWS_CHECKED + 1)
    cells = matrix[rows]
    typical = _positive_medians(cells)
    for kind, (names, absolute, share) in _OWN_VALUES.items():
        own = columns.numbers(*names)[rows]
        known = (own > 0) & (typical > 0)
        near = np.abs(typical - own) <= np.maximum(absolute, share * own)
        if near[known].sum() > _MIN_SHARE_OF_ROWS * known.sum():
            raise _refusal(columns.table, kind, "they are close to each row's average value")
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
