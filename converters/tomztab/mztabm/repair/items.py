"""Rewriting the items of a text column, whether or not its cells are lists."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from tomztab.model.columns import IDENTITY, TEXT, TEXTS, Integers, group_lists
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.rules.forms import items_of
from tomztab.mztabm.schema import Section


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
