"""`tomztab validate` and `tomztab qc`: the commands that check an mzTab-M file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from tomztab.base.diagnostics import UsageError, counted
from tomztab.base.options import LinkSettings
from tomztab.cli import flags
from tomztab.cli.terminal import progress_bars, say, show, show_json, show_notices
from tomztab.consumers import READERS

if TYPE_CHECKING:
    from tomztab.mztabm.findings import Finding
    from tomztab.validation import Validation

_LINES_SHOWN = 5
_EXAMPLES_SHOWN = 3
_NOUNS = {"error": "error", "warning": "warning", "info": "note"}


def validate(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="mzTab-M files, gzipped or not.", readable=False)],
    readers: Annotated[
        list[str] | None,
        typer.Option(
            "--for",
            metavar="READER",
            help=f"Check that it will load the file: {', '.join(READERS)}. Repeatable.",
        ),
    ] = None,
    spectra: flags.Spectra = None,
    runs: flags.Runs = None,
    mz_tolerance: flags.MzTolerance = LinkSettings.mz_tolerance,
    rt_window: flags.RtWindow = LinkSettings.rt_window,
    as_json: flags.AsJson = False,
    strict: flags.Strict = False,
    jobs: flags.Jobs = 1,
    quiet: flags.Quiet = False,
) -> None:
    """Check mzTab-M files against the specification, offline; with --spectra or --run also their links."""
    from tomztab import validation

    results = []
    for path in files:
        with progress_bars(quiet) as progress:
            result = validation.validate(
                path,
                strict=strict,
                spectra=spectra or (),
                runs=flags.run_paths(runs),
                readers=readers or (),
                jobs=jobs,
                progress=progress,
                mz_tolerance=mz_tolerance,
                rt_window=rt_window,
            )
        result.study = None  # one study in memory at a time
        results.append(result)
        if not as_json:
            _show_result(result, quiet)
    if as_json:
        show_json({"files": [result.as_dict() for result in results]})
    if not all(result.valid for result in results):
        raise typer.Exit(1)


def _show_result(result: "Validation", quiet: bool) -> None:
    levels = [finding.level for finding in result.findings]
    tally = [counted(levels.count(level), noun) for level, noun in _NOUNS.items() if level in levels]
    show(f"{result.path}: {_verdict(result)}" + (f" ({', '.join(tally)})" if tally else ""))
    for reader, loads in result.readers.items():
        show(f"  {reader} will {'load' if loads else 'NOT load'} it")
    for finding in result.findings:
        if not quiet or finding.level != "info":
            _show_finding(finding)


def _verdict(result: "Validation") -> str:
    """A file can meet the specification although a program will not load it."""
    errors = [finding.code for finding in result.findings if finding.level == "error"]
    if not errors:
        return "valid" if result.valid else "fails --strict"
    of_readers = tuple(f"{reader}-" for reader in result.readers)
    return "meets the specification, but fails --for" if all(c.startswith(of_readers) for c in errors) else "NOT valid"


def _show_finding(finding: "Finding") -> None:
    lines = ", ".join(map(str, finding.lines[:_LINES_SHOWN])) + (", ..." if len(finding.lines) > _LINES_SHOWN else "")
    facts = [
        f"{finding.count:,} times" if finding.count > 1 else "",
        f"line{'s' if len(finding.lines) > 1 else ''} {lines}" if lines else "",
        f"section {finding.section}" if finding.section else "",
    ]
    where = f" ({'; '.join(filter(None, facts))})" if any(facts) else ""
    show(f"  {_NOUNS[finding.level]} [{finding.code}]: {finding.message}{where}")
    for example in finding.examples[:_EXAMPLES_SHOWN]:
        show(f"    - {example}")
    if finding.remedy:
        show(f"    {finding.remedy}")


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
    mz_tolerance: flags.MzTolerance = LinkSettings.mz_tolerance,
    rt_window: flags.RtWindow = LinkSettings.rt_window,
    jobs: flags.Jobs = 1,
    quiet: flags.Quiet = False,
) -> None:
    """Write quality metrics as mzQC, and an HTML report, for an mzTab-M file.

    Example: tomztab qc study.mztab --spectra mzml/ -o study.mzqc --report study.html
    """
    written = [path for path in (output, report, multiqc) if path]
    if not written:
        raise UsageError("bad-option", "No output was asked for.", "Add -o study.mzqc, --report study.html, or both.")
    from tomztab.qc import QcFiles, assess_file

    with progress_bars(quiet) as progress:
        settings = LinkSettings(
            spectra=spectra or (),
            runs=flags.run_paths(runs),
            mz_tolerance=mz_tolerance,
            rt_window=rt_window,
            jobs=jobs,
            progress=progress,
        )
        assessed = assess_file(file, QcFiles(mzqc=output, report=report, multiqc=multiqc), settings)
    show_notices(notice for notice in assessed.conversion.notices if not quiet or notice.level != "info")
    if errors := sum(finding.level == "error" for finding in assessed.findings):
        say(f"warning: {file.name} is not valid mzTab-M; `tomztab validate` explains its {counted(errors, 'error')}.")
    if not quiet:
        say("Wrote " + ", ".join("to standard output" if str(path) == "-" else str(path) for path in written) + ".")
