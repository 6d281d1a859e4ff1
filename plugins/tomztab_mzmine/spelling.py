"""Legacy column names as R and scripts leave them: `row m/z` becomes `row.m.z` or `row_m/z`."""

from __future__ import annotations

import re
from collections.abc import Callable

from tomztab.plugin import Table

_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    lambda name: re.sub(r"\W", ".", name),
    lambda name: name.replace(" ", "_"),
)


def spellings(*names: str) -> list[str]:
    return [spell(name) for name in names for spell in _SPELLINGS]


def find(table: Table, *names: str) -> int | None:
    return table.find(*spellings(*names))


def spelling_of(table: Table) -> Callable[[str], str]:
    """The m/z column tells. In an untouched table, `max_peak_area` is a user's column and no sample."""
    return next((spell for spell in _SPELLINGS if spell("row m/z") in table), str)
