"""What each row says of its ion (m/z, adduct, time and spectra), and which rows are candidates for one feature."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from tomztab.plugin import (
    TEXT,
    Adduct,
    Floats,
    Integers,
    Mask,
    Place,
    Request,
    TomztabError,
    formula_mass,
    listed,
    normalise_formula,
    parse_adduct,
    terms,
)
from tomztab_mztab.legacy.document import INDEX, Keys, as_param
from tomztab_mztab.legacy.metadata import DeclaredDesign
from tomztab_mztab.legacy.producers import MSDK, MZMINE, SPECTRAL_MATCHER, Producer
from tomztab_mztab.legacy.sheet import Sheet, Texts

ADDUCT_COLUMNS = ("adduct_ion", "adduct")
_RECOVERED_MZ_TOLERANCE = 0.05e-6  # MetaboliteSpectralMatcher cuts its errors to 0.01 ppm

_TOLERANCE = 20e-6
_ENTRY = re.compile(r"CHEMMOD:\s*(.+)", re.IGNORECASE)
_CHANGE = re.compile(r"(?:(\d{0,2})M)?((?:[+-]\d{0,2}[A-Z][A-Za-z0-9]*)+)")
_PART = re.compile(r"([+-])(\d*)(\w+)")
_USUAL_SPELLINGS = {"H4N": "NH4", "H3N": "NH3", "CHO2": "HCOO", "C2H3O2": "CH3COO", "C2H4N": "ACN+H", "C2H3N": "ACN"}

Unit = Literal["seconds", "minutes"]
_UNITS: dict[str, Unit] = {
    **dict.fromkeys([terms.SECOND.accession, "second", "seconds", "sec", "s"], "seconds"),
    **dict.fromkeys([terms.MINUTE.accession, "minute", "minutes", "min"], "minutes"),
}
_SHORTEST_RUN_SECONDS = 60

_REFERENCE = rf"(?i)^ms_(?:run|file){INDEX}\s*(?::\s*(.*))?$"


@dataclass
class Ions:
    """One value for each source row."""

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
    numbers = pd.Series(np.arange(1, len(sheet) + 1)).astype(TEXT)
    if groups is None:
        features = np.arange(len(sheet))
        source_ids = sheet.text("identifier").fillna(numbers) if producer.is_a(MSDK) else numbers
    else:
        measured = [
            _without_rounding_noise(mz, groups) if producer.is_a(SPECTRAL_MATCHER) else mz,
            seconds,
            *abundances,
        ]
        features, source_ids = _features(groups, np.column_stack(measured), sheet, request), groups.fillna(numbers)
    return Ions(mz_column, mz, theoretical, seconds, charges, adducts, features, source_ids)


def read_charges(sheet: Sheet) -> Floats:
    sheet.mapped("charge", "charge")
    cells = sheet.text("charge")
    charges = sheet.parse_numbers(cells.str.replace(r"^(\d+)([+-])$", r"\2\1", regex=True), "charge")
    known = np.nan_to_num(charges)
    if (bad := (known % 1 != 0) | (np.abs(known) > 1e6)).any():
        message = f"{listed(cells[bad][:1])} is not a valid charge."
        raise TomztabError("not-a-number", message, "Write a whole number or null.", sheet.places(bad, "charge")[0])
    return np.where(known != 0, charges, np.nan)


def normal_adducts(cells: Texts) -> Texts:
    normal = {text: str(adduct) for text in cells.dropna().unique() if (adduct := parse_adduct(text))}
    return cells.map(normal).astype(TEXT)


def _adducts(sheet: Sheet, mz: Floats, charges: Floats, request: Request) -> Texts:
    adducts = normal_adducts(sheet.text(sheet.find(*ADDUCT_COLUMNS)))
    modifications, formulas = sheet.text("modifications"), sheet.text("chemical_formula").fillna("")
    open_rows = (adducts.isna() & modifications.str.contains("CHEMMOD:", case=False, na=False)).to_numpy()
    if not open_rows.any():
        return adducts
    stated = np.nan_to_num(charges[open_rows]).astype(int).tolist()
    found = map(confirmed_adduct, modifications[open_rows], formulas[open_rows], mz[open_rows].tolist(), stated)
    texts = [str(adduct) if adduct else None for adduct in found]
    adducts = adducts.fillna(pd.Series(texts, index=adducts.index[open_rows], dtype=TEXT))
    unconfirmed = open_rows & adducts.isna().to_numpy()
    message = "CHEMMOD entries were read as adducts where formula and adduct give the m/z within 20 ppm."
    request.notices.assume("chemmod-adduct", message, count=open_rows.sum() - unconfirmed.sum())
    message = "CHEMMOD entries that the mass does not confirm as adducts are kept as text only."
    places = sheet.places(unconfirmed, "modifications")
    request.notices.info("chemmod-kept", message, count=unconfirmed.sum(), places=places)
    return adducts


def _without_rounding_noise(mz: Floats, groups: Texts) -> Floats:
    """Replace each value by its group's first if the two differ only by rounding."""
    first = pd.Series(mz).groupby(groups).transform("first").to_numpy()
    return np.where(np.abs(mz - first) <= _RECOVERED_MZ_TOLERANCE * first + 1e-6, first, mz)


