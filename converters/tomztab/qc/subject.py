"""All that is known of one study. mzQC, the report and MultiQC's table are each made from this alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from tomztab.conversion import Conversion
from tomztab.diagnostics import Notice
from tomztab.model.study import Study
from tomztab.qc.abundances import Abundances
from tomztab.qc.files import InputFile
from tomztab.qc.injections import Injections, describe_assays
from tomztab.spectra import Linking


@dataclass(kw_only=True)
class Subject:
    name: str
    conversion: Conversion
    source: InputFile | None  # what was converted; None where an mzTab-M file is only looked at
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
        return [self.source.set_apart() if same_name else self.source, *self.results]

    @cached_property
    def abundances(self) -> Abundances:
        return Abundances(self.study)

    @cached_property
    def injections(self) -> Injections:
        metadata = self.study.metadata
        started = {run: index.facts.started for run, index in self.linking.indexes.items()}
        return describe_assays(metadata, [started.get(min(assay.runs, default=-1), "") for assay in metadata.assays])
