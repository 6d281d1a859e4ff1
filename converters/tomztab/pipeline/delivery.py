"""Writing all of a conversion's files, together or not at all."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from tomztab.base.diagnostics import Notices, UsageError
from tomztab.base.options import Options, input_paths
from tomztab.base.outputs import STANDARD_OUTPUT, Outputs, as_json, check_destinations, check_side_outputs
from tomztab.model.conversion import Conversion
from tomztab.model.polarity import SIGNS
from tomztab.model.study import Study
from tomztab.mztabm.writer import write_study
from tomztab.spectra.links import Linking


def check_outputs(input: object, output: Path | None, options: Options) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would replace other data."""
    check_destinations(destinations(output, options), input_paths(input, options))
    check_side_outputs(summary=options.summary, qc=options.qc, report=options.report, multiqc=options.multiqc)


def destinations(output: Path | None, options: Options) -> Iterator[Path]:
    """Every file that the conversion may write."""
    if output == STANDARD_OUTPUT and options.split_polarity:
        raise UsageError("bad-option", "--split-polarity writes two files.", "Give -o a file name in place of '-'.")
    if output is not None:
        yield from (_of_part(output, name) for name in (SIGNS if options.split_polarity else [""]))
    yield from filter(None, (options.summary, options.multiqc, options.qc, options.report))


def notice_table_name(output: Path | None, notices: Notices) -> None:
    """Whoever names the output `study.xlsx` probably wants a spreadsheet."""
    if output is not None and output.suffix.lower() in (".xlsx", ".xls", ".ods", ".csv"):
        message = f"{output.name} is written as mzTab-M text, although it is named like a spreadsheet."
        remedy = "For a spreadsheet, write study.mztab and then run: tomztab export study.mztab -o study.xlsx"
        notices.info("output-named-like-table", message, remedy=remedy)


def deliver(
    conversion: Conversion, parts: Mapping[str, Study], linking: Linking, output: Path | None, options: Options
) -> None:
    """`parts` are the studies to write, by the suffix of their file's name."""
    with Outputs() as outputs:
        for name, study in parts.items() if output is not None else ():
            conversion.outputs.append(_of_part(output or STANDARD_OUTPUT, name))
            with outputs.open(conversion.outputs[-1]) as stream:
                write_study(study, stream, pack=options.pack, progress=options.progress, jobs=options.jobs)
        if options.qc or options.report or options.multiqc:
            from tomztab.qc import QcFiles, write_quality_files  # a plain conversion need not load the validator

            files = QcFiles(mzqc=options.qc, report=options.report, multiqc=options.multiqc)
            options.progress("Quality control", 0, 1)
            write_quality_files(conversion, linking, files, outputs)
            options.progress("Quality control", 1, 1)
        if options.summary:
            outputs.write(options.summary, as_json(conversion.summary()))


def _of_part(output: Path, part: str) -> Path:
    """`study.mztab.gz` becomes `study_positive.mztab.gz`."""
    if not part:
        return output
    return output.with_name(re.sub(r"(?<=.)((?:\.[A-Za-z]\w*)?(?:\.gz)?)$", rf"_{part}\1", output.name, count=1))
