"""Converting one file of a batch. Any error becomes that file's outcome, which the summary lists."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, get_args

from tomztab._version import __version__
from tomztab.base.diagnostics import Notice, Notices, TomztabError
from tomztab.base.options import Options
from tomztab.pipeline.delivery import destinations
from tomztab.pipeline.steps import run_conversion
from tomztab.sources import choose_source
from tomztab.sources.contract import Source
from tomztab.sources.unrecognised import UNRECOGNISED
from tomztab.tabular.peek import Peek

BATCH_SUMMARY_VERSION = 1

Result = Literal["converted", "existing", "skipped", "failed"]

# The errors by which a source chosen with --from says that a file is not in its format.
_FOREIGN = ("no-header", "not-text", UNRECOGNISED)


@dataclass(frozen=True)
class Outcome:
    """`file` is the input's path within the archive and `outputs` are paths within the output folder, both with `/`."""

    file: str
    result: Result
    source: str | None = None
    outputs: Sequence[str] = ()
    counts: dict[str, int] | None = None
    cause: Notice | None = None  # why it was skipped, or failed
    warnings: Sequence[Notice] = ()
    details: dict[str, object] | None = field(default=None, repr=False)  # the summary of this one conversion

    def as_dict(self) -> dict[str, object]:
        return {
            "file": self.file,
            "outcome": self.result,
            "source": self.source,
            "outputs": list(self.outputs),
            "counts": self.counts,
            "cause": self.cause.as_dict() if self.cause else None,
            "conversion": self.details,
        }


def failed(file: str, error: TomztabError, source: str | None = None) -> Outcome:
    warnings = [notice for notice in error.notices if notice.level == "warning"]
    return Outcome(file, "failed", source, cause=error.as_notice(), warnings=warnings)


def skipped(file: str, code: str, reason: str) -> Outcome:
    return Outcome(file, "skipped", cause=Notice(code, "info", reason))


def totals(outcomes: Sequence[Outcome]) -> dict[str, int]:
    return {result: sum(outcome.result == result for outcome in outcomes) for result in get_args(Result)}


def batch_summary(outcomes: Sequence[Outcome]) -> dict[str, object]:
    """What `--summary` writes for a batch."""
    return {
        "batch_summary_version": BATCH_SUMMARY_VERSION,
        "tomztab": __version__,
        "totals": totals(outcomes),
        "files": [outcome.as_dict() for outcome in outcomes],
    }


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
        if _is_other_file(error, source, task):
            return skipped(task.file, error.code, error.message)
        refusal = error
    except MemoryError:
        refusal = TomztabError("out-of-memory", "Out of memory.", "Allow more memory, or use fewer --jobs.")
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
    """Outputs appear whole or not at all. A split by polarity may have given only one file."""
    extras = list(destinations(None, task.options))
    parts = [path for path in destinations(task.output, task.options) if path not in extras and path.is_file()]
    return [*parts, *extras] if parts and all(map(Path.is_file, extras)) else []


def _within(task: Task, outputs: list[Path]) -> list[str]:
    return [path.relative_to(task.out_dir).as_posix() for path in outputs]


def _is_other_file(error: TomztabError, source: Source | None, task: Task) -> bool:
    """Whether the file is not a result file at all, and so is skipped rather than failed."""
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
