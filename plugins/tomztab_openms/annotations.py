"""Candidates: the hits of AccurateMassSearch, and the targets of FeatureFinderMetaboIdent."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose, nan

import numpy as np
import pandas as pd

from tomztab.plugin import Database, Param, Request, opt_name, parse_adduct, terms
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
_TARGET = re.compile(r"(?:^|, )(?P<name>.+?)_m(?P<mass>[\d.e+]+)_z-?\d+_rt(?P<seconds>[\d.e+-]+)(?=, |$)")
_UNPAIRED = opt_name("unpaired names")

Row = dict[str, str | float | None]


@dataclass
class Candidates:
    annotations: pd.DataFrame | None
    scores: dict[Param, pd.Series[float]]
    databases: list[Database]
    adducts: dict[int, str]  # of the features that were extracted as a target


def find_candidates(request: Request, content: Content, meta: FeatureMeta, assays: Assays) -> Candidates:
    hits, targets = _Hits(request, content, assays), _targets(request, content, meta)
    tables = [table for table in (hits.ranked(), targets) if len(table)]
    if not tables:
        return Candidates(None, {}, [], {})
    table = pd.concat(tables, ignore_index=True)
    scores = {measure: table.pop(name) for name, measure in _SCORES.items() if name in table}
    return Candidates(table, scores, list(hits.databases.values()), _agreed_adducts(targets) if len(targets) else {})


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
    """`label` is a name only for a target, which has a formula or an expected time. Otherwise it numbers traces."""
    is_target = meta.texts("PeptideRef").notna() & (
        meta.texts("sum_formula").notna() | meta.texts("expected_rt").notna()
    )
    if "sum_formula" not in meta or not is_target.any():
        return pd.DataFrame()
    places = {"label": "chemical_name", "sum_formula": "chemical_formula", "adduct": "adduct_ion"}
    stated = {name: meta.texts(name, to=to if is_target.all() else "") for name, to in places.items()}
    stated |= {name: meta.texts(name) for name in ("PeptideRef", "alt_PeptideRef")}
    cells = pd.DataFrame(stated).fillna("")[is_target]
    mz, times = meta.numbers("PrecursorMZ"), meta.numbers("expected_rt")
    rows = [
        target | {"feature": row, "theoretical_mz": mz[row]}
        for row, own in zip(np.flatnonzero(is_target), cells.itertuples(index=False, name=None), strict=True)
        for target in _shared_targets(*own, mz=mz[row], seconds=times[row])
    ]
    message = "FeatureFinderMetaboIdent reports a target's calculated m/z, which was written as the measured one."
    calculated = np.isclose(mz, content["mz"], rtol=1e-12, atol=0) & is_target
    request.notices.assume("mz-calculated", message, count=int(calculated.sum()))
    return pd.DataFrame(rows).assign(rank=1, method=_TARGETED, database="target list", matched_mass=True)


def _shared_targets(
    label: str, formula: str, adduct: str, reference: str, further: str, *, mz: float, seconds: float
) -> Iterator[Row]:
    """Targets of one m/z and time share a feature. Its label joins their names, and it keeps only the first's formula.

    A reference states the target's mass: an equal mass means the same adduct.
    """
    own, others = _TARGET.match(reference), list(_TARGET.finditer(further))
    if own and others and label.startswith(own["name"] + "/"):
        label = own["name"]
    ion = parse_adduct(adduct)
    mass = round(ion.neutral_mass(mz), 6) if ion else nan
    first: Row = {"name": label, "formula": formula, "adduct": adduct, "neutral_mass": nan if formula else mass}
    yield first | {"matched_rt": seconds > 0}
    for other in others:
        is_isomer = own is not None and own["mass"] == other["mass"]
        yield {
            "name": other["name"],
            "formula": "",
            "adduct": adduct if is_isomer else "",
            "neutral_mass": mass if is_isomer else nan,
            "matched_rt": number(other["seconds"]) > 0,
        }


def count_other_adducts(candidates: Candidates, adducts: list[str | None]) -> int:
    """How many features have an adduct that none of their best candidates has."""
    if candidates.annotations is None:
        return 0
    best, agrees = candidates.annotations[candidates.annotations["rank"] == 1], dict[int, bool]()
    for feature, stated in zip(best["feature"].tolist(), best["adduct"].fillna(""), strict=True):
        if (own := parse_adduct(adducts[feature] or "")) and (theirs := parse_adduct(stated)):
            agrees[feature] = agrees.get(feature, False) or own.is_same_ion(theirs)
    return len(agrees) - sum(agrees.values())


def _agreed_adducts(targets: pd.DataFrame) -> dict[int, str]:
    """A feature was extracted as its targets' adduct, unless they differ in it."""
    agreed = targets.drop_duplicates(["feature", "adduct"]).drop_duplicates("feature", keep=False)
    ions = zip(agreed["feature"].tolist(), map(parse_adduct, agreed["adduct"]), strict=True)
    return {feature: str(ion) for feature, ion in ions if ion}
