"""The options of a conversion, and the small parts of them that the pipeline hands to its steps."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, get_args

from tomztab.base.diagnostics import UsageError

Polarity = Literal["positive", "negative"]
Quantity = Literal["area", "height"]
TimeUnit = Literal["seconds", "minutes"]
Reader = Literal["metaboanalyst", "metabolights", "gnps", "mzmine", "jmztab"]
StrPath = str | os.PathLike[str]
Progress = Callable[[str, int, int], None]
"""Called with a task's name, the work done so far and the total."""

_CHOICES = {
    "polarity": (None, "positive", "negative"),
    "quantity": (None, "area", "height"),
    "rt_unit": (None, "seconds", "minutes"),
    "decimal": (None, ".", ","),
    "broken_links": ("fail", "drop"),
    "average": (None, "mean", "median"),
    "for_reader": (None, *get_args(Reader)),
    "mztab_version": (None, "2.0", "2.1"),
}
_SPECTRA_FILE = re.compile(r"\.(?:mzml|mzxml|mgf)(?:\.gz)?$", re.IGNORECASE)
_SHORT_FORMS = {"pos": "positive", "neg": "negative"}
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
    annotations: Sequence[Path] = ()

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
    exclude_samples: Sequence[str] = ()

    mztab_version: Literal["2.0", "2.1"] | None = None
    for_reader: Reader | None = None  # --for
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
            **{name: as_paths(getattr(self, name)) for name in ("spectra", "samples", "annotations")},
            **{name: tuple(_as_list(getattr(self, name))) for name in ("group", "exclude_samples")},
            **{name: _spelt_out(getattr(self, name)) for name in _CHOICES},
            "runs": {name: Path(path) for name, path in self.runs.items()},
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        self._check()

    def _check(self) -> None:
        for name in _CHOICES:
            check_choice(name, getattr(self, name))
        link_settings(self)  # checks the numbers
        if self.base_uri is not None and not re.match(r"[A-Za-z][A-Za-z0-9+.-]+:/", self.base_uri):
            raise _wrong("base_uri", self.base_uri, "Give an absolute URI, such as https://example.org/raw/.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise _wrong(
                    "encoding", self.encoding, "Name a text encoding, such as utf-8, cp1252 or cp932."
                ) from None

    @property
    def has_spectra(self) -> bool:
        return bool(self.spectra or self.runs)


def _spelt_out(choice: object) -> object:
    """A choice may be typed in any letter case, and a polarity as `pos` or `neg`."""
    return _SHORT_FORMS.get(choice.lower(), choice.lower()) if isinstance(choice, str) else choice


def _as_list(value: Any) -> list[Any]:
    """A caller may give one item in place of a list."""
    return [value] if isinstance(value, str | os.PathLike) else list(value or ())


def as_paths(given: StrPath | Sequence[StrPath] | None) -> tuple[Path, ...]:
    return tuple(map(Path, _as_list(given)))


def check_choice(option: str, value: object) -> None:
    choices = _CHOICES[option]
    if value not in choices:
        raise _wrong(option, value, "Use " + " or ".join(f"'{choice}'" for choice in choices if choice) + ".")


def flag_name(option: str) -> str:
    return option.removesuffix("_reader").replace("_", "-")


def _wrong(option: str, value: object, remedy: str) -> UsageError:
    return UsageError("bad-option", f"--{flag_name(option)} cannot be '{value}'.", remedy)


@dataclass(frozen=True, kw_only=True)
class TableSettings:
    """How a table was saved, where the user has to say so, and the cores that may parse it."""

    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    worksheet: str | None = None
    jobs: int = 1


@dataclass(frozen=True, kw_only=True)
class LinkSettings:
    """The spectra files, and how links to them are checked and inferred."""

    spectra: Sequence[Path] = ()
    runs: Mapping[str, Path] = field(default_factory=dict)
    mgf: Path | None = None
    broken_links: Literal["fail", "drop"] = Options.broken_links
    infer_links: bool = Options.infer_links
    mz_tolerance: float = Options.mz_tolerance
    rt_window: float = Options.rt_window
    jobs: int = 1
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        for name in ("jobs", "mz_tolerance", "rt_window"):
            if not 0 < getattr(self, name) < float("inf"):
                raise _wrong(name, getattr(self, name), "Give a number above 0.")

    @property
    def has_spectra(self) -> bool:
        return bool(self.spectra or self.runs)

    def paths(self) -> Iterator[Path]:
        """The files and folders that are named, and the spectra files in those folders."""
        yield from filter(None, (*self.spectra, *self.runs.values(), self.mgf))
        for folder in filter(Path.is_dir, self.spectra):
            yield from (path for path in folder.iterdir() if _SPECTRA_FILE.search(path.name))


def table_settings(options: Options) -> TableSettings:
    return TableSettings(
        encoding=options.encoding, decimal=options.decimal, worksheet=options.worksheet, jobs=options.jobs
    )


def link_settings(options: Options) -> LinkSettings:
    return LinkSettings(**{each.name: getattr(options, each.name) for each in fields(LinkSettings)})


def input_paths(input: object, options: Options) -> Iterator[Path]:
    """Every existing file that a conversion may read, so that no output replaces one."""
    of_source = (Path(value) for value in options.source_options.values() if isinstance(value, str | Path))
    for path in (
        input,
        *link_settings(options).paths(),
        *options.samples,
        *options.annotations,
        options.metadata,
        *of_source,
    ):
        if isinstance(path, Path) and os.path.exists(path):  # noqa: PTH110 - never raises, whatever the text
            yield path
