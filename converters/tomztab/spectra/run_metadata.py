"""What a spectra file adds to its run's metadata."""

from __future__ import annotations

import re
from collections.abc import Mapping

from tomztab.diagnostics import Notices, Place
from tomztab.model import terms, vocabulary
from tomztab.model.locations import file_name, uri_of_name
from tomztab.model.metadata import Metadata, Run
from tomztab.model.param import Param
from tomztab.model.polarity import polarity_terms, run_signs
from tomztab.spectra.index import RunFacts, RunIndex
from tomztab.spectra.instruments import fragmentation_methods, instrument_of

_ONLY_A_NAME = re.compile(r"(?:file:/+)?[^/\\]*")


def describe_runs(metadata: Metadata, indexes: Mapping[int, RunIndex], notices: Notices) -> None:
    for position, index in indexes.items():
        run, facts = metadata.runs[position], index.facts
        compare_hash(run, facts, notices)
        compare_polarity(run, facts, notices)
        describe_file(metadata, position, facts)
        stated, measured = run_signs(run), set(facts.polarities)
        if measured and (not stated or measured < stated):
            run.scan_polarities = polarity_terms(measured)
        run.fragmentation_methods = run.fragmentation_methods or fragmentation_methods(facts)
        if run.instrument is None and (instrument := instrument_of(facts)):
            if instrument not in metadata.instruments:
                metadata.instruments.append(instrument)
            run.instrument = metadata.instruments.index(instrument)


def describe_file(metadata: Metadata, position: int, facts: RunFacts) -> None:
    """Format and hash describe the file at the run's location. A location that the source states in full stays."""
    run = metadata.runs[position]
    if _ONLY_A_NAME.fullmatch(run.location):
        if file_name(run.location) != facts.file_name:
            run.hash, run.hash_method = "", None
        run.location = uri_of_name(facts.file_name)
    if facts.id_format:
        run.id_format = vocabulary.terms()[facts.id_format].param
    if digest := _hash_of_location(run, facts):
        run.format = facts.format_term
        if not run.hash or _has_sha256(run):
            run.hash, run.hash_method = digest, terms.SHA_256
        return
    label = f"ms_run[{position + 1}] spectra file"
    stated = [Param.user(label, facts.file_name), Param.user(f"{label} SHA-256", facts.sha256)]
    metadata.custom = [each for each in metadata.custom if not each.name.startswith(label)] + stated


def compare_hash(run: Run, facts: RunFacts, notices: Notices) -> None:
    if _has_sha256(run) and (digest := _hash_of_location(run, facts)) and digest != run.hash.lower():
        message = "The file's SHA-256 is not the one stated for its run."
        remedy = "Check that this is the file that was analysed."
        notices.warn("run-hash-differs", message, remedy=remedy, places=[Place(facts.file_name)])


def compare_polarity(run: Run, facts: RunFacts, notices: Notices) -> None:
    if run_signs(run) and facts.polarities and run_signs(run).isdisjoint(facts.polarities):
        message = "The spectra are of the other polarity than the one stated for their run, which stands."
        remedy = "Check --polarity, and that these are the runs of this table."
        notices.warn("polarity-contradicted", message, remedy=remedy, places=[Place(facts.file_name)])


def _has_sha256(run: Run) -> bool:
    return bool(run.hash) and run.hash_method is not None and run.hash_method.accession == terms.SHA_256.accession


def _hash_of_location(run: Run, facts: RunFacts) -> str | None:
    """None if the location names another file, such as the raw data."""
    name = facts.file_name.casefold()
    return {name.removesuffix(".gz"): facts.content_sha256, name: facts.sha256}.get(file_name(run.location).casefold())
