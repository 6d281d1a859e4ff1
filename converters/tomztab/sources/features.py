"""The feature and molecule tables of a new study."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from tomztab.annotations.given import check_names, flags, floats, for_each_value, normalised, optional_columns, texts
from tomztab.annotations.molecules import adduct_lists
from tomztab.annotations.reliability import LEAST_RELIABLE
from tomztab.base.diagnostics import Place, TomztabError, listed
from tomztab.chemistry.adducts import adduct_charges, parse_adduct
from tomztab.model import terms
from tomztab.model.columns import (
    FEATURE_COLUMNS,
    INTEGER,
    INTEGERS,
    LARGEST_ID,
    TEXT,
    Floats,
    Integers,
    Mask,
    conform,
    group_lists,
)
from tomztab.model.study import Peaks, Study
from tomztab.model.vocabulary import Param
from tomztab.sources.contract import Request
from tomztab.sources.ions import implied_charges
from tomztab.tabular.numbers import without_zero_decimals

_OPTIONAL = (
    *("id", "rt", "rt_start", "rt_end", "charge", "adduct", "isotopomer", "polarity", "group"),
    *("measured_mass", "molecule_only", "reliability"),
)
_ISOTOPOMER = Param.term("MS:1002957", "isotopomer MS peak")
_TIME_OF_A_MOLECULE = "opt_global_retention_time_in_seconds"
_TIME_COLUMN = re.compile(r"(?i)opt_global_(?:row_|average_)?(?:rt|ret(?:ention)?_?time)(?:_(?:s|sec|min)\w*)?")


def build_features(given: pd.DataFrame, request: Request) -> pd.DataFrame:
    check_names(given, "features", "mz", _OPTIONAL)
    row_numbers = pd.Series(np.arange(1, len(given) + 1))
    source_ids = without_zero_decimals(texts(given, "id")).fillna(row_numbers.astype(TEXT))
    mz, charges = floats(given, "mz"), np.abs(floats(given, "charge"))
    _refuse(request, source_ids, ~np.isfinite(mz) & ~flags(given, "molecule_only"), "has no m/z")
    _refuse(
        request,
        source_ids,
        (np.nan_to_num(charges) % 1 != 0) | (charges > LARGEST_ID),
        "has a charge that is not a valid whole number",
    )
    adducts, odd_adducts = normalised(
        texts(given, "adduct"), parse_adduct, "adduct", terms.SOURCE_ADDUCT, request.notices
    )
    _warn_of_unread_times(given, request)
    usable_as_ids = source_ids.str.fullmatch(r"[1-9][0-9]{0,8}", na=False).all() and source_ids.is_unique
    columns = {
        "SMF_ID": source_ids.astype("int64[pyarrow]").astype(INTEGER) if usable_as_ids else row_numbers,
        "adduct_ion": adducts,
        "isotopomer": _isotopomers(floats(given, "isotopomer")),
        "exp_mass_to_charge": mz,
        "charge": _charges(charges, adducts, given, request),
        "retention_time_in_seconds": floats(given, "rt"),
        "retention_time_in_seconds_start": floats(given, "rt_start"),
        "retention_time_in_seconds_end": floats(given, "rt_end"),
        terms.SOURCE_ID: source_ids,
    }
    return conform(pd.DataFrame(columns | odd_adducts | optional_columns(given)), FEATURE_COLUMNS)


def _charges(stated: Floats, adducts: pd.Series[str], given: pd.DataFrame, request: Request) -> Floats:
    """The stated charge, else the adduct's, else the one that the neutral mass and the m/z show."""
    charges = np.where(stated > 0, stated, np.abs(adduct_charges(adducts)))
    implied = implied_charges(np.where(np.isnan(charges), floats(given, "measured_mass"), np.nan), floats(given, "mz"))
    message = "The charge was computed from the neutral mass and the m/z."
    request.notices.assume("charge-computed", message, count=int(np.isfinite(implied).sum()))
    return np.where(np.isnan(charges), implied, charges)


def _isotopomers(steps: Floats) -> pd.Series[Any]:
    """`M+1` for the step 1. The monoisotopic peak, with the step 0, has none."""
    heavy = pd.Series(steps).where(steps > 0)
    return for_each_value(heavy, lambda step: _ISOTOPOMER.with_value(f"M+{step:g}"), object)


