"""Taking a study from one version of mzTab-M to the other."""

from __future__ import annotations

from tomztab.diagnostics import Notices
from tomztab.model.metadata import VERSION_2_0, VERSION_2_1
from tomztab.model.study import Study


def to_version(study: Study, version: str | None, notices: Notices) -> None:
    """Make the study one of `2.0` or `2.1`; with None it keeps its own."""
    if version is not None:
        study.metadata.version = VERSION_2_1 if version == "2.1" else VERSION_2_0
