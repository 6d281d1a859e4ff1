"""The metadata: the study as a whole, and its runs, samples, assays and study variables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from urllib.parse import unquote

from tomztab.plugin import (
    Assay,
    Contact,
    Instrument,
    Metadata,
    Param,
    Request,
    Run,
    Sample,
    Software,
    StudyVariable,
    Vocabulary,
    listed,
    numbered_names,
    repaired_uri,
    run_stem,
    terms,
)
from tomztab_mztab.legacy.document import INDEX, Keys, LegacyFile, as_param, as_params

_SAMPLE_TERMS = {"species": "species", "tissue": "tissues", "cell_type": "cell_types", "disease": "diseases"}
_UNGROUPED = "ungrouped"

_PUBLICATION = re.compile(r"(pubmed|doi|uri)\s*:\s*([^|:\s]+)", re.IGNORECASE)
_EMAIL = re.compile(r"[\w+-]+(?:\.[\w+-]+)*@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)*\.[A-Za-z]{2,}", re.ASCII)
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:\S|[/\\]")


class DeclaredDesign:
    """`positions[element][n]` is the list position of the file's `element[n]`. The file's n may have gaps."""

    def __init__(self, keys: Keys, request: Request) -> None:
        self._keys, self._notices, self._has_spectra = keys, request.notices, request.options.has_spectra
        self.positions: dict[str, dict[int, int]] = {"assay": {}, "study_variable": {}}
        self.runs = [self._run(n) for n in self._number("ms_run", keys.indices("ms_run"))]
        self.declared_runs = len(self.runs)
        self.samples = [self._sample(n) for n in self._number("sample", keys.indices("sample"))]
        self.assays: list[Assay] = []
        self.variables: list[StudyVariable] = []
        self._reagents: dict[int, str] = {}

    def add_declared_assays(self, indices: Iterable[int]) -> None:
        numbers = self._number("assay", indices)
        for position, n in enumerate(numbers):
            runs = [self.run(cited) for cited in self._references(f"assay[{n}]-ms_run_ref", "ms_run")]
            samples = self._references(f"assay[{n}]-sample_ref", "sample", self.positions["sample"], most=1)
            sample = self.positions["sample"][samples[0]] if samples else None
            self.assays.append(Assay(name=self._keys.take(f"assay[{n}]"), runs=runs, sample=sample))
            for text in self._keys.values(f"assay[{n}]-quantification_reagent"):
                self._reagents[position] = reagent.name if (reagent := as_param(text)) else text
        without_run = [position for position, assay in enumerate(self.assays) if not assay.runs]
        if len(without_run) == len(numbers) and self.declared_runs in (1, len(numbers)):
            message = "Assays that name no run were given the only run, or the runs in their order."
            self._notices.assume("assay-run-assumed", message, count=len(without_run))
            for position in without_run:
                self.assays[position].runs = [position % self.declared_runs]

    def add_assay(self, run: int | None = None, name: str = "") -> int:
        self.assays.append(Assay(name=name, runs=[] if run is None else [run]))
        return len(self.assays) - 1

    def members(self, n: int) -> list[int]:
        """The assays of the file's `study_variable[n]`."""
        known = self.positions["assay"]
        if cited := self._references(f"study_variable[{n}]-assay_refs", "assay", known):
            return [known[each] for each in cited]
        named = re.findall(INDEX, " ".join(self._keys.values(f"study_variable[{n}]-sample_refs")))
        samples = {self.positions["sample"].get(int(each)) for each in named} - {None}
        return [position for position, assay in enumerate(self.assays) if assay.sample in samples]

    def add_variable(self, n: int, assays: list[int]) -> None:
        description = self._keys.take(f"study_variable[{n}]-description")
        name = self._keys.take(f"study_variable[{n}]") or description or f"study variable {n}"
        self.positions["study_variable"][n] = len(self.variables)
        self.variables.append(StudyVariable(name=name, description=description, assays=assays))

    def run(self, n: int) -> int:
        """The position of the file's `ms_run[n]`, which is added if the file cites it without declaring it."""
        if n not in self.positions["ms_run"]:
            self.positions["ms_run"][n] = len(self.runs)
            self.runs.append(Run(location=terms.UNKNOWN_URI))
        return self.positions["ms_run"][n]

    def complete(self) -> None:
        """Give each assay a run, a name and a study variable."""
        if not self.assays:
            for run in range(len(self.runs)) or [None]:
                self.add_assay(run)
        for assay in (assay for assay in self.assays if not assay.runs):
            # A file without runs may still cite ms_run[1], and means the first assay's.
            is_only_kind = not self.declared_runs and len(self.runs) + 1 not in self.positions["ms_run"]
            assay.runs = [self.run(len(self.runs) + 1 if is_only_kind else -len(self.runs))]
        self._name_assays()
        self._complete_samples()
        grouped = {assay for variable in self.variables for assay in variable.assays}
        if self.variables and (rest := sorted(set(range(len(self.assays))) - grouped)):
            self.variables.append(StudyVariable(name=_UNGROUPED, assays=rest))
            message = f"Assays that the file puts in no study variable form one named '{_UNGROUPED}'."
            self._notices.assume("assays-ungrouped", message, count=len(rest))
        for variable, name in zip(self.variables, numbered_names(each.name for each in self.variables), strict=True):
            variable.name = name

    def put_into(self, metadata: Metadata) -> None:
        metadata.runs, metadata.samples = self.runs, self.samples
        metadata.assays, metadata.study_variables = self.assays, self.variables
        unknown = sum(run.location == terms.UNKNOWN_URI for run in self.runs)
        message = f"The input does not name every run's file. A run without one has the location {terms.UNKNOWN_URI}."
        report = self._notices.info if self._has_spectra else self._notices.warn  # the spectra may name it
        report("run-unknown", message, remedy="Name the files with --run ASSAY=PATH.", count=unknown)
        moves = [
            f"{element}[{n}] is {element}[{position + 1}]"
            for element, positions in self.positions.items()
            for n, position in positions.items()
            if 0 <= n != position + 1
        ]
        message = f"Indices were renumbered from 1 without gaps; custom lines have the old ones: {listed(moves, 50)}."
        self._notices.assume("renumbered", message, count=len(moves), level="warning")

    def _number(self, element: str, indices: Iterable[int]) -> list[int]:
        self.positions[element] = {n: position for position, n in enumerate(sorted(indices))}
        return list(self.positions[element])

    def _references(self, key: str, element: str, known: Iterable[int] | None = None, most: int = 0) -> list[int]:
        """A line with a reference that cannot be followed is kept as a custom line too."""
        items = [item for item in re.split(r"[\s,|]+", self._keys.take(key)) if item]
        matches = (re.fullmatch(rf"{element}{INDEX}", item, re.IGNORECASE) for item in items)
        cited = [int(match[1]) for match in matches if match and (known is None or int(match[1]) in known)]
        cited = cited[:most] if most else cited
        if len(cited) < len(items):
            self._keys.keep_as_custom(key)
            message = "References to undeclared samples, runs or assays were kept only as custom lines."
            self._notices.warn("reference-dangling", message, remedy="Check the assays' samples, runs and groups.")
        return list(dict.fromkeys(cited))

    def _run(self, n: int) -> Run:
        keys, key = self._keys, f"ms_run[{n}]"
        # An xcms prototype writes the path under -format.
        location = keys.take(f"{key}-location") or keys.take(f"{key}-format", re.compile(r"[^\[].*[/\\]").match)
        run = Run(
            location=repaired_uri(location) if location else terms.UNKNOWN_URI,
            format=keys.param(f"{key}-format"),
            id_format=keys.param(f"{key}-id_format"),
            fragmentation_methods=keys.params(f"{key}-fragmentation_method"),
            scan_polarities=keys.params(f"{key}-scan_polarity"),
        )
        is_hash = re.compile(r"[0-9A-Fa-f]+").fullmatch
        if any(map(is_hash, keys.values(f"{key}-hash"))) and (method := keys.param(f"{key}-hash_method")):
            run.hash, run.hash_method = keys.take(f"{key}-hash", is_hash), method
        if not survives_as_uri(location):
            keys.keep_as_custom(f"{key}-location")
            keys.keep_as_custom(f"{key}-format")
        keys.keep_as_custom(f"{key}-id_format")  # the writer may have to declare a more general one
        return run

    def _sample(self, n: int) -> Sample:
        description = self._keys.take(f"sample[{n}]-description")
        name = self._keys.take(f"sample[{n}]") or description or f"sample {n}"
        sample = Sample(name=name, description=description, custom=self._keys.params(f"sample[{n}]-custom"))
        self._add_terms([sample], f"sample[{n}]-")
        return sample

    def _add_terms(self, samples: list[Sample], start_of_key: str) -> None:
        for key, attribute in _SAMPLE_TERMS.items():
            found = list(map(_in_ncbi_taxonomy, self._keys.params(start_of_key + key)))
            for sample in samples:
                getattr(sample, attribute).extend(found)

    def _name_assays(self) -> None:
        sharing = Counter(assay.runs[0] for assay in self.assays)
        names = []
        for position, assay in enumerate(self.assays):
            location = self.runs[assay.runs[0]].location
            name = run_stem(location) if location != terms.UNKNOWN_URI else ""
            reagent = self._reagents.get(position, "") if sharing[assay.runs[0]] > 1 else ""
            names.append(assay.name or f"{name} {reagent}".strip() or f"assay {position + 1}")
        for assay, name in zip(self.assays, numbered_names(names), strict=True):
            assay.name = name

    def _complete_samples(self) -> None:
        if not self.samples:
            for position, assay in enumerate(self.assays):
                self.samples.append(Sample(name=assay.name))
                assay.sample = position
        self._add_terms(self.samples, "")  # before 1.0, these could be stated for all samples at once
        for sample, name in zip(self.samples, numbered_names(each.name for each in self.samples), strict=True):
            sample.name = name


def _in_ncbi_taxonomy(term: Param) -> Param:
    taxon = re.fullmatch(r"(?:NEWT:)?(\d+)", term.accession) if term.label.upper() == "NEWT" else None
    return replace(term, label="NCBITaxon", accession=f"NCBITaxon:{taxon[1]}") if taxon else term


def add_study_metadata(metadata: Metadata, document: LegacyFile) -> None:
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
    """Keep unused metadata as custom lines. Readers expect the vocabularies quoted there to be declared too."""
    rest = keys.rest_as_custom()
    metadata.custom += rest
    quoted = (label for line in rest for label in re.findall(r"\[\s*([A-Za-z]+)\s*,", line.value))
    declared = {vocabulary.label for vocabulary in metadata.vocabularies}
    metadata.vocabularies += [Vocabulary(label=label) for label in dict.fromkeys(quoted) if label not in declared]


def is_absolute(location: str) -> bool:
    return bool(_ABSOLUTE.match(location))


def survives_as_uri(location: str) -> bool:
    """Whether the repaired URI keeps the whole location. A relative path loses its folders."""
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
