"""A row's m/z, time, charge and adduct. What is not certain is carried as text instead."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Floats, Mask, Request, Table, TomztabError, normalise_formula, opt_name, parse_adduct

_WORDS = ("na", "n/a", "n.a.", "nf", "n/f", "nd", "n.d.", "nan", "none", "null", "#n/a", "<na>", "-", "--", "?", "")
MISSING = frozenset(form for word in _WORDS for form in (word, word.upper(), word.title())) | {"NaN"}
_NUMBERS = re.compile(r"[0-9]{1,9}(?:\.[0-9]+(?:, ?[0-9]{1,9}\.[0-9]+)*)?")
_SAME_MZ, _SAME_TIME = 1e-4, 0.05  # how far the items of a list may be apart, relative to their median


class Cells:
    """The fixed columns. `unread` collects the cells that no standard column can hold, as `opt_` columns."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.unread: dict[str, pd.Series[str]] = {}

    def text(self, *names: str, to: str = "") -> pd.Series[str]:
        return self.table.text(self.table.find(*names), to=to, missing=MISSING)

    def keep(self, rows: Mask | pd.Series[bool], *names: str) -> None:
        """Carry this column's cells in these rows, and count them."""
        column, cells = self.table.find(*names), self.text(*names).where(rows)
        if column is None or not cells.count():
            return
        name = opt_name(self.table.names[column], self.unread)
        self.unread[name] = cells
        message = f"Cells of '{self.table.names[column]}' that could not be read in full are kept in {name}."
        places = (self.table.place(row, column) for row in np.flatnonzero(cells.notna()))
        self.request.notices.info("cell-kept", message, count=cells.count(), places=places)


def read_ions(cells: Cells) -> dict[str, pd.Series[str] | Floats | Mask]:
    """Columns for the features. An m/z is never computed from the formula."""
    request, table = cells.request, cells.table
    mz = _numbers(cells, "mass_to_charge", "exp_mass_to_charge", _SAME_MZ)
    has_mz = mz > 0
    message = "Rows without an m/z are written as molecules, without features or evidence."
    request.notices.info("molecules-only", message, count=(~has_mz).sum())
    times = _numbers(cells, "retention_time", "retention_time_in_seconds", _SAME_TIME)
    if not np.isnan(times).all() and request.options.rt_unit is None:
        message = f"A MAF does not state the unit of its retention times. The latest is {np.nanmax(times):g}."
        remedy = "Give --rt-unit minutes or --rt-unit seconds; the study's chromatography protocol says which."
        raise TomztabError("rt-unit-unknown", message, remedy, table.place(column="retention_time"))
    adducts, charges = _adducts_and_charges(cells, has_mz)
    return {
        "mz": np.where(has_mz, mz, np.nan),
        "molecule_only": ~has_mz,
        "rt": request.seconds(times, "seconds"),
        "adduct": adducts,
        "charge": charges,
    }


def _numbers(cells: Cells, name: str, to: str, tolerance: float) -> Floats:
    """A cell's number. A list with an item for each run, `25.39|25.42|-`, gives its median if the items agree."""
    text = cells.text(name, to=to)
    values = cells.table.numbers(cells.table.find(name), lenient=True)
    is_joined = text.str.fullmatch(r"\d{2,3}(?:,\d{3})+", na=False).to_numpy(bool) & (values >= 10_000)
    values[(values < 0) | is_joined] = np.nan  # `73,147` lists two ions, and has no thousands
    cells.keep(np.isnan(values), name)
    lists = text[text.str.contains("|", regex=False, na=False)]
    medians = np.array([_median(each, tolerance) for each in lists], dtype=np.float64)
    values[lists.index] = medians
    message = f"Where '{name}' lists a value for each run, their median was taken."
    cells.request.notices.assume("list-averaged", message, count=np.isfinite(medians).sum())
    return values


def _median(text: str, tolerance: float) -> float:
    """Of the runs with one value. A run with several peaks, `25.03,26.39`, must have one that agrees with them."""
    items = [item for item in map(str.strip, text.split("|")) if item not in MISSING]
    if not all(map(_NUMBERS.fullmatch, items)):
        return np.nan
    runs = [np.array(item.split(","), dtype=np.float64) for item in items]
    single = [peaks[0] for peaks in runs if len(peaks) == 1]
    if not single:
        return np.nan
    middle = round(float(np.median(single)), 8)
    nearest = [peaks[np.abs(peaks - middle).argmin()] for peaks in runs]
    return middle if max(nearest) - min(nearest) <= tolerance * middle else np.nan


def _adducts_and_charges(cells: Cells, has_mz: Mask) -> tuple[pd.Series[str], Floats]:
    """Either column may hold an adduct. A charge's sign is not used: it may be that of the database's molecule."""
    in_charge, modifications = cells.text("charge", to="charge"), cells.text("modifications", to="adduct_ion")
    first, second = (_adducts(each) for each in (in_charge, modifications))
    is_conflict = first.notna() & second.notna() & (first != second)
    adducts = first.fillna(second).mask(is_conflict)
    digits = in_charge.dropna().str.extract(r"^[+-]?([1-9])(?:[.,]0+)?[+-]?$")[0].reindex(in_charge.index)
    charges = digits.astype(np.float64).to_numpy()
    cells.keep(is_conflict | (first.isna() & (np.isnan(charges) | ~has_mz)), "charge")
    cells.keep(is_conflict | second.isna(), "modifications")
    return adducts, np.where(adducts.isna(), charges, np.nan)


def _adducts(cells: pd.Series[str]) -> pd.Series[str]:
    return cells.map({text: _adduct(text) for text in cells.dropna().unique()}).astype(TEXT)


def _adduct(text: str) -> str | None:
    """The cell's one adduct, if it certainly is one."""
    items = {item.strip() for item in text.split("|")} - MISSING
    spelling = items.pop().removeprefix("CHEMMOD:") if len(items) == 1 else ""
    if (change := re.fullmatch(r"([+-])(\w+)", spelling)) and text.startswith("CHEMMOD:"):
        formula = normalise_formula(change[2]) or "?"  # such as `+Na1` or `+H4N1`
        spelling = f"M{change[1]}{'NH4' if formula == 'H4N' else formula}"
    adduct = parse_adduct(spelling)
    return str(adduct) if adduct and not np.isnan(adduct.mass_shift) else None
