"""One conversion, step by step: detect, read, add the design, link spectra, check, write."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from tomztab.conversion import Conversion
from tomztab.delivery import deliver, destinations
from tomztab.design import read_design
from tomztab.diagnostics import Notices, TomztabError
from tomztab.model.selection import with_evidence_only
from tomztab.mztabm.saving import prepare
from tomztab.options import Options, input_paths
from tomztab.outputs import check_destinations
from tomztab.polarities import impose_polarity, require_polarity, split_by_polarity
from tomztab.provenance import record_provenance
from tomztab.reading import read_input
from tomztab.spectra import link_spectra


def convert(input: object, output: str | os.PathLike[str] | None = None, **options: Any) -> Conversion:
    """Convert a file, or a live object such as a pyOpenMS map, and write it to `output` if one is named.

    The options are those of the command, as the fields of `Options`. Raises `TomztabError` if the data cannot be
    converted; nothing is written then.
    """
    given = Path(input) if isinstance(input, str | os.PathLike) else input
    return run_conversion(given, None if output is None else Path(output), Options(**options))


def run_conversion(input: object, output: Path | None, options: Options) -> Conversion:
    notices = Notices()
    try:
        return _steps(input, output, options, notices)
    except TomztabError as error:
        error.notices = list(notices)
        raise


def _steps(input: object, output: Path | None, options: Options, notices: Notices) -> Conversion:
    check_destinations(destinations(output, options), input_paths(input, options))
    conversion = read_input(input, options, notices)
    study = conversion.study
    design = read_design(study, options, notices)
    impose_polarity(study, options, notices)
    linking = link_spectra(study, options, notices, design.run_files)
    require_polarity(study, options, notices, conversion.input_name)
    design.apply(study, notices)
    if options.only_with_evidence:
        study = conversion.study = with_evidence_only(study, notices)
    record_provenance(conversion, options)
    prepare(study, options.mztab_version, notices)
    parts = split_by_polarity(study, conversion.input_name) if options.split_polarity else {"": study}
    if options.split_polarity:
        for part in parts.values():
            prepare(part, None, Notices())
    conversion.notices, conversion.links = list(notices), linking.counts(study)
    if options.strict and (warnings := [notice.code for notice in notices if notice.level == "warning"]):
        message = f"--strict was given, and there are warnings: {', '.join(dict.fromkeys(warnings))}."
        raise TomztabError("strict", message, "Mend their causes, or leave --strict out.")
    deliver(conversion, parts, linking, output, options)
    return conversion
