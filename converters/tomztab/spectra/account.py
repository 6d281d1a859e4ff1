"""The outcome of linking, and its counts."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tomztab.model.links import BROKEN, CHECKED, INFERRED, STORED, UNCHECKED, names_spectrum
from tomztab.model.locations import file_name
from tomztab.model.study import Study
from tomztab.spectra.index import RunIndex
from tomztab.spectra.link_rows import feature_rows, joined_links


@dataclass
class Linking:
    indexes: dict[int, RunIndex] = field(default_factory=dict)  # by the run's position; without that of `--mgf`
    dropped: pd.DataFrame = field(default_factory=pd.DataFrame)  # broken links that are no longer in the study

    def counts(self, study: Study) -> dict[str, Any]:
        """A link is stored or inferred, and it is checked, unchecked or broken.

        A spectrum counts once for a feature, however many pieces of its evidence name it too.
        """
        links, runs = _distinct(study, joined_links([self.dropped, study.links])), study.metadata.runs
        inferred, checked, broken = links["origin"] == INFERRED, links["status"] == CHECKED, links["status"] == BROKEN
        kinds = {STORED: ~inferred, INFERRED: inferred, CHECKED: checked, UNCHECKED: ~checked & ~broken, BROKEN: broken}
        of_runs = {
            kind: np.bincount(links["run"][chosen].to_numpy(np.int64), minlength=len(runs)).tolist()
            for kind, chosen in kinds.items()
        }
        each = [
            {
                "run": f"ms_run[{position + 1}]",
                "name": file_name(run.location),
                "spectra_file": self.indexes[position].facts.file_name if position in self.indexes else None,
                **{kind: counts[position] for kind, counts in of_runs.items()},
            }
            for position, run in enumerate(runs)
        ]
        return {**{kind: sum(counts) for kind, counts in of_runs.items()}, "runs": each}


def _distinct(study: Study, links: pd.DataFrame) -> pd.DataFrame:
    links = links[names_spectrum(links) & links["run"].between(0, len(study.metadata.runs) - 1).fillna(False)]
    if links["SME_ID"].isna().all():
        return links
    features = feature_rows(study, links)
    owners = np.where(features >= 0, features, -2 - links["SME_ID"].to_numpy(np.int64, na_value=-1))
    return links[~links[["run", "spectrum", "status"]].assign(owner=owners).duplicated()]
