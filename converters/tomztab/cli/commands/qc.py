"""`tomztab qc`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tomztab.cli import flags
from tomztab.cli.terminal import progress_bars, say, show_notices
from tomztab.diagnostics import UsageError, counted
from tomztab.options import Options


def qc(
    file: Annotated[Path, Argument(metavar="FILE", help="An mzTab-M file from any program.")],
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="The mzQC file. It may end in .gz, or be - for standard output."),
    ] = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="A one-page HTML report.")] = None,
    multiqc: Annotated[Path | None, Option(metavar="FILE", help="MultiQC custom content: NAME_mqc.json.")] = None,
    spectra: flags.Spectra = None,
    runs: flags.Runs = None,
    mz_tolerance: flags.MzTolerance = Options.mz_tolerance,
    rt_window: flags.RtWindow = Options.rt_window,
    jobs: flags.Jobs = 1,
    quiet: flags.Quiet = False,
) -> None:
    """Write quality metrics as mzQC, and an HTML report, for an mzTab-M file.

    Example: tomztab qc study.mztab --spectra mzml/ -o study.mzqc --report study.html
    """
    written = [path for path in (output, report, multiqc) if path]
    if not written:
        raise UsageError("bad-option", "No output was asked for.", "Add -o study.mzqc, --report study.html, or both.")
    from tomztab.quality import assess_file

    with progress_bars(quiet) as progress:
        options = Options(
            qc=output,
            report=report,
            multiqc=multiqc,
            spectra=spectra or (),
            runs=flags.run_paths(runs),
            mz_tolerance=mz_tolerance,
            rt_window=rt_window,
            jobs=jobs,
            progress=progress,
        )
        subject = assess_file(file, options)
    show_notices(notice for notice in subject.conversion.notices if not quiet or notice.level != "info")
    if errors := sum(finding.level == "error" for finding in subject.findings):
        say(f"warning: {file.name} is not valid mzTab-M; `tomztab validate` explains its {counted(errors, 'error')}.")
    if not quiet:
        say("Wrote " + ", ".join("to standard output" if str(path) == "-" else str(path) for path in written) + ".")