def _warn_of_unread_times(given: pd.DataFrame, request: Request) -> None:
    if np.isnan(floats(given, "rt")).all():
        suspects = list(filter(_TIME_COLUMN.fullmatch, map(str, given)))
        message = f"No retention times were read, but the extra column {listed(suspects)} may hold them."
        remedy = "Restore the column's original name, or name it with --from table -O rt=COLUMN."
        request.notices.warn("rt-not-read", message, remedy=remedy, count=len(suspects))


def _refuse(request: Request, ids: pd.Series[str], faulty: np.ndarray, fault: str) -> None:
    if faulty.any():
        message = f"Feature '{ids.iloc[int(faulty.argmax())]}' {fault}."
        raise TomztabError("bad-feature", message, "Correct or remove it.", Place(request.path.name))


def molecule_of_each_feature(given: pd.DataFrame) -> Integers:
    """Molecules are numbered from 0 in the order of their first ions."""
    codes = pd.factorize(texts(given, "group"))[0]
    alone = -1 - np.arange(len(given))
    return np.asarray(pd.factorize(np.where(codes >= 0, codes, alone))[0], dtype=np.int64)


def build_molecules(given: pd.DataFrame, ions: pd.DataFrame, owners: Integers) -> pd.DataFrame:
    """One molecule for each feature or group of ions, without a name yet."""
    count = int(owners.max()) + 1
    levels = np.full(count, float(LEAST_RELIABLE))
    np.fmin.at(levels, owners, floats(given, "reliability"))
    return pd.DataFrame(
        {
            "SML_ID": ions["SMF_ID"] if count == len(ions) else np.arange(1, count + 1),
            "SMF_ID_REFS": group_lists(owners, ions["SMF_ID"], count, INTEGERS),
            "adduct_ions": adduct_lists(owners, ions["adduct_ion"], count),
            "reliability": pd.Series(levels.astype(np.int64)).astype(TEXT),
        }
    )


def move_columns_to_molecules(study: Study, given: pd.DataFrame, owners: Integers) -> None:
    """Rows that give only a molecule keep their id, time, optional columns and unreadable formulas there."""
    features, rows = study.features, np.flatnonzero(flags(given, "molecule_only"))
    moved = {name: features[name] for name in map(str, features) if name.startswith("opt_")}
    if "id" not in given:
        del moved[terms.SOURCE_ID]
    moved[_TIME_OF_A_MOLECULE] = texts(given, "rt")
    if terms.SOURCE_FORMULA in study.evidence:
        annotated, cited = study.feature_evidence()
        formulas = study.evidence[terms.SOURCE_FORMULA].take(cited).set_axis(annotated).dropna()
        moved[terms.SOURCE_FORMULA] = formulas.groupby(level=0).agg("; ".join).reindex(features.index).astype(TEXT)
    columns = {name: cells.take(rows).groupby(owners[rows]).first() for name, cells in moved.items()}
    filled = pd.DataFrame({name: cells for name, cells in columns.items() if cells.count()})
    study.molecules = pd.concat([study.molecules, filled.reindex(study.molecules.index)], axis=1)


def drop_features(study: Study, dropped: Mask) -> None:
    """Remove these features with their evidence and links. Their molecules stay."""
    molecules, members = study.molecule_features()
    owners, cited = study.feature_evidence()
    kept, evidence_rows = ~dropped[members], cited[~dropped[owners]]
    ids = study.features["SMF_ID"].take(members[kept])
    study.molecules["SMF_ID_REFS"] = group_lists(molecules[kept], ids, len(study.molecules), INTEGERS)
    study.features = study.features[~dropped].reset_index(drop=True)
    study.feature_abundances = study.feature_abundances[~dropped]
    study.peaks = Peaks(**{name: each[~dropped] for name, each in vars(study.peaks).items() if each is not None})
    study.evidence = study.evidence.iloc[evidence_rows].reset_index(drop=True)
    study.evidence_scores = study.evidence_scores[evidence_rows]
    links = study.links
    staying = links["SMF_ID"].isin(study.features["SMF_ID"]) | links["SME_ID"].isin(study.evidence["SME_ID"])
    study.links = links[staying].reset_index(drop=True)
