"""Making a repair to a column or a key, and recording it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.base.diagnostics import Level, Notice, Notices, Place
from tomztab.model.columns import IDENTITY, TEXT, TEXTS, Integers, group_lists, opt_name, text_column
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import NULL, format_column, unguarded
from tomztab.mztabm.document import Document
from tomztab.mztabm.rules.forms import items_of
from tomztab.mztabm.schema import Section

_PLACES = 10


@dataclass
class Repairs:
    """Lists each repair under the code of the finding that it fixes, and keeps the values that were replaced."""

    document: Document
    notices: Notices
    file: str | None = None

    @property
    def study(self) -> Study:
        return self.document.study

    def of_rows(
        self,
        code: str,
        message: str,
        section: Section,
        rows: npt.ArrayLike,
        level: Level = "info",
        assumed: bool = False,
    ) -> None:
        """`rows` is a mask or positions. An assumption is also written into the file."""
        given = np.asarray(rows)
        positions = np.flatnonzero(given) if given.dtype == bool else given.astype(np.int64)
        placed = self.document.tables.get(section.prefix)
        lines = placed.rows[np.unique(positions[positions < len(placed.rows)])[:_PLACES]].tolist() if placed else []
        places = [Place(self.file, line) for line in lines]
        self.notices.add(Notice(code, level, message, count=len(positions), places=places, assumption=assumed))

    def of_key(self, code: str, message: str, label: str, level: Level = "info", assumed: bool = False) -> None:
        line = self.document.key_lines.get(label)
        self.notices.add(
            Notice(code, level, message, places=[Place(self.file, line)] if line else [], assumption=assumed)
        )

    def keep_cells(self, section: Section, name: str, rows: npt.ArrayLike, cells: pd.Series[str] | None = None) -> str:
        """Copy some cells of a column, or `cells`, to a new optional column, and return its name."""
        table = self.document.table(section)
        chosen = np.zeros(len(table), dtype=bool)
        chosen[np.asarray(rows)] = True
        kept = opt_name("source_id" if name == section.id_column else f"source_{name}", table.columns)
        if chosen.any():
            text = text_column(unguarded(format_column(table[name]))) if cells is None else cells
            table[kept] = text.where(chosen & (text != NULL))
        return kept

    def keep_value(self, label: str, value: object) -> None:
        """Keep a metadata value as a custom parameter."""
        self.study.metadata.custom.append(Param.user(re.sub(r"\[(\d+)\]", r" \1", label), value))


def set_items(table: pd.DataFrame, name: str, rows: Integers, items: pd.Series[str]) -> None:
    table[name] = group_lists(rows, items, len(table), TEXTS) if table[name].dtype == TEXTS else items


def rewrite_items(
    repairs: Repairs, section: Section, name: str, rewrite: Callable[[str], str | None], code: str, message: str
) -> None:
    """An item for which `rewrite` gives None becomes null, and its cell moves to an optional column."""
    table = repairs.document.table(section)
    rows, items = items_of(table[name])
    codes, distinct = pd.factorize(items)
    old = distinct.tolist()
    new = [rewrite(text) for text in old]
    # Only a list that runs parallel to the identifiers needs its nulls.
    drops_nulls = table[name].dtype == TEXTS and name not in IDENTITY
    if new == old and not (drops_nulls and items.hasnans):
        return
    rewritten = pd.Series(pd.array([*new, None], dtype=TEXT)[codes])
    lost = (rewritten.isna() & items.notna()).to_numpy()
    kept = repairs.keep_cells(section, name, rows[lost])
    moved = f"Text that {section.prefix} {name} cannot hold was moved to {kept}."
    repairs.of_rows(code, moved, section, rows[lost], "warning")
    repairs.of_rows(code, message, section, rows[(rewritten.notna() & (rewritten != items)).to_numpy()])
    staying = rewritten.notna().to_numpy() | (not drops_nulls)
    set_items(table, name, rows[staying], rewritten[staying])
