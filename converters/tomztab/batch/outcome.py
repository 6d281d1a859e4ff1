"""What became of each file of a batch, and the account of all as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from tomztab._version import __version__
from tomztab.diagnostics import Notice, TomztabError

BATCH_SUMMARY_VERSION = 1

Result = Literal["converted", "existing", "skipped", "failed"]


@dataclass(frozen=True)
class Outcome:
    """`file` is the input's path within the archive and `outputs` lie within the output folder, both with `/`."""

    file: str
    result: Result
    source: str | None = None
    outputs: Sequence[str] = ()
    counts: dict[str, int] | None = None
    cause: Notice | None = None  # why it was skipped, or failed
    warnings: Sequence[Notice] = ()
    details: dict[str, Any] | None = field(default=None, repr=False)  # the summary of this one conversion

    def as_dict(self) -> dict[str, Any]:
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


def batch_summary(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """What `--summary` writes for a batch."""
    return {
        "batch_summary_version": BATCH_SUMMARY_VERSION,
        "tomztab": __version__,
        "totals": totals(outcomes),
        "files": [outcome.as_dict() for outcome in outcomes],
    }
