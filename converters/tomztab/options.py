"""Everything that steers a conversion. The command line and `tomztab.convert` both fill this one class."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from tomztab.diagnostics import UsageError

Polarity = Literal["positive", "negative"]
Quantity = Literal["area", "height"]
TimeUnit = Literal["seconds", "minutes"]
Progress = Callable[[str, int, int], None]
"""Called with a task's name, the work done and the work in all."""

_CHOICES = {
    "polarity": (None, "positive", "negative"),
    "quantity": (None, "area", "height"),
    "rt_unit": (None, "seconds", "minutes"),
    "decimal": (None, ".", ","),
    "broken_links": ("fail", "drop"),
    "average": (None, "mean", "median"),
    "mztab_version": (None, "2.0", "2.1"),
}
_PATHS = ("mgf", "metadata", "summary", "multiqc", "qc", "report")


def no_progress(task: str, done: int, total: int) -> None:
    """The default for `Progress`: show nothing."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `tomztab convert`, under the flags' names; docs/command-line.md describes each.

    A path may be given as text, and a list of one item as that item.
    """

    source: str | None = None  # --from
    source_options: Mapping[str, Any] = field(default_factory=dict)  # -O
    polarity: Polarity | None = None
    quantity: Quantity | None = None
    rt_unit: TimeUnit | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    worksheet: str | None = None
    per_sample_columns: bool = False
    peak_lists: bool = False

    spectra: Sequence[Path] = ()
    runs: Mapping[str, Path] = field(default_factory=dict)  # --run
    mgf: Path | None = None
    broken_links: Literal["fail", "drop"] = "fail"
    infer_links: bool = True
    mz_tolerance: float = 10.0  # ppm
    rt_window: float = 10.0  # seconds on each side of an apex

    samples: Sequence[Path] = ()
    group: Sequence[str] = ()
    average: Literal["mean", "median"] | None = None
    metadata: Path | None = None

    mztab_version: Literal["2.0", "2.1"] | None = None
    base_uri: str | None = None
    only_with_evidence: bool = False
    split_polarity: bool = False
    pack: bool = True

    summary: Path | None = None
    multiqc: Path | None = None
    qc: Path | None = None
    report: Path | None = None

    strict: bool = False
    jobs: int = 1
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        tidied: dict[str, object] = {
            **{name: Path(getattr(self, name)) for name in _PATHS if getattr(self, name) is not None},
            **{name: tuple(map(Path, _as_list(getattr(self, name)))) for name in ("spectra", "samples")},
            "group": tuple(_as_list(self.group)),
            "runs": {name: Path(path) for name, path in self.runs.items()},
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        self._check()

    def _check(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise self._wrong(name, "Use " + " or ".join(f"'{choice}'" for choice in choices if choice) + ".")
        for name in ("jobs", "mz_tolerance", "rt_window"):
            if not 0 < getattr(self, name) < float("inf"):
                raise self._wrong(name, "Give a number above 0.")
        if self.base_uri is not None and not re.match(r"[A-Za-z][A-Za-z0-9+.-]+:/", self.base_uri):
            raise self._wrong("base_uri", "Give an absolute URI, such as https://example.org/raw/.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise self._wrong("encoding", "Name a text encoding, such as utf-8, cp1252 or cp932.") from None

    def _wrong(self, name: str, remedy: str) -> UsageError:
        return UsageError("bad-option", f"--{name.replace('_', '-')} cannot be '{getattr(self, name)}'.", remedy)

    @property
    def has_spectra(self) -> bool:
        return bool(self.spectra or self.runs)


def _as_list(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | os.PathLike) else list(value or ())


def input_paths(input: object, options: Options) -> Iterator[Path]:
    """Every existing file that a command may read, so that no output replaces one."""
    named = (input, *options.spectra, *options.runs.values(), *options.samples, options.mgf, options.metadata)
    for path in (*named, *(Path(value) for value in options.source_options.values() if isinstance(value, str | Path))):
        if isinstance(path, Path) and os.path.exists(path):  # noqa: PTH110 - never raises, whatever the text
            yield path
    for folder in filter(Path.is_dir, options.spectra):
        yield from (
            path
            for path in folder.iterdir()
            if path.name.lower().removesuffix(".gz").endswith((".mzml", ".mzxml", ".mgf"))
        )
