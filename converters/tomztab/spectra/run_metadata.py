"""What a spectra file adds to its run's metadata."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache

from tomztab.base.diagnostics import Notices, Place
from tomztab.model import terms, vocabulary
from tomztab.model.metadata import Instrument, Metadata, Run
from tomztab.model.names import file_name, uri_of_name
from tomztab.model.polarity import polarity_terms, run_signs
from tomztab.model.vocabulary import Param
from tomztab.spectra.index import RunFacts, RunIndex

_ONLY_A_NAME = re.compile(r"(?:file:/+)?[^/\\]*")

_PARENTS = {"model": "MS:1000031", "source": "MS:1000008", "analyzer": "MS:1000443", "detector": "MS:1000026"}
_DISSOCIATION_METHOD = "MS:1000044"
_NAMES_OF_A_MODEL = ("msmodel", "instrument model")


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
        message = "The spectra have the opposite polarity to the one stated for their run. The stated one was kept."
        remedy = "Check --polarity, and that these are the runs of this table."
        notices.warn("polarity-contradicted", message, remedy=remedy, places=[Place(facts.file_name)])


def _has_sha256(run: Run) -> bool:
    return bool(run.hash) and run.hash_method is not None and run.hash_method.accession == terms.SHA_256.accession


def _hash_of_location(run: Run, facts: RunFacts) -> str | None:
    """None if the location names another file, such as the raw data."""
    name = facts.file_name.casefold()
    return {name.removesuffix(".gz"): facts.content_sha256, name: facts.sha256}.get(file_name(run.location).casefold())


def instrument_of(facts: RunFacts) -> Instrument | None:
    model, source, analyzers, detector = (_part(facts, name) for name in _PARENTS)
    if not any((model, source, analyzers, detector)):
        return None
    return Instrument(name=_first(model), source=_first(source), analyzers=analyzers, detector=_first(detector))


def fragmentation_methods(facts: RunFacts) -> list[Param]:
    return list(filter(None, (_term_below(_DISSOCIATION_METHOD, each) for each in facts.activations)))


def _part(facts: RunFacts, part: str) -> list[Param]:
    """Known terms if there are any. A newer term cannot be placed, and is kept by its name as a user parameter."""
    known, named = [], []
    for accession, name, value in facts.instrument.get(part, []):
        is_free_text = facts.format == "mzXML"
        if part == "model" and name.lower() in _NAMES_OF_A_MODEL:
            accession, name, is_free_text = "", value, True
        if term := _term_below(_PARENTS[part], _by_name().get(name.lower(), "") if is_free_text else accession):
            known.append(term)
        elif is_free_text or (accession and not value and accession not in vocabulary.terms()):
            named += [Param.user(name)] if name.strip().lower() not in ("", "unknown") else []
    return list(dict.fromkeys(known or named))


def _term_below(parent: str, accession: str) -> Param | None:
    term = vocabulary.terms().get(accession)
    return term.param if term and not term.obsolete and parent in vocabulary.ancestors(accession) else None


@cache
def _by_name() -> dict[str, str]:
    return {term.name.lower(): accession for accession, term in vocabulary.terms().items() if not term.obsolete}


def _first(params: list[Param]) -> Param | None:
    return params[0] if params else None
