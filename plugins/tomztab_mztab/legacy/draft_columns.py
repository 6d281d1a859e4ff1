"""The columns of a three-table draft, converted to mzTab-M's types. A cell that does not fit is kept as text."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from tomztab.plugin import (
    TEXT,
    Floats,
    Mask,
    Param,
    Place,
    Request,
    TomztabError,
    adduct_charges,
    normalise_formula,
    parse_adduct,
    repaired_uri,
)
from tomztab_mztab.legacy.carrying import Home, Namer, source_name
from tomztab_mztab.legacy.document import Keys, as_param
from tomztab_mztab.legacy.flat import IDENTITY
from tomztab_mztab.legacy.ions import declared_unit, normal_adducts, read_charges
from tomztab_mztab.legacy.metadata import DeclaredDesign, is_absolute
from tomztab_mztab.legacy.sheet import Sheet

_ID = r"[1-9]\d{0,8}"
_NO_ACCESSION = "unknown:null"
_ITEMS: dict[str, Callable[[str], str | float | None]] = {
    "database_identifier": lambda item: item if re.fullmatch(r"[\w.-]+:.+", item) else None,
    "chemical_formula": normalise_formula,
    "uri": lambda item: repaired_uri(item) if is_absolute(item) else None,
    "theoretical_neutral_mass": lambda item: float(item) if re.fullmatch(r"\d{1,9}\.?\d*", item) else None,
}


def refusal(why: str, place: Place) -> TomztabError:
    message = f"This is an mzTab 1.1 draft (a forerunner of mzTab-M) that cannot be converted: {why}."
    return TomztabError("draft-unsupported", message, "Export it again as mzTab-M, or fix the file.", place)


class DraftTable:
    def __init__(self, sheet: Sheet, prefix: str, design: DeclaredDesign, request: Request) -> None:
        self.sheet, self.prefix, self.request, self._namer = sheet, prefix, request, Namer(design)
        self.columns: dict[str, Any] = {}
        self.prefixes: dict[str, None] = {}  # of the database identifiers
        self.has_negative_charges = False
        self._leftover: dict[str, Mask] = {}
        self._carried: dict[str, str] = {}

    def ids(self) -> None:
        name = f"{self.prefix}_ID"
        self.sheet.mapped(name.lower(), name)
        cells = self.sheet.text(name.lower())
        self._refuse(
            ~cells.str.fullmatch(_ID, na=False) | cells.duplicated(), name, "is not a unique whole number of 1 or more"
        )
        self.columns[name] = cells.astype("int64").tolist()

    def id_lists(self, name: str) -> None:
        lists = self._lists(name)
        self._refuse(
            [not all(re.fullmatch(_ID, item or "") for item in row) for row in lists], name, "is not a list of ids"
        )
        self.columns[name] = [[int(item or 0) for item in row] for row in lists]

    def numbers(self, name: str) -> None:
        self.columns[name] = self.sheet.numbers(name, name)

    def whole_numbers(self, key: str, to: str) -> Floats:
        values = self.sheet.numbers(key, to)
        fits = (values >= 1) & (values < 1e9) & (values % 1 == 0)
        self.keep(key, ~fits)
        return np.where(fits, values, np.nan)

    def seconds(self, key: str, to: str, keys: Keys, unit_key: str) -> None:
        unit = declared_unit(keys, unit_key, self.request) or "seconds"
        self.columns[to] = self.request.seconds(self.sheet.numbers(key if key in self.sheet else to, to), unit)

    def params(self, name: str, default: Param | None = None) -> None:
        self.sheet.mapped(name, name)
        found = [as_param(cell) for cell in self.sheet.text(name).fillna("")]
        self.keep(name, np.array([param is None for param in found], dtype=bool))
        self.columns[name] = pd.Series([param or default for param in found], dtype=object)

    def ion(self) -> None:
        self.numbers("exp_mass_to_charge")
        self._refuse(np.isnan(self.columns["exp_mass_to_charge"]), "exp_mass_to_charge", "is missing")
        self.sheet.mapped("adduct_ion", "adduct_ion")
        adducts = self.columns["adduct_ion"] = normal_adducts(self.sheet.text("adduct_ion"))
        self.keep("adduct_ion", adducts.isna().to_numpy())
        charges = read_charges(self.sheet)
        self.keep("charge", np.isnan(charges))
        self.has_negative_charges = bool((charges < 0).any())
        self.columns["charge"] = np.abs(np.where(np.isnan(charges), np.abs(adduct_charges(adducts)), charges))

    def adduct_lists(self) -> None:
        found = [[parse_adduct(item or "") for item in row] for row in self._lists("adduct_ions")]
        self.keep("adduct_ions", np.array([not all(row) for row in found], dtype=bool))
        self.columns["adduct_ions"] = [[str(adduct) for adduct in row if adduct] for row in found]

    def identity_lists(self) -> None:
        """Each list needs one item for each identifier. A list of another length is kept as text."""
        given = {name: self._lists(name) for name in (*IDENTITY, "theoretical_neutral_mass")}
        counts = [len(row[0]) or int(any(row)) for row in zip(*given.values(), strict=True)]
        for name, lists in given.items():
            fitting = (row if len(row) == count else [] for row, count in zip(lists, counts, strict=True))
            rows = [[item and _ITEMS.get(name, str)(item) for item in row] for row in fitting]
            self.keep(
                name,
                np.array([sum(map(bool, new)) < sum(map(bool, old)) for new, old in zip(rows, lists, strict=True)]),
            )
            self.columns[name] = rows
        ids = zip(self.columns["database_identifier"], counts, strict=True)
        self.columns["database_identifier"] = [list(map(self._declared, row or [None] * count)) for row, count in ids]

    def identity(self) -> None:
        for name in IDENTITY:
            self.sheet.mapped(name, name)
            self.columns[name] = self.sheet.text(name).map(_ITEMS.get(name, str), na_action="ignore").astype(TEXT)
            self.keep(name, self.columns[name].isna().to_numpy())
        self.columns["database_identifier"] = list(map(self._declared, self.columns["database_identifier"].fillna("")))

    def keep(self, key: str, rows: Mask) -> None:
        """Keep the source's text of these cells in an optional column."""
        self._leftover[key] = rows | self._leftover.get(key, False)

    def frame(self) -> pd.DataFrame:
        """The typed columns, then the optional ones."""
        sheet, columns = self.sheet, dict(self.columns)
        for key, rows in sheet.infinite.items():
            self.keep(key, rows)
        for key, rows in self._leftover.items():
            if (cells := sheet.text(key).where(rows)).notna().any():
                columns[name := self._namer.new(source_name(key))] = cells
                sheet.carried(key, name)
        for key in sheet.unused():
            if (cells := sheet.text(key)).notna().any():
                name = self._carried[key] = self._namer.of_column(sheet.names[key])[0]
                columns[name] = cells
                sheet.carried(key, name)
            else:
                sheet.leave_out(key, "it is empty")
        return pd.DataFrame(columns) if len(sheet) else pd.DataFrame()

    def destinations(self, home: Home) -> dict[str, tuple[Home, str]]:
        return {key: (home, name) for key, name in self._carried.items()}

    def _lists(self, name: str) -> list[list[str | None]]:
        self.sheet.mapped(name.lower(), name)
        rows = (cell.split("|") if cell else [] for cell in self.sheet.text(name.lower()).fillna(""))
        return [[None if item.strip().lower() in ("", "null") else item.strip() for item in row] for row in rows]

    def _declared(self, identifier: str | None) -> str:
        self.prefixes[(identifier or _NO_ACCESSION).partition(":")[0]] = None
        return identifier or _NO_ACCESSION

    def _refuse(self, faulty: pd.Series[bool] | Mask | list[bool], name: str, fault: str) -> None:
        if places := self.sheet.places(np.asarray(faulty, dtype=bool), name.lower()):
            raise refusal(f"{self.prefix} {name} {fault}", places[0])
