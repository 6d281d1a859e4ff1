"""The Study: one experiment's results, whatever wrote them.

Checking `Study.links` against spectra adds two columns that are not written: `status` ("checked", "unchecked" or
"broken") and `precursor_error_ppm`, the precursor's distance from the feature's m/z.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tomztab.model import columns
from tomztab.model.columns import (
    INTEGER,
    Floats,
    Integers,
    Mask,
    conform,
    factorized,
    flatten_lists,
    joined_cells,
    missing,
    text_column,
    to_arrow,
)
from tomztab.model.metadata import Metadata
from tomztab.model.vocabulary import Param

STORED = "stored"
INFERRED = "inferred"

CHECKED = "checked"
UNCHECKED = "unchecked"
BROKEN = "broken"

# Written in place of a native id when evidence has no known spectrum.
_DESCRIPTION = r"mz=[^;_ ]+(?:[;_]rt=[^ \t\r\n]+)?"  # with `\S`, pandas would match cell by cell

_Id = TypeVar("_Id", int, str)


@dataclass(kw_only=True, eq=False)
class Peaks:
    """Each feature as it was seen in each assay's run (features x assays; times in seconds; NaN where absent).

    Used to find spectra and for quality metrics; never written.
    """

    mz: Floats | None = None
    rt: Floats | None = None
    rt_start: Floats | None = None
    rt_end: Floats | None = None
    fwhm: Floats | None = None


def _no_matrix() -> Floats:
    return missing(0, 0)


@dataclass(kw_only=True, eq=False, repr=False)
class Study:
    """Metadata, four tables and the matrices that go with them, row for row.

    The tables have mzTab-M's column names (see `columns`), then any `opt_` columns as text. Columns that are not
    given are added as missing. A cell of several items is a list, empty for `null`. In the matrices NaN is `null`.
    """

    metadata: Metadata = field(default_factory=Metadata)
    molecules: pd.DataFrame = field(default_factory=pd.DataFrame)
    features: pd.DataFrame = field(default_factory=pd.DataFrame)
    evidence: pd.DataFrame = field(default_factory=pd.DataFrame)
    links: pd.DataFrame = field(default_factory=pd.DataFrame)
    molecule_abundances: Floats = field(default_factory=_no_matrix)  # molecules x assays
    feature_abundances: Floats = field(default_factory=_no_matrix)  # features x assays
    evidence_scores: Floats = field(default_factory=_no_matrix)  # evidence x confidence measures
    # molecules x study variables; None means that they are computed from the abundances on writing
    variable_averages: Floats | None = None
    variable_variations: Floats | None = None
    peaks: Peaks = field(default_factory=Peaks)

    def __post_init__(self) -> None:
        self.molecules = conform(self.molecules, columns.MOLECULE_COLUMNS)
        self.features = conform(self.features, columns.FEATURE_COLUMNS)
        self.evidence = conform(self.evidence, columns.EVIDENCE_COLUMNS)
        self.links = conform(self.links, columns.LINK_COLUMNS)
        assays, measures = len(self.metadata.assays), len(self.metadata.confidence_measures)
        self.molecule_abundances = _matrix(self.molecule_abundances, len(self.molecules), assays)
        self.feature_abundances = _matrix(self.feature_abundances, len(self.features), assays)
        self.evidence_scores = _matrix(self.evidence_scores, len(self.evidence), measures)

    def copy(self) -> Study:
        """A study whose metadata and tables can be changed freely. The matrices are shared: replace, never edit."""
        return replace(self, metadata=copy.deepcopy(self.metadata))

    def molecule_features(self) -> tuple[Integers, Integers]:
        """Row positions of each molecule and feature that belong together."""
        return _pairs(self.molecules["SMF_ID_REFS"], self.features["SMF_ID"])

    def feature_evidence(self) -> tuple[Integers, Integers]:
        """Row positions of each feature and piece of evidence that belong together."""
        return _pairs(self.features["SME_ID_REFS"], self.evidence["SME_ID"])

    def __eq__(self, other: object) -> bool:
        """Equal in everything that is written to a file."""
        if not isinstance(other, Study):
            return NotImplemented
        names = (each.name for each in fields(self) if each.name not in ("peaks", "links"))
        return all(_same(getattr(self, name), getattr(other, name)) for name in names) and _same(
            _written_links(self), _written_links(other)
        )

    def __repr__(self) -> str:
        return (
            f"<Study {self.metadata.id!r}: {len(self.molecules)} molecules, {len(self.features)} features, "
            f"{len(self.evidence)} evidence rows, {len(self.metadata.assays)} assays>"
        )


def positions_of(wanted: pd.Series[_Id], ids: pd.Series[_Id]) -> Integers:
    """The row at which each wanted id first occurs in `ids`, or -1."""
    first = np.flatnonzero(~ids.duplicated().to_numpy() & ids.notna().to_numpy())
    found = pd.Index(ids.iloc[first]).get_indexer(pd.Index(wanted))
    return np.asarray(np.append(first, -1)[found], dtype=np.int64)


def first_molecules(study: Study) -> Integers:
    """For each feature the first molecule that lists it, or -1."""
    molecules, features = study.molecule_features()
    owners = np.full(len(study.features), -1)
    owners[features[::-1]] = molecules[::-1]
    return owners


def _pairs(references: pd.Series[Any], ids: pd.Series[int]) -> tuple[Integers, Integers]:
    owners, cited = flatten_lists(references)
    targets = positions_of(cited, ids)
    return owners[targets >= 0], targets[targets >= 0]


def _matrix(given: Floats, rows: int, width: int) -> Floats:
    return np.asarray(given, dtype=np.float64) if np.size(given) else missing(rows, width)


def _written_links(study: Study) -> pd.DataFrame:
    links = study.links[list(columns.LINK_COLUMNS)]
    return links.sort_values(["SMF_ID", "SME_ID"], kind="stable", ignore_index=True)


def _same(left: Any, right: Any) -> bool:
    if type(left) is not type(right):
        return False
    if isinstance(left, pd.DataFrame):
        return list(left) == list(right) and all(_same(left[name], right[name]) for name in left)
    if isinstance(left, pd.Series):
        return _same(left.to_numpy(), right.to_numpy()) if left.dtype == columns.NUMBER else left.equals(right)
    if isinstance(left, np.ndarray):
        same_kind_of_nan = np.array_equal(columns.is_not_calculable(left), columns.is_not_calculable(right))
        return same_kind_of_nan and np.array_equal(left, right, equal_nan=True)
    return bool(left == right)


def names_spectrum(links: pd.DataFrame) -> pd.Series[bool]:
    """Which links point at a spectrum, as opposed to naming only a run or describing the feature."""
    return links["spectrum"].notna() & ~links["spectrum"].str.fullmatch(_DESCRIPTION, na=False)


def has_method(evidence: pd.DataFrame, method: Param | None) -> Mask:
    """Which evidence rows have this identification method."""
    codes, methods = factorized(evidence["identification_method"])
    return np.asarray(np.array([*(each == method for each in methods), False])[codes])


def compound_numbers(evidence: pd.DataFrame) -> Integers:
    """Rows name one compound if their names agree or, lacking names, their identifiers, formulas and structures."""
    names = evidence["chemical_name"].str.lower()
    if names.hasnans:
        parts = (evidence[name].fillna("") for name in ("database_identifier", "chemical_formula", "smiles"))
        names = names.fillna(text_column(joined_cells(*map(to_arrow, parts), between="\t")).set_axis(names.index))
    return np.asarray(pd.factorize(names)[0], dtype=np.int64)


def ambiguity_codes(owners: Integers, compounds: Integers, features: int) -> pd.Series[int]:
    """Each feature's `SME_ID_REF_ambiguity_code`, from the feature and the compound of each piece of evidence."""
    pieces = np.bincount(owners, minlength=features)
    repeated = pd.DataFrame({"owner": owners, "compound": compounds}).duplicated().to_numpy()
    distinct = np.bincount(owners[~repeated], minlength=features)
    return pd.Series(np.select([pieces < 2, distinct == pieces, distinct == 1], [np.nan, 1, 2], 3)).astype(INTEGER)
