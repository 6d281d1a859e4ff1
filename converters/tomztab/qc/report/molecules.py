"""The searchable list of annotated molecules."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.annotations.companions.rows import NAMED_BY
from tomztab.annotations.given import texts
from tomztab.base.diagnostics import counted
from tomztab.model.columns import TEXT, TEXTS, Floats, flatten_lists, group_lists, text_column, to_arrow
from tomztab.model.study import Study
from tomztab.qc.annotations import holds_value, mass_errors, named_molecules
from tomztab.qc.identifications import TABLE
from tomztab.qc.report.text import TextTable

_NUMERIC = ("SML_ID", "m/z", "RT (min)", "Error (ppm)", "Level", "Score")
_FIRST_ROWS = 100  # written as HTML, for printing and for a browser without scripts
_LONGEST_CELL = 160
_GZIP = 31  # zlib's window bits for a gzip stream without a time


@dataclass(frozen=True)
class MoleculeList:
    first: TextTable
    packed: str  # all rows, column by column, as JSON in gzip in base64
    status: str
    remark: str


def list_molecules(study: Study, budget: int) -> MoleculeList | None:
    """The most reliable and most abundant first, as many as fit into `budget` bytes."""
    named = np.flatnonzero(named_molecules(study))
    if not len(named):
        return None
    columns = {heading: cells.iloc[named] for heading, cells in _columns(study).items()}
    abundances = study.molecule_abundances
    totals = abundances.sum(axis=1, where=np.isfinite(abundances))[named]
    order = np.lexsort((-totals, pd.factorize(columns["Level"].replace("", "~"), sort=True)[0]))
    shown = {heading: _cut(cells.iloc[order]).tolist() for heading, cells in columns.items() if (cells != "").any()}

    kept = len(named)
    while len(packed := _packed([cells[:kept] for cells in shown.values()])) > budget:
        kept = int(0.95 * kept * budget / len(packed))
    first = TextTable(list(shown), list(zip(*(cells[:_FIRST_ROWS] for cells in shown.values()), strict=True)), _NUMERIC)
    status = f"{counted(len(named), 'molecule')}, by level and then abundance"
    status += f"; the first {_FIRST_ROWS} are shown." if len(named) > _FIRST_ROWS else "."
    remark = f"To keep this page small, the search covers the first {kept:,}. The mzTab-M file holds all."
    return MoleculeList(first, packed, status, remark if kept < len(named) else "")


def _columns(study: Study) -> dict[str, pd.Series[str]]:
    molecules, features, errors = study.molecules, study.features, mass_errors(study)
    # A molecule is shown by its first ion that has a mass error, else by its first.
    owners, members = study.molecule_features()
    order = np.argsort(np.isnan(errors[members]), kind="stable")
    rows, first = np.unique(owners[order], return_index=True)
    ions = np.full(len(molecules), -1)
    ions[rows] = members[order][first]

    # A molecule of one ion has the adduct of the candidate that names it, which may not be the table's.
    adducts = features["adduct_ion"].reindex(ions).reset_index(drop=True)
    adducts = adducts.where(np.bincount(owners, minlength=len(molecules)) > 1)

    def of_ion(values: npt.ArrayLike, form: str) -> pd.Series[str]:
        return _numbers(np.append(values, np.nan)[ions], form)

    return {
        "SML_ID": molecules["SML_ID"].astype(TEXT).fillna(""),
        "Name": _joined(molecules["chemical_name"]),
        "Formula": _joined(molecules["chemical_formula"]),
        "Adduct": adducts.fillna(_joined(molecules["adduct_ions"])),
        "m/z": of_ion(features["exp_mass_to_charge"], ".4f"),
        "RT (min)": of_ion(features["retention_time_in_seconds"] / 60, ".2f"),
        "Error (ppm)": of_ion(errors, "+z.1f"),
        "Level": molecules["reliability"].fillna(""),
        "Named by": texts(molecules, NAMED_BY).fillna(TABLE if NAMED_BY in molecules else ""),
        "Score": _numbers(molecules["best_id_confidence_value"].to_numpy(), ".4g"),
        "Identifier": _joined(molecules["database_identifier"]),
    }


def _joined(lists: pd.Series[str]) -> pd.Series[str]:
    rows, items = flatten_lists(lists)
    keep = holds_value(items) & ~pd.DataFrame({"row": rows, "item": items}).duplicated().to_numpy()
    distinct = group_lists(rows[keep], items[keep], len(lists), TEXTS)
    return text_column(pc.binary_join(to_arrow(distinct), pa.scalar(" | ", pa.large_string())))


def _numbers(values: Floats, form: str) -> pd.Series[str]:
    return (
        pd.Series(values)
        .dropna()
        .map(lambda value: format(value, form))
        .reindex(range(len(values)))
        .astype(TEXT)
        .fillna("")
    )


def _cut(cells: pd.Series[str]) -> pd.Series[str]:
    return cells.mask(cells.str.len() > _LONGEST_CELL, cells.str.slice(0, _LONGEST_CELL - 1) + "…")


def _packed(columns: list[list[str]]) -> str:
    text = json.dumps(columns, separators=(",", ":"), ensure_ascii=False)
    return base64.b64encode(zlib.compress(text.encode(), wbits=_GZIP)).decode()
