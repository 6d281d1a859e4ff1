"""Putting the metadata file's content into a study. It overrides the source and the spectra files."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import TypeVar

from tomztab.base.diagnostics import Notices, TomztabError, did_you_mean, listed
from tomztab.design.metadata_file.shapes import Entry
from tomztab.design.runs import declare_instrument, drop_replaced_instruments
from tomztab.design.sample_table import Attribute, SampleTable
from tomztab.design.samples import BIOLOGY
from tomztab.design.variables import FACTOR_TYPES, find_attribute
from tomztab.model import terms
from tomztab.model.metadata import Contact, Database, Instrument, Metadata, Protocol, Sample, Software, Vocabulary
from tomztab.model.names import file_name, loose_name, repaired_uri
from tomztab.model.sample_types import assays_of_samples
from tomztab.model.vocabulary import Param

_Item = TypeVar("_Item")


def apply_study_keys(metadata: Metadata, file: Entry, version: str, notices: Notices, *, keep_unit: bool) -> None:
    """Apply the keys that do not depend on sheets. A list replaces the source's, unless the tables refer to it."""
    metadata.id, metadata.title = file.get("id", metadata.id), file.get("title", metadata.title)
    metadata.description = file.get("description", metadata.description)
    metadata.publications = [
        _publication(each) for each in file.get("publications", ()) if each
    ] or metadata.publications
    metadata.uris = list(map(repaired_uri, file.get("uris", ()))) or metadata.uris
    metadata.external_study_uris = list(map(repaired_uri, file.get("study_uris", ()))) or metadata.external_study_uris
    metadata.sample_processing = list(filter(None, file.get("sample_processing", ()))) or metadata.sample_processing
    metadata.derivatization_agents = file.get("derivatization_agents") or metadata.derivatization_agents
    metadata.quantification_method = file.get("quantification_method", metadata.quantification_method)
    if "quantification_unit" in file and not keep_unit:
        metadata.molecule_unit = metadata.feature_unit = file["quantification_unit"]
        notices.withdraw("quantity-unknown")
    metadata.custom = _with_new(metadata.custom, file.get("custom", ()))
    for run in metadata.runs:
        run.fragmentation_methods = list(file.get("runs", {}).get("fragmentation") or run.fragmentation_methods)
    _set_contacts(metadata, file.get("contacts", []), version)
    _set_instruments(metadata, file.get("instruments", []))
    _set_software(metadata, file.get("software", []))
    _set_protocols(metadata, file.get("protocols", []), version)
    for entry in file.get("databases", ()):
        _set_database(metadata, entry)
    for entry in file.get("vocabularies", ()):
        _set_vocabulary(metadata, entry)
    if "derivatization_agents" in file and not metadata.sample_processing:  # the specification needs both
        names = ", ".join(agent.name for agent in metadata.derivatization_agents)
        metadata.sample_processing = [[Param.user("derivatization", names)]]


def _with_new(known: list[_Item], more: Iterable[_Item]) -> list[_Item]:
    return [*known, *(item for item in more if item not in known)]


def _publication(entry: Entry) -> list[str]:
    # jmzTab-m allows one colon in an item, and some DOIs hold another.
    doi = re.sub(r"^.*?(?=10\.)", "", entry.get("doi", "")).replace(":", "%3A")
    identifiers = {"pubmed": entry.get("pubmed", "").removeprefix("pubmed:"), "doi": doi}
    return [f"{kind}:{identifier}" for kind, identifier in identifiers.items() if identifier]


def _set_contacts(metadata: Metadata, entries: list[Entry], version: str) -> None:
    contacts = [Contact(**{**each, "orcid": each.get("orcid", "").rpartition("/")[2]}) for each in entries]
    metadata.contacts = contacts or metadata.contacts
    for contact in contacts if version == "2.0" else ():
        if contact.orcid:
            metadata.custom = _with_new(metadata.custom, [Param.user(f"ORCID of {contact.name}", contact.orcid)])
            contact.orcid = ""


def _runs_of_instruments(metadata: Metadata, entries: list[Entry]) -> list[list[int]]:
    """The runs of each instrument. If exactly one lists no runs, it gets all that the others do not list."""
    names = [{loose_name(run.location)} for run in metadata.runs]
    for assay in metadata.assays:
        for run in assay.runs:
            names[run].add(loose_name(assay.name))
    made: list[list[int]] = []
    for entry in entries:
        made.append([])
        for pattern in entry.get("runs", ()):
            wanted = loose_name(pattern).replace("[", "[[]")
            if not (found := [run for run, own in enumerate(names) if any(fnmatchcase(n, wanted) for n in own)]):
                files = [file_name(run.location) for run in metadata.runs]
                remedy = f"{did_you_mean(pattern, files)}The runs are {listed(files)}."
                raise TomztabError("metadata-value", f"No run is named '{pattern}'.", remedy, entry.places["runs"])
            if any(run in earlier for earlier in made[:-1] for run in found):
                message = f"'{pattern}' names a run that an earlier instrument already lists."
                raise TomztabError("metadata-value", message, "List each run once.", entry.places["runs"])
            made[-1] += found
    if made.count([]) == 1:
        made[made.index([])] = sorted(set(range(len(names))).difference(*made))
    return made


def _set_instruments(metadata: Metadata, entries: list[Entry]) -> None:
    if not entries:
        return
    before = {run.instrument for run in metadata.runs}
    for entry, runs in zip(entries, _runs_of_instruments(metadata, entries), strict=True):
        stated = {key: value for key, value in entry.items() if key != "runs"}
        for run in (metadata.runs[position] for position in runs if stated):
            known = Instrument() if run.instrument is None else metadata.instruments[run.instrument]
            run.instrument = declare_instrument(metadata, Instrument(**(vars(known) | stated)))
        if stated and not runs:
            declare_instrument(metadata, Instrument(**stated))
    drop_replaced_instruments(metadata, before)


