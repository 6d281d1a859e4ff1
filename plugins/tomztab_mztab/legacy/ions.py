"""What each row says of its ion, and which rows are candidates for one feature."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.plugin import Request, TomztabError, listed, parse_adduct
from tomztab_mztab.legacy.chemmod import confirmed_adduct
from tomztab_mztab.legacy.keys import Keys
from tomztab_mztab.legacy.producers import MSDK, SPECTRAL_MATCHER, Producer
from tomztab_mztab.legacy.retention import seconds_of_rows
from tomztab_mztab.legacy.sheet import Floats, Integers, Sheet, Texts

_RECOVERED_MZ_TOLERANCE = 0.05e-6  # MetaboliteSpectralMatcher cuts its errors to 0.01 ppm


@dataclass
class Ions:
    """By source row."""

    mz_column: str
    mz: Floats
    theoretical_mz: Floats
    seconds: Floats
    charges: Floats  # as stated, with any sign; NaN where unknown
    adducts: Texts
    features: Integers  # numbered in the order of their first rows
    source_ids: Texts


def read_ions(sheet: Sheet, keys: Keys, producer: Producer, abundances: list[Floats], request: Request) -> Ions:
    mz_column = "exp_mass_to_charge" if "exp_mass_to_charge" in sheet else "mass_to_charge"
    mz = sheet.numbers(mz_column, "exp_mass_to_charge")
    theoretical = sheet.numbers("calc_mass_to_charge", "theoretical_mass_to_charge")
    if producer.is_a(SPECTRAL_MATCHER):
        errors = sheet.numbers(sheet.find("ppm_error"))
        theoretical = np.where(theoretical > 0, theoretical, mz)
        mz = (mz * (1 - errors / 1e6)).round(6)
        message = "The file gives the library's precursor m/z; the measured one was recovered from the ppm error."
        request.notices.assume("mz-recovered", message)
    seconds, charges = seconds_of_rows(sheet, keys, producer, request), read_charges(sheet)
    adducts = _adducts(sheet, np.where(theoretical > 0, theoretical, mz), charges, request)
    groups = next((cells for name in producer.groups if (cells := sheet.text(sheet.find(name))).notna().any()), None)
    numbers = pd.Series(np.arange(1, len(sheet) + 1)).astype("str")
    if groups is None:
        features = np.arange(len(sheet))
        source_ids = sheet.text("identifier").fillna(numbers) if producer.is_a(MSDK) else numbers
    else:
        measured = [_levelled(mz, groups) if producer.is_a(SPECTRAL_MATCHER) else mz, seconds, *abundances]
        features, source_ids = _features(groups, np.column_stack(measured), sheet, request), groups.fillna(numbers)
    return Ions(mz_column, mz, theoretical, seconds, charges, adducts, features, source_ids)


def read_charges(sheet: Sheet) -> Floats:
    sheet.mapped("charge", "charge")
    cells = sheet.text("charge")
    charges = sheet.parse_numbers(cells.str.replace(r"^(\d+)([+-])$", r"\2\1", regex=True), "charge")
    known = np.nan_to_num(charges)
    if (bad := (known % 1 != 0) | (np.abs(known) > 1e6)).any():
        message = f"{listed(cells[bad][:1])} is no charge."
        raise TomztabError("not-a-number", message, "Write a whole number or null.", sheet.places(bad, "charge")[0])
    return np.where(known != 0, charges, np.nan)


def normal_adducts(cells: Texts) -> Texts:
    normal = {text: str(adduct) for text in cells.dropna().unique() if (adduct := parse_adduct(text))}
    return cells.map(normal).astype("str")


def adduct_charges(adducts: Texts) -> Floats:
    """Without their sign."""
    charges = {text: abs(adduct.charge) for text in adducts.dropna().unique() if (adduct := parse_adduct(text))}
    return adducts.map(charges).to_numpy(np.float64)


def _adducts(sheet: Sheet, mz: Floats, charges: Floats, request: Request) -> Texts:
    adducts = normal_adducts(sheet.text(sheet.find("adduct_ion", "adduct")))
    modifications, formulas = sheet.text("modifications"), sheet.text("chemical_formula").fillna("")
    open_rows = (adducts.isna() & modifications.str.contains("CHEMMOD:", case=False)).to_numpy()
    if not open_rows.any():
        return adducts
    stated = np.nan_to_num(charges[open_rows]).astype(int).tolist()
    found = map(confirmed_adduct, modifications[open_rows], formulas[open_rows], mz[open_rows].tolist(), stated)
    texts = [str(adduct) if adduct else None for adduct in found]
    adducts = adducts.fillna(pd.Series(texts, index=adducts.index[open_rows], dtype="str"))
    unconfirmed = open_rows & adducts.isna().to_numpy()
    message = "CHEMMOD entries were read as adducts where formula and adduct give the m/z within 20 ppm."
    request.notices.assume("chemmod-adduct", message, count=open_rows.sum() - unconfirmed.sum())
    message = "CHEMMOD entries that the mass does not confirm as adducts are kept as text only."
    places = sheet.places(unconfirmed, "modifications")
    request.notices.info("chemmod-kept", message, count=unconfirmed.sum(), places=places)
    return adducts


def _levelled(mz: Floats, groups: Texts) -> Floats:
    """Values that differ from their group's first only by rounding become equal to it."""
    first = pd.Series(mz).groupby(groups).transform("first").to_numpy()
    return np.where(np.abs(mz - first) <= _RECOVERED_MZ_TOLERANCE * first + 1e-6, first, mz)


def _features(groups: Texts, measured: Floats, sheet: Sheet, request: Request) -> Integers:
    """Rows of a group are one feature only if they agree in all that was measured."""
    codes = np.where(groups.notna(), pd.factorize(groups)[0], -1 - np.arange(len(groups)))
    rows = np.ascontiguousarray(np.column_stack([codes, measured]))
    features = pd.factorize(np.array([row.tobytes() for row in rows], dtype=object))[0]
    strays = features != pd.Series(features).groupby(codes).transform("first").to_numpy()
    message = "Rows that share a feature id but differ in m/z, retention time or abundance were not merged."
    request.notices.warn("group-disagrees", message, count=strays.sum(), places=sheet.places(strays))
    message = "Rows that are candidates for one feature were merged, and its abundances taken once."
    request.notices.info("candidates-merged", message, count=len(features) - features.max() - 1)
    return np.asarray(features, dtype=np.int64)
