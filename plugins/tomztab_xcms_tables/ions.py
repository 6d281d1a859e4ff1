"""What CAMERA and ion identity networking say about each ion. None of it identifies a compound."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.plugin import TEXT, Floats, Table, adduct_charges, fitting_adducts, whole_numbers

# Cluster, isotope and charge, as in `[12][M+1]2+`.
_ISOTOPE = r"^\[\d+\]\[M(?:\+(?P<step>\d{1,2}))?\](?P<charge>\d{0,2})(?P<sign>[+-])$"
# An ion and the neutral mass that it implies, as in `[M-H]- 396.207`.
_GUESS = r"(?P<adduct>\[\S+\]\d*[+-])[ \xa0]+(?P<mass>\d+(?:\.\d+)?)"


def read_ions(table: Table, mz: Floats) -> dict[str, pd.Series[str] | Floats]:
    """Columns for the features. CAMERA's own are also carried, since they hold clusters and competing guesses."""
    isotopes = _parts(table.text(table.find("isotopes")), _ISOTOPE)
    guesses = table.text(table.find("adduct", "adducts"))
    best_ions = table.text(table.find("best ion", "best.ion"), to="adduct_ion")
    adducts = best_ions.fillna(_only_guess(guesses, mz))
    charges = _floats(isotopes["charge"].mask(isotopes["charge"] == "", "1"))
    charges = np.where(np.isnan(charges), _common_charges(guesses), charges)
    networks = table.find("annotation network number", "annotation.network.number")
    return {
        "adduct": adducts,
        "charge": np.where(np.isnan(adduct_charges(adducts)), charges, np.nan),
        "isotopomer": _floats(isotopes["step"]),
        "polarity": _polarities(guesses, isotopes["sign"]),
        # pcgroup joins peaks that only elute together, so it does not make a molecule.
        "group": whole_numbers(table.text(networks, to="SMF_ID_REFS")),
    }


def _parts(cells: pd.Series[str], pattern: str) -> pd.DataFrame:
    """The pattern's groups. Most cells are empty, and are not searched."""
    return cells.dropna().str.extract(pattern).reindex(cells.index).astype(TEXT)


def _floats(digits: pd.Series[str]) -> Floats:
    return np.asarray(digits.mask(digits == "").astype(np.float64), dtype=np.float64)


def _only_guess(guesses: pd.Series[str], mz: Floats) -> pd.Series[str]:
    """The adduct where CAMERA offers just one, and that one explains the m/z."""
    single = _parts(guesses, f"^{_GUESS}$")
    return fitting_adducts(single["adduct"], _floats(single["mass"]), mz)


def _common_charges(guesses: pd.Series[str]) -> Floats:
    """The charge on which all of a peak's guesses agree."""
    digits = guesses.dropna().str.extractall(r"\](?P<charge>[1-9]?)[+-]\s")["charge"]
    charges = digits.mask(digits == "").astype(np.float64).fillna(1).groupby(level=0)
    return np.asarray(charges.min().where(charges.min() == charges.max()).reindex(guesses.index), dtype=np.float64)


def _polarities(guesses: pd.Series[str], isotope_signs: pd.Series[str]) -> pd.Series[str]:
    """CAMERA writes `+` after isotopes unless it is told otherwise, so there only `-` counts."""
    signs = _parts(guesses, r"\]\d*(?P<sign>[+-])")["sign"].fillna(isotope_signs.where(isotope_signs == "-"))
    return signs.map({"+": "positive", "-": "negative"}).astype(TEXT)
