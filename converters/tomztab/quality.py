"""Writing mzQC, the report and MultiQC's table: after a conversion, or for any mzTab-M file."""

from __future__ import annotations

from pathlib import Path

from tomztab.conversion import Conversion
from tomztab.diagnostics import Notices
from tomztab.inputs import sha256
from tomztab.mztabm.complete import ASSUMPTION
from tomztab.mztabm.findings import as_notice
from tomztab.mztabm.reader import read
from tomztab.options import Options, input_paths
from tomztab.outputs import STANDARD_OUTPUT, Outputs, as_json, check_destinations
from tomztab.provenance import input_stem
from tomztab.qc.files import MZTAB_M, InputFile, table_format
from tomztab.qc.multiqc import multiqc_content
from tomztab.qc.mzqc import mzqc_content
from tomztab.qc.subject import Subject
from tomztab.spectra import Linking, check_links
from tomztab.validation import validate


def write_quality_files(conversion: Conversion, linking: Linking, options: Options, outputs: Outputs) -> None:
    """Add the files that the options ask for to `outputs`, which already holds the conversion's mzTab-M files."""
    study_id, input_name = conversion.study.metadata.id, conversion.input_name
    written = {
        f"{study_id}.mztab" if path == STANDARD_OUTPUT else path.name: outputs.staged(path)
        for path in conversion.outputs
    }
    # The report's verdict rests on the very bytes that are delivered.
    validated = written if options.report else {}
    subject = Subject(
        name=input_stem(next(iter(written))) if len(written) == 1 else study_id,
        conversion=conversion,
        source=InputFile.named(input_name, table_format(conversion.source, input_name), conversion.input_sha256),
        results=[InputFile.named(name, MZTAB_M, sha256(path)) for name, path in written.items()],
        linking=linking,
        assumptions=[notice.message for notice in conversion.notices if notice.assumption],
        findings=[as_notice(each, name) for name, path in validated.items() for each in validate(path).findings],
    )
    _write(subject, options, outputs)


def assess_file(path: Path, options: Options) -> Subject:
    """Write the files that the options ask for about an mzTab-M file, which may be invalid if only it can be read."""
    check_destinations(filter(None, (options.qc, options.report, options.multiqc)), input_paths(path, options))
    validation, notices = validate(path), Notices()
    study = read(path) if validation.study is None else validation.study  # `read` then raises the reason
    linking = check_links(study, options, notices)
    conversion = Conversion(
        study=study, source="mztabm", input_name=path.name, notices=list(notices), links=linking.counts(study)
    )
    subject = Subject(
        name=input_stem(path.name),
        conversion=conversion,
        source=None,
        results=[InputFile.named(path.name, MZTAB_M, sha256(path))],
        linking=linking,
        assumptions=[param.value for param in study.metadata.custom if param.name == ASSUMPTION],
        findings=[as_notice(finding, path.name) for finding in validation.findings],
    )
    with Outputs() as outputs:
        _write(subject, options, outputs)
    return subject


def _write(subject: Subject, options: Options, outputs: Outputs) -> None:
    options.progress("Quality control", 0, 1)
    if options.qc:
        outputs.write(options.qc, as_json(mzqc_content(subject)))
    if options.multiqc:
        outputs.write(options.multiqc, as_json(multiqc_content(subject)))
    if options.report:
        from tomztab.qc.report.page import render_report  # loads the template engine and the plotting library

        outputs.write(options.report, render_report(subject))
    options.progress("Quality control", 1, 1)
