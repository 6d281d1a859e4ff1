"""Run indexes, pairing runs with files, inferring and checking links."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tomztab.diagnostics import Notices, UsageError
from tomztab.model.links import names_spectrum
from tomztab.model.study import Study
from tomztab.options import Options


@dataclass
class Linking:
    def counts(self, study: Study) -> dict[str, Any]:
        return {"unchecked": int(names_spectrum(study.links).sum())}


def link_spectra(study: Study, options: Options, notices: Notices, run_files: Mapping[int, Path]) -> Linking:
    if options.has_spectra or options.mgf:
        raise UsageError("unsupported", "Spectra are not supported yet.")
    return Linking()
