"""`tomztab export` and `tomztab merge`: the commands that make something new of finished mzTab-M files."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from tomztab.base.diagnostics import UsageError, counted
from tomztab.base.outputs import STANDARD_OUTPUT
from tomztab.cli import flags
from tomztab.cli.running import refuse_swapped
from tomztab.cli.terminal import progress_bars, say, show_notices


def export(
    file: Annotated[Path, Argument(metavar="FILE", help="An mzTab-M file from any program.")],
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="Ends in .xlsx, .csv or .tsv, or is - for standard output."),
    ] = None,
    table: Annotated[
        Literal["molecules", "features", "evidence", "samples", "metadata"] | None,
        Option(
            metavar="TABLE",
            case_sensitive=False,
            help="molecules, features, evidence, samples or metadata. By default a workbook holds all, "
            "CSV and TSV the molecules, and w4m the features.",
        ),
    ] = None,
    format: Annotated[
        Literal["xlsx", "csv", "tsv", "w4m"] | None,
        Option(
            "--format",
            metavar="FORMAT",
            case_sensitive=False,
            help="xlsx, csv or tsv, if the output's name does not show it; w4m for Workflow4Metabolomics.",
        ),
    ] = None,
    out_dir: Annotated[Path | None, Option(metavar="DIR", help="With --format w4m: the folder for its tables.")] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Write an mzTab-M file as a workbook, or one of its tables as CSV or TSV, with samples as column heads.

    Example: tomztab export study.mztab -o study.xlsx
    """
    destination = output or out_dir
    if destination is None or (out_dir and (output or format != "w4m")):
        remedy = "Give -o study.xlsx, -o molecules.csv, or --format w4m --out-dir DIR."
        raise UsageError("bad-option", "One output is needed, and only --format w4m takes a folder.", remedy)
    from tomztab import exporting

    with progress_bars(quiet) as progress:
        notices = exporting.export(file, destination, table=table, format=format, progress=progress)
    show_notices(notice for notice in notices if not quiet or notice.level != "info")
    if not quiet:
        say(f"Wrote three tables in {destination}." if format == "w4m" else f"Wrote {_shown(destination)}.")


def merge(
    files: Annotated[list[Path], Argument(metavar="FILE", help="Two or more mzTab-M files of the same samples.")],
    output: Annotated[
        Path,
        Option(
            "-o", "--output", metavar="FILE", help="The merged file. It may end in .gz, or be - for standard output."
        ),
    ],
    samples: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A sheet that gives each run its sample, where the names differ. Repeatable."),
    ] = None,
    group: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="The factor that forms the study variables. Repeatable.")
    ] = None,
    mztab_version: Annotated[
        Literal["2.0", "2.1"] | None, Option(help="By default the newest version among the inputs.")
    ] = None,
    pack: Annotated[
        bool, flags.switch("--pack/--no-pack", "Write a wide table's opt_ columns as one, which jmzTab-m needs.")
    ] = True,
    strict: flags.Strict = False,
    quiet: flags.Quiet = False,
) -> None:
    """Combine files of the same samples, such as positive and negative mode. Nothing is summed.

    Example: tomztab merge positive.mztab negative.mztab -o both.mztab
    """
    if output.suffix.lower() in (".xlsx", ".csv"):
        remedy = f"Merge into both.mztab, and then run: tomztab export both.mztab -o {output.name}"
        raise UsageError("bad-option", "merge writes mzTab-M, not a table.", remedy)
    refuse_swapped(output, "tomztab merge positive.mztab negative.mztab -o both.mztab")
    from tomztab import merging

    with progress_bars(quiet) as progress:
        result = merging.merge(
            files,
            output,
            samples=samples or (),
            group=group or (),
            mztab_version=mztab_version,
            pack=pack,
            strict=strict,
            progress=progress,
        )
    show_notices(notice for notice in result.notices if not quiet or notice.level != "info")
    if not quiet:
        counts = result.counts()
        sizes = ", ".join(counted(counts[f"{noun}s"], noun) for noun in ("feature", "molecule", "sample", "run"))
        say(f"Merged {counted(len(files), 'file')}: {sizes}. Wrote {_shown(output)}.")


def _shown(output: Path) -> str:
    return "to standard output" if output == STANDARD_OUTPUT else str(output)
