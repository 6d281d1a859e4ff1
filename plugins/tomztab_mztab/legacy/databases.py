"""Identifiers as a prefix and an accession, and the databases that declare the prefixes."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from tomztab.plugin import Database, Param
from tomztab_mztab.legacy.keys import as_param
from tomztab_mztab.legacy.sheet import Texts

# What ends in a digit before the colon is a lipid's name, such as TG28:0; what goes on with // is a URL.
_PREFIXED = r"([A-Za-z](?:[A-Za-z0-9_.-]*[A-Za-z])?):\s*([^/\s].*)"


@dataclass
class Identifiers:
    """By entry. `names` and `versions` are what the metadata will say of the entry's database."""

    prefixes: Texts
    accessions: Texts
    names: Texts
    versions: Texts
    databases: list[Database]


def declare_databases(identifiers: Texts, names: Texts, versions: Texts) -> Identifiers:
    """An identifier with neither a prefix nor a database is no accession."""
    has_prefix = identifiers.str.fullmatch(_PREFIXED)
    stated, accessions = (identifiers.str.replace(f"^{_PREFIXED}$", group, regex=True) for group in (r"\1", r"\2"))
    stated, accessions = stated.where(has_prefix), accessions.where(has_prefix | names.notna())
    plain_names = names.map({name: _term(name).name for name in names.dropna().unique()}).astype("str")
    made = plain_names.str.replace(r"[^A-Za-z0-9]+", "_", regex=True).str.strip("_").replace("", "db")
    prefixes = stated.fillna(made)
    rows = pd.DataFrame({"prefix": prefixes, "name": names, "version": versions})
    groups = rows.groupby(prefixes.str.lower(), sort=False)
    databases = [_database(rows_of_prefix) for _, rows_of_prefix in groups]
    declared = {
        column: groups[column].transform("first").where(groups[column].transform("nunique") == 1)
        for column in ("name", "version")
    }
    return Identifiers(
        groups["prefix"].transform("first"), accessions, declared["name"], declared["version"], databases
    )


def _term(name: str) -> Param:
    return as_param(name) or Param.user(name)


def _database(rows: pd.DataFrame) -> Database:
    """A prefix is declared once, also where its rows name several databases or versions."""
    prefix, names = rows["prefix"].iloc[0], rows["name"].dropna().unique()
    term = _term(names[0]) if len(names) == 1 else Param.user(prefix)
    return Database(term=term, prefix=prefix, version=", ".join(rows["version"].dropna().unique()))
