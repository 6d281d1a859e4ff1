"""Where the features are: in the table as a whole, and in one run."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tomztab.model.columns import Floats, Integers, Mask
from tomztab.model.polarity import feature_signs
from tomztab.model.study import Study


@dataclass(frozen=True)
class Ions:
    """Feature by feature; times in seconds. `start` and `end` are NaN where only the apex is known."""

    mz: Floats
    apex: Floats
    start: Floats
    end: Floats

    def at(self, rows: Integers) -> Ions:
        """Row -1 gives NaN."""
        return Ions(*(np.append(values, np.nan)[rows] for values in (self.mz, self.apex, self.start, self.end)))

    def times(self, around_apex: float, around_bounds: float = 0) -> tuple[Floats, Floats]:
        """The earliest and the latest time at which a spectrum may belong to each."""
        bounded = self.start < self.end
        return (
            np.where(bounded, self.start - around_bounds, self.apex - around_apex),
            np.where(bounded, self.end + around_bounds, self.apex + around_apex),
        )


class StudyIons:
    """`signs` are the polarities as they were known on construction: +1, -1, or 0 for unknown."""

    def __init__(self, study: Study) -> None:
        self._study, features = study, study.features
        self.signs = feature_signs(study)
        times = (features[f"retention_time_in_seconds{part}"].to_numpy() for part in ("", "_start", "_end"))
        self.overall = Ions(features["exp_mass_to_charge"].to_numpy(), *times)
        self._assays: dict[int, list[int]] = {}
        for position, assay in enumerate(study.metadata.assays):
            for run in assay.runs:
                self._assays.setdefault(run, []).append(position)

    def in_run(self, run: int) -> Ions:
        """The run's own values where the source has them, else those of the table."""
        peaks, overall = self._study.peaks, self.overall
        mz, apex, start, end = (self._own(each, run) for each in (peaks.mz, peaks.rt, peaks.rt_start, peaks.rt_end))
        drift, bounded = np.nan_to_num(apex - overall.apex), start < end
        return Ions(
            mz=np.where(mz > 0, mz, overall.mz),
            apex=np.where(np.isnan(apex), overall.apex, apex),
            start=np.where(bounded, start, overall.start + drift),
            end=np.where(bounded, end, overall.end + drift),
        )

    def detected_in(self, run: int) -> Mask:
        """All features, if the study does not say which were found in this run."""
        study, assays = self._study, self._assays.get(run, [])
        abundances = study.feature_abundances[:, assays]
        if len(study.metadata.assays) < 2 or not assays or (not np.isfinite(abundances).any() and self._unquantified):
            return np.ones(len(study.features), dtype=bool)
        # Transformed abundances may be negative.
        found: Mask = (np.nan_to_num(abundances) != 0).any(axis=1) | (self._own(study.peaks.mz, run) > 0)
        return found

    @cached_property
    def _unquantified(self) -> bool:
        return bool(np.isnan(self._study.feature_abundances).all())

    def _own(self, matrix: Floats | None, run: int) -> Floats:
        """Some tables hold 0 for a feature that a run lacks."""
        if matrix is None or run not in self._assays:
            return np.full(len(self._study.features), np.nan)
        values = matrix[:, self._assays[run][0]]
        return values if matrix is self._study.peaks.rt_start else np.where(values > 0, values, np.nan)
