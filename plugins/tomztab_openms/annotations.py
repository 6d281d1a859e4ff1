"""Candidates: the hits of AccurateMassSearch, and the targets of FeatureFinderMetaboIdent."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose, nan

import numpy as np
import pandas as pd

from tomztab.plugin import Database, Param, Request, opt_name, terms
from tomztab_openms.assays import Assays, assay_of
from tomztab_openms.extraction import Content, Identification, Meta
from tomztab_openms.meta import FeatureMeta, items, number, text

_MASS_SEARCH = "accurate mass search"
_TARGETED = "targeted extraction by mass and retention time"
_SCORES = {"ppm": Param.user("m/z error in ppm"), "dalton": Param.user("m/z error in Da")}
_HIT_FIELDS = {
    "identifier": "database_identifier",
    "description": "chemical_name",
    "chemical_formula": "chemical_formula",
    **dict.fromkeys(("modifications", "adduct"), "adduct_ion"),
    **dict.fromkeys(("mz_error_ppm", "ppm_mz_error", "mz_error_Da", "MassErrorDaScore"), "id_confidence_measure[n]"),
}
_PREFIXED = re.compile(r"([A-Za-z][A-Za-z0-9_]*):[^/]")
_TARGET_NAME = re.compile(r"(.+?)_m[\d.]+_z-?\d+_rt[\d.]+(?:, |$)")
_UNPAIRED = opt_name("unpaired names")

Row = dict[str, str | float | None]


@dataclass
class Candidates:
    annotations: pd.DataFrame | None
    scores: dict[Param, pd.Series[float]]
    databases: list[Database]


def find_candidates(request: Request, content: Content, meta: FeatureMeta, assays: Assays) -> Candidates:
    hits = _Hits(request, content, assays)
    tables = [table for table in (hits.ranked(), _targets(request, content, meta)) if len(table)]
    if not tables:
        return Candidates(None, {}, [])
    table = pd.concat(tables, ignore_index=True)
    scores = {measure: table.pop(name) for name, measure in _SCORES.items() if name in table}
    return Candidates(table, scores, list(hits.databases.values()))


class _Hits:
    def __init__(self, request: Request, content: Content, assays: Assays) -> None:
        self._request, self._content, self._assays = request, content, assays
        self._columns: dict[str, str] = {}  # where each further meta value of the hits goes
        self.databases: dict[str, Database] = {}

    def ranked(self) -> pd.DataFrame:
        """A row for each compound and adduct, the smallest error first. Isomers share a rank."""
        table = pd.DataFrame([row for found in self._content["identifications"] for row in self._rows(found)])
        if not len(table):
            return table
        for name in ("name", "formula", "adduct", "identifier"):
            table[name] = table[name].mask(table[name].isin(["", "null"]))
        # Linked maps repeat a hit for every run that had it.
        table = table.loc[table["ppm"].abs().sort_values(kind="stable").index]
        table = table.drop_duplicates(["feature", "database", "identifier", "name", "formula", "adduct"]).sort_index()
        ranks = table["ppm"].abs().fillna(np.inf).groupby(table["feature"]).rank(method="dense")
        return table.assign(rank=ranks, method=_MASS_SEARCH, matched_mass=True)

    def _rows(self, found: Identification) -> Iterator[Row]:
        notices = self._request.notices
        if found["peptides"]:
            message = "Peptide hits were left out: mzTab-M is for small molecules."
            notices.warn(
                "peptides-left-out", message, remedy="Use MzTabExporter for peptides.", count=found["peptides"]
            )
        for hit in found["hits"]:
            if "identifier" not in hit and "description" not in hit and "chemical_formula" not in hit:
                message = "Hits without an identifier, description or chemical_formula were left out."
                notices.warn("hits-left-out", message, remedy="Store those meta values, as AccurateMassSearch does.")
            elif {text(hit, name) for name in ("identifier", "description", "chemical_formula")} - {"", "null"}:
                yield from self._isomers(found, hit)

    def _isomers(self, found: Identification, hit: Meta) -> Iterator[Row]:
        identifiers, names = items(hit, "identifier"), items(hit, "description")
        shared = self._shared(found, hit)
        if len(identifiers) == 1:
            names = [",".join(names)]
        elif identifiers and names and len(names) != len(identifiers):
            message = f"Names with bare commas cannot be paired with their identifiers, and are kept in {_UNPAIRED}."
            self._request.notices.warn("names-unpaired", message, remedy="Search again with a current OpenMS.")
            shared[_UNPAIRED], names = ",".join(names), []
        count = max(len(identifiers), len(names), 1)
        for identifier, name in zip(identifiers or [""] * count, names or [""] * count, strict=True):
            yield shared | {"identifier": identifier, "name": name, "database": self._database(found, identifier)}

    def _shared(self, found: Identification, hit: Meta) -> Row:
        ppm = number(text(hit, "mz_error_ppm") or text(hit, "ppm_mz_error"))
        dalton = number(text(hit, "mz_error_Da") or text(hit, "MassErrorDaScore"))
        searched = self._content["mz"][found["feature"]] - dalton
        # After linking, the error is still that of one run's feature, and the formula must give the m/z.
        is_own_error = not dalton or (ppm and isclose(searched, dalton / ppm * 1e6, rel_tol=1e-9))
        row = {
            "feature": found["feature"],
            "run": assay_of(found, self._assays),
            "formula": text(hit, "chemical_formula"),
            "adduct": text(hit, "modifications") or text(hit, "adduct"),
            "theoretical_mz": round(searched, 8) if is_own_error and "map_index" not in found["meta"] else nan,
            "ppm": ppm,
            "dalton": dalton,
        }
        return row | {column: text(hit, name) for name in hit if (column := self._column(name))}

    def _column(self, name: str) -> str:
        if name not in self._columns and name in _HIT_FIELDS:
            self._columns[name] = ""
            self._request.columns.mapped(f"PeptideHit: {name}", _HIT_FIELDS[name])
        elif name not in self._columns:
            self._columns[name] = opt_name(name, {*self._columns.values(), _UNPAIRED, *terms.RESERVED_COLUMNS})
            self._request.columns.carried(f"PeptideHit: {name}", self._columns[name])
        return self._columns[name]

    def _database(self, found: Identification, identifier: str) -> str:
        """The prefix: the identifier's own, else one made of the name of the database that was searched."""
        search = None if found["search"] is None else self._content["searches"][found["search"]]
        name, version = (search["database"], search["database_version"]) if search else ("", "")
        own = _PREFIXED.match(identifier)
        prefix = own[1] if own else re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_") or "AccurateMassSearch"
        if prefix.lower() not in self.databases:
            self.databases[prefix.lower()] = Database(term=Param.user(name or prefix), prefix=prefix, version=version)
        return self.databases[prefix.lower()].prefix