def _features(groups: Texts, measured: Floats, sheet: Sheet, request: Request) -> Integers:
    """Rows of a group are one feature only if their m/z, retention time and abundances are equal."""
    codes = np.where(groups.notna(), pd.factorize(groups)[0], -1 - np.arange(len(groups)))
    rows = np.ascontiguousarray(np.column_stack([codes, measured]))
    features = pd.factorize(np.array([row.tobytes() for row in rows], dtype=object))[0]
    strays = features != pd.Series(features).groupby(codes).transform("first").to_numpy()
    message = "Rows that share a feature id but differ in m/z, retention time or abundance were not merged."
    request.notices.warn("group-disagrees", message, count=strays.sum(), places=sheet.places(strays))
    message = "Rows that are candidates for one feature were merged, and its abundances taken once."
    request.notices.info("candidates-merged", message, count=len(features) - features.max() - 1)
    return np.asarray(features, dtype=np.int64)


def confirmed_adduct(modifications: str, formula: str, mz: float, charge: int) -> Adduct | None:
    """The adduct that the `CHEMMOD:` entries stand for. Writers use them in three ways, so the m/z decides.

    `charge` is as stated: 0 is unknown, and a positive number may also be the size of a negative charge.
    """
    mass = formula_mass(normalise_formula(formula) or "")
    fitting = [each for each in _readings(modifications, charge) if abs(each.mz(mass) - mz) <= _TOLERANCE * mz]
    # An electron weighs too little to distinguish a cation from an anion of the same atoms.
    if len({each.charge for each in fitting}) != 1:
        return None
    return min(fitting, key=lambda each: abs(each.mz(mass) - mz))


@lru_cache(maxsize=1024)
def _readings(modifications: str, charge: int) -> list[Adduct]:
    entries = [_ENTRY.fullmatch(entry.strip()) for entry in re.split(r"[,|]", modifications)]
    changes = [entry[1].replace(" ", "") for entry in entries if entry]
    together = ["".join(changes)] if len(changes) > 1 else []
    readings = (each for change in changes + together for each in _readings_of(change, abs(charge) or 1))
    return [each for each in readings if not charge or each.charge in (charge, -abs(charge))]


def _readings_of(change: str, charges: int) -> Iterator[Adduct]:
    match = _CHANGE.fullmatch(change)
    if match is None:
        yield from filter(None, [parse_adduct(change)])
        return
    molecules = int(match[1] or 1) or 1
    yield from filter(None, [parse_adduct(f"{molecules}M{_spelt(match[2], 0)}")])  # the whole adduct
    for charge in (charges, -charges):  # a change on top of gaining or losing protons
        yield Adduct(molecules, _spelt(match[2], charge), charge)


def _spelt(change: str, protons: int) -> str:
    """`+Na-H` and one proton is `+Na`; `+H4N1` is `+NH4`."""
    others = ""
    for sign, count, name in _PART.findall(change):
        formula = normalise_formula(name) or name
        if hydrogens := re.fullmatch(r"H(\d*)", formula):
            protons += int(sign + (count or "1")) * int(hydrogens[1] or 1)
        else:
            usual = _USUAL_SPELLINGS.get(formula, formula)
            others += sign + count + (usual if "+" not in usual or sign + count == "+" else formula)
    if protons == 1 and others == "+NH3":
        return "+NH4"
    hydrogen = f"{'+' if protons > 0 else '-'}{abs(protons) if abs(protons) > 1 else ''}H" if protons else ""
    return others + hydrogen if others.startswith("+") else hydrogen + others


