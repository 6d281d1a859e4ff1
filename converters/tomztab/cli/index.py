"""The work of `tomztab index`. Pipelines start it once for every run, so it loads as little as it can."""

import os
import sys
from importlib import import_module
from pathlib import Path

from tomztab.base.outputs import STANDARD_OUTPUT, Outputs, check_destinations
from tomztab.cli.running import refuse_swapped
from tomztab.cli.terminal import progress_bars, say


class _NotInstalled:
    """An import hook that makes pandas and psims look absent."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name in ("pandas", "psims"):
            raise ModuleNotFoundError(name=name)


def load_only_what_index_uses() -> None:
    """pyarrow and pyteomics load pandas and psims if they find them, which would take a third of the command's time.

    They remember what they did not find, so this is only for a process that does nothing but index.
    """
    sys.meta_path.insert(0, _NotInstalled)
    try:
        import_module("pyteomics.xml")
        import_module("pyarrow").array([])
    finally:
        sys.meta_path.remove(_NotInstalled)


def plain_call(arguments: list[str]) -> tuple[Path, Path, bool] | None:
    """The run, the output and `--quiet`, if the arguments are spelt as pipelines do. All others are left to Typer.

    Loading Typer takes a sixth of the command's time.
    """
    match arguments:
        case (
            [run, "-o" | "--output", output, *switches]
            | ["-o" | "--output", output, *switches, "--", run]
            | ["-o" | "--output", output, *switches, run]
        ) if set(switches) <= {"-q", "--quiet"} and not run.startswith("-") and output:
            if os.access(run, os.R_OK) and os.name != "nt":  # on Windows, Typer expands wildcards in place of a shell
                return Path(run), Path(output), bool(switches)
    return None


def write_index(run: Path, output: Path, quiet: bool) -> None:
    check_destinations([output], [run])
    refuse_swapped(output, "tomztab index qc_1.mzML -o qc_1.parquet")
    from tomztab.spectra.scanning import index_in_memory, scan

    with progress_bars(quiet) as progress:
        content = scan(run, progress)
    with Outputs() as outputs:
        outputs.write(output, content)
    if not quiet:
        facts = index_in_memory(content, run).facts
        written = "to standard output" if output == STANDARD_OUTPUT else output
        say(f"Read {run.name} ({facts.format}): spectra: {facts.spectra:,}, MS2: {facts.ms2:,}. Wrote {written}.")
