"""The programs that write mzTab 1.0, and what each means by a row."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from tomztab.plugin import TEXT, Identity, Param, normalise_formula, read_identity
from tomztab_mztab.legacy.document import Keys, as_param
from tomztab_mztab.legacy.sheet import Sheet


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


def read_descriptions(sheet: Sheet, producer: Producer) -> pd.DataFrame:
    """For each row the `name`, `formula`, `adduct`, `score` and `evidence` that its description holds.

    MZmine writes its display text there, such as `caffeine as [M+H]+ (195.088) C8H10N4O2 cos=0.912`. Other programs
    write only a name. Text that names no compound, such as `Unknown` or `Fragment of 195.088 m/z`, gives no name.
    """
    is_mzmine = producer.is_a(MZMINE)
    methods = sheet.text("database" if is_mzmine else "").fillna("")
    codes, distinct = pd.MultiIndex.from_arrays([sheet.text("description").fillna(""), methods]).factorize()

    def parts(text: str, method: str) -> tuple[str | None, str | None, str | None, float, str | None]:
        found = read_identity(text, method)
        if found is None and (formula := normalise_formula(text)):
            # Acylcarnitines have names such as C16 and C4OH.
            found = Identity("", formula=formula) if re.match(r"C\d*H\d", text) else Identity(text)
        elif found is None:
            found = Identity("")
        elif not is_mzmine:
            found = Identity(text)
        evidence = "matched_spectrum" if found.kind == "spectrum" else None
        return found.name or None, found.formula, found.adduct, found.score, evidence

    types = {"name": TEXT, "formula": TEXT, "adduct": TEXT, "score": "float64", "evidence": TEXT}
    table = pd.DataFrame([parts(*each) for each in distinct], columns=list(types), dtype=object).astype(types)
    return table.take(codes).reset_index(drop=True)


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
