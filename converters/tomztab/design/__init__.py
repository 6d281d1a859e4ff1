"""Study design and metadata, from sample sheets and the metadata file."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from tomztab.diagnostics import Notices, UsageError
from tomztab.model.study import Study
from tomztab.options import Options


@dataclass
class Design:
    run_files: dict[int, Path] = field(default_factory=dict)  # spectra files that the sheet names, by run position

    def apply(self, study: Study, notices: Notices) -> None:
        """Put the design into the study, above what the source and the spectra said."""


def read_design(study: Study, options: Options, notices: Notices) -> Design:
    """Read and match the sheets and the metadata file, before the spectra are linked."""
    if options.samples or options.metadata or options.group or options.average:
        raise UsageError("unsupported", "Sample sheets and metadata files are not supported yet.")
    return Design()
