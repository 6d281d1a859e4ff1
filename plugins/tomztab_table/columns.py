"""Finding the columns that the options name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Literal, TypeAlias

import pandas as pd

from tomztab.plugin import Request, Table, TomztabError, column_key, listed, may_be_sample, report_non_samples

Roles: TypeAlias = dict[str, int]
"""A column's position, by the name of the option that chose it."""
TimeUnit: TypeAlias = Literal["seconds", "minutes"]

_NUMBERED = re.compile(r"#([1-9][0-9]{0,8})")
_NAMES_SAMPLES = re.compile(r"(?:sample|(?:raw|data)?.?file|run|injection|variable)(?:.?(?:name|id))?")
# A bare `min` may mean minimum, so it counts only in brackets.
_UNITS: dict[TimeUnit, re.Pattern[str]] = {
    "minutes": re.compile(r"[(\[] ?mins? ?[)\]]|minutes"),
    "seconds": re.compile(r"[(\[] ?s ?[)\]]|(?<![a-z])secs?(?![a-z])|seconds"),
}


def open_table(request: Request) -> Table:
    """The header is the row with the m/z column's name, or else the first full row, whose names an error then lists."""
    return request.open_table(request.settings["mz"] if request.peek().header(request.settings["mz"]) else None)


def find_roles(table: Table, given: Mapping[str, str | None]) -> Roles:
    return {option: _position(table, option, column) for option, column in given.items() if column}


def _position(table: Table, option: str, column: str) -> int:
    found = [position for position, key in enumerate(table.keys) if key == column_key(column)]
    if len(found) > 1:
        found = [position for position in found if table.names[position] == column] or found
    if len(found) > 1:
        remedy = f"Choose one by its number: {' or '.join(f'-O {option}=#{position + 1}' for position in found[:5])}."
        raise TomztabError("ambiguous-column", f"Several columns are named '{column}'.", remedy, table.place())
    if found:
        return found[0]
    if (numbered := _NUMBERED.fullmatch(column)) and int(numbered[1]) <= len(table.names):
        return int(numbered[1]) - 1
    nearest = "".join(f"Did you mean '{name}'? " for name in get_close_matches(column, table.names, n=1))
    message = f"There is no column '{column}', which -O {option} names."
    raise TomztabError("missing-column", message, f"{nearest}The table has {listed(table.names, 12)}.", table.place())


def find_samples(table: Table, pattern: re.Pattern[str], roles: Roles, request: Request) -> dict[int, str]:
    """Each sample's name, by its column's position. Columns with another role or without a name are skipped."""
    free = {position: name for position, name in enumerate(table.names) if name and position not in roles.values()}
    samples = {
        position: match.groupdict().get("name") or name
        for position, name in free.items()
        if not (position == 0 and table.is_unnamed(position)) and (match := pattern.fullmatch(name))
    }
    if not samples:
        message = f"-O samples='{pattern.pattern}' matches none of the columns {listed(free.values(), 12)}."
        remedy = "It is a regular expression and must match a whole name: write .* for any text."
        raise TomztabError("no-abundances", message, remedy, table.place())
    # A wide pattern also catches p-values and the like. A column that the pattern spells out is meant.
    spelt = {column_key(word) for word in re.split(r"[|()]|\?:", pattern.pattern.replace("\\", ""))}
    others = [n for n, name in samples.items() if not may_be_sample(name) and column_key(name) not in spelt]
    if len(others) < len(samples):
        samples = {position: name for position, name in samples.items() if position not in others}
        report_non_samples(request, table, others, samples)
    columns = [free[position] for position in samples]
    request.notices.info("samples-matched", f"The samples are {listed(columns, 8)}.")
    return samples


def refuse_long_table(table: Table, roles: Roles) -> None:
    """A table with a row for each feature and sample has a column of sample names, and repeats most features."""
    column = next((n for n in table.unsettled() if _NAMES_SAMPLES.fullmatch(table.keys[n])), None)
    if column is None or column in roles.values():
        return
    keys = [roles["id"]] if "id" in roles else [roles[role] for role in ("mz", "rt") if role in roles]
    rows = pd.DataFrame({key: table.text(key) for key in keys})
    is_repeated = rows.duplicated(keep=False) & rows.notna().all(axis=1)
    if is_repeated.mean() > 0.5 and table.text(column).nunique() > 1:
        message = "This table has a row for each feature and sample, not a column for each sample."
        remedy = "Export the wide table, or pivot this one so that each sample has a column."
        raise TomztabError("long-table", message, remedy, table.place(column=column))


def time_unit(table: Table, roles: Roles, role: str, request: Request) -> TimeUnit:
    """`--rt-unit`, else the unit in the column's name. Start and end times fall back on the `rt` column's name."""
    names = [table.keys[roles[each]] for each in (role, "rt") if each in roles]
    stated = next((unit for name in names for unit, sign in _UNITS.items() if sign.search(name)), None)
    unit, place = request.options.rt_unit or stated, table.place(column=roles[role])
    if unit is None:
        remedy = "Give --rt-unit minutes or --rt-unit seconds."
        raise TomztabError(
            "rt-unit-unknown", "The table does not state the unit of these retention times.", remedy, place
        )
    if stated not in (None, unit):
        message = f"--rt-unit {unit} was used, although the column's name says {stated}."
        request.notices.warn(
            "rt-unit-contradicted", message, remedy="Leave the option out to follow the name.", places=[place]
        )
    return unit
