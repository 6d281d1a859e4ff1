"""The contract between tomztab and a source."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import numpy.typing as npt

from tomztab.base.diagnostics import ColumnLedger, Notices, UsageError, did_you_mean, listed
from tomztab.base.options import Options, TimeUnit, table_settings
from tomztab.model.columns import Floats, without_float_noise
from tomztab.model.names import whole_name
from tomztab.model.study import Study
from tomztab.mztabm.repair import read_repaired
from tomztab.tabular import workbook
from tomztab.tabular.peek import HeaderSign, Peek
from tomztab.tabular.table import Table, open_table

_LONGEST_RUN_MINUTES = 300
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class SourceOption:
    """An option set with `-O NAME=VALUE`. `type` converts the text: `str`, `int`, `float`, `bool`, `Path`..."""

    name: str
    help: str
    type: Callable[[Any], Any] = str
    default: Any = None
    choices: Sequence[str] = ()


@dataclass(kw_only=True)
class Request:
    """One input to read, and where the source reports what it did."""

    path: Path
    options: Options = field(default_factory=Options)
    settings: Mapping[str, Any] = field(default_factory=dict)  # the source's declared options, with their defaults
    live: object = None  # a Python object given instead of a file; `path` is then only a name
    notices: Notices = field(default_factory=Notices)
    columns: ColumnLedger = field(default_factory=ColumnLedger)
    further_inputs: list[Path] = field(default_factory=list)  # named in the output with their SHA-256, like the input
    _worksheet: str | None = field(default=None, init=False, repr=False)

    @property
    def wants_peaks(self) -> bool:
        """Whether this conversion uses `Peaks`. They are slow to read, so skip them otherwise."""
        return self.options.has_spectra or self.options.qc is not None or self.options.report is not None

    def peek(self) -> Peek:
        """The start of the input, as `detect` was given it."""
        return Peek(self.path, encoding=self.options.encoding, worksheet=self._worksheet or self.options.worksheet)

    def open_table(self, header: HeaderSign = None, path: Path | None = None) -> Table:
        """The input, or a companion file, as a table, however it was saved."""
        ledger = self.columns if path is None else self.columns.of_companion(path.name)
        settings = table_settings(self.options)
        if path is None and self._worksheet:
            settings = replace(settings, worksheet=self._worksheet)
        return open_table(path or self.path, header, settings, self.notices, ledger)

    def prefer_worksheet(self, name: str) -> None:
        """Read this sheet if the input is a workbook that has it, unless `--worksheet` names one."""
        is_workbook = self.options.worksheet is None and workbook.is_workbook(self.peek().head)
        if is_workbook and name in workbook.worksheets(self.path):
            self._worksheet = name

    def second_input(self, given: Path | None, in_name: str = "", instead: str = "") -> Path | None:
        """A file that belongs to the input, added to `further_inputs`; None if there is none.

        It is `given`, or else lies beside the input, with `instead` for `in_name` in its name.
        """
        path = given or (_file_beside(self.path, in_name, instead) if in_name else None)
        if path is not None:
            self.further_inputs.append(path)
        return path

    def seconds(self, times: npt.ArrayLike, unit: TimeUnit) -> Floats:
        """Retention times in seconds. `unit` is the format's own; `--rt-unit` overrides it."""
        values = np.asarray(times, dtype=np.float64)
        # Without times the option is not looked at, so that it is reported as unused.
        if np.isnan(values).all() or (self.options.rt_unit or unit) == "seconds":
            return values
        if self.options.rt_unit is None and (values > _LONGEST_RUN_MINUTES).any():
            message = f"Retention times were read as minutes, yet some exceed {_LONGEST_RUN_MINUTES}."
            remedy = "If they are seconds, give --rt-unit seconds; --rt-unit minutes confirms the reading."
            self.notices.assume("rt-implausible", message, remedy=remedy, level="warning")
        with np.errstate(over="ignore"):  # an infinite time is reported before writing
            return without_float_noise(values * 60)


def _file_beside(path: Path, in_name: str, instead: str) -> Path | None:
    """Letter case and `.gz` are ignored, unless that leaves a choice."""
    wanted, changes = re.subn(re.escape(in_name), lambda _: instead, path.name, flags=re.IGNORECASE)
    if not changes:
        return None
    if path.with_name(wanted).is_file():
        return path.with_name(wanted)
    similar = (each for each in sorted(path.parent.iterdir()) if whole_name(each.name) == whole_name(wanted))
    return next(filter(Path.is_file, similar), None)


class Source(ABC):
    """A reader of one tool's results. Register the class in the entry-point group `tomztab.sources.v1`.

    Importing its module must be cheap: load heavy libraries inside `read`.
    """

    name: ClassVar[str]  # for --from
    title: ClassVar[str]
    looks_for: ClassVar[str] = ""  # completes "It looks for ..." when no source recognises a file
    options: ClassVar[Sequence[SourceOption]] = ()

    @abstractmethod
    def detect(self, peek: Peek) -> float:
        """The confidence, from 0 to 1, that this source should read the file. Judge by content, not by name."""

    @abstractmethod
    def read(self, request: Request) -> Study:
        """The input as a study. Raise `TomztabError` for a file that cannot be converted."""

    def accepts(self, live: object) -> bool:
        """Whether `read` takes this object, as `request.live`, in place of a file."""
        return False


def settings_for(source: Source, given: Mapping[str, object]) -> dict[str, object]:
    """Every option that the source declares, with the given value or its default."""
    declared = {option.name: option for option in source.options}
    for name in given:
        if name not in declared:
            known = f"It has {listed(declared, 20)}." if declared else "It has none."
            message = f"The source '{source.name}' has no option '{name}'."
            raise UsageError("bad-option", message, did_you_mean(name, declared) + known)
    return {name: _value(option, given[name]) if name in given else option.default for name, option in declared.items()}


def _value(option: SourceOption, given: object) -> object:
    try:
        if option.choices and given not in option.choices:
            given = {str(choice).lower(): choice for choice in option.choices}[str(given).lower()]
        return _TRUTH[str(given).lower()] if option.type is bool else option.type(given)
    except (KeyError, TypeError, ValueError):
        choices = ("true", "false") if option.type is bool else option.choices
        remedy = f"Use one of {listed(choices, 20)}." if choices else option.help
        raise UsageError("bad-option", f"-O {option.name} cannot be '{given}'.", remedy) from None


def read_mztabm(path: Path, options: Options, notices: Notices, columns: ColumnLedger) -> Study:
    """An mzTab-M file, repaired, for a source whose tool writes that format.

    Pass its retention times through `Request.seconds`, which applies `--rt-unit`.
    """
    relinking = options.has_spectra or options.mgf is not None
    return read_repaired(path, options.encoding, notices, columns, relinking=relinking, rt_unit=options.rt_unit)