def _set_software(metadata: Metadata, entries: list[Entry]) -> None:
    """Programs listed before one that the source names go before it, and the others after."""
    of_source, waiting = list(metadata.software), list[Software]()
    for entry in entries:
        term, version = entry["name"], entry.get("version", entry["name"].value)
        known = next((each for each in of_source if each.term and _same_term(each.term, term)), None)
        if known is None or known.term is None:
            waiting.append(Software(term=term.with_value(version), settings=entry.get("settings", [])))
            continue
        known.term = known.term.with_value(version or known.term.value)
        known.settings = _with_new(known.settings, entry.get("settings", ()))
        position = metadata.software.index(known)
        metadata.software[position:position], waiting = waiting, []
        of_source.remove(known)
    metadata.software += waiting


def _same_term(left: Param, right: Param) -> bool:
    if left.accession == terms.ANALYSIS_SOFTWARE.accession:  # stands for any program without a term
        return left.value.casefold().startswith(right.name.casefold())
    return bool(left.accession and left.accession == right.accession) or left.name.casefold() == right.name.casefold()


def _set_protocols(metadata: Metadata, entries: list[Entry], version: str) -> None:
    for entry in entries:
        kind, description, parameters = entry["type"], entry.get("description", ""), entry.get("parameters", [])
        if version == "2.0":
            step = [kind.with_value(": ".join(filter(None, (entry.get("name"), description)))), *parameters]
            metadata.sample_processing = _with_new(metadata.sample_processing, [step])
            continue
        name = entry.get("name", kind.name.removesuffix(" protocol"))
        protocol = Protocol(name=name, type=kind, description=description, parameters=parameters)
        names = [each.name.casefold() for each in metadata.protocols]
        if name.casefold() in names and sum(each["type"] == kind for each in entries) == 1:
            metadata.protocols[names.index(name.casefold())] = protocol
        elif protocol not in metadata.protocols:
            metadata.protocols.append(protocol)
            for assay in metadata.assays:
                assay.protocols.append(len(metadata.protocols) - 1)


def _set_database(metadata: Metadata, entry: Entry) -> None:
    term, prefix = entry["name"], entry.get("prefix", "")
    with_prefix = [each for each in metadata.databases if prefix and each.prefix.casefold() == prefix.casefold()]
    named = [each for each in metadata.databases if each.term and _same_term(each.term, term)]
    if named and prefix and not with_prefix:
        message = f"The identifiers from '{term.name}' have the prefix '{named[0].prefix}'."
        raise TomztabError("metadata-value", message, "Give that prefix, or none.", entry.places["prefix"])
    if not with_prefix and not named:
        metadata.databases.append(Database(prefix=prefix or re.sub(r"\W+", "_", term.name.lower())))
    database = [*with_prefix, *named, metadata.databases[-1]][0]
    database.term, database.version = term, entry.get("version", database.version)
    database.uri = repaired_uri(entry["uri"]) if "uri" in entry else database.uri


def _set_vocabulary(metadata: Metadata, entry: Entry) -> None:
    metadata.vocabularies = metadata.vocabularies or [Vocabulary(label="MS")]
    if entry["label"] not in (each.label for each in metadata.vocabularies):
        metadata.vocabularies.append(Vocabulary(label=entry["label"]))
    known = next(each for each in metadata.vocabularies if each.label == entry["label"])
    known.full_name, known.version = entry.get("name", known.full_name), entry.get("version", known.version)
    known.uri = repaired_uri(entry["uri"]) if "uri" in entry else known.uri


def apply_biology(metadata: Metadata, defaults: Entry, table: SampleTable) -> None:
    """Set the defaults on samples that are not blanks and have no value in a sheet. A bare name gets its accession."""
    for assay in (each for each in metadata.assays if each.sample is None):
        assay.sample = len(metadata.samples)
        metadata.samples.append(Sample(name=assay.name))
    is_blank = [kind == "blank" for kind in table.sample_types()]
    members = assays_of_samples(metadata)
    for role, attribute in BIOLOGY.items():
        given: list[Param] = defaults.get(role.value.replace(" ", "_"), [])
        by_name, stated = {term.name.casefold(): term for term in given}, table.texts(role)
        for position, sample in enumerate(metadata.samples) if given else ():
            own = getattr(sample, attribute)
            if any(stated[assay] or is_blank[assay] for assay in members.get(position, ())):
                setattr(sample, attribute, [t if t.accession else by_name.get(t.name.casefold(), t) for t in own])
            else:
                setattr(sample, attribute, list(given))


def apply_factors(metadata: Metadata, entries: list[Entry], attributes: list[Attribute], notices: Notices) -> None:
    groups = {group.factor.name: group for group in metadata.study_variable_groups if group.factor}
    for entry in entries:
        attribute = find_attribute(entry["name"], attributes)
        if group := groups.get(attribute.label if attribute else entry["name"]):
            group.description, group.unit = entry.get("description", group.description), entry.get("unit", group.unit)
            group.type = FACTOR_TYPES.get(entry.get("type", ""), group.type)
        elif attribute is None:
            remedy = did_you_mean(entry["name"], (each.label for each in attributes)) + "Name a column of the sheet."
            message = f"The metadata file describes a factor '{entry['name']}' that the study does not have."
            notices.warn("factor-unknown", message, remedy=remedy, places=[entry.places["name"]])
