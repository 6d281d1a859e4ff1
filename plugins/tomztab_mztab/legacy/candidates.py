"""The compounds that the rows name, and their databases. An entry is one item of a row's identifier list."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Database, Floats, Integers, Mask, Param, normalise_formula, read_identity, terms
from tomztab_mztab.legacy.confidence import evidence_of_methods, read_support
from tomztab_mztab.legacy.document import as_param, as_params
from tomztab_mztab.legacy.ions import ADDUCT_COLUMNS, Ions, normal_adducts
from tomztab_mztab.legacy.producers import FINGER_ID, MSDK, MZMINE, Producer
from tomztab_mztab.legacy.sheet import Sheet, Texts

_PPM_DECIMALS = 3  # candidates that describe the same ion differ only by rounding, and must share a rank

# prefix:accession. Does not match lipid names (a digit before the colon, as in TG28:0) or URLs.
_PREFIXED = r"([A-Za-z](?:[A-Za-z0-9_.-]*[A-Za-z])?):\s*([^/\s].*)"


@dataclass
class Candidates:
    """`entries` has `row`, `feature`, `named`, `tier` and the builder's columns, with each feature's best entry first.

    A row that names no compound has an entry too. `leftover` has, for each entry, the source text that did not fit
    those columns.
    """

    entries: pd.DataFrame
    leftover: pd.DataFrame
    databases: list[Database]


def read_candidates(
    sheet: Sheet, ions: Ions, descriptions: pd.DataFrame, scores: Floats, levels: Floats, producer: Producer
) -> Candidates:
    identifiers = sheet.text("identifier")
    if producer.is_a(FINGER_ID):  # it lists several ids for one structure
        identifiers = identifiers.str.replace(r"\|.*", "", regex=True)
    counts = _list_lengths(identifiers.fillna(sheet.text("chemical_formula")))
    rows = np.repeat(np.arange(len(sheet)), counts)

    def whole(key: str) -> Texts:
        return sheet.text(key).take(rows).reset_index(drop=True)

    def paired(key: str, to: str, repeats: bool = False) -> tuple[Texts, Texts]:
        sheet.mapped(key, to)
        return _paired(sheet.text(key), counts, repeats)

    entries, leftover = pd.DataFrame({"row": rows, "feature": ions.features[rows]}), {}
    sheet.mapped("description", "chemical_name")
    in_text = descriptions.take(rows).reset_index(drop=True)
    entries["name"], odd = _paired(descriptions["name"], counts, repeats=True)
    is_filler = _names_nothing(entries["name"].where(counts[rows] > 1))
    entries["name"] = entries["name"].mask(is_filler).fillna(odd.where(counts[rows] == 1))  # one name, with bars
    is_changed = odd.notna() | np.isin(rows, rows[is_filler]) | (whole("description") != in_text["name"])
    leftover["description"] = whole("description").where(is_changed)
    formulas, odd = paired("chemical_formula", "chemical_formula", repeats=True)
    formulas = formulas.fillna(in_text["formula"].where(odd.isna() & (counts[rows] == 1)))
    entries["formula"] = formulas.map(normalise_formula, na_action="ignore").astype(TEXT)
    leftover["chemical_formula"] = odd.fillna(formulas.where(entries["formula"].isna()))
    entries["smiles"], leftover["smiles"] = paired("smiles", "smiles")
    structures, odd = _paired(sheet.text("inchi_key"), counts, repeats=False)
    entries["inchi"] = structures.where(structures.str.startswith("InChI=", na=False))
    leftover["inchi_key"] = odd.fillna(structures.where(entries["inchi"].isna()))
    sheet.mapped("inchi_key", "inchi" if entries["inchi"].notna().any() else "")
    uris, odd = paired("uri", "uri", repeats=True)
    entries["uri"] = uris.where(uris.str.match(r"[A-Za-z][A-Za-z0-9+.-]+:\S", na=False))
    leftover["uri"] = odd.fillna(uris.where(entries["uri"].isna()))

    items = _paired(identifiers, counts, repeats=False)[0]
    is_number = items.str.fullmatch(r"\d+", na=False)
    ids = items.mask(is_number) if producer.is_a(MSDK) else items
    described = entries[["name", "formula"]].notna().any(axis=1) | whole("smiles").notna() | whole("inchi_key").notna()
    names = whole("database").fillna(producer.database or np.nan)
    is_label = is_number | _names_nothing(ids.where(names.isna()))
    entries["named"] = described | whole("chemical_formula").notna() | (ids.notna() & (~is_label | names.notna()))
    found = split_identifiers(ids, names.where(entries["named"]), whole("database_version"))
    entries["database"], entries["identifier"] = found.prefixes, found.accessions
    entries["name"] = entries["name"].fillna(ids.where(found.accessions.isna() & ~is_label))
    is_lost = found.accessions.isna() | (whole("identifier") != identifiers.take(rows).array)
    leftover["identifier"] = whole("identifier").where(is_lost)
    for key, held in (("database", found.names), ("database_version", found.versions)):
        leftover[key] = whole(key).where(whole(key) != held)
        sheet.mapped(key, "database[n]")
    sheet.mapped("identifier", "database_identifier")

    entries["method"], leftover["search_engine"] = _methods(whole("search_engine"), whole("database"), producer)
    sheet.mapped("search_engine", "identification_method")
    entries["rank"] = _ranks(sheet, ions, scores, producer)[rows]
    entries["adduct"], entries["theoretical_mz"] = _ions_of_entries(sheet, ions, descriptions, entries, counts)
    of_methods = evidence_of_methods(entries["method"]).fillna(in_text["evidence"])
    entries["evidence"] = of_methods.fillna(producer.evidence)
    entries["ms_level"] = np.where(of_methods.notna(), 2, producer.ms_level or 0)  # 0 is "not known"
    entries = entries.join(read_support(entries, levels[rows], np.isfinite(ions.mz[rows])))
    order = np.lexsort((entries["rank"], entries["tier"], ~entries["named"], entries["feature"]))
    entries, rest = (frame.iloc[order].reset_index(drop=True) for frame in (entries, pd.DataFrame(leftover)))
    return Candidates(entries, rest, found.databases)


def _names_nothing(texts: Texts) -> Mask:
    """Such as `Unknown 3` and `M195T243`."""
    return texts.isin([text for text in texts.dropna().unique() if read_identity(text) is None]).to_numpy(bool)


def _ions_of_entries(
    sheet: Sheet, ions: Ions, descriptions: pd.DataFrame, entries: pd.DataFrame, counts: Integers
) -> tuple[Texts, Floats]:
    """Each entry's adduct and stated m/z. A row has one calculated m/z, which cannot be that of several formulas."""
    rows = entries["row"].to_numpy()
    adducts = ions.adducts.fillna(normal_adducts(descriptions["adduct"])).take(rows).reset_index(drop=True)
    listed = _paired(sheet.text(sheet.find(*ADDUCT_COLUMNS)), counts, repeats=False)[0]
    is_mixed = entries["formula"].groupby(rows).transform("nunique") > 1
    return adducts.fillna(normal_adducts(listed)), np.where(is_mixed, np.nan, ions.theoretical_mz[rows])


