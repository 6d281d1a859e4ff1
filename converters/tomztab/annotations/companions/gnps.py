"""GNPS 1 and 2: library hits, and the cluster summary of a molecular network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tomztab.annotations.companions.rows import (
    MZ_TOLERANCE,
    Kind,
    Rows,
    carry,
    carry_all,
    compared,
    differs,
    has,
    inchis,
    keep_columns,
    library_names,
    numbers,
    score,
    smiles,
    text,
)
from tomztab.annotations.evidence import computed_mz
from tomztab.annotations.given import for_each_value
from tomztab.chemistry.adducts import parse_adduct
from tomztab.chemistry.formulas import formula_mass
from tomztab.model import terms
from tomztab.model.columns import TEXT, Floats, text_column, to_arrow
from tomztab.model.metadata import Database
from tomztab.model.vocabulary import Param
from tomztab.tabular.numbers import whole_numbers
from tomztab.tabular.table import Table

DATABASE = Database(term=Param.user("GNPS spectral libraries"), prefix="GNPS")
FAMILY = "opt_global_gnps_molecular_family"

_MAPPED = (
    *("Compound_Name", "LibraryID", "SpectrumID", "Smiles", "INCHI", "InChIKey", "molecular_formula", "Adduct"),
    *("MQScore", "SharedPeaks", "IonMode"),
)
_CARRIED = (
    *("LibMZ", "MassDiff", "MZErrorPPM", "LibraryQualityString", "library_usi", "superclass", "class", "subclass"),
    *("npclassifier_pathway", "npclassifier_superclass", "npclassifier_class"),
)
_OTHER_READING = {"[M]+": "[M+H]+", "[M+H]+": "[M]+", "[M]-": "[M-H]-", "[M-H]-": "[M]-"}


def _read_library_hits(table: Table) -> Rows:
    keep_columns(table, (*_MAPPED, *_CARRIED, "#Scan#", "SpecMZ", "RT_Query"))
    return _hits(table, text(table, "the feature's id", "#Scan#"), compared(table, "SpecMZ"), "RT_Query")


def _read_cluster_summary(table: Table) -> Rows:
    masses, families = ("precursor mass", "parent mass"), ("componentindex", "component")
    keep_columns(table, (*_MAPPED, *_CARRIED, *masses, *families, "cluster index", "RTMean"))
    # GNPS 1 recomputes `parent mass` for a charge of 1, so it is the second choice.
    rows = _hits(table, text(table, "the feature's id", "cluster index"), compared(table, *masses), "RTMean")
    family = whole_numbers(text(table, FAMILY, *families))
    # A feature without a family has -1. Feature-based networking gives minutes, and the classical one seconds.
    return replace(
        rows, seconds_per_unit=(60, 1), of_features={FAMILY: family.where(family.str.fullmatch("[0-9]+", na=False))}
    )


def _hits(table: Table, ids: pd.Series[str], mz: Floats, time_column: str) -> Rows:
    library_mz, difference = (numbers(table, "", name) for name in ("LibMZ", "MassDiff"))
    library_mz = np.where(library_mz > 0, library_mz, np.nan)
    inchi, accessions = inchis(text(table, "inchi", "INCHI")), text(table, "database_identifier", "SpectrumID")
    modes = text(table, "compared with the feature", "IonMode").str.lower()
    formulas = text(table, "chemical_formula", "molecular_formula").fillna(_formulas(inchi))
    carried = carry(table, "InChIKey", terms.INCHIKEY) | carry_all(table, "gnps ", _CARRIED)
    of_analogs = {"mass_difference": "opt_global_gnps_MassDiff", "class": "opt_global_gnps_class"}
    return Rows(
        ids=ids,
        mz=mz,
        times=compared(table, time_column),
        candidates={
            "name": library_names(table, "Compound_Name", "LibraryID"),
            "identifier": accessions,
            "formula": formulas,
            "smiles": smiles(text(table, "smiles", "Smiles")),
            "inchi": inchi,
            "adduct": _fitting_adducts(text(table, "adduct_ion", "Adduct"), formulas, inchi, library_mz),
            "library_mz": library_mz,
            "matched_spectrum": np.ones(len(table), dtype=bool),
            **carried,
        },
        scores={name: score(table, name) for name in ("MQScore", "SharedPeaks")},
        signs=modes.str.startswith("pos", na=False).to_numpy(np.int64)
        - modes.str.startswith("neg", na=False).to_numpy(np.int64),
        # For a doubly charged query, only MassDiff shows that the compounds differ.
        analog=differs(mz, library_mz) | differs(difference, np.zeros(len(table))),
        of_analogs={"identifier": accessions}
        | {key: carried[name] for key, name in of_analogs.items() if name in carried},
    )


def _formulas(inchi: pd.Series[str]) -> pd.Series[str]:
    """The formula layer. It does not show isotope labels, so a labelled compound gets none."""
    layers = text_column(pc.list_element(pc.split_pattern(to_arrow(inchi), "/", max_splits=2), 1))
    return layers.mask(inchi.str.contains("/i", regex=False, na=False))


def _fitting_adducts(
    adducts: pd.Series[str], formulas: pd.Series[str], inchi: pd.Series[str], library_mz: Floats
) -> pd.Series[str]:
    """For a charged structure, libraries mix up `M+` and `M+H`: the one that gives their own precursor is right.

    Phosphocholine is `M+` as a cation, but its InChI has the formula without the proton. Choline is often `M+H`.
    """
    charged = inchi.str.contains(r"/[pq][+-]1(?:/|$)", na=False).to_numpy(bool)
    if not charged.any():
        return adducts
    others = for_each_value(adducts[charged], lambda each: _OTHER_READING.get(str(parse_adduct(each))), TEXT)
    masses = for_each_value(formulas[charged], formula_mass, np.float64).to_numpy(np.float64)
    fitting = others[np.abs(computed_mz(masses, others) - library_mz[charged]) <= MZ_TOLERANCE]
    return adducts.mask(adducts.index.isin(fitting.index), fitting)


LIBRARY_HITS = Kind(
    name="gnps-library",
    title="GNPS library hits",
    tool="GNPS",
    method=terms.LIBRARY_SEARCH.with_value("GNPS"),
    database=DATABASE.prefix,
    is_header=lambda keys: has(keys, "#Scan#", "Compound_Name", "MQScore") and not has(keys, "cluster index"),
    read=_read_library_hits,
)
CLUSTER_SUMMARY = replace(
    LIBRARY_HITS,
    name="gnps-clusters",
    title="GNPS cluster summary",
    is_header=lambda keys: (
        has(keys, "cluster index") and any(has(keys, name) for name in ("LibraryID", "Compound_Name", "RTMean"))
    ),
    read=_read_cluster_summary,
)