def _targets(request: Request, content: Content, meta: FeatureMeta) -> pd.DataFrame:
    """`label` is a name only if `sum_formula` and `PeptideRef` are present; otherwise it numbers mass traces."""
    is_target = meta.texts("sum_formula").notna() & meta.texts("PeptideRef").notna()
    if not is_target.any():
        return pd.DataFrame()
    only_targets = bool(is_target.all())
    targets = pd.DataFrame(
        {
            "feature": np.arange(len(is_target)),
            "name": meta.texts("label", to="chemical_name" if only_targets else ""),
            "formula": meta.texts("sum_formula", to="chemical_formula" if only_targets else ""),
            "theoretical_mz": meta.numbers("PrecursorMZ"),
            "matched_rt": meta.numbers("expected_rt") > 0,
            "rank": 1,
        }
    )[is_target]
    message = "FeatureFinderMetaboIdent reports a target's calculated m/z, which was written as the measured one."
    calculated = np.isclose(targets["theoretical_mz"], np.array(content["mz"])[is_target], rtol=1e-12, atol=0)
    request.notices.assume("mz-calculated", message, count=int(calculated.sum()))
    others = meta.texts("alt_PeptideRef")[is_target].dropna().map(_TARGET_NAME.findall).explode().dropna()
    further = pd.DataFrame({"feature": others.index, "name": others.to_numpy(), "rank": 2})
    return pd.concat([targets, further], ignore_index=True).assign(
        method=_TARGETED, database="target list", matched_mass=True
    )
