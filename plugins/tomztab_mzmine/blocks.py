"""The annotation blocks of a modular table: columns `<block>:<field>`, which hold each row's top match."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tomztab.plugin import Floats, Mask, Table
from tomztab_mzmine import candidates
from tomztab_mzmine.candidates import DATABASE, LIBRARY, LIPID, MANUAL, SCORE, Method

# Analogue matches name another compound, so their block stays among the feature's optional columns.
_BLOCKS = {
    "spectral_db_matches": (LIBRARY, ("similarity_score", "cosine_score")),
    "gnps_library_matches": (LIBRARY, ("similarity_score", "cosine_score")),
    "lipid_annotations": (LIPID, ("lipid_msms_score",)),
    "compound_db_identity": (DATABASE, ("compound_annotation_score", "score")),
    "manual_annotation": (MANUAL, ()),
}
_PREFERRED = "preferred_annotation"
_TEXTS = {
    "formula": ("chemical_formula", "mol_formula"),
    "adduct": ("adduct_ion", "ion_adduct", "adduct"),
    "inchi": ("inchi", "inchi"),
    "database": ("database", "database_name"),
    "identifier": ("database_identifier", "entry_id"),
}
_ERRORS = {"matched_rt": ("rt_absolute_error", "rt_relative_error"), "matched_ccs": ("ccs_percent_error",)}


class Fields:
    """The columns that describe a candidate, by their names after `prefix`. Each is taken once."""

    def __init__(self, table: Table, prefix: str = "") -> None:
        self._table = table
        self.left = {
            table.keys[position].removeprefix(prefix): position
            for position in reversed(table.unsettled())
            if table.keys[position].startswith(prefix)
        }

    def find(self, *names: str) -> int | None:
        return next((self.left[name] for name in names if name in self.left), None)

    def take(self, *names: str) -> int | None:
        return next((self.left.pop(name) for name in names if name in self.left), None)

    def compound(self, *names: str) -> dict[str, object]:
        """The columns that `build_study` knows. `names` are the fields that may hold the compound's name."""
        table = self._table
        columns: dict[str, object] = {"name": table.text(self.take(*names), to="chemical_name")}
        columns |= {name: table.text(self.take(*fields), to=to) for name, (to, *fields) in _TEXTS.items()}
        flat = table.text(self.left.get("smiles"))
        return columns | {
            "smiles": table.text(self.take("isomeric_smiles", "smiles"), to="smiles").fillna(flat),
            "theoretical_mz": table.numbers(self.take("precursor_mz"), to="theoretical_mass_to_charge"),
            "neutral_mass": table.numbers(self.take("neutral_mass"), to="theoretical_neutral_mass"),
        }

    def rest(self) -> dict[str, pd.Series[str]]:
        return candidates.carried(self._table, dict(reversed(self.left.items())))


def block_candidates(table: Table) -> Iterator[pd.DataFrame]:
    annotated = np.zeros(len(table), dtype=bool)
    for block, (method, score_fields) in _BLOCKS.items():
        if any(key.startswith(f"{block}:") for key in table.keys):
            found = _block(table, block, method, score_fields)
            annotated[found["feature"]] = True
            yield found
    yield from _preferred(table, annotated)


def _block(table: Table, block: str, method: Method, score_fields: tuple[str, ...]) -> pd.DataFrame:
    fields = Fields(table, f"{block}:")
    positions = list(fields.left.values())
    names = table.text(fields.find("compound_name", "identity", block))
    precursors = table.numbers(fields.find("precursor_mz"))
    columns = fields.compound("compound_name", "identity", block) | method.columns()
    if (display := fields.take(block)) is not None:
        columns["name"] = names.fillna(table.text(display))
        table.leave_out([display], "it repeats the compound's name with its score")
    scores = {method.measure: fields.take(*score_fields)}
    if method is LIPID:
        scores |= {
            "lipid quality score": fields.take("lipid_overall_quality_score"),
            "explained intensity": fields.take("explained_intensity_percent"),
        }
    columns |= {SCORE + name: table.numbers(column, to="id_confidence_measure") for name, column in scores.items()}
    if method is DATABASE:
        for evidence, names in _ERRORS.items():
            columns[evidence] = ~np.isnan(table.matrix([fields.left.get(name) for name in names])).all(axis=1)
    if method is LIBRARY and _is_electron_ionisation(table, precursors):
        columns["ms_level"] = 1
    found = _named(pd.DataFrame({"feature": np.arange(len(table)), **columns, **fields.rest()}))
    if not len(found):
        table.leave_out(positions, "the block names no compound")
    return candidates.with_lipid_evidence(found)


def _is_electron_ionisation(table: Table, precursors: Floats) -> bool:
    without_precursors = np.isnan(precursors).all() and "fragment_scans" not in table
    return bool(without_precursors or any(key.startswith("gc_align") for key in table.keys))


def _preferred(table: Table, annotated: Mask) -> Iterator[pd.DataFrame]:
    """This block copies one of the others. It is used only where that block was not exported."""
    fields = Fields(table, f"{_PREFERRED}:")
    names = table.text(fields.left.get("compound_name", fields.left.get(_PREFERRED)))
    if not names[~annotated].count():
        table.leave_out(fields.left.values(), "it copies another block, or names no compound")
        return
    columns = fields.compound("compound_name", _PREFERRED)
    methods = table.text(fields.take("annotation_method"), to="identification_method")
    scores = table.numbers(fields.take("score"), to="id_confidence_measure")
    frame = pd.DataFrame({"feature": np.arange(len(table)), **columns, **fields.rest()})
    yield _named(candidates.with_methods(frame, methods, scores)[~annotated])


def _named(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows that name a compound. An adduct or a formula alone does not."""
    return frame[frame[["name", "smiles", "inchi"]].notna().any(axis=1)]
