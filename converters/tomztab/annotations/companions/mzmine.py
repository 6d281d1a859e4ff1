"""MZmine's annotations CSV beside an input that MZmine's own source does not read, such as an mzTab-M file.

Beside an MZmine table the source reads the file itself, because the table knows more about the same matches.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.annotations.companions.rows import (
    Kind,
    Rows,
    as_text,
    carry,
    carry_all,
    compared,
    has,
    inchis,
    keep_columns,
    library_names,
    score,
    smiles,
    text,
)
from tomztab.model import terms
from tomztab.model.vocabulary import Param
from tomztab.tabular.table import Table

_SIGN = ("id", "compound_name", "score", "precursor_mz", "method")
_MAPPED = ("adduct", "mol_formula", "smiles", "isomeric_smiles", "inchi", "inchi_key", "entry_id")
_CARRIED = ("usi", "iupac_name", "cas", "internal_id", "query_spectrum_usi")
# The file has only the library's precursor. Libraries round it, and some give that of an isotope.
_MZ_TOLERANCE = 1.5
_METHODS = (
    (terms.LIBRARY_SEARCH.with_value("MZmine"), "MZmine spectral similarity"),
    (Param.user("rule-based lipid annotation"), "MZmine lipid score"),
    (Param.user("compound database search"), "MZmine compound annotation score"),
    (terms.NOT_REPORTED, "MZmine annotation score"),
)


def _read(table: Table) -> Rows:
    keep_columns(table, (*_SIGN, *_MAPPED, *_CARRIED))
    words = text(table, "identification_method", "method").str.lower()
    analog, library, lipid, database = (
        words.str.contains(word, regex=False, na=False).to_numpy(bool)
        for word in ("analog", "spectr", "lipid", "compound")
    )
    methods = np.select([library, lipid, database], [0, 1, 2], 3)
    # A lipid's score is above 0 without any fragment, so only a query spectrum shows that fragments were matched.
    by_spectrum = library | (lipid & text(table, "", "query_spectrum_usi").notna().to_numpy())
    library_mz, scores = compared(table, "precursor_mz"), score(table, "score")
    structures = text(table, "smiles", "isomeric_smiles").fillna(text(table, "smiles", "smiles"))
    return Rows(
        ids=text(table, "the feature's id", "id"),
        mz=np.where(analog, np.nan, library_mz),
        times=np.full(len(table), np.nan),
        mz_tolerance=_MZ_TOLERANCE,
        candidates={
            "name": library_names(table, "compound_name"),
            "identifier": text(table, "database_identifier", "entry_id"),
            "formula": text(table, "chemical_formula", "mol_formula"),
            "smiles": smiles(structures),
            "inchi": inchis(text(table, "inchi", "inchi")),
            "adduct": text(table, "adduct_ion", "adduct"),
            "theoretical_mz": library_mz,
            "method": pd.Series([method for method, _ in _METHODS]).take(methods).reset_index(drop=True),
            "ms_level": np.where(by_spectrum, 2.0, 1.0),
            "matched_spectrum": by_spectrum,
            "class_only": lipid,
            **carry(table, "inchi_key", terms.INCHIKEY),
            **carry_all(table, "mzmine ", _CARRIED),
        },
        scores={name: np.where(methods == number, scores, np.nan) for number, (_, name) in enumerate(_METHODS)},
        analog=analog,
        of_analogs={"precursor_mz": as_text(library_mz)},
    )


ANNOTATIONS = Kind(
    name="mzmine",
    title="MZmine annotations",
    tool="MZmine",
    method=None,
    is_header=lambda keys: has(keys, *_SIGN),
    read=_read,
)
