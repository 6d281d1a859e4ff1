"""`tomztab convert`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from typer import Argument, Option

from tomztab.base.diagnostics import Place, UsageError, counted, listed
from tomztab.base.options import Options, Reader
from tomztab.cli import flags
from tomztab.cli.flags import DESIGN, INPUT, OUTPUT, SPECTRA
from tomztab.cli.running import refuse_swapped
from tomztab.cli.terminal import progress_bars, say, show_notices

if TYPE_CHECKING:
    from tomztab.model.conversion import Conversion


_MANY = "Many files"


def _file(flag: str, help: str, panel: str | None = OUTPUT) -> object:
    return Option(flag, metavar="FILE", help=help, rich_help_panel=panel)


def _choice(flag: str, help: str, panel: str) -> object:
    return Option(flag, help=help, case_sensitive=False, rich_help_panel=panel)


def convert(
    inputs: Annotated[list[Path], Argument(metavar="INPUT", help="A result file; with --out-dir several, or folders.")],
    output: Annotated[
        Path | None,
        Option(
            "-o", "--output", metavar="FILE", help="The mzTab-M file. It may end in .gz, or be - for standard output."
        ),
    ] = None,
    spectra: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="An mzML or mzXML file, an index, or a folder of them. Repeatable."),
    ] = None,
    mgf: Annotated[Path | None, _file("--mgf", "The MGF that was exported with the table.", None)] = None,
    annotations: Annotated[
        list[Path] | None,
        _file("--annotations", "Identifications from GNPS, SIRIUS, MS2Query or your own sheet. Repeatable.", None),
    ] = None,
    samples: Annotated[
        list[Path] | None, _file("--samples", "A sample sheet; twice for ISA-Tab's study and assay file.", None)
    ] = None,
    polarity: Annotated[
        Literal["positive", "negative"] | None,
        Option(
            metavar="MODE",
            parser=str,
            autocompletion=lambda: ["positive", "negative"],
            help="positive or negative. Overrides what the files state.",
        ),
    ] = None,
    for_reader: Annotated[
        Reader | None,
        Option(
            "--for",
            metavar="PROGRAM",
            case_sensitive=False,
            help=f"Write the file so that this program loads it: {', '.join(get_args(Reader))}.",
        ),
    ] = None,
    report: Annotated[Path | None, _file("--report", "A one-page HTML report.", None)] = None,
    source: flags.From = None,
    source_options: flags.SourceOptions = None,
    quantity: Annotated[
        Literal["area", "height"] | None,
        _choice("--quantity", "What the abundances are, or which to use if the table has both.", INPUT),
    ] = None,
    rt_unit: flags.RtUnit = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    worksheet: flags.Worksheet = None,
    per_sample_columns: Annotated[
        bool, flags.switch("--per-sample-columns", "Also carry each sample's further columns.", INPUT)
    ] = False,
    peak_lists: Annotated[
        bool, flags.switch("--peak-lists", "Also carry spectra that the table embeds.", INPUT)
    ] = False,
    runs: flags.Runs = None,
    broken_links: Annotated[
        Literal["fail", "drop"],
        _choice("--broken-links", "What to do with a link that does not fit the spectra.", SPECTRA),
    ] = "fail",
    infer_links: Annotated[
        bool, flags.switch("--infer-links/--no-infer-links", "Find MS2 spectra if the source names none.", SPECTRA)
    ] = True,
    mz_tolerance: flags.MzTolerance = Options.mz_tolerance,
    rt_window: flags.RtWindow = Options.rt_window,
    group: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="The factor that forms the study variables. Repeatable.", rich_help_panel=DESIGN),
    ] = None,
    average: Annotated[
        Literal["mean", "median"] | None,
        _choice("--average", "The study variables' average; by default the mean.", DESIGN),
    ] = None,
    metadata: Annotated[
        Path | None, _file("--metadata", "YAML with the title, contacts, protocols and more.", DESIGN)
    ] = None,
    exclude_samples: Annotated[
        list[str] | None,
        Option(
            metavar="PATTERN",
            help="Leave out samples by name, glob or COLUMN=VALUE. Repeatable.",
            rich_help_panel=DESIGN,
        ),
    ] = None,
    mztab_version: Annotated[
        Literal["2.0", "2.1"] | None,
        _choice("--mztab-version", "By default 2.0, or that of an mzTab-M input. 2.1 is a draft.", OUTPUT),
    ] = None,
    base_uri: Annotated[
        str | None, Option(metavar="URI", help="Where the raw files will be published.", rich_help_panel=OUTPUT)
    ] = None,
    only_with_evidence: Annotated[
        bool, flags.switch("--only-with-evidence", "Keep only annotated features, for GNPS and MZmine.", OUTPUT)
    ] = False,
    split_polarity: Annotated[
        bool, flags.switch("--split-polarity", "Write NAME_positive and NAME_negative.", OUTPUT)
    ] = False,
    pack: Annotated[
        bool,
        flags.switch("--pack/--no-pack", "Write a wide table's opt_ columns as one, which jmzTab-m needs.", OUTPUT),
    ] = True,
    summary: Annotated[Path | None, _file("--summary", "A summary of the conversion, as JSON.")] = None,
    multiqc: Annotated[Path | None, _file("--multiqc", "The summary as MultiQC custom content: NAME_mqc.json.")] = None,
    qc: Annotated[Path | None, _file("--qc", "Quality metrics, as mzQC.")] = None,
    out_dir: Annotated[
        Path | None, Option(metavar="DIR", help="Write one file for each input here.", rich_help_panel=_MANY)
    ] = None,
    skip_existing: Annotated[bool, flags.switch("--skip-existing", "Skip inputs whose output exists.", _MANY)] = False,
    relative_to: Annotated[
        Path | None,
        Option(metavar="DIR", help="Mirror the paths below this folder.", rich_help_panel=_MANY),
    ] = None,
    file_options: Annotated[
        Path | None,
        Option(metavar="SHEET", help="A table that gives files their own options.", rich_help_panel=_MANY),
    ] = None,
    strict: flags.Strict = False,
    jobs: flags.Jobs = 1,
    quiet: flags.Quiet = False,
) -> None:
    """Convert a feature table, featureXML, consensusXML or mzTab file to mzTab-M.

    Example: tomztab convert features.csv --spectra mzml/ --samples samples.tsv -o study.mztab
    """
    arguments: dict[str, Any] = locals() | {
        "source_options": flags.pairs("-O", source_options),
        "runs": flags.run_paths(runs),
    }
    settings = {name: arguments[name] for name in Options.__dataclass_fields__ if arguments.get(name) is not None}
    options = Options(**settings)
    if (output is None) == (out_dir is None):
        remedy = "Remove one." if output else "Name the output, as in: tomztab convert features.csv -o study.mztab"
        raise UsageError("bad-option", "Exactly one of -o and --out-dir is needed.", remedy)
    if out_dir is not None:
        from tomztab.cli.batch import convert_batch

        convert_batch(
            inputs,
            out_dir,
            options,
            skip_existing=skip_existing,
            quiet=quiet,
            relative_to=relative_to,
            file_options=file_options,
        )
        return
    if skip_existing or relative_to or file_options:
        raise UsageError(
            "bad-option",
            "--skip-existing, --relative-to and --file-options need --out-dir.",
            "Remove them, or use --out-dir in place of -o.",
        )
    _check_one_file(inputs)
    refuse_swapped(output, "tomztab convert features.csv -o study.mztab")
    from tomztab.pipeline.steps import run_conversion

    with progress_bars(quiet) as progress:
        conversion = run_conversion(inputs[0], output, replace(options, progress=progress))
    show_notices(notice for notice in conversion.notices if not quiet or notice.level != "info")
    if not quiet:
        _closing_lines(conversion, options)


def _check_one_file(inputs: list[Path]) -> None:
    if len(inputs) > 1:
        message = f"-o takes one input, and {len(inputs):,} were given: {listed(map(str, inputs), 3)}."
        remedy = "For several results use --out-dir. For several runs name their folder, or repeat --spectra."
        raise UsageError("bad-option", message, remedy)
    if inputs[0].is_dir():
        remedy = "Name the result in it, or convert all of them with --out-dir. A folder of runs goes with --spectra."
        raise UsageError("bad-option", "-o takes one input file, and this is a folder.", remedy, Place(str(inputs[0])))


def _closing_lines(conversion: "Conversion", options: Options) -> None:
    counts, links = conversion.counts(), conversion.links
    say(
        f"Read {conversion.input_name} ({conversion.source}): {counted(counts['features'], 'feature')} "
        f"({counts['annotated_features']:,} annotated), {counted(counts['molecules'], 'molecule')}, "
        f"{counted(counts['assays'], 'assay')} in {counted(counts['study_variables'], 'study variable')}."
    )
    for line in conversion.annotation_lines():
        say(f"Read {line}")
    kinds = ("stored", "inferred", "checked", "unchecked", "broken")
    if any(links.get(kind) for kind in kinds):
        say("Spectrum links: " + ", ".join(f"{links[kind]:,} {kind}" for kind in kinds if links.get(kind)) + ".")
    written = [*conversion.outputs, *filter(None, (options.qc, options.report, options.summary, options.multiqc))]
    say("Wrote " + ", ".join("to standard output" if str(path) == "-" else str(path) for path in written) + ".")
