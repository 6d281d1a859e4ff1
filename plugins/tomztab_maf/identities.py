"""A row's candidates, from parallel lists of names, identifiers and structures, and its stated reliability."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Floats, accession_databases
from tomztab_maf.cells import MISSING, Cells

# The columns of each field, in today's files and in the first version, and where the field goes.
_FIELDS = {
    "name": (("metabolite_identification", "description"), "chemical_name"),
    "identifier": (("database_identifier", "identifier"), "database_identifier"),
    "inchi": (("inchi",), "inchi"),
    "smiles": (("smiles",), "smiles"),
    "formula": (("chemical_formula",), "chemical_formula"),
    "uri": (("uri",), "uri"),
}
_UNKNOWN = r"(?:unknown|unidentified|unassigned|not identified|no id)(?:[ _:#-]*(?:compound|metabolite)?[ _:#.\d-]*)"
_NOTHING = re.compile(_UNKNOWN, re.IGNORECASE)
_FORMS = {"inchi": r"InChI=\S+", "smiles": r"\S+", "uri": r"(?:https?|ftp)://\S+"}
_MSI = r"(?i)^MSI[ :_-]*(?:level[ :_-]*)?([0-4])(?:$|[ :(])"

Items = Mapping[str, str | None]


def read_reliabilities(cells: Cells) -> Floats:
    """Only `MSI:n` is on our scale. MetaboLights' own, `4:good reliability`, runs the other way and is carried."""
    text = cells.text("reliability", to="reliability")
    levels = np.asarray(text.dropna().str.extract(_MSI)[0].reindex(text.index).astype(np.float64), dtype=np.float64)
    cells.keep(np.isnan(levels), "reliability")
    return levels


def read_candidates(cells: Cells, levels: Floats) -> pd.DataFrame:
    """A row for each candidate."""
    given = pd.DataFrame({field: cells.text(*names, to=to) for field, (names, to) in _FIELDS.items()})
    is_list = np.any([given[field].str.contains("|", regex=False, na=False) for field in _FIELDS], axis=0)
    unread = {field: np.zeros(len(given), dtype=bool) for field in _FIELDS}
    split, owners = [], []
    for row, cell in zip(np.flatnonzero(is_list), given[is_list].fillna("").to_dict("records"), strict=True):
        found, unpaired = _split({str(field): text for field, text in cell.items()})
        split += found
        owners += [row] * len(found)
        for field in unpaired:
            unread[field][row] = True
    listed = pd.DataFrame(split, index=pd.Index(owners, dtype=np.int64), columns=list(_FIELDS), dtype=TEXT)
    candidates = pd.concat([given[~is_list], listed]).sort_index(kind="stable").reset_index(names="feature")
    rows = candidates["feature"].to_numpy()

    for field in _FIELDS:
        is_nothing = candidates[field].str.fullmatch(_UNKNOWN, case=False, na=False)
        unread[field][rows[is_nothing & candidates[field].str.contains(r"\d", na=False)]] = True  # a label
        candidates[field] = candidates[field].mask(is_nothing)
    stated_databases = cells.text("database").take(rows).reset_index(drop=True)
    # In a row of several candidates, an accession in `database` could be that of any.
    is_unclear = candidates["feature"].duplicated(keep=False) & accession_databases(stated_databases).notna()
    stated_databases = stated_databases.mask(is_unclear)
    identifiers, databases = _accessions(candidates["identifier"], stated_databases)
    is_readable = {field: candidates[field].str.fullmatch(form, na=False) for field, form in _FORMS.items()}
    is_readable["identifier"] = (identifiers == candidates["identifier"]).fillna(False)
    for field, readable in is_readable.items():
        unread[field][rows[candidates[field].notna() & ~readable]] = True
        candidates[field] = candidates[field].where(readable)
    candidates["identifier"] = identifiers

    is_candidate = candidates[[field for field in _FIELDS if field != "uri"]].notna().any(axis=1)
    unread["uri"][rows[~is_candidate]] = True
    for field, (names, _) in _FIELDS.items():
        cells.keep(unread[field], *names)
    more = {"database": databases, "reliability": levels[rows], "ms_level": 0, "adduct_of_feature": True}
    return candidates.assign(**more)[is_candidate]


def _split(row: Mapping[str, str]) -> tuple[list[Items], list[str]]:
    """The distinct candidates in a row's lists, and the fields whose items cannot be paired with them.

    A list may have an item for each candidate or for each run, so `-` and repeats are dropped.
    """
    lists = {field: [_item(each) for each in text.split("|")] for field, text in row.items()}
    distinct = {field: set(items) - {None} for field, items in lists.items()}
    filled = [field for field in _FIELDS if distinct[field]]
    if not filled:
        return [], []
    if all(len(distinct[field]) == 1 for field in filled) and not _are_apart([lists[field] for field in filled]):
        return [{field: min(filter(None, lists[field])) for field in filled}], []
    lead = filled[0]
    paired: dict[str, list[str | None]] = {}
    for field in filled:
        if len(lists[field]) == len(lists[lead]):
            paired[field] = lists[field]
        elif len(distinct[field]) == 1 and (field == "formula" or len(distinct[lead]) == 1):  # isomers share a formula
            paired[field] = [next(iter(distinct[field])) if item else None for item in lists[lead]]
    candidates = dict.fromkeys(items for items in zip(*paired.values(), strict=True) if any(items))
    return [dict(zip(paired, items, strict=True)) for items in candidates], [
        each for each in filled if each not in paired
    ]


def _are_apart(lists: list[list[str | None]]) -> bool:
    """Whether parallel lists fill different places, as `A|-` and `-|B` do."""
    parallel = [items for items in lists if len(items) == len(lists[0]) > 1]
    return len(parallel) > 1 and not any(all(items) for items in zip(*parallel, strict=True))


def _item(text: str) -> str | None:
    text = text.strip()
    return None if text in MISSING or _NOTHING.fullmatch(text) else text


def _accessions(identifiers: pd.Series[str], stated: pd.Series[str]) -> tuple[pd.Series[str], pd.Series[str]]:
    """Accessions and their databases. Free text is not an accession, and `database` may hold one instead of a name."""
    databases, in_stated = accession_databases(identifiers), accession_databases(stated)
    is_token = identifiers.str.fullmatch(r"[\w.-]*\d[\w.-]*", na=False)
    databases = databases.fillna(stated.where(is_token & in_stated.isna()))
    accessions = identifiers.where(databases.notna()).fillna(stated.where(in_stated.notna()))
    return accessions, databases.fillna(in_stated)
