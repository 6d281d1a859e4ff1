"""The instrument and the fragmentation methods of a run, in the installed vocabulary's terms."""

from __future__ import annotations

from functools import cache

from tomztab.model import vocabulary
from tomztab.model.metadata import Instrument
from tomztab.model.param import Param
from tomztab.spectra.index import RunFacts

_PARENTS = {"model": "MS:1000031", "source": "MS:1000008", "analyzer": "MS:1000443", "detector": "MS:1000026"}
_DISSOCIATION_METHOD = "MS:1000044"
_NAMES_OF_A_MODEL = ("msmodel", "instrument model")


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
