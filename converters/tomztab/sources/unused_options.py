"""Reporting the options that a source did not use. No source has to declare anything: its reads are watched."""

from __future__ import annotations

from pathlib import Path

from tomztab.base.diagnostics import Notices
from tomztab.base.inputs import open_input
from tomztab.base.options import Options
from tomztab.tabular.workbook import is_workbook

# The options that only a source can apply, each with the reason that is given if it did not.
_OF_THE_SOURCE = {
    "quantity": "it takes the kind of abundance from the input",
    "rt_unit": "it found no retention times to convert, or takes their unit from the input",
    "per_sample_columns": "it has no further values for each sample",
    "peak_lists": "it reads no peak lists",
}
# These also apply to sample sheets and annotation files.
_OF_ANY_TABLE = {
    "encoding": "it does not need to be told the encoding",
    "decimal": "this format has one decimal mark",
    "worksheet": "the input is not a workbook",
}
_READ = "_names_read"


class _WatchedOptions(Options):
    """Options that remember which of them were looked at."""

    def __getattribute__(self, name: str) -> object:
        object.__getattribute__(self, "__dict__").setdefault(_READ, set()).add(name)
        return object.__getattribute__(self, name)


def watched(options: Options) -> Options:
    """A copy to hand to a source, for `report_unused_options`."""
    copy = object.__new__(_WatchedOptions)
    vars(copy).update(vars(options))
    return copy


def report_unused_options(options: Options, source: str, path: Path | None, notices: Notices) -> None:
    """Add a notice for each given option that the source never looked at. `path` is None for a live object."""
    used = set(vars(options).get(_READ, ()))
    if options.worksheet is not None and not _is_workbook(path):
        used.discard("worksheet")  # opening any table looks at it
    has_other_tables = options.samples or options.metadata or options.annotations or _names_a_file(options)
    for name, reason in (_OF_THE_SOURCE if has_other_tables else _OF_THE_SOURCE | _OF_ANY_TABLE).items():
        if getattr(options, name) and name not in used:
            flag = "--" + name.replace("_", "-")
            message = f"{flag} had no effect with the source '{source}': {reason}."
            notices.info("option-unused", message, remedy=f"Leave {flag} out.")


def _is_workbook(path: Path | None) -> bool:
    if path is None:
        return False
    with open_input(path) as stream:
        return is_workbook(stream.read(8))


def _names_a_file(options: Options) -> bool:
    """Whether a `-O` option names a second table, which may be the workbook that is meant."""
    return any(str(value).lower().endswith((".xlsx", ".xls", ".ods")) for value in options.source_options.values())
