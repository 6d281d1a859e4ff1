"""Choosing the source for an input, and having it read."""

from __future__ import annotations

from pathlib import Path

from tomztab.contract import Request, Source, settings_for
from tomztab.conversion import Conversion
from tomztab.diagnostics import Notices, Place, TomztabError
from tomztab.inputs import sha256
from tomztab.model.study import Study
from tomztab.options import Options
from tomztab.registry import installed
from tomztab.tabular.peek import Peek


def choose_source(input: object, options: Options, notices: Notices) -> Source:
    if options.source is not None:
        return installed().named(options.source)
    if not isinstance(input, Path):
        return installed().accepting(input)
    return installed().detect(Peek(input, encoding=options.encoding, worksheet=options.worksheet), notices)


def read_input(input: object, options: Options, notices: Notices) -> Conversion:
    """The input as its source reads it, before design, spectra and defaults are added."""
    source = choose_source(input, options, notices)
    path, live = (input, None) if isinstance(input, Path) else (Path(type(input).__name__), input)
    settings = settings_for(source, options.source_options)
    request = Request(path=path, live=live, options=options, settings=settings, notices=notices)
    options.progress("Reading", 0, 1)
    digest = sha256(path) if live is None else None
    study = _read(source, request)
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
    except Exception as error:  # a plugin's fault must still read as one clear message
        message = f"The source '{source.name}' failed: {type(error).__name__}: {error}"
        remedy = "If the file is sound, report this to the source's author; --debug shows the traceback."
        raise TomztabError("source-failed", message, remedy, Place(request.path.name)) from error
    return study
