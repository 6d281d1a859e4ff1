"""MetaboAnalystR's `Read.mzTab`, which compares study variables by the molecules' abundances."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tomztab.base.diagnostics import listed
from tomztab.consumers.examination import REPAIR, Examination
from tomztab.model.columns import text_column, to_arrow
from tomztab.mztabm.schema import FEATURES, MOLECULES

_SMALLEST_GROUP = 3
_REGROUP = "Convert with --samples SHEET --group COLUMN"


def check(file: Examination) -> None:
    _check_lines(file)
    _check_groups(file)
    if len(file.study.molecules) > 1:
        _check_names(file)


def _check_lines(file: Examination) -> None:
    groups = file.keys("study_variable_group[{}]", file.metadata.study_variable_groups)
    message = "MetaboAnalyst crashes on the study variable groups of version 2.1."
    file.report("error", "version", groups, message, "Convert with --mztab-version 2.0.")
    message = "MetaboAnalyst crashes on references that are separated by commas."
    file.report("error", "syntax", file.flagged("comma-list"), message, REPAIR)
    table = MOLECULES if len(file.study.molecules) > 1 else FEATURES
    message, remedy = "MetaboAnalyst needs at least two molecules or features.", "Export a result with more rows."
    file.report("error", "no-data", len(file.rows(table)) < 2, message, remedy)
    read = [*file.keys("study_variable[{}]", file.metadata.study_variables), *file.rows(table)]
    message = "MetaboAnalyst reads '#' as the start of a comment, and loses the rest of the line with its abundances."
    remedy = "The file is valid (in SMILES, '#' is a triple bond). Replace '#' in a copy that only MetaboAnalyst gets."
    file.report("warning", "hash", [line for line in read if line in file.hazards.hashes], message, remedy)


def _check_groups(file: Examination) -> None:
    variables, assays = file.metadata.study_variables, file.metadata.assays
    memberships = Counter(assay for variable in variables for assay in variable.assays)
    shared = file.keys("assay[{}]", (memberships[position] > 1 for position in range(len(assays))))
    message = "MetaboAnalyst crashes on an assay that is in two study variables."
    file.report("error", "groups", shared, message, f"{_REGROUP} --mztab-version 2.0.")
    alone = file.keys("assay[{}]", (not memberships[position] for position in range(len(assays))))
    message = "MetaboAnalyst drops assays that are in no study variable."
    file.report("warning", "dropped", alone, message, f"{_REGROUP}.")

    blanks = ["blank" in variable.name.casefold() for variable in variables]
    message, remedy = "MetaboAnalyst drops a group with 'blank' in its name.", "Rename it if it is to be compared."
    file.report("info", "blanks", file.keys("study_variable[{}]", blanks), message, remedy)
    message = f"MetaboAnalyst needs two groups besides blanks, and the file has {blanks.count(False)}."
    file.report("error", "few-groups", blanks.count(False) < 2, message, f"{_REGROUP}.")
    small = [not blank and len(each.assays) < _SMALLEST_GROUP for each, blank in zip(variables, blanks, strict=True)]
    names = listed(each.name for each, is_small in zip(variables, small, strict=True) if is_small)
    message = f"MetaboAnalyst refuses groups of fewer than {_SMALLEST_GROUP} assays: {names}."
    remedy = f"{_REGROUP} for larger groups, put 'blank' in the name of a group of blanks, or leave these samples out."
    file.report("error", "small-group", file.keys("study_variable[{}]", small), message, remedy)


def _check_names(file: Examination) -> None:
    names, adducts = (_as_written(file.study.molecules[name]) for name in ("chemical_name", "adduct_ions"))
    unnamed = (names == "").to_numpy()
    if unnamed.mean() > 0.5:  # it then labels the rows by mass or by id
        return
    labels = pd.DataFrame({"name": names, "adduct": adducts})
    if labels.duplicated().sum() == 1:
        message = "MetaboAnalyst refuses a file in which exactly two molecules have the same name and adduct."
        twins = file.rows(MOLECULES, labels.duplicated(keep=False))
        file.report("error", "twin-names", twins, message, "Give one of them another name.")
    if unnamed.sum() == 1:
        message = "MetaboAnalyst drops the one molecule that has no name."
        file.report("warning", "dropped", file.rows(MOLECULES, np.flatnonzero(unnamed)), message, "Give it a name.")


def _as_written(lists: pd.Series[str]) -> pd.Series[str]:
    array = to_arrow(lists)
    filled = type(array).from_arrays(array.offsets, array.values.fill_null(""))
    return text_column(pc.binary_join(filled, pc.cast("|", array.type.value_type)))
