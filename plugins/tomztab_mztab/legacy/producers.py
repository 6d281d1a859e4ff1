"""The programs that write mzTab 1.0, and what each means by a row, a score and a reliability."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from tomztab.plugin import Floats, Mask, Param, Request, terms
from tomztab_mztab.legacy.document import INDEX, Keys, as_param
from tomztab_mztab.legacy.sheet import Sheet

MSI_SCALE = Param.user("MSI four-level scheme")
# Search engine terms that imply MS2 evidence: a library search, or an unspecified search of fragments.
_EVIDENCE_OF_METHOD = {terms.LIBRARY_SEARCH.accession: "matched_spectrum", "MS:1001083": "in_silico"}


@dataclass(frozen=True, kw_only=True)
class Producer:
    """The defaults are those of an unknown writer: a row is a feature, and nothing is known of the method."""

    name: str = ""
    version: str = ""
    groups: tuple[str, ...] = ()  # the first of these columns that has values says which rows are one feature
    ranks_by: Literal["", "mass error", "rank", "score", "match_score"] = ""
    ms_level: int | None = None
    evidence: str = ""  # the evidence column of `build_study` that applies to all its candidates
    database: str = ""  # for identifiers that name no database
    label_free: bool = False

    @property
    def term(self) -> Param:
        return Param.user(self.name, self.version)

    def is_a(self, other: Producer) -> bool:
        return self.name == other.name


MASS_SEARCH = Producer(
    name="OpenMS AccurateMassSearch", groups=("id_group",), ranks_by="mass error", ms_level=1, label_free=True
)
SPECTRAL_MATCHER = Producer(
    name="OpenMS MetaboliteSpectralMatcher",
    groups=("spec_native_id", "source_idx"),
    ranks_by="match_score",
    ms_level=2,
    evidence="matched_spectrum",
)
SIRIUS = Producer(name="SIRIUS", groups=("compoundid",), ranks_by="rank", ms_level=2)
FINGER_ID = Producer(
    name="CSI:FingerID", groups=("compoundid",), ranks_by="score", ms_level=2, evidence="in_silico", database="PubChem"
)
MZMINE = Producer(name="MZmine", label_free=True)
MSDK = Producer(name="MSDK", label_free=True)  # shares MZmine's accession, but writes seconds
LIPID_DATA_ANALYZER = Producer(name="Lipid Data Analyzer", label_free=True)

_BY_DESCRIPTION = {"sirius": SIRIUS, "csi:fingerid": FINGER_ID}
_BY_SOFTWARE = {"msdk": MSDK, "mzmine": MZMINE, "lipiddataanalyzer": LIPID_DATA_ANALYZER}


def recognise(keys: Keys, sheet: Sheet) -> Producer:
    if "opt_global_id_group" in sheet:
        return MASS_SEARCH
    if sheet.find("match_score") and sheet.find("ppm_error") and sheet.find(*SPECTRAL_MATCHER.groups):
        return SPECTRAL_MATCHER
    described = re.match(r"(sirius|csi:fingerid)-(\d\S*|)", "".join(keys.values("description")), re.IGNORECASE)
    if described:
        return replace(_BY_DESCRIPTION[described[1].lower()], version=described[2])
    if sheet.find("compoundid") and sheet.find("explainedpeaks", "dblinks"):
        return SIRIUS if sheet.find("explainedpeaks") else FINGER_ID
    software = [as_param(text) for n in sorted(keys.indices("software")) for text in keys.values(f"software[{n}]")]
    names = {re.sub(r"[^a-z]", "", term.name.lower()) for term in software if term}
    return next((producer for name, producer in _BY_SOFTWARE.items() if name in names), Producer())


@dataclass
class Scores:
    measures: list[Param]
    columns: list[str]
    values: Floats  # source rows x measures


@dataclass
class Reliabilities:
    scale: Param
    stated: Floats  # by feature; NaN where the file states none
    evidence: dict[str, Mask]  # by entry, as columns of `build_study`
    is_held: Mask  # by entry: whether its feature has the value that the row states


def read_scores(sheet: Sheet, keys: Keys, producer: Producer) -> Scores:
    stem = "smallmolecule_search_engine_score"
    columns = sheet.numbered(rf"best_search_engine_score(?:{INDEX})?")
    numbers = sorted(keys.indices(stem) | {n for n, key in columns.items() if sheet.text(key).notna().any()})
    measures = [keys.param(f"{stem}[{n}]") or Param.user(f"search engine score {n}") for n in numbers]
    found = [columns.get(n, "") for n in numbers]
    if producer.is_a(SPECTRAL_MATCHER):
        measures, found = [*measures, Param.user("match score")], [*found, sheet.find("match_score")]
    return Scores(measures, found, sheet.matrix(found, "id_confidence_measure[{}]"))


def ms_levels(entries: pd.DataFrame, producer: Producer) -> pd.Series[float]:
    """0 where the level is not known."""
    of_fragments = _by_method(entries).notna()
    return pd.Series(np.where(of_fragments, 2, producer.ms_level or 0))


def read_reliabilities(
    sheet: Sheet, entries: pd.DataFrame, producer: Producer, trusts_column: bool, request: Request
) -> Reliabilities:
    cells = (
        sheet.text("reliability")
        .take(entries["row"].to_numpy())
        .reset_index(drop=True)
        .str.replace(r"[.,]0+$", "", regex=True)
    )
    stated = cells.where(cells.isin(["1", "2", "3", "4"]) & trusts_column).astype("float64")
    features = entries["feature"]
    levels = np.asarray(stated.groupby(features).min(), dtype=np.float64)
    evidence: dict[str, Mask] = {}
    if stated.notna().any():
        sheet.mapped("reliability", "reliability")
        message = "Rows that state no reliability from 1 to 4 were given 4."
        request.notices.assume("reliability-assigned", message, count=int(np.isnan(levels).sum()))
    else:
        # The molecule lists all candidates of its feature, so they share the best evidence.
        kinds = _by_method(entries).fillna(producer.evidence).where(entries["named"])
        spectrum, in_silico = (
            (kinds == kind).groupby(features).transform("any").to_numpy(bool) for kind in _EVIDENCE_OF_METHOD.values()
        )
        evidence = {"matched_spectrum": spectrum, "in_silico": in_silico & ~spectrum}
        message = (
            "Reliabilities were assigned by the method: 2 for a library spectrum, 3 for another search of fragments, "
            "and 4 for all else."
        )
        request.notices.assume("reliability-assigned", message, remedy="Raise those that you have confirmed.")
    scale = terms.CONFIDENCE_LEVEL if evidence else MSI_SCALE
    return Reliabilities(scale, levels, evidence, (stated == levels[features]).to_numpy())


def _by_method(entries: pd.DataFrame) -> pd.Series[str]:
    codes, methods = pd.factorize(entries["method"])
    return (
        pd.Series([_EVIDENCE_OF_METHOD.get(method.accession) for method in methods], dtype="str")
        .take(codes)
        .reset_index(drop=True)
    )
