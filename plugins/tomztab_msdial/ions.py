"""Rows that belong together: adducts of one molecule, and ion mobility rows with their parent row."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.plugin import Adduct, Floats, Mask, Notices, Request, opt_name, parse_adduct, terms
from tomztab_msdial.columns import ADDUCT, CCS, CURATION, MOBILITY, RT, Columns, report_unused

_LINK = re.compile(r"adduct linked to (\d+)_([^;]+)")
_MAX_MASS_DIFFERENCE = 0.1
_MAX_MINUTES_APART = 0.5

MOBILITY_COLUMNS = {"ms": terms.DRIFT_TIME, "1/K0": terms.INVERSE_MOBILITY}
_WITHOUT_UNIT = "opt_global_ion_mobility"
_PARENT = "opt_global_mobility_parent"


def adduct_groups(columns: Columns, ids: pd.Series[str], mz: Floats, notices: Notices) -> list[int]:
    """A group number for each row. Ids are unreliable in filtered or merged tables, so links are checked too."""
    adducts = [parse_adduct(text) for text in columns.text(*ADDUCT).fillna("")]
    masses = [adduct.neutral_mass(value) if adduct else np.nan for value, adduct in zip(mz, adducts, strict=True)]
    times = np.nan_to_num(columns.numbers(*RT))
    rows_of = ids.groupby(ids).indices
    leaders = list(range(len(ids)))
    remarks = columns.text(CURATION, "Comment").fillna("")
    links = [(row, target, adduct) for row, text in enumerate(remarks) for target, adduct in _LINK.findall(text)]
    rejected = []
    for row, target, adduct in links:
        partners = [
            int(other)
            for other in rows_of.get(target, ())
            if _is_same_ion(adducts[other], parse_adduct(adduct))
            and abs(masses[other] - masses[row]) <= _MAX_MASS_DIFFERENCE
            and abs(times[other] - times[row]) <= _MAX_MINUTES_APART
        ]
        if len(partners) == 1:
            leaders[_leader(leaders, row)] = _leader(leaders, partners[0])
        else:
            rejected.append(row)
    message = "Ignored adduct links whose target row is missing or has another adduct, mass or retention time."
    notices.warn("adduct-link-unfit", message, count=len(rejected), places=map(columns.table.place, rejected))
    if not links:
        notices.info("no-adduct-links", "The table has no adduct links, so each row is a molecule of its own.")
    return [_leader(leaders, row) for row in range(len(leaders))]


def _is_same_ion(one: Adduct | None, other: Adduct | None) -> bool:
    return one is not None and other is not None and one.is_same_ion(other)


def _leader(leaders: list[int], row: int) -> int:
    while leaders[row] != row:
        leaders[row] = leaders[leaders[row]]
        row = leaders[row]
    return row


def drop_or_report_parents(columns: Columns, request: Request) -> None:
    """Apply `-O mobility_parents`."""
    parents = _parents(columns)
    if not parents.any():
        report_unused(request, "the table has no parent rows", "mobility_parents")
    if request.settings["mobility_parents"] == "drop":
        message = "Parent rows, which have no ion mobility, were left out."
        request.notices.info("mobility-parents-dropped", message, count=parents.sum())
        columns.table.keep_rows(~parents)
    elif request.settings["mobility_parents"] is None:
        request.notices.warn(
            "mobility-parents",
            f"Parent rows repeat the signal of their mobility rows, so a sum counts it twice. {_PARENT} marks them.",
            remedy="Choose with -O mobility_parents=keep or -O mobility_parents=drop.",
            count=parents.sum(),
            places=(columns.table.place(row) for row in np.flatnonzero(parents)),
        )


def mobility_columns(columns: Columns, request: Request) -> dict[str, pd.Series[str]]:
    carried = columns.carry_number(MOBILITY_COLUMNS.get(request.settings["mobility_unit"], _WITHOUT_UNIT), *MOBILITY)
    if not carried:
        report_unused(request, "the table has no ion mobilities", "mobility_unit")
    for bound in ("Mobility left", "Mobility right"):
        carried |= columns.carry_number(opt_name(bound), bound)
    carried |= columns.carry_number(terms.CCS, *CCS)
    if (parents := _parents(columns)).any():
        carried[_PARENT] = pd.Series(parents).map({True: "true", False: "false"})
    return carried


def _parents(columns: Columns) -> Mask:
    resolved = columns.numbers(*MOBILITY) > 0
    return ~resolved & resolved.any()