def _list_lengths(cells: Texts) -> Integers:
    return np.asarray(cells.str.count(r"\|").fillna(0), dtype=np.int64) + 1


def _paired(cells: Texts, counts: Integers, repeats: bool) -> tuple[Texts, Texts]:
    """Split `|` lists into one item for each entry. Also returns the cells whose list has the wrong length.

    With `repeats`, a single value applies to all entries of its row.
    """
    lengths = _list_lengths(cells)
    rows = np.repeat(np.arange(len(cells)), counts)
    items = cells.take(rows).reset_index(drop=True)
    fits = (lengths == counts) | (repeats & (lengths == 1))
    leftover = items.where(~fits[rows])
    if (lists := fits & (lengths > 1)).any():
        items[lists[rows]] = cells[lists].str.split("|").explode().astype(TEXT).str.strip().array
    return items.where(fits[rows] & ~items.str.lower().isin(["", "null"])), leftover


def _methods(engines: Texts, databases: Texts, producer: Producer) -> tuple[pd.Series, Texts]:
    """The first search engine, else MZmine's method, else the producer; and the cells that list several engines."""
    stated = engines.fillna(databases) if producer.is_a(MZMINE) else engines
    parsed = {text: as_params(text) or [Param.user(text)] for text in stated.dropna().unique()}
    default = producer.term if producer.name else terms.NOT_REPORTED
    codes, texts = pd.factorize(stated)
    methods = pd.Series([*(parsed[text][0] for text in texts), default], dtype=object).take(codes)
    return methods.reset_index(drop=True), engines.where(engines.isin([t for t in texts if len(parsed[t]) > 1]))


def _ranks(sheet: Sheet, ions: Ions, scores: Floats, producer: Producer) -> Integers:
    """Ties share a rank. If it is not known whether a higher score is better, all candidates have rank 1."""
    badness: dict[str, Callable[[], Floats]] = {
        "": lambda: np.zeros(len(sheet)),
        "mass error": lambda: np.abs((ions.mz / _positive(ions.theoretical_mz) - 1) * 1e6).round(_PPM_DECIMALS),
        "rank": lambda: sheet.numbers(sheet.find("rank")),
        "score": lambda: -scores[:, 0] if scores.size else np.zeros(len(sheet)),
        "match_score": lambda: -sheet.numbers(sheet.find("match_score")),
    }
    values = badness[producer.ranks_by]()
    ranks = pd.Series(values).groupby(ions.features).rank(method="dense", na_option="bottom").to_numpy()
    if producer.ranks_by == "rank" and (values >= 1).all() and (values < 1e9).all():
        ranks = values
    return ranks.astype(np.int64)


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


@dataclass
class Identifiers:
    """One value for each entry. `names` and `versions` are those declared for the entry's database."""

    prefixes: Texts
    accessions: Texts
    names: Texts
    versions: Texts
    databases: list[Database]


def split_identifiers(identifiers: Texts, names: Texts, versions: Texts) -> Identifiers:
    """Split identifiers into prefix and accession. One without a prefix or a database gets no accession."""
    has_prefix = identifiers.str.fullmatch(_PREFIXED, na=False)
    stated, accessions = (identifiers.str.replace(f"^{_PREFIXED}$", group, regex=True) for group in (r"\1", r"\2"))
    stated, accessions = stated.where(has_prefix), accessions.where(has_prefix | names.notna())
    plain_names = names.map({name: _term(name).name for name in names.dropna().unique()}).astype(TEXT)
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
    """A prefix is declared once, even if its rows name several databases or versions."""
    prefix, names = rows["prefix"].iloc[0], rows["name"].dropna().unique()
    term = _term(names[0]) if len(names) == 1 else Param.user(prefix)
    return Database(term=term, prefix=prefix, version=", ".join(rows["version"].dropna().unique()))
