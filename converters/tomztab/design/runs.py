"""The files, polarity and instrument of each run, from sample sheets."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tomztab.base.diagnostics import Notices, listed
from tomztab.design.joining import AssayRun
from tomztab.design.roles import Role, polarity_signs
from tomztab.design.sample_table import SampleTable, Value
from tomztab.model.metadata import Instrument, Metadata
from tomztab.model.names import file_name, run_stem, uri_of_name
from tomztab.model.polarity import polarity_terms, run_signs
from tomztab.model.vocabulary import Param, find_term

INSTRUMENT_MODEL, ION_SOURCE = "MS:1000031", "MS:1000458"
_SPECTRA_FILE = re.compile(r"\.mzx?ml(?:\.gz)?$", re.IGNORECASE)


def named_files(table: SampleTable, injections: Sequence[AssayRun]) -> dict[int, str]:
    """The name of each run's file. Of several columns, prefer an mzML or mzXML name, then a non-key column."""
    columns = [each.texts for each in sorted(table.with_role(Role.FILE), key=lambda each: each.is_key)]
    files = {}
    for row, injection in enumerate(injections):
        names = [file_name(texts[row]) for texts in columns if texts[row]]
        if names and injection.run is not None:
            files[injection.run] = next(filter(_SPECTRA_FILE.search, names), names[0])
    counts = Counter(files.values())  # a name in several rows is a result file, not a run
    return {run: name for run, name in files.items() if counts[name] == 1}


def complete_locations(metadata: Metadata, files: Mapping[int, str]) -> None:
    """Where the input knows a run only by a name, the sheet's file name is the better location."""
    for position, name in files.items():
        run = metadata.runs[position]
        if run.location == uri_of_name(run_stem(run.location)) and run_stem(name) != name:
            run.location = uri_of_name(name)


def stated_polarities(table: SampleTable, injections: Sequence[AssayRun], notices: Notices) -> dict[int, set[int]]:
    stated = {}
    for injection, value in zip(injections, table.values(Role.POLARITY), strict=True):
        if value and not polarity_signs(value.text):
            message, remedy = f"'{value.text}' is not a polarity.", "Write positive, negative or alternating."
            notices.warn("sheet-value-ignored", message, remedy=remedy, places=[value.place])
        elif value and injection.run is not None:
            stated[injection.run] = polarity_signs(value.text)
    return stated


def set_polarities(metadata: Metadata, stated: Mapping[int, set[int]], notices: Notices) -> None:
    contradicted = []
    for position, signs in stated.items():
        run = metadata.runs[position]
        if run_signs(run) and signs.isdisjoint(run_signs(run)):
            contradicted.append(file_name(run.location))
        run.scan_polarities = polarity_terms(signs)
    message = f"The stated polarity of {listed(contradicted)} was used, although the data shows the other."
    remedy = "Check the polarity in the sample sheet or the metadata file."
    notices.assume("polarity-contradicted", message, remedy=remedy, count=len(contradicted), level="warning")


def set_instruments(metadata: Metadata, table: SampleTable, injections: Sequence[AssayRun], notices: Notices) -> None:
    """The sheet's model and ion source override those of the run's current instrument."""
    columns = (table.values(role) for role in (Role.INSTRUMENT, Role.ION_SOURCE, Role.POLARITY))
    before = {run.instrument for run in metadata.runs}
    for injection, model, source, polarity in zip(injections, *columns, strict=True):
        name, ionisation = _term(model, INSTRUMENT_MODEL, notices), _term(source, ION_SOURCE, notices)
        if polarity and "(" in polarity.text and not ionisation:  # ReDU: "electrospray ionization (positive)"
            ionisation = find_term(polarity.text.partition("(")[0], [ION_SOURCE])
        if injection.run is None or not (name or ionisation):
            continue
        run = metadata.runs[injection.run]
        known = Instrument() if run.instrument is None else metadata.instruments[run.instrument]
        run.instrument = declare_instrument(
            metadata, replace(known, name=name or known.name, source=ionisation or known.source)
        )
    drop_replaced_instruments(metadata, before)


def _term(value: Value | None, parent: str, notices: Notices) -> Param | None:
    if value is None:
        return None
    term = find_term(value.term.accession or value.term.name, [parent]) or value.term
    if (named := find_term(value.term.name, [parent])) and named.accession != term.accession:
        message = f"'{named.name}' is {named.accession}, but the sheet gives {term.accession}, which was used."
        notices.warn("sheet-term-conflict", message, remedy="Correct the name or the accession.", places=[value.place])
    return term


def declare_instrument(metadata: Metadata, instrument: Instrument) -> int:
    """Add the instrument to the metadata unless it is there, and return its position."""
    if instrument not in metadata.instruments:
        metadata.instruments.append(instrument)
    return metadata.instruments.index(instrument)


def drop_replaced_instruments(metadata: Metadata, used_before: set[int | None]) -> None:
    gone = used_before - {run.instrument for run in metadata.runs}
    kept = [position for position in range(len(metadata.instruments)) if position not in gone]
    metadata.instruments = [metadata.instruments[position] for position in kept]
    for run in metadata.runs:
        run.instrument = None if run.instrument is None else kept.index(run.instrument)
