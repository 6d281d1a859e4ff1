"""Column-wise chemistry for sources: an ion's m/z, the adduct that explains an m/z, and an accession's database."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.annotations.given import for_each_value
from tomztab.chemistry.adducts import adduct_charges, parse_adduct
from tomztab.model.columns import TEXT, Floats

_DECIMALS = 6  # the atomic masses are no better
_FIT = 0.05  # wide enough for rounded masses; different adducts are much further apart
_USUAL_IONS = (
    *("M+H", "M+Na", "M+K", "M+NH4", "M+H-H2O", "M+H-NH3", "2M+H", "2M+Na"),
    *("M-H", "M+Cl", "M+HCOO", "M+CH3COO", "M-H-H2O", "2M-H"),
    *("M+H+Na", "M+H+K", "M+H+NH4", "M+2Na", "M+2NH4", "M+2H-H2O", "M+2H+Na"),
    *(f"M{sign}{charge}H" for sign in "+-" for charge in range(2, 7)),
)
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


def implied_charges(neutral_masses: Floats, mz: Floats) -> Floats:
    """The charge, without its sign, of the usual ion that links each mass to its m/z. NaN where none does."""
    charges, rows = np.full(len(mz), np.nan), np.flatnonzero(~np.isnan(neutral_masses))
    if len(rows):
        lists = pd.Series(", ".join(_USUAL_IONS), index=rows, dtype=TEXT)
        charges[rows] = np.abs(adduct_charges(fitting_adducts(lists, neutral_masses[rows], mz[rows])))
    return charges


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
