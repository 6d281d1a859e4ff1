"""Everything that mzTab-M's metadata section can hold, in versions 2.0 and 2.1.

Elements refer to each other by position in their list, counted from 0: `Assay.runs == [0]` is `ms_run[1]`.
Absent text is "", and an absent parameter or reference is None.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from tomztab.model.vocabulary import Param

VERSION_2_0 = "2.0.0-M"
VERSION_2_1 = "2.1.0-M"
EMAIL = r"[^@\s]*[A-Za-z0-9_-]@[A-Za-z0-9]+(?:[.-][A-Za-z0-9]+)*\.[A-Za-z]{2,}"  # jmzTab-m rejects any other

PROTOCOL_TYPES = {
    "sample collection": Param.term("EFO:0005518", "sample collection protocol"),
    "extraction": Param.term("EFO:0000490", "extraction"),
    "chromatography": Param.term("CHMO:0001000", "chromatography"),
    "mass spectrometry": Param.term("CHMO:0000470", "mass spectrometry"),
    "data transformation": Param.term("OBI:0200000", "data transformation"),
    "metabolite identification": Param.term("MI:2131", "metabolite identification"),
}


@dataclass(kw_only=True)
class Instrument:
    name: Param | None = None
    source: Param | None = None
    analyzers: list[Param] = field(default_factory=list)
    detector: Param | None = None


@dataclass(kw_only=True)
class Software:
    term: Param | None = None  # its value is the version
    settings: list[str] = field(default_factory=list)


@dataclass(kw_only=True)
class Contact:
    name: str = ""
    affiliation: str = ""
    email: str = ""
    orcid: str = ""


@dataclass(kw_only=True)
class Sample:
    name: str = ""
    species: list[Param] = field(default_factory=list)
    tissues: list[Param] = field(default_factory=list)
    cell_types: list[Param] = field(default_factory=list)
    diseases: list[Param] = field(default_factory=list)
    description: str = ""
    custom: list[Param] = field(default_factory=list)


@dataclass(kw_only=True)
class Run:
    location: str = ""
    instrument: int | None = None
    format: Param | None = None
    id_format: Param | None = None
    fragmentation_methods: list[Param] = field(default_factory=list)
    scan_polarities: list[Param] = field(default_factory=list)
    hash: str = ""
    hash_method: Param | None = None
    parameters: list[Param] = field(default_factory=list)


@dataclass(kw_only=True)
class Assay:
    name: str = ""
    custom: list[Param] = field(default_factory=list)
    external_uri: str = ""
    sample: int | None = None
    runs: list[int] = field(default_factory=list)
    protocols: list[int] = field(default_factory=list)
    parameters: list[Param] = field(default_factory=list)


@dataclass(kw_only=True)
class StudyVariable:
    name: str = ""
    assays: list[int] = field(default_factory=list)
    runs: list[int] = field(default_factory=list)
    average_function: Param | None = None
    variation_function: Param | None = None
    description: str = ""
    factors: list[Param] = field(default_factory=list)


@dataclass(kw_only=True)
class StudyVariableGroup:
    """One experimental factor, whose levels are study variables (2.1)."""

    factor: Param | None = None
    description: str = ""
    type: Param | None = None
    datatype: str = ""
    unit: Param | None = None
    study_variables: list[int] = field(default_factory=list)


@dataclass(kw_only=True)
class Protocol:
    name: str = ""
    type: Param | None = None
    description: str = ""
    parameters: list[Param] = field(default_factory=list)


@dataclass(kw_only=True)
class Vocabulary:
    label: str = ""
    full_name: str = ""
    version: str = ""
    uri: str = ""


@dataclass(kw_only=True)
class Database:
    term: Param | None = None
    prefix: str = ""
    version: str = ""
    uri: str = ""


@dataclass(kw_only=True)
class Metadata:
    version: str = VERSION_2_0
    id: str = ""
    title: str = ""
    description: str = ""
    sample_processing: list[list[Param]] = field(default_factory=list)
    instruments: list[Instrument] = field(default_factory=list)
    software: list[Software] = field(default_factory=list)
    publications: list[list[str]] = field(default_factory=list)
    contacts: list[Contact] = field(default_factory=list)
    uris: list[str] = field(default_factory=list)
    external_study_uris: list[str] = field(default_factory=list)
    quantification_method: Param | None = None
    samples: list[Sample] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    assays: list[Assay] = field(default_factory=list)
    study_variables: list[StudyVariable] = field(default_factory=list)
    study_variable_groups: list[StudyVariableGroup] = field(default_factory=list)
    protocols: list[Protocol] = field(default_factory=list)
    custom: list[Param] = field(default_factory=list)
    vocabularies: list[Vocabulary] = field(default_factory=list)
    databases: list[Database] = field(default_factory=list)
    derivatization_agents: list[Param] = field(default_factory=list)
    molecule_unit: Param | None = None
    feature_unit: Param | None = None
    reliability_scale: Param | None = None
    confidence_measures: list[Param] = field(default_factory=list)
    molecule_column_units: dict[str, Param] = field(default_factory=dict)
    feature_column_units: dict[str, Param] = field(default_factory=dict)
    evidence_column_units: dict[str, Param] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
