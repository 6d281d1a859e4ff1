"""A sheet of the user's own: a feature id, what the feature is, and the level of that identification."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tomztab.annotations.companions.rows import (
    NAMED_BY,
    NO_VALUE,
    SHEET,
    STATED_LEVEL,
    TOOL,
    Columns,
    Kind,
    Rows,
    inchis,
    smiles,
)
from tomztab.annotations.given import for_each_value
from tomztab.annotations.reliability import LEAST_RELIABLE
from tomztab.model import terms
from tomztab.model.columns import TEXT, Floats
from tomztab.model.names import name_key
from tomztab.tabular.table import Table

# The headers of each role as `name_key`s, the most specific first.
_HEADERS = {
    "id": ("featureid", "rowid", "alignmentid", "id", "feature"),
    "name": ("compoundname", "metabolitename", "name", "compound", "metabolite"),
    "formula": ("molecularformula", "formula"),
    "level": ("msilevel", "confidencelevel", "level", "reliability"),
    "inchikey": ("inchikey",),
    "smiles": ("smiles",),
    "inchi": ("inchi",),
    "adduct": ("adduct",),
    "mz": ("mz", "rowmz"),
    "seconds": tuple(name + unit for name in ("rt", "retentiontime") for unit in ("s", "sec", "secs", "seconds")),
    "minutes": tuple(name + unit for name in ("rt", "retentiontime") for unit in ("min", "mins", "minutes")),
}
_IDENTITY = ("name", "formula", "inchikey", "smiles", "inchi")
_PLACEHOLDER = "(?i:unknown|unidentified|[-?.\u2013\u2014]+)"
_DIGIT = r"([0-5])(?:[.,]0+)?[a-d]?"
_WORDS = r"(?:(?:msi|schymanski|confidence|level|lvl|l)[\s:_.-]*){0,3}"
_LEVEL = re.compile(rf"(?is){_WORDS}{_DIGIT}(?:\s*(?:[-/\u2013]|or|to)\s*{_DIGIT})?(?:[\s(*?:;].*)?")
_MOST_OTHER_COLUMNS = 3


def _roles(keys: Sequence[str]) -> dict[str, int]:
    """The position of each role's column."""
    names = [name_key(key) for key in keys]
    found = {role: [names.index(each) for each in headers if each in names] for role, headers in _HEADERS.items()}
    return {role: positions[0] for role, positions in found.items() if positions}


def _is_header(keys: list[str]) -> bool:
    roles = _roles(keys)
    return "id" in roles and any(role in roles for role in _IDENTITY)


def is_plainly_a_sheet(keys: list[str]) -> bool:
    """For a file that nobody gave with --annotations. Feature tables and sample sheets have ids and names too."""
    roles = _roles(keys)
    if not _is_header(keys):
        return False
    general = {name_key(keys[position]) for position in roles.values()} <= {"id", "name"}
    others = sum(map(bool, keys)) - len(roles)
    return not general and ("mz" not in roles or not others or ("level" in roles and others <= _MOST_OTHER_COLUMNS))


def _read(table: Table) -> Rows:
    roles = _roles(table.keys)

    def cells(role: str, to: str) -> pd.Series[str]:
        found = table.text(roles.get(role), to=to, missing=NO_VALUE)
        return found.mask(found.str.fullmatch(_PLACEHOLDER, na=False))

    def numbers(role: str) -> Floats:
        return table.numbers(roles.get(role), to="compared with the feature")

    ids, keys, stated = (
        cells("id", "the feature's id"),
        cells("inchikey", terms.INCHIKEY),
        cells("level", "reliability"),
    )
    identity = {"name": cells("name", "chemical_name"), "formula": cells("formula", "chemical_formula")}
    for role, valid in (("smiles", smiles), ("inchi", inchis)):
        typed = cells(role, role)
        identity[role] = valid(typed)
        identity[f"opt_global_source_{role}"] = typed.where(identity[role].isna())
    # A row that has only a key is identified by it.
    key_only = keys.where(pd.DataFrame(identity)[["name", "formula", "smiles", "inchi"]].isna().all(axis=1))
    levels = np.minimum(for_each_value(stated, _level, np.float64).to_numpy(np.float64), LEAST_RELIABLE)
    ranks = pd.Series(levels).fillna(LEAST_RELIABLE).groupby(ids).rank(method="dense")
    candidates: Columns = {
        **identity,
        "identifier": key_only,
        "database": pd.Series("InChIKey", keys.index, TEXT).where(key_only.notna()),
        "adduct": cells("adduct", "adduct_ion"),
        "ms_level": np.zeros(len(table)),  # a sheet does not say what the identification rests on
        "reliability": levels,
        "rank": np.asarray(ranks, dtype=np.float64),
        terms.INCHIKEY: keys,
        STATED_LEVEL: stated,
    }
    mz, times = numbers("mz"), numbers("seconds") if "seconds" in roles else numbers("minutes") * 60
    rest = table.carry_rest([*candidates, TOOL, NAMED_BY])
    return Rows(ids=ids, mz=mz, times=times, candidates={**candidates, **rest})


def _level(text: str) -> int | None:
    """Of a range such as `2-3`, the less reliable end."""
    found = _LEVEL.fullmatch(text)
    return max(int(digit) for digit in found.groups() if digit) if found else None


OWN_SHEET = Kind(
    name="sheet",
    title="sheet of identifications",
    tool=SHEET,
    method=terms.SHEET_METHOD,
    database=SHEET,
    is_header=_is_header,
    read=_read,
)
