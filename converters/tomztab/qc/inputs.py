"""The one input of mzQC, the report and MultiQC's table: a study with its files, links and findings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notice
from tomztab.model.conversion import Conversion
from tomztab.model.names import uri_of_name
from tomztab.model.study import BROKEN, CHECKED, UNCHECKED, Study, names_spectrum, positions_of
from tomztab.qc.abundances import Abundances
from tomztab.qc.annotations import best_evidence
from tomztab.qc.injections import Injections, describe_assays
from tomztab.spectra.links import Linking, feature_rows, joined_links

MZTAB_M = "MS:1003389"
_ANY_FORMAT = "MS:1001459"  # PSI-MS has no term for CSV or for workbooks
_OF_SOURCE = {"mztabm": MZTAB_M, "mztab1": "MS:1002601"}
_TAB_SEPARATED = "MS:1000914"
_OF_EXTENSION = {"featurexml": "MS:1002824", "consensusxml": "MS:1002825", "tsv": _TAB_SEPARATED}


@dataclass(frozen=True)
class InputFile:
    name: str
    location: str
    format: str  # an accession
    sha256: str | None

    @classmethod
    def named(cls, name: str, format: str, sha256: str | None) -> InputFile:
        """Its location is its name alone, so that no output depends on the working directory."""
        return cls(name, uri_of_name(name), format, sha256)

    def with_unique_name(self) -> InputFile:
        """Distinguish a second file of the same name by putting it in a folder named after its hash."""
        folder = (self.sha256 or "other")[:12]
        return replace(self, name=f"{folder}/{self.name}", location=uri_of_name(self.name, uri_of_name(folder)))


def table_format(source: str, name: str) -> str:
    extension = name.lower().removesuffix(".gz").rpartition(".")[2]
    return _OF_SOURCE.get(source) or _OF_EXTENSION.get(extension, _ANY_FORMAT)


def feature_links(study: Study, linking: Linking) -> pd.DataFrame:
    """One row for each feature and spectrum, whether the feature or its evidence holds the link, or it was dropped.

    The columns: `feature` (a row position), `run`, `status` and `precursor_error_ppm`.
    """
    links = joined_links([study.links, linking.dropped])
    links = links[names_spectrum(links) & links["run"].between(0, len(study.metadata.runs) - 1).fillna(False)]
    links = links.assign(feature=feature_rows(study, links), status=links["status"].fillna(UNCHECKED))
    links = links[links["feature"] >= 0].drop_duplicates(["feature", "run", "spectrum"])
    return links[["feature", "run", "status", "precursor_error_ppm"]].astype({"run": np.int64})


def linked_features(links: pd.DataFrame) -> int:
    """How many features of `feature_links` have a link that is not known to be broken."""
    return links["feature"][links["status"] != BROKEN].nunique()


def identified_spectra(study: Study) -> pd.DataFrame:
    """The `run`, `spectrum` and `theoretical` m/z of each spectrum behind a best candidate that was found by MS2."""
    evidence, links = study.evidence, joined_links([study.links])
    by_ms2 = np.array([level is not None and level.value == "2" for level in evidence["ms_level"]], dtype=bool)
    masses = evidence["theoretical_mass_to_charge"].where(by_ms2 & best_evidence(study))
    links = links.assign(theoretical=np.append(masses, np.nan)[positions_of(links["SME_ID"], evidence["SME_ID"])])
    usable = (links["theoretical"] > 0) & (links["status"] == CHECKED)
    return links.loc[usable, ["run", "spectrum", "theoretical"]].drop_duplicates(["run", "spectrum"])


@dataclass(kw_only=True)
class QcInput:
    name: str
    conversion: Conversion
    source: InputFile | None  # what was converted; None for `tomztab qc`
    results: Sequence[InputFile]  # the mzTab-M files
    linking: Linking
    assumptions: list[str]
    findings: Sequence[Notice]  # of the validator

    @property
    def study(self) -> Study:
        return self.conversion.study

    @property
    def tables(self) -> list[InputFile]:
        if self.source is None:
            return list(self.results)
        same_name = self.source.name in (file.name for file in self.results)
        return [self.source.with_unique_name() if same_name else self.source, *self.results]

    @cached_property
    def abundances(self) -> Abundances:
        return Abundances(self.study)

    @cached_property
    def injections(self) -> Injections:
        metadata = self.study.metadata
        started = {run: index.facts.started for run, index in self.linking.indexes.items()}
        return describe_assays(metadata, [started.get(min(assay.runs, default=-1), "") for assay in metadata.assays])
