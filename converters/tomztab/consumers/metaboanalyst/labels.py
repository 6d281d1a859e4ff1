"""The label that MetaboAnalyst gives each molecule: its name, else its neutral mass, else its id.

It adds the adduct to labels that repeat. If several still repeat it adds the id to all, but it refuses a file in which
only one does. A molecule left without a label is dropped.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices
from tomztab.consumers.examination import Examination
from tomztab.consumers.tailoring import Tailoring
from tomztab.model.columns import TEXT, TEXTS, Mask, flatten_lists, group_lists, list_lengths, text_column
from tomztab.mztabm.cells import NULL, format_column
from tomztab.mztabm.prepare import prepare
from tomztab.mztabm.schema import MOLECULES

_NAME, _MASS = "chemical_name", "theoretical_neutral_mass"
_REMEDY = "Convert with --for metaboanalyst."


def _faults(molecules: pd.DataFrame) -> tuple[str, Mask, Mask]:
    """The column that labels the rows, the one pair of rows that is refused, and the one row that is dropped."""
    nothing = np.zeros(len(molecules), dtype=bool)
    for column in (_NAME, _MASS):
        labels = text_column(format_column(molecules[column]))
        if (labels == NULL).mean() <= 0.5:
            break
    else:
        return MOLECULES.id_column, nothing, nothing
    if column == _MASS:  # a list of masses is not a number
        labels = pd.to_numeric(labels.astype(object), errors="coerce").round(5).astype(TEXT).fillna(NULL)
    pairs = pd.DataFrame({"label": labels, "adduct": text_column(format_column(molecules["adduct_ions"]))})
    repeats, unlabelled = pairs.duplicated().sum(), (labels == NULL).to_numpy(bool)
    twins = pairs.duplicated(keep=False).to_numpy() if repeats == 1 else nothing
    return column, twins, unlabelled if repeats < 2 and unlabelled.sum() == 1 else nothing


def check_labels(file: Examination) -> None:
    column, twins, dropped = _faults(file.study.molecules)
    label = "name" if column == _NAME else "neutral mass"
    message = f"MetaboAnalyst refuses a file in which exactly two molecules have the same {label} and adduct."
    file.report("error", "twin-names", file.rows(MOLECULES, twins), message, _REMEDY)
    message = f"MetaboAnalyst drops the one molecule that has no {label}."
    file.report("warning", "dropped", file.rows(MOLECULES, dropped), message, _REMEDY)


def make_labels_unique(file: Tailoring) -> None:
    molecules = file.study.molecules
    column, twins, dropped = _faults(molecules)
    if len(molecules) < 2 or not (twins | dropped).any():
        return
    unnamed = list_lengths(molecules[_NAME]) == 0
    if column == _MASS or (unnamed & (twins | dropped)).any():
        _name_by_id(molecules, unnamed)
        message = "Molecules without a name are called 'unknown (SML n)', or MetaboAnalyst would drop or refuse them."
        file.say("renamed", message, int(unnamed.sum()))
        twins = _faults(molecules)[1]
    if twins.any():
        kept = file.keep_cells(MOLECULES, _NAME, twins)
        _add_ids(molecules, twins)
        message = (
            "Two molecules had the same name and adduct, which MetaboAnalyst refuses, so their ids were added. "
            f"{kept} holds the names."
        )
        file.say("renamed", message)
    prepare(file.study, None, Notices())  # a name needs an identifier beside it


def _name_by_id(molecules: pd.DataFrame, chosen: Mask) -> None:
    counts = np.maximum(list_lengths(molecules["database_identifier"]), 1)
    rows = np.repeat(np.flatnonzero(chosen), counts[chosen])
    names = group_lists(rows, ["unknown"] * len(rows), len(molecules), TEXTS)
    molecules[_NAME] = names.where(chosen, molecules[_NAME])
    _add_ids(molecules, chosen)


def _add_ids(molecules: pd.DataFrame, chosen: Mask) -> None:
    rows, names = flatten_lists(molecules[_NAME])
    ids = pd.Series(molecules["SML_ID"].astype(TEXT).array[rows], index=names.index)
    molecules[_NAME] = group_lists(rows, names.mask(chosen[rows], names + " (SML " + ids + ")"), len(molecules), TEXTS)
