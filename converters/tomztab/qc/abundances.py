"""Statistics of the abundance matrix. A value counts as detected if it is above 0."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tomztab.model.columns import Floats, Integers, Mask
from tomztab.model.study import Study
from tomztab.qc.annotations import annotated_features, named_molecules

FEWEST_ASSAYS = 3  # for a variation or a principal component analysis
PCA_METHOD = (
    "Blanks are left out, and so are rows detected in fewer than half of the assays. A missing value becomes half of "
    "its row's smallest. Values are log10-transformed and centred, not scaled. The score farthest from 0 is positive."
)
_COMPONENTS = 5
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Components:
    assays: Integers
    scores: Floats  # assays x components
    explained: Floats  # each component's share of the variance
    rows: int  # the number of rows used


class Abundances:
    """The features' abundances; the molecules' in a file that quantifies nothing else."""

    def __init__(self, study: Study) -> None:
        self.of_features = _any_value(study.feature_abundances) or not _any_value(study.molecule_abundances)
        self.noun = "feature" if self.of_features else "molecule"
        self.values = study.feature_abundances if self.of_features else study.molecule_abundances
        self.unit = study.metadata.feature_unit if self.of_features else study.metadata.molecule_unit
        self.annotated = annotated_features(study) if self.of_features else named_molecules(study)
        self.known = _any_value(self.values)

    @cached_property
    def detected(self) -> Mask:
        return (self.values > 0) & (self.values < np.inf)

    @cached_property
    def detected_per_assay(self) -> Integers:
        return np.asarray(self.detected.sum(axis=0))

    @cached_property
    def total_per_assay(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(self.values.sum(axis=0, where=self.detected))

    def variation(self, assays: Integers) -> Floats:
        """Standard deviation over mean, in percent, of each row that enough of these assays detect."""
        parts = [np.empty(0)]
        for block in self._blocks(assays, FEWEST_ASSAYS):
            block /= np.nanmax(block, axis=1, keepdims=True)  # so that no square overflows
            parts.append(100 * np.nanstd(block, axis=1, ddof=1) / np.nanmean(block, axis=1))
        return np.concatenate(parts)

    def components(self, assays: Integers, among: Mask | None = None) -> Components | None:
        """A principal component analysis of these assays by `PCA_METHOD`, if there is enough data that varies."""
        if len(assays) < FEWEST_ASSAYS:
            return None
        # The assays' inner products suffice, and are summed without a second copy of the matrix.
        products, rows = np.zeros((len(assays), len(assays))), 0
        for block in self._blocks(assays, 2, among):
            logs = np.log10(block)
            logs = np.where(np.isnan(logs), np.nanmin(logs, axis=1, keepdims=True) - np.log10(2), logs)
            logs -= logs.mean(axis=1, keepdims=True)
            products += logs.T @ logs
            rows += len(logs)
        if rows < 2 or np.trace(products) < 1e-12:
            return None
        variances, directions = np.linalg.eigh(products)
        shares = variances[::-1][:_COMPONENTS] / np.trace(products)
        shares = shares[shares > 1e-9]
        scores = (directions[:, ::-1][:, : len(shares)] * np.sqrt(shares * np.trace(products))).round(6)
        signs = np.sign(scores[np.abs(scores).argmax(axis=0), np.arange(len(shares))])
        return Components(assays, scores * signs + 0.0, shares, rows)  # adding 0 turns -0.0 into 0.0

    def _blocks(self, assays: Integers, fewest: int, among: Mask | None = None) -> Iterator[Floats]:
        """Copies of the rows detected in at least half of the assays and in `fewest`, with NaN where they are not."""
        step = _CELLS_AT_ONCE // (len(assays) + 1) + 1
        for start in range(0, len(self.values), step):
            rows = slice(start, start + step)
            detected = self.detected[rows, assays]
            keep = detected.sum(axis=1) >= max(fewest, len(assays) / 2)
            if among is not None:
                keep &= among[rows]
            if keep.any():
                yield np.where(detected[keep], self.values[rows, assays][keep], np.nan)


def _any_value(matrix: Floats) -> bool:
    return bool(np.isfinite(matrix).any())
