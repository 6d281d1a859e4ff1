"""Converting many files in one run: find them, name their outputs, share them among workers, and summarise."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from tomztab.base.diagnostics import TomztabError
from tomztab.base.options import Options
from tomztab.base.outputs import Outputs, as_json, make_folder
from tomztab.base.workers import WorkerDied, run_in_workers
from tomztab.batch.file_options import check_all_used, read_file_options
from tomztab.batch.finding import find_files
from tomztab.batch.planning import plan
from tomztab.batch.task import Outcome, Task, batch_summary, failed, perform


def run_batch(
    inputs: Sequence[Path],
    out_dir: Path,
    options: Options,
    *,
    relative_to: Path | None,
    skip_existing: bool,
    file_options: Path | None = None,
    on_outcome: Callable[[Outcome, int, int], None],
) -> list[Outcome]:
    """The outcomes, sorted by file. `on_outcome` gets each as it comes, with the files done and the files in all."""
    archive = find_files(inputs, out_dir, relative_to)
    rows = read_file_options(file_options) if file_options else []
    if relative_to is None:  # one sheet serves all the chunks of an archive
        check_all_used(rows, [member.within for member in archive.members])
    make_folder(out_dir)
    tasks = plan(archive, out_dir, options, skip_existing, rows)
    outcomes = list(archive.passed_over)
    # Even one job gets a process of its own: a crash in a native library must not end the batch.
    with closing(run_in_workers(perform, tasks, options.jobs)) as finished:
        for done, (task, result) in enumerate(finished, 1):
            outcome = _crashed(task, result) if isinstance(result, WorkerDied) else result
            outcomes.append(outcome)
            on_outcome(outcome, done, len(tasks))
    outcomes.sort(key=lambda outcome: outcome.file.split("/"))
    if options.summary:
        with Outputs() as outputs:
            outputs.write(options.summary, as_json(batch_summary(outcomes)))
    return outcomes


def _crashed(task: Task, death: WorkerDied) -> Outcome:
    remedy = "It may have run out of memory: allow more memory or use fewer --jobs, and add --skip-existing."
    return failed(
        task.file, TomztabError("worker-died", f"The process for this file ended with {death.ending}.", remedy)
    )
