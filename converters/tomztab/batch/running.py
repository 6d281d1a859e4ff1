"""One batch, step by step."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from tomztab.batch.finding import find_files
from tomztab.batch.outcome import Outcome, batch_summary
from tomztab.batch.planning import plan
from tomztab.batch.workers import perform_all
from tomztab.diagnostics import Place, TomztabError
from tomztab.options import Options
from tomztab.outputs import Outputs, as_json


def run_batch(
    inputs: Sequence[Path],
    out_dir: Path,
    options: Options,
    *,
    relative_to: Path | None,
    skip_existing: bool,
    on_outcome: Callable[[Outcome, int, int], None],
) -> list[Outcome]:
    """The outcomes, sorted by file. `on_outcome` gets each as it comes, with the files done and the files in all."""
    archive = find_files(inputs, out_dir, relative_to)
    _make_folder(out_dir)
    tasks = plan(archive, out_dir, options, skip_existing)
    outcomes = list(archive.set_aside)
    with closing(perform_all(tasks, options.jobs)) as coming:
        for done, outcome in enumerate(coming, 1):
            outcomes.append(outcome)
            on_outcome(outcome, done, len(tasks))
    outcomes.sort(key=lambda outcome: outcome.file.split("/"))
    if options.summary:
        with Outputs() as outputs:
            outputs.write(options.summary, as_json(batch_summary(outcomes)))
    return outcomes


def _make_folder(out_dir: Path) -> None:
    try:
        out_dir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message, remedy = f"Cannot make the output folder: {error.strerror}.", "Choose another --out-dir."
        raise TomztabError("unwritable", message, remedy, Place(str(out_dir))) from error
