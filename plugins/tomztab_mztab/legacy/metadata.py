"""The metadata that describes the study as a whole."""

from __future__ import annotations

import re
from urllib.parse import unquote

from tomztab.plugin import Contact, Instrument, Metadata, Software, Vocabulary, repaired_uri, terms
from tomztab_mztab.legacy.document import Document
from tomztab_mztab.legacy.keys import Keys, as_params

_PUBLICATION = re.compile(r"(pubmed|doi|uri)\s*:\s*([^|:\s]+)", re.IGNORECASE)
_EMAIL = re.compile(r"[\w+-]+(?:\.[\w+-]+)*@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)*\.[A-Za-z]{2,}", re.ASCII)
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:\S|[/\\]")


def describe_study(metadata: Metadata, document: Document) -> None:
    keys = document.keys
    metadata.id, metadata.title, metadata.description = map(keys.take, ("mztab-id", "title", "description"))
    metadata.sample_processing = [as_params(text) or [] for text in keys.take_all("sample_processing", as_params)]
    metadata.instruments = list(filter(None, (_instrument(keys, n) for n in sorted(keys.indices("instrument")))))
    metadata.software = [software for n in sorted(keys.indices("software")) for software in _software(keys, n)]
    metadata.publications = [_publication(text) for text in keys.take_all("publication", _publication)]
    contacts = (_contact(keys, n) for n in sorted(keys.indices("contact")))
    metadata.contacts = [contact for contact in contacts if contact != Contact()]
    metadata.uris = list(map(repaired_uri, keys.take_all("uri", is_absolute)))
    metadata.quantification_method = keys.param("quantification_method")
    metadata.vocabularies = list(filter(None, (_vocabulary(keys, n) for n in sorted(keys.indices("cv")))))
    metadata.custom = keys.params("custom") + keys.params("false_discovery_rate")
    metadata.comments = document.comments


def add_custom_lines(metadata: Metadata, keys: Keys) -> None:
    """All that no field took. Readers expect even a term quoted there to be of a declared vocabulary."""
    rest = keys.rest_as_custom()
    metadata.custom += rest
    quoted = (label for line in rest for label in re.findall(r"\[\s*([A-Za-z]+)\s*,", line.value))
    declared = {vocabulary.label for vocabulary in metadata.vocabularies}
    metadata.vocabularies += [Vocabulary(label=label) for label in dict.fromkeys(quoted) if label not in declared]


def is_absolute(location: str) -> bool:
    return bool(_ABSOLUTE.match(location))


def survives_as_uri(location: str) -> bool:
    """Whether the repaired URI still says all that the location said. A relative path loses its folders."""
    return is_absolute(location) or not re.search(r"[/\\]", unquote(location))


def _instrument(keys: Keys, n: int) -> Instrument | None:
    name, source, detector = (keys.param(f"instrument[{n}]-{part}") for part in ("name", "source", "detector"))
    analyzers = keys.params(f"instrument[{n}]-analyzer")
    if not (name or source or analyzers or detector):
        return None
    # Some readers fail on an instrument without a source.
    return Instrument(name=name, source=source or terms.NOT_REPORTED, analyzers=analyzers, detector=detector)


def _software(keys: Keys, n: int) -> list[Software]:
    """Hand-written files give several programs one index; the settings are then those of the first."""
    found = []
    while term := keys.param(f"software[{n}]"):
        found.append(Software(term=term, settings=keys.take_all(f"software[{n}]-setting")))
    return found


def _publication(text: str) -> list[str]:
    matches = [_PUBLICATION.fullmatch(item.strip()) for item in text.split("|")]
    return [f"{match[1].lower()}:{match[2]}" for match in matches if match] if all(matches) else []


def _contact(keys: Keys, n: int) -> Contact:
    return Contact(
        name=keys.take(f"contact[{n}]-name"),
        affiliation=keys.take(f"contact[{n}]-affiliation"),
        email=keys.take(f"contact[{n}]-email", _EMAIL.fullmatch),
    )


def _vocabulary(keys: Keys, n: int) -> Vocabulary | None:
    if not (label := keys.take(f"cv[{n}]-label")):
        return None
    uri = keys.take(f"cv[{n}]-url", is_absolute) or keys.take(f"cv[{n}]-uri", is_absolute)
    full_name, version = keys.take(f"cv[{n}]-full_name"), keys.take(f"cv[{n}]-version")
    return Vocabulary(label=label, full_name=full_name, version=version, uri=uri and repaired_uri(uri))
