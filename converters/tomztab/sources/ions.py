"""Column-wise chemistry for sources: an ion's m/z, the adduct that explains an m/z, and an accession's database."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.annotations.given import for_each_value
from tomztab.chemistry.adducts import parse_adduct
from tomztab.model.columns import TEXT, Floats

_DECIMALS = 6  # the atomic masses are no better
_FIT = 0.05  # wide enough for rounded masses; different adducts are much further apart
_DATABASES = {
    "CHEBI": r"CHEBI:\d+",
    "HMDB": r"(?:HMDB:)?HMDB\d{5,7}",
    "ChemSpider": r"CSID\d+|ChemSpider:\d+",
    "LIPID MAPS": r"LM(?:FA|GL|GP|SP|ST|PR|SL|PK)[0-9A-Z]{8,10}",
    "KEGG": r"(?:KEGG:)?[CD]\d{5}",
    "PubChem": r"PubChem:\d+|CID:?\d+",
    "DrugBank": r"DB\d{5}",
    "MetaboLights": r"MTBLC\d+",
    "CAS": r"(?:CAS:)?\d{2,7}-\d\d-\d",
}


def ion_mz(neutral_masses: Floats, adducts: pd.Series[str]) -> Floats:
    """The m/z of each neutral mass as its adduct, electrons included. NaN where the adduct is missing or not known."""
    mz = np.full(len(neutral_masses), np.nan)
    for text, rows in adducts.groupby(adducts).indices.items():
        mz[rows] = _mz(str(text), neutral_masses[rows])
    return mz.round(_DECIMALS)


def fitting_adducts(lists: pd.Series[str], neutral_masses: Floats, mz: Floats) -> pd.Series[str]:
    """From each list such as `M+H, M+Na`, the adduct that turns the neutral mass into the m/z; missing if none does.

    A single adduct is also taken where that cannot be checked.
    """
    chosen = np.full(len(lists), None)
    for text, rows in lists.groupby(lists).indices.items():
        adducts = [each.strip() for each in re.split(r"[,;]\s*(?=[\[(]?\d*M)", str(text))]
        errors = np.abs([_mz(adduct, neutral_masses[rows]) - mz[rows] for adduct in adducts])
        errors = np.nan_to_num(errors, nan=0 if len(adducts) == 1 else np.inf)
        chosen[rows] = np.where(errors.min(axis=0) <= _FIT, np.array(adducts, object)[errors.argmin(axis=0)], None)
    return pd.Series(chosen, index=lists.index, dtype=TEXT)


def _mz(text: str, neutral_masses: Floats) -> Floats:
    adduct = parse_adduct(text)
    if adduct is None:
        return np.full(len(neutral_masses), np.nan)
    return (adduct.molecules * neutral_masses + adduct.mass_shift) / abs(adduct.charge)


def accession_databases(identifiers: pd.Series[str]) -> pd.Series[str]:
    """The database that each identifier's form shows, such as `HMDB` for `HMDB0000122`; missing for other text."""
    forms = [(name, re.compile(pattern, re.IGNORECASE)) for name, pattern in _DATABASES.items()]

    def database(identifier: str) -> str | None:
        return next((name for name, form in forms if form.fullmatch(identifier)), None)

    return for_each_value(identifiers, database, TEXT)
