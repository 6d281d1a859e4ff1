"""A study being changed for one program, with the changes that several programs need."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from tomztab.base.diagnostics import Level, Notices
from tomztab.model.columns import Mask, is_not_calculable, list_lengths
from tomztab.model.selection import (
    Renumbering,
    kept_runs,
    renumber_runs,
    renumbered,
    rows_without_features,
    select_assays,
    select_features,
)
from tomztab.model.study import Study
from tomztab.mztabm.document import Document
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.schema import Section


class Tailoring:
    """`study` is the current study. `runs` gives the position that each of the original runs has in it."""

    def __init__(self, reader: str, study: Study, notices: Notices) -> None:
        self.study, self.notices = study, notices
        self.runs: Renumbering = {position: position for position in range(len(study.metadata.runs))}
        self._reader = reader

    def say(self, topic: str, message: str, count: int = 1, remedy: str = "", level: Level = "info") -> None:
        """Report a change, on the terminal and in the file. Nothing is reported for a count of 0."""
        self.notices.assume(f"{self._reader}-{topic}", message, remedy=remedy, count=int(count), level=level)

    def keep_cells(self, section: Section, name: str, rows: npt.ArrayLike) -> str:
        """Copy cells that are about to change to an optional column, and return its name."""
        return Repairs(Document(study=self.study), self.notices).keep_cells(section, name, rows)

    def keep_features(self, keep: Mask, topic: str, message: str, level: Level = "info") -> None:
        """If no feature would remain, all stay, and the program's check then names the cause."""
        if keep.all() or not keep.any():
            return
        self.say(topic, message, int((~keep).sum()), level=level)
        message = "Molecules that have no feature, and evidence that no feature cites, were left out too."
        self.say(topic, message, rows_without_features(self.study))
        self.study = select_features(self.study, keep)

    def keep_features_with_evidence(self, program: str) -> None:
        keep = list_lengths(self.study.features["SME_ID_REFS"]) > 0
        self.keep_features(keep, "left-out", f"Features without evidence were left out, since {program} fails on them.")

    def keep_assays(self, keep: Mask) -> None:
        self._follow(kept_runs(self.study.metadata, keep))
        self.study = select_assays(self.study, keep, self.notices)

    def keep_runs(self, order: Sequence[int]) -> None:
        """Keep these runs, in this order, with their links. They must include the runs of all assays."""
        metadata, runs = self.study.metadata, {old: new for new, old in enumerate(order)}
        metadata.runs = [metadata.runs[position] for position in order]
        for assay in metadata.assays:
            assay.runs = renumbered(assay.runs, runs)
        for variable in metadata.study_variables:
            variable.runs = renumbered(variable.runs, runs)
        renumber_runs(self.study, runs)
        self._follow(runs)

    def _follow(self, runs: Renumbering) -> None:
        self.runs = {first: runs[now] for first, now in self.runs.items() if now in runs}


def null_abundances(study: Study) -> Mask:
    """The features' abundances that are `null`, as opposed to `NaN`."""
    return np.asarray(np.isnan(study.feature_abundances) & ~is_not_calculable(study.feature_abundances))
