"""The columns that describe a match. The blocks of a modular table and the annotations CSV name them alike."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Floats, Mask, Table, opt_name, read_identity, terms
from tomztab_mzmine.candidates import ANALOG, CSI_SCORE, DATABASE, LIPID, SCORE, SIRIUS, kind_named, score_column
from tomztab_mzmine.identities import as_candidate

_TEXTS = {
    "formula": ("chemical_formula", "mol_formula"),
    "adduct": ("adduct_ion", "ion_adduct", "adduct"),
    "inchi": ("inchi", "inchi"),
    "database": ("database", "database_name"),
    "identifier": ("database_identifier", "entry_id"),
}
# These describe the library's entry, not the feature.
_OF_THE_LIBRARY = ("rt", "ccs", "ion_mobility", "usi")
_PLACEHOLDER = r"(?i:noname|unknown)"
_REMARK = " (Chimeric precursor selection)"
# MZmine reports an error whenever the database has a value, even if the search did not compare it. So only a small
# error is evidence. Times are in minutes; the relative errors, `ccs_percent_error` too, are fractions.
_MAX_ERRORS = {
    "matched_rt": {"rt_absolute_error": 0.5, "rt_relative_error": 0.05},
    "matched_ccs": {"ccs_percent_error": 0.05},
}


class Fields:
    """The columns whose names start with `prefix`, by the rest of their names. Each is taken once."""

    def __init__(self, table: Table, prefix: str = "") -> None:
        self._table = table
        self.left = {
            table.keys[position].removeprefix(prefix): position
            for position in reversed(table.unsettled())
            if table.keys[position].startswith(prefix)
        }
        self.comments = table.text(self.left.get("comment"))

    def take(self, *names: str) -> int | None:
        return next((self.left.pop(name) for name in names if name in self.left), None)

    def score(self, *names: str) -> Floats:
        return self._table.numbers(self.take(*names), to="id_confidence_measure")

    def with_methods(self, method: str, lipid_score: str) -> pd.DataFrame:
        """The columns `kind` and `method`, and the scores, for matches whose method is named in each row."""
        names = self._table.text(self.take(method), to="identification_method")
        kinds = names.map({name: kind_named(name) for name in names.dropna().unique()}).astype(TEXT)
        columns = {kind: lipid_score if kind == LIPID else score_column(kind) for kind in kinds.fillna("").unique()}
        targets, scores = kinds.fillna("").map(columns), self.score("score")
        by_measure = {name: np.where(targets == name, scores, np.nan) for name in columns.values()}
        return pd.DataFrame({"kind": kinds, "method": names, **by_measure})

    def matches(self, given: pd.DataFrame, display: str = "") -> pd.DataFrame:
        """A candidate for every row: `given`, which has the `kind`, and all fields that are left.

        `display` is the field with the text that MZmine shows. It is read where the name is missing.
        """
        frame = given.assign(**self._compound())
        if (shown := self.take(display)) is not None:
            frame = self._with_display_text(frame, shown)
        names = frame["name"].astype(TEXT)
        if (remarked := names.str.endswith(_REMARK, na=False)).any():
            frame["opt_global_name_remark"] = pd.Series(_REMARK.strip(" ()"), frame.index, TEXT).where(remarked)
        frame["name"] = names.str.removesuffix(_REMARK).mask(names.str.fullmatch(_PLACEHOLDER, na=False))
        is_database = (frame["kind"] == DATABASE).to_numpy()
        if is_database.any():
            frame = frame.assign(**self._database_evidence(is_database))
            frame = self._with_sirius_imports(frame, is_database)
        return frame.assign(**self._rest())

    def _compound(self) -> dict[str, pd.Series[str] | Floats]:
        table = self._table
        flat = table.text(self.left.get("smiles"))
        return {
            "name": table.text(self.take("compound_name"), to="chemical_name"),
            **{name: table.text(self.take(*fields), to=to) for name, (to, *fields) in _TEXTS.items()},
            "smiles": table.text(self.take("isomeric_smiles", "smiles"), to="smiles").fillna(flat),
            "theoretical_mz": table.numbers(self.take("precursor_mz"), to="theoretical_mass_to_charge"),
            "neutral_mass": table.numbers(self.take("neutral_mass"), to="theoretical_neutral_mass"),
        }

    def _with_display_text(self, frame: pd.DataFrame, position: int) -> pd.DataFrame:
        shown = self._table.text(position)
        analogs = shown.str.startswith(f"{ANALOG.upper()}:", na=False)
        needed = shown[frame["name"].isna()].dropna().str.removeprefix(f"{ANALOG.upper()}:")
        if len(needed):
            self._table.text(position, to="chemical_name")
            read = {row: as_candidate(found) for row, text in needed.items() if (found := read_identity(text))}
            frame = filled(frame, pd.DataFrame.from_dict(read, orient="index"))
        else:
            self._table.leave_out([position], "it repeats the compound's name")
        return frame.assign(kind=frame["kind"].mask(analogs, ANALOG))

    def _database_evidence(self, is_database: Mask) -> dict[str, Floats]:
        """1 where the retention time or the CCS agrees, else missing."""
        evidence = {}
        for name, limits in _MAX_ERRORS.items():
            errors = np.abs(self._table.matrix([self.left.get(field) for field in limits]))
            evidence[name] = np.where(is_database & (errors <= list(limits.values())).any(axis=1), 1.0, np.nan)
        return evidence

    def _with_sirius_imports(self, frame: pd.DataFrame, is_database: Mask) -> pd.DataFrame:
        imported = is_database & self.comments.str.contains("imported from sirius", case=False, na=False).to_numpy(bool)
        if not imported.any():
            return frame
        stated = self.comments[imported].astype(object).str.extract(r"(?i)CSI score: *(-?\d+(?:\.\d+)?)")[0]
        scores = stated.astype(np.float64).reindex(frame.index)
        return frame.assign(kind=frame["kind"].mask(imported, SIRIUS), **{SCORE + CSI_SCORE: scores})

    def _rest(self) -> dict[str, pd.Series[str]]:
        """The fields that are left, as optional columns of the evidence."""
        table = self._table
        kept: dict[str, pd.Series[str]] = {}
        for field, position in reversed(self.left.items()):
            if not table.text(position).count():
                table.leave_out([position], "it is empty")
                continue
            own = f"library {field}" if field in _OF_THE_LIBRARY else field
            name = terms.INCHIKEY if field == "inchi_key" else opt_name(own, {*kept, *terms.RESERVED_COLUMNS})
            kept[name] = table.carry(position, name)
            if field == "ccs":  # 0 means not measured
                kept[name] = kept[name].mask(table.numbers(position, lenient=True) == 0)
        return kept


def filled(frame: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """`frame` with its missing cells taken from the rows of `other` that have the same index."""
    donor = other.dropna(axis="columns", how="all").reindex(frame.index)
    columns = {str(name): cells for name, cells in donor.items()}
    for name, cells in columns.items():
        if name in frame and frame[name].count():
            columns[name] = frame[name].where(frame[name].notna(), cells)
    return frame.assign(**columns)
