"""Writing mzQC, the report and MultiQC's table: after a conversion, or for any mzTab-M file."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from tomztab.base.diagnostics import Notices
from tomztab.base.inputs import sha256
from tomztab.base.options import LinkSettings
from tomztab.base.outputs import STANDARD_OUTPUT, Outputs, as_json, check_destinations, check_side_outputs
from tomztab.model.conversion import Conversion
from tomztab.model.names import input_stem
from tomztab.mztabm.findings import as_notice
from tomztab.mztabm.prepare.complete import ASSUMPTION, state_assumptions
from tomztab.mztabm.reader import read
from tomztab.mztabm.repair.times import with_times_in_seconds
from tomztab.qc.inputs import MZTAB_M, InputFile, QcInput, table_format
from tomztab.qc.multiqc import multiqc_content
from tomztab.qc.mzqc import mzqc_content
from tomztab.spectra.linking import check_links
from tomztab.spectra.links import Linking
from tomztab.validation import validate


@dataclass(frozen=True, kw_only=True)
class QcFiles:
    """The files to write; None for each that was not asked for."""

    mzqc: Path | None = None
    report: Path | None = None
    multiqc: Path | None = None

    def paths(self) -> list[Path]:
        return [path for path in (self.mzqc, self.report, self.multiqc) if path]


def write_quality_files(conversion: Conversion, linking: Linking, files: QcFiles, outputs: Outputs) -> None:
    """Add the QC files to `outputs`, which already holds the conversion's mzTab-M files."""
    study_id, input_name = conversion.study.metadata.id, conversion.input_name
    written = {
        f"{study_id}.mztab" if path == STANDARD_OUTPUT else path.name: outputs.staged(path)
        for path in conversion.outputs
    }
    # The report shows the validation of the files as they were written.
    validated = written if files.report else {}
    qc_input = QcInput(
        name=input_stem(next(iter(written))) if len(written) == 1 else study_id,
        conversion=conversion,
        source=InputFile.named(input_name, table_format(conversion.source, input_name), conversion.input_sha256),
        results=[InputFile.named(name, MZTAB_M, sha256(path)) for name, path in written.items()],
        linking=linking,
        assumptions=[notice.message for notice in conversion.notices if notice.assumption],
        findings=[as_notice(each, name) for name, path in validated.items() for each in validate(path).findings],
    )
    _write(qc_input, files, outputs)


def assess_file(path: Path, files: QcFiles, settings: LinkSettings) -> QcInput:
    """Write the QC files about an mzTab-M file, which must be readable but need not be valid."""
    check_destinations(files.paths(), [path, *settings.paths()])
    check_side_outputs(qc=files.mzqc, report=files.report, multiqc=files.multiqc)
    validation, notices = validate(path), Notices()
    study = read(path) if validation.study is None else validation.study  # `read` then raises the reason
    study = with_times_in_seconds(study, notices)
    state_assumptions(study.metadata, notices)
    linking = check_links(study, settings, notices)
    conversion = Conversion(
        study=study, source="mztabm", input_name=path.name, notices=list(notices), links=dict(linking.counts(study))
    )
    qc_input = QcInput(
        name=input_stem(path.name),
        conversion=conversion,
        source=None,
        results=[InputFile.named(path.name, MZTAB_M, sha256(path))],
        linking=linking,
        assumptions=[param.value for param in study.metadata.custom if param.name == ASSUMPTION],
        findings=[as_notice(finding, path.name) for finding in validation.findings],
    )
    settings.progress("Quality control", 0, 1)
    with Outputs() as outputs:
        _write(qc_input, files, outputs)
    settings.progress("Quality control", 1, 1)
    return qc_input


def _write(qc_input: QcInput, files: QcFiles, outputs: Outputs) -> None:
    if files.mzqc:
        outputs.write(files.mzqc, as_json(mzqc_content(qc_input)))
    if files.multiqc:
        outputs.write(files.multiqc, as_json(multiqc_content(qc_input)))
    if files.report:
        from tomztab.qc.report import render_report  # loads the template engine and the plotting library

        outputs.write(files.report, render_report(qc_input))
