"""Fractions: several runs that together make one assay."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tomztab.base.diagnostics import Notices, listed
from tomztab.design.roles import Role
from tomztab.design.sample_table import SampleTable
from tomztab.design.variables import find_attribute
from tomztab.model.columns import Floats, Integers, opt_name, text_column
from tomztab.model.metadata import Assay
from tomztab.model.selection import rename_optional_columns, summed_rows
from tomztab.model.statistics import discard_statistics
from tomztab.model.study import Peaks, Study

RUN_REFS = "opt_global_ms_run_refs"


def merge_fractions(study: Study, table: SampleTable, notices: Notices, *, by_sample: bool) -> SampleTable:
    """Merge the assays that the sheet lists as fractions of one assay. Returns the table of the merged assays.

    Fractions share an assay name, or with `by_sample` (SDRF's way) a sample and a technical replicate number.
    """
    groups = _fraction_groups(table, notices, by_sample)
    if len(groups) == table.rows:
        for attribute in table.with_role(Role.FRACTION):
            attribute.role = Role.OTHER
        return table
    owners = np.empty(table.rows, dtype=np.int64)
    for position, members in enumerate(groups):
        owners[members] = position
    metadata = study.metadata
    if len(study.features):
        study.features[RUN_REFS] = _run_references(study.feature_abundances, metadata.assays)
    _rename_columns(study, groups, owners)
    study.peaks = _of_strongest_fractions(study.peaks, study.feature_abundances, groups)
    study.feature_abundances = _summed_columns(study.feature_abundances, owners)
    study.molecule_abundances = _summed_columns(study.molecule_abundances, owners)
    discard_statistics(study, notices)
    for variable in metadata.study_variables:
        variable.assays = [new for new, members in enumerate(groups) if members[0] in variable.assays]
    metadata.assays = [_merged([metadata.assays[member] for member in members]) for members in groups]
    _drop_samples_of_fractions(study, table.rows)
    message = "The abundance of an assay with several fractions is the sum of theirs."
    notices.assume("fractions-summed", message, count=sum(len(members) > 1 for members in groups))
    merged = table.of_groups(groups)
    for attribute in merged.with_role(Role.ASSAY):
        attribute.is_key = False
    for attribute in merged.with_role(Role.FRACTION):
        attribute.role = Role.OTHER
    return merged


def _fraction_groups(table: SampleTable, notices: Notices, by_sample: bool) -> list[list[int]]:
    fractions, samples, wholes = table.texts(Role.FRACTION), table.texts(Role.SAMPLE), table.texts(Role.ASSAY)
    if by_sample:
        replicate = find_attribute("technical replicate", table.attributes)
        numbers = replicate.texts if replicate else [""] * table.rows
        wholes = [sample and f"{sample} {number}".strip() for sample, number in zip(samples, numbers, strict=True)]
    candidates: dict[Hashable, list[int]] = {}
    for row, (whole, sample, fraction) in enumerate(zip(wholes, samples, fractions, strict=True)):
        candidates.setdefault((whole, sample) if whole and fraction else row, []).append(row)
    groups, unclear = [], []
    for rows in candidates.values():
        distinct = len({fractions[row] for row in rows})
        groups += [rows] if distinct == len(rows) else [[row] for row in rows]
        unclear += [wholes[rows[0]]] if 1 < distinct < len(rows) else []
    message = f"A fraction occurs twice in {listed(unclear)}, so these runs stay separate assays."
    notices.warn(
        "fractions-unclear", message, remedy="Give each set of fractions its own assay name.", count=len(unclear)
    )
    return sorted(groups)


def _merged(fractions: Sequence[Assay]) -> Assay:
    return replace(fractions[0], runs=list(dict.fromkeys(run for each in fractions for run in each.runs)))


def _drop_samples_of_fractions(study: Study, assays_before: int) -> None:
    """A source without a design makes one sample per run. Keep only the first fraction's."""
    metadata = study.metadata
    if len(metadata.samples) == assays_before:
        kept = list(dict.fromkeys(assay.sample for assay in metadata.assays if assay.sample is not None))
        metadata.samples = [metadata.samples[position] for position in kept]
        for assay in metadata.assays:
            assay.sample = None if assay.sample is None else kept.index(assay.sample)


def _summed_columns(matrix: Floats, owners: Integers) -> Floats:
    return summed_rows(matrix.T, owners).T


def _run_references(abundances: Floats, assays: Sequence[Assay]) -> pd.Series[str]:
    """For each feature, the runs in which it was quantified."""
    names = pa.array(["|".join(f"ms_run[{run + 1}]" for run in assay.runs) for assay in assays], pa.large_string())
    present = abundances > 0
    offsets = np.append(0, np.cumsum(present.sum(axis=1)))
    lists = pa.LargeListArray.from_arrays(offsets, names.take(np.nonzero(present)[1]))
    joined = pc.binary_join(lists, pa.scalar("|", pa.large_string()))
    return text_column(pc.if_else(pc.equal(joined, ""), None, joined))


def _rename_columns(study: Study, groups: list[list[int]], owners: Integers) -> None:
    assays = study.metadata.assays

    def renamed(position: int, rest: str, taken: set[str]) -> str:
        if len(groups[owners[position]]) == 1:
            return f"opt_assay[{owners[position] + 1}]_{rest}"
        scope = f"ms_run[{assays[position].runs[0] + 1}]"
        return opt_name(rest, taken, scope) if f"opt_{scope}_{rest}" in taken else f"opt_{scope}_{rest}"

    rename_optional_columns(study, "assay", renamed)


def _of_strongest_fractions(peaks: Peaks, abundances: Floats, groups: list[list[int]]) -> Peaks:
    matrices = {name: matrix for name, matrix in vars(peaks).items() if matrix is not None}
    if not matrices:
        return peaks
    strongest = [np.array(rows)[np.nan_to_num(abundances[:, rows], nan=-1).argmax(axis=1)] for rows in groups]
    chosen = np.column_stack(strongest)
    return Peaks(**{name: np.take_along_axis(matrix, chosen, axis=1) for name, matrix in matrices.items()})
