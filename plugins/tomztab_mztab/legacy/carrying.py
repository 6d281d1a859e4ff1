"""Optional columns: a name for each, and the table in which its values belong."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Integers, Mask, Param, Study, opt_name, terms
from tomztab_mztab.legacy.document import INDEX, Keys, as_param
from tomztab_mztab.legacy.metadata import DeclaredDesign
from tomztab_mztab.legacy.sheet import Sheet, Texts, bare_name

Home = Literal["molecules", "features", "evidence"]
SOURCE_ROWS = "opt_global_source_rows"

_SCOPED = re.compile(rf"opt_(assay|ms_run|study_variable){INDEX}_(.+)", re.IGNORECASE)
_SCORE_OF_RUN = re.compile(rf"search_engine_score(?:{INDEX})?_ms_run{INDEX}", re.IGNORECASE)
_SPREAD_OF_SUB = re.compile(rf"smallmolecule_abundance_(stdev|std_error)_sub{INDEX}", re.IGNORECASE)
_LEGAL = re.compile(r"(?!cv_(?!\w+:\w+_))[\w\[\]:-]+", re.ASCII)
_UNITS_OF = {"molecules": "molecule_column_units", "features": "feature_column_units"}


def source_name(key: str) -> str:
    """The name of the optional column that keeps a mapped column's original text."""
    return "source_" + re.sub(r"\W+", "_", key).strip("_")


class Namer:
    """Makes valid, unique `opt_` column names. A name that is already valid is kept, with its index renumbered."""

    def __init__(self, design: DeclaredDesign, taken: Iterable[str] = ()) -> None:
        self._positions = design.positions
        self._taken = {*terms.RESERVED_COLUMNS, SOURCE_ROWS} - {terms.SOURCE_FORMULA, terms.SOURCE_ADDUCT} | set(taken)

    def of_column(self, column: str) -> tuple[str, Home]:
        element, n, name = "", "0", ""
        home: Home = "molecules"
        if match := _SCOPED.fullmatch(column):
            element, n, name = match[1].lower(), match[2], match[3]
            home = "molecules" if element == "study_variable" else "features"
        elif match := _SCORE_OF_RUN.fullmatch(column):
            element, n, name, home = "ms_run", match[2], f"search_engine_score_{match[1] or 1}", "evidence"
        elif match := _SPREAD_OF_SUB.fullmatch(column):
            element, n, name, home = "assay", match[2], match[1], "features"
        position = self._positions.get(element, {}).get(int(n))
        if position is None:
            return self.new(
                re.sub(r"[\W_]+", "_", bare_name(column)).strip("_") if element else bare_name(column)
            ), "molecules"
        return self.new(name, f"{element}[{position + 1}]"), home

    def new(self, name: str, scope: str = "global") -> str:
        column = f"opt_{scope}_{name}"
        if column in self._taken or not _LEGAL.fullmatch(name):
            column = opt_name(name, self._taken, scope)
        self._taken.add(column)
        return column


class Carrier:
    """Collects optional columns, given as one cell for each entry, and adds them to the study."""

    def __init__(self, sheet: Sheet, entries: pd.DataFrame, evidence_order: Integers, has_mz: Mask) -> None:
        self._sheet, self._evidence_order, self._has_mz = sheet, evidence_order, has_mz
        self._rows, self._features = entries["row"].to_numpy(), entries["feature"].to_numpy()
        self._first = np.unique(self._features, return_index=True)[1]
        self.has_feature: Mask = has_mz[self._features]
        self.has_evidence: Mask = self.has_feature & entries["named"].to_numpy()
        self._columns: dict[Home, dict[str, Texts]] = {"molecules": {}, "features": {}, "evidence": {}}
        self.destinations: dict[str, tuple[Home, str]] = {}

    def cells(self, key: str) -> Texts:
        return self._sheet.text(key).take(self._rows).reset_index(drop=True)

    def carry(self, key: str, name: str, cells: Texts, home: Home = "molecules") -> None:
        """Values that differ between candidates go to their evidence rows, or to a `|` list if they have none."""
        filled = cells.notna().to_numpy()
        codes = pd.factorize(cells)[0] if len(self._first) < len(cells) else None
        varies = codes is not None and (codes != codes[self._first[self._features]]).any()
        if (varies or home == "evidence") and self.has_evidence[filled].all():
            home, values = "evidence", cells.take(self._evidence_order)
        elif varies:
            lists = cells.fillna("null").groupby(self._features).agg("|".join)
            home, values = "molecules", lists.where(np.bincount(self._features, filled) > 0).astype(TEXT)
        else:
            home = "features" if home == "features" and self.has_feature[filled].all() else "molecules"
            values = cells.take(self._first[self._has_mz] if home == "features" else self._first)
        self._columns[home][name] = values.reset_index(drop=True)
        self.destinations[key] = home, name
        self._sheet.carried(key, name)

    def add_to(self, study: Study) -> None:
        for home, columns in self._columns.items():
            setattr(study, home, pd.concat([getattr(study, home), pd.DataFrame(columns)], axis=1))


def declare_unit(study: Study, home: Home, column: str, unit: Param) -> None:
    getattr(study.metadata, _UNITS_OF.get(home, "evidence_column_units")).setdefault(column, unit)


def move_units(study: Study, keys: Keys, unit_key: str, destinations: dict[str, tuple[Home, str]]) -> None:
    """Declare the units of columns that were carried unchanged. Other units later become custom lines."""

    def is_movable(text: str) -> bool:
        column, _, unit = text.partition("=")
        return column.strip().casefold() in destinations and as_param(unit) is not None

    for text in keys.take_all(unit_key, is_movable):
        column, _, unit = text.partition("=")
        declare_unit(study, *destinations[column.strip().casefold()], as_param(unit) or terms.NOT_REPORTED)
