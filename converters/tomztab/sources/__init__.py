"""Find the installed sources, choose the one that recognises an input, and read the input with it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from tomztab.base.diagnostics import Notices, Place, TomztabError, UsageError, did_you_mean, listed
from tomztab.base.inputs import sha256
from tomztab.base.options import Options
from tomztab.model.conversion import Conversion
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param
from tomztab.sources.contract import Request, Source, SourceOption, settings_for
from tomztab.sources.unrecognised import unrecognised
from tomztab.sources.unused_options import report_unused_options, watched
from tomztab.tabular.peek import Peek

ENTRY_POINT_GROUP = "tomztab.sources.v1"


@dataclass
class Registry:
    sources: dict[str, Source] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)  # why each failed to load

    def named(self, name: str) -> Source:
        if name not in self.sources and name not in self.broken:
            name = next((known for known in (*self.sources, *self.broken) if known.lower() == name.lower()), name)
        if name in self.sources:
            return self.sources[name]
        if name in self.broken:
            message = f"The source '{name}' failed to load: {self.broken[name]}"
            raise TomztabError("broken-plugin", message, "Reinstall or fix its package.")
        remedy = did_you_mean(name, self.sources) + f"Installed: {listed(self.sources, 50)}."
        raise UsageError("unknown-source", f"There is no source '{name}'.", remedy)

    def detect(self, peek: Peek, notices: Notices) -> Source:
        """The source that recognises the file with the highest confidence. A tie, or no match, is an error."""
        for name, cause in self.broken.items():
            _warn_of_broken(notices, name, f"failed to load: {cause}")
        confidences: dict[str, float] = {}
        unreadable: TomztabError | None = None  # raised only if no other source recognises the file
        for name, source in self.sources.items():
            try:
                confidences[name] = _confidence(source, peek, notices)
            except TomztabError as error:
                unreadable = unreadable or error
        best = max(confidences.values(), default=0.0)
        if best <= 0:
            raise unreadable or unrecognised(peek, list(self.sources.values()))
        first, *tied = (name for name, confidence in confidences.items() if confidence == best)
        if tied:
            message = f"The sources {listed([first, *tied])} recognise this file equally well."
            raise TomztabError("ambiguous-source", message, "Choose one with --from.", Place(peek.name))
        return self.sources[first]

    def accepting(self, live: object) -> Source:
        for source in self.sources.values():
            if source.accepts(live):
                return source
        raise UsageError("unrecognised", f"No source reads a {type(live).__name__}.", "Give the path of a file.")


@cache
def installed() -> Registry:
    registry = Registry()
    for point in ordered_entry_points():
        if point.name in registry.sources and _is_built_in(point):
            continue  # an installed plugin replaces it
        try:
            if point.name in registry.sources:
                raise TypeError("another package has a source with the same name")
            registry.sources[point.name] = _load(point)
        except (Exception, SystemExit) as error:  # whatever one plugin does, the others must work
            registry.broken[point.name] = f"{point.value}: {type(error).__name__}: {error}"
    return registry


def ordered_entry_points() -> list[EntryPoint]:
    """By name. Of those with one name, an installed plugin comes before the built-in source."""
    points = entry_points(group=ENTRY_POINT_GROUP)
    return sorted(points, key=lambda point: (point.name, _is_built_in(point), point.value))


def _is_built_in(point: EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "tomztab"


def _load(point: EntryPoint) -> Source:
    loaded = point.load()
    if not (isinstance(loaded, type) and issubclass(loaded, Source)):
        raise TypeError("it is not a subclass of tomztab.plugin.Source")
    source = loaded()
    if getattr(source, "name", None) != point.name or not getattr(source, "title", None):
        raise TypeError(f"it needs a title, and the name '{point.name}' of its entry point")
    if not all(isinstance(option, SourceOption) for option in source.options):
        raise TypeError("its options must be SourceOption objects")
    return source


def _confidence(source: Source, peek: Peek, notices: Notices) -> float:
    try:
        return float(source.detect(peek))
    except TomztabError:
        raise
    except Exception as error:
        _warn_of_broken(notices, source.name, f"failed while checking the file: {type(error).__name__}: {error}")
        return 0.0


def _warn_of_broken(notices: Notices, name: str, what: str) -> None:
    notices.warn("broken-plugin", f"The source '{name}' {what}", remedy="Fix or uninstall its package.")


def choose_source(input: object, options: Options, notices: Notices) -> Source:
    if options.source is not None:
        source = installed().named(options.source)
        if cause := installed().broken.get(source.name):  # another package's source of this name
            _warn_of_broken(notices, source.name, f"failed to load: {cause}")
        return source
    if not isinstance(input, Path):
        return installed().accepting(input)
    return installed().detect(Peek(input, encoding=options.encoding, worksheet=options.worksheet), notices)


def read_input(input: object, options: Options, notices: Notices) -> Conversion:
    """The input as its source reads it, before design, spectra and defaults are added."""
    source = choose_source(input, options, notices)
    path, live = (input, None) if isinstance(input, Path) else (Path(type(input).__name__), input)
    settings = settings_for(source, options.source_options)
    request = Request(path=path, live=live, options=watched(options), settings=settings, notices=notices)
    options.progress("Reading", 0, 1)
    digest = sha256(path) if live is None else None
    study = _read(source, request)
    report_unused_options(request.options, source.name, path if live is None else None, notices)
    for number, further in enumerate(request.further_inputs, 2):
        label = f"tomztab input {number}"
        study.metadata.custom += [Param.user(label, further.name), Param.user(f"{label} SHA-256", sha256(further))]
    options.progress("Reading", 1, 1)
    return Conversion(
        study=study, source=source.name, input_name=path.name, input_sha256=digest, columns=list(request.columns)
    )


def _read(source: Source, request: Request) -> Study:
    try:
        study = source.read(request)
        if not isinstance(study, Study):
            raise TypeError(f"read() returned {type(study).__name__}, not a Study")
    except (TomztabError, MemoryError):
        raise
    except Exception as error:  # a bug in a plugin must give one clear message, not a traceback
        message = f"The source '{source.name}' failed: {type(error).__name__}: {error}"
        remedy = "If the file is undamaged, report this to the source's author; --debug shows the traceback."
        raise TomztabError("source-failed", message, remedy, Place(request.path.name)) from error
    return study
