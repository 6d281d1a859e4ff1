"""The steps for `--annotations`, `--spectra` and `--mgf`. Each loads its modules only if it has files to read."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tomztab.base.diagnostics import Notices
from tomztab.base.options import LinkSettings, TableSettings
from tomztab.model.conversion import Conversion
from tomztab.model.study import UNCHECKED, Study
from tomztab.spectra.links import Linking, as_unchecked

if TYPE_CHECKING:
    from tomztab.annotations.companions import AnnotationFile


def read_annotations(
    study: Study, paths: Sequence[Path], settings: TableSettings, notices: Notices
) -> list[AnnotationFile]:
    if not paths:
        return []
    from tomztab.annotations.companions import read_annotation_files

    return read_annotation_files(study, paths, settings, notices)


def add_annotations(
    conversion: Conversion, files: Sequence[AnnotationFile], spectra: LinkSettings, notices: Notices
) -> None:
    """Join the files, and link the evidence that they add."""
    study = conversion.study
    if files:
        from tomztab.annotations.companions.join import join_annotations
        from tomztab.spectra.linking import link_added_evidence

        join_annotations(conversion, files, notices)
        link_added_evidence(study, spectra, notices)
    elif len(study.features) and not len(study.evidence):
        remedy = "Add identifications from GNPS, SIRIUS, MS2Query or a sheet of your own with --annotations FILE."
        notices.info("no-evidence", "No feature has evidence for an identification.", remedy=remedy)


def link(
    study: Study,
    settings: LinkSettings,
    notices: Notices,
    run_files: Mapping[int, Path],
    assume_polarity: Callable[[], None],
) -> Linking:
    """As `link_spectra`. Without spectra, the links that the input stores stay unchecked."""
    study.links, linking = as_unchecked(study.links), Linking()
    if settings.has_spectra or settings.mgf:
        from tomztab.spectra.linking import link_spectra

        linking = link_spectra(study, settings, notices, run_files, assume_polarity)
    else:
        assume_polarity()
    if not settings.has_spectra and (study.links["status"] == UNCHECKED).any():
        message = "Links that the input stores were written as they are, without a check against the spectra."
        notices.info("links-unchecked", message, remedy="Give the runs with --spectra.")
    return linking
