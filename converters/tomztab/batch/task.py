"""The conversion of one file of a batch. Whatever goes wrong becomes its outcome."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from tomztab.batch.outcome import Outcome, failed, skipped
from tomztab.contract import Source
from tomztab.delivery import destinations
from tomztab.diagnostics import Notices, TomztabError
from tomztab.options import Options
from tomztab.pipeline import run_conversion
from tomztab.reading import choose_source
from tomztab.tabular.peek import Peek
from tomztab.unrecognised import UNRECOGNISED

# How a source that --from imposed says that a file is not of its kind.
_FOREIGN = ("no-header", "not-text", UNRECOGNISED)


@dataclass(frozen=True)
class Task:
    file: str
    input: Path
    out_dir: Path
    output: Path
    options: Options
    skip_existing: bool
    obstacle: TomztabError | None  # why the output must not be written


def perform(task: Task) -> Outcome:
    source = None
    try:
        source = choose_source(task.input, task.options, Notices())
        return _convert(task, source)
    except TomztabError as error:
        if _is_no_result(error, source, task):
            return skipped(task.file, error.code, error.message)
        refusal = error
    except MemoryError:
        refusal = TomztabError("out-of-memory", "Out of memory.", "Grant more, or use fewer --jobs.")
    except OSError as error:
        message = f"{error.filename or 'Input or output'}: {error.strerror or error}."
        refusal = TomztabError("unwritable", message, "Check the path and the disk.")
    except Exception as error:  # one file's fault must not stop the others
        remedy = "Report it; `tomztab --debug convert` on this file alone shows more."
        refusal = TomztabError("fault", f"A fault in tomztab: {type(error).__name__}: {error}.", remedy)
    return failed(task.file, refusal, source.name if source else None)


def is_convertible(path: Path, options: Options) -> bool:
    """False only for a file that will certainly be skipped."""
    try:
        choose_source(path, options, Notices())
    except TomztabError as error:
        return error.code != UNRECOGNISED
    return True


def _convert(task: Task, source: Source) -> Outcome:
    if task.obstacle:
        raise task.obstacle
    if task.skip_existing and (existing := _finished_outputs(task)):
        return Outcome(task.file, "existing", source.name, _within(task, existing))
    declared = {option.name for option in source.options}
    own = {name: value for name, value in task.options.source_options.items() if name in declared}
    task.output.parent.mkdir(parents=True, exist_ok=True)
    conversion = run_conversion(task.input, task.output, replace(task.options, source_options=own))
    return Outcome(
        task.file,
        "converted",
        source.name,
        _within(task, [*conversion.outputs, *destinations(None, task.options)]),
        conversion.counts(),
        warnings=[notice for notice in conversion.notices if notice.level == "warning"],
        details=conversion.summary(),
    )


def _finished_outputs(task: Task) -> list[Path]:
    """Outputs appear whole or not at all. Of a split by polarity, one file may be all that there is."""
    extras = list(destinations(None, task.options))
    parts = [path for path in destinations(task.output, task.options) if path not in extras and path.is_file()]
    return [*parts, *extras] if parts and all(map(Path.is_file, extras)) else []


def _within(task: Task, outputs: list[Path]) -> list[str]:
    return [path.relative_to(task.out_dir).as_posix() for path in outputs]


def _is_no_result(error: TomztabError, source: Source | None, task: Task) -> bool:
    """Whether the file is something else that lies in the archive, rather than a result that failed."""
    if source is None:
        return error.code == UNRECOGNISED
    if error.code == "companion-only":
        return True
    if task.options.source is None or error.code not in _FOREIGN:
        return False
    try:
        return not source.detect(Peek(task.input, encoding=task.options.encoding, worksheet=task.options.worksheet))
    except Exception:  # the first error is the one to report
        return False
