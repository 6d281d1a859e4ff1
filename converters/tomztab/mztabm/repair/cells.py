"""Cells and column names that break the specification."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.chemistry.adducts import ADDUCT_PATTERN, parse_adduct
from tomztab.model import terms
from tomztab.model.columns import (
    INTEGER,
    NOT_CALCULABLE,
    NUMBER,
    NUMBERS,
    OPT_NAME,
    OPT_PREFIX,
    TEXT,
    flatten_lists,
    group_lists,
    opt_name,
)
from tomztab.model.metadata import Metadata
from tomztab.model.polarity import run_signs
from tomztab.mztabm.repair.log import Repairs, rewrite_items
from tomztab.mztabm.repair.times import repair_times
from tomztab.mztabm.rules.cells import null_cells
from tomztab.mztabm.rules.forms import each_distinct, reliability_levels
from tomztab.mztabm.rules.metadata import unit_columns
from tomztab.mztabm.schema import EVIDENCE, FEATURES, MOLECULES, SECTIONS, Section

_MS_DIAL_SCALE, _MS_DIAL_UNKNOWN = "MS:1003032", "999"


def repair_cells(repairs: Repairs) -> None:
    for section in SECTIONS:
        _repair_names(repairs, section)
        _repair_infinities(repairs, section)
        name = "adduct_ions" if section is MOLECULES else "adduct_ion"
        rewrite_items(repairs, section, name, _adduct, "bad-adduct", "Adducts were respelled in the form [M+H]+.")
    for section in (FEATURES, EVIDENCE):
        _repair_charges(repairs, section)
    repair_times(repairs)
    _repair_ranks(repairs)
    _fill_nulls(repairs)


def lowest_reliability(metadata: Metadata) -> str:
    if metadata.reliability_scale and metadata.reliability_scale.accession == _MS_DIAL_SCALE:
        return _MS_DIAL_UNKNOWN
    return ("unknown", *reliability_levels(metadata))[-1]


def _adduct(text: str) -> str | None:
    if re.fullmatch(ADDUCT_PATTERN, text, re.ASCII):
        return text
    adduct = parse_adduct(text)
    return str(adduct) if adduct and re.fullmatch(ADDUCT_PATTERN, str(adduct), re.ASCII) else None


def _repair_names(repairs: Repairs, section: Section) -> None:
    table, units = repairs.document.table(section), getattr(repairs.study.metadata, section.units)
    for name in [name for name in table.columns if name not in section.dtypes and not OPT_NAME.fullmatch(str(name))]:
        scope = re.match(OPT_PREFIX, str(name))
        rest = name[scope.end() :] if scope else str(name).removeprefix("opt_")
        legal = opt_name(rest, table.columns, scope[0][4:-1] if scope else "global")
        table.columns = pd.Index([legal if each == name else each for each in table.columns])
        if name in units:
            units[legal] = units.pop(name)
        repairs.of_key("optional-column-name", f"The {section.prefix} column '{name}' is now {legal}.", "")
    for name in [name for name in units if name not in unit_columns(repairs.document, section)]:
        repairs.keep_value(f"unit of {section.prefix} {name}", units.pop(name))
        message = (
            f"'{name}' is not an {section.prefix} column that takes a unit, so its unit became a custom parameter."
        )
        repairs.of_key("unit-of-no-column", message, "")


def _repair_infinities(repairs: Repairs, section: Section) -> None:
    study, table = repairs.study, repairs.document.table(section)
    found: list[tuple[int, str, float]] = []
    for name in (name for name, dtype in section.dtypes.items() if dtype in (NUMBER, NUMBERS)):
        is_list = table[name].dtype == NUMBERS
        rows, items = flatten_lists(table[name]) if is_list else (np.arange(len(table)), table[name])
        values = items.to_numpy(np.float64)
        if (infinite := np.isinf(values)).any():
            found += [(row, name, value) for row, value in zip(rows[infinite], values[infinite], strict=True)]
            finite = np.where(infinite, NOT_CALCULABLE, values)
            table[name] = group_lists(rows, finite, len(table), NUMBERS) if is_list else finite
    for series in section.series:
        matrix = getattr(study, series.matrix)
        if matrix is not None and (infinite := np.isinf(matrix)).any():
            found += [(row, f"{series.name}[{at + 1}]", matrix[row, at]) for row, at in np.argwhere(infinite)]
            setattr(study, series.matrix, np.where(infinite, NOT_CALCULABLE, matrix))
    if found:
        rows = np.array([row for row, _, _ in found])
        notes = pd.Series([f"{name}={str(value).upper()}" for _, name, value in found]).groupby(rows).agg("|".join)
        kept = repairs.keep_cells(section, "infinite", rows, notes.reindex(table.index).astype(TEXT))
        repairs.of_rows("infinite", f"Infinite numbers became NaN. {kept} lists them.", section, rows, "warning")


def _repair_charges(repairs: Repairs, section: Section) -> None:
    table = repairs.document.table(section)
    charges = table["charge"].to_numpy(np.float64, na_value=np.nan)
    unknown = ~(np.abs(charges) > 0)
    of_adducts = each_distinct(table["adduct_ion"], lambda text: getattr(parse_adduct(text), "charge", np.nan), np.nan)
    derived = unknown & ~np.isnan(of_adducts)
    if not (derived | (charges <= 0)).any():
        return
    both_polarities = len({sign for run in repairs.study.metadata.runs for sign in run_signs(run)}) > 1
    if both_polarities and section is FEATURES and (charges < 0).any() and terms.FEATURE_POLARITY not in table:
        table[terms.FEATURE_POLARITY] = pd.Series("negative", table.index, TEXT).where(charges < 0)
    table["charge"] = pd.Series(np.abs(np.where(unknown, of_adducts, charges))).astype(INTEGER)
    message = "Negative charges were made positive, as mzTab-M requires in both polarities."
    repairs.of_rows("charge-not-positive", message, section, charges < 0)
    repairs.of_rows("charge-not-positive", "Charges that were 0 or null were taken from the adduct.", section, derived)
    repairs.of_rows("charge-not-positive", "The charge 0 was read as unknown.", section, (charges == 0) & ~derived)


def _repair_ranks(repairs: Repairs) -> None:
    evidence = repairs.study.evidence
    low = (evidence["rank"] < 1).to_numpy(bool, na_value=False)
    if low.any():
        kept = repairs.keep_cells(EVIDENCE, "rank", np.arange(len(evidence)))
        # Ranks count within one input, so only those of an input with a low rank move.
        lowest = evidence["rank"].groupby(evidence["evidence_input_id"], dropna=False).transform("min")
        evidence["rank"] = evidence["rank"] + (1 - lowest).clip(lower=0)
        repairs.of_rows("rank-not-positive", f"Ranks now count from 1. {kept} holds the old ones.", EVIDENCE, low)


def _fill_nulls(repairs: Repairs) -> None:
    study = repairs.study
    not_reported = f"'{terms.NOT_REPORTED.name}'"
    lowest = lowest_reliability(study.metadata)
    for section, name, filler, shown in (
        (MOLECULES, "reliability", lowest, f"'{lowest}', the least confident level"),
        (FEATURES, "exp_mass_to_charge", NOT_CALCULABLE, "NaN"),
        (EVIDENCE, "exp_mass_to_charge", NOT_CALCULABLE, "NaN"),
        (EVIDENCE, "theoretical_mass_to_charge", NOT_CALCULABLE, "NaN"),
        (EVIDENCE, "evidence_input_id", "SME_ID=" + study.evidence["SME_ID"].astype(TEXT), "the row's own id"),
        (EVIDENCE, "identification_method", terms.NOT_REPORTED, not_reported),
        (EVIDENCE, "ms_level", terms.NOT_REPORTED, not_reported),
        (EVIDENCE, "rank", 1, "1, for unranked"),
    ):
        table, nulls = repairs.document.table(section), null_cells(repairs.document, section, name)
        if nulls.any():
            column = table[name]
            table[name] = (
                np.where(nulls, NOT_CALCULABLE, column) if column.dtype == NUMBER else column.mask(nulls, filler)
            )
            message = f"{section.prefix} {name} must not be null, and became {shown}."
            repairs.of_rows(
                "null-not-allowed", message, section, nulls, "warning" if name.startswith("exp") else "info"
            )
