"""Recording in the output what made it. Nothing here may depend on the time, the folder or the number of cores."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from tomztab._version import __version__
from tomztab.base.options import Options, flag_name
from tomztab.model import terms
from tomztab.model.conversion import Conversion
from tomztab.model.metadata import Metadata, Software
from tomztab.model.names import input_stem, rebased
from tomztab.model.vocabulary import Param

# Spectra are named by their runs instead, so that an index gives the same bytes as its run.
_SETTINGS = (
    *("polarity", "quantity", "rt_unit", "encoding", "decimal", "worksheet", "per_sample_columns", "peak_lists"),
    *("mgf", "broken_links", "infer_links", "mz_tolerance", "rt_window", "samples", "group", "average", "metadata"),
    *("mztab_version", "base_uri", "only_with_evidence", "split_polarity", "pack"),
    *("exclude_samples", "for_reader"),
)


def record_provenance(conversion: Conversion, options: Options) -> None:
    metadata = conversion.study.metadata
    metadata.id = metadata.id or input_stem(conversion.input_name)
    tomztab = terms.ANALYSIS_SOFTWARE.with_value(f"tomztab {__version__}")
    metadata.software.append(Software(term=tomztab, settings=[f"source = {conversion.source}", *_settings(options)]))
    metadata.custom.append(Param.user("tomztab input", conversion.input_name))
    if conversion.input_sha256:
        metadata.custom.append(Param.user("tomztab input SHA-256", conversion.input_sha256))


def apply_base_uri(metadata: Metadata, base_uri: str | None) -> None:
    """Give runs of which only the file name is known the location where they will be published."""
    if base_uri:
        for run in metadata.runs:
            run.location = rebased(run.location, base_uri)


def _settings(options: Options) -> Iterator[str]:
    defaults = Options()
    for name in _SETTINGS:
        if (value := getattr(options, name)) != getattr(defaults, name):
            yield f"{flag_name(name)} = {_shown(value)}"
    for name, value in sorted(options.source_options.items()):
        is_file = isinstance(value, str) and ("/" in value or "\\" in value) and os.path.exists(value)  # noqa: PTH110
        yield f"{name} = {_shown(Path(value) if is_file else value)}"


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    return value.name if isinstance(value, Path) else str(value)