def declared_unit(keys: Keys, unit_key: str, request: Request) -> Unit | None:
    stated = (text.partition("=") for text in keys.values(unit_key))
    texts = [unit.strip() for column, _, unit in stated if column.strip().casefold() == "retention_time"]
    if not texts or request.options.rt_unit:
        return request.options.rt_unit
    words = [[term.accession, term.name.casefold()] if (term := as_param(text)) else [text] for text in texts]
    units = {_UNITS[word] for each in words for word in each if word in _UNITS}
    if len(units) != 1:
        message = f"The unit of retention_time, {listed(texts)}, is not clearly seconds or minutes."
        raise TomztabError("rt-unit-unknown", message, "Give --rt-unit.", Place(request.path.name))
    return units.pop()


def seconds_of_rows(sheet: Sheet, keys: Keys, producer: Producer, request: Request) -> Floats:
    """Retention times in seconds; of a list of times, the median.

    The unit is the user's, else the declared one, else the producer's, else seconds.
    """
    cells = sheet.text("retention_time")
    if cells.str.contains("|", regex=False, na=False).any():
        items = cells.str.split("|").explode().astype(TEXT).str.strip()
        items = items.mask(items.str.lower().isin(["", "null"]))
        medians = items.to_frame().assign(time=sheet.parse_numbers(items, "retention_time"))["time"].groupby(level=0)
        times = np.array([float(f"{time:.15g}") for time in medians.median()])
        message = "Where a row lists several retention times, their median was written."
        request.notices.assume("rt-median", message, count=int(cells.str.contains("|", regex=False, na=False).sum()))
    else:
        times = sheet.numbers("retention_time")
    sheet.mapped("retention_time", "retention_time_in_seconds")
    unit, latest = declared_unit(keys, "colunit-small_molecule", request), np.nan_to_num(times).max()
    if unit is None and producer.is_a(MZMINE):
        unit = "minutes"
        message = "Retention times were read as minutes, which MZmine 2 writes without saying so."
        request.notices.assume("rt-minutes", message, remedy="If they are seconds, give --rt-unit seconds.")
    elif unit is None and 0 < latest < _SHORTEST_RUN_SECONDS:
        message = f"Retention times have no unit and were read as seconds, yet all are under {_SHORTEST_RUN_SECONDS}."
        remedy = "If they are minutes, give --rt-unit minutes; --rt-unit seconds confirms the reading."
        request.notices.assume("rt-implausible", message, remedy=remedy, level="warning")
    return request.seconds(times, unit or "seconds")


def read_links(sheet: Sheet, design: DeclaredDesign, request: Request) -> tuple[pd.DataFrame, Mask]:
    """`row`, `run` and `spectrum` (missing for a bare run) of each reference, and the rows with an unreadable one."""
    sheet.mapped("spectra_ref", "spectra_ref")
    stated = sheet.text("spectra_ref")
    parts = _items(stated).str.extract(_REFERENCE)
    unreadable = stated.index.isin(parts.index[parts[0].isna()])
    message = "Values of spectra_ref that are not of the form ms_run[n]:id are kept as text only."
    places = sheet.places(unreadable, "spectra_ref")
    request.notices.warn("link-unreadable", message, count=unreadable.sum(), places=places)
    parts = parts[parts[0].notna()]
    runs = parts[0].map({n: design.run(int(n)) for n in sorted(parts[0].unique(), key=int)})
    links = pd.DataFrame({"run": runs.astype("int64"), "spectrum": parts[1].mask(parts[1] == "")})
    if len(design.runs) == 1:  # OpenMS gives native ids in a column of its own, without a run
        ids = _items(sheet.text(sheet.find("native_id", "spec_native_id")).where(stated.isna()))
        links = pd.concat([links, pd.DataFrame({"run": 0, "spectrum": ids})])
    return links.astype({"run": "int64", "spectrum": TEXT}).reset_index(names="row"), unreadable


def _items(cells: Texts) -> Texts:
    items = cells.dropna().str.replace("\u00a0", " ").str.split("|").explode().astype(TEXT).str.strip()
    return items[~items.str.lower().isin(["", "null"])]
