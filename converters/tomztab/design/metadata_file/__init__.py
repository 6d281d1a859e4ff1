"""The keys of the metadata file. The parser, the JSON Schema and the template all come from this description."""

from __future__ import annotations

from pathlib import Path

from tomztab.base.diagnostics import Notices, Place, UsageError
from tomztab.base.options import TableSettings
from tomztab.design.metadata_file.nodes import load_nodes
from tomztab.design.metadata_file.shapes import Entry, Field, Many, Record, Schema, Term, Text
from tomztab.design.runs import INSTRUMENT_MODEL, ION_SOURCE
from tomztab.design.sheet import has_key_column, is_metadata_file
from tomztab.design.variables import FACTOR_TYPES, UNIT
from tomztab.model.metadata import EMAIL, PROTOCOL_TYPES
from tomztab.tabular.peek import Peek, fitting_encoding

VERSION = 1
SCHEMA_FILE = Path(__file__).with_name(f"schema-{VERSION}.json")

_TEXT = Text()
_URI = Text(r"[A-Za-z][A-Za-z0-9+.-]+:\S.*", "an absolute URI, such as https://example.org/study")
_ANY_TERM = Term()
_BIOLOGY = Many(Term(from_psi_ms=False))
_ORCID = r"(?:https?://orcid\.org/)?\d{4}-\d{4}-\d{4}-\d{3}[\dX]"
_DOI = r"(?:doi:|https?://(?:dx\.)?doi\.org/)?10\.\d+(?:\.\d+)*/\S+"

_CONTACT = Record(
    "contact",
    Field("name", _TEXT, "The person's name.", required=True),
    Field("affiliation", _TEXT, "Their institution."),
    Field("email", Text(EMAIL, "an address such as you@example.org"), "Their address."),
    Field("orcid", Text(_ORCID, "four groups of four digits"), "Their ORCID iD."),
)
_PUBLICATION = Record(
    "publication",
    Field("doi", Text(_DOI, "a DOI such as 10.1000/182"), "Its DOI."),
    Field("pubmed", Text(r"(?:pubmed:)?\d+", "a number"), "Its PubMed id."),
)
_INSTRUMENT = Record(
    "instrument",
    Field("name", Term([INSTRUMENT_MODEL]), "The model."),
    Field("source", Term([ION_SOURCE]), "The ion source. MetaboLights needs it."),
    Field("analyzers", Many(Term(["MS:1000451"])), "The mass analysers in order."),
    Field("detector", Term(["MS:1000026"]), "The detector."),
    Field("runs", Many(_TEXT), "The runs that it made: names, or patterns with *. By default all."),
)
_SOFTWARE = Record(
    "software",
    Field("name", Term(["MS:1000531"]), "The program.", required=True),
    Field("version", _TEXT, "Its version."),
    Field("settings", Many(_TEXT), "Its settings, one text each."),
)
_DATABASE = Record(
    "database",
    Field("name", Term(from_psi_ms=False), "The database or library.", required=True),
    Field("prefix", Text(r"[^\s:|]+", "one word without ':'"), "What its identifiers start with."),
    Field("version", _TEXT, "Its version or date."),
    Field("uri", _URI, "Where it is."),
)
_SAMPLES = Record(
    "samples",
    Field("species", _BIOLOGY, "The organism."),
    Field("tissue", _BIOLOGY, "The tissue or fluid."),
    Field("cell_type", _BIOLOGY, "The cell type."),
    Field("disease", _BIOLOGY, "The disease."),
)
_RUNS = Record(
    "runs",
    Field("polarity", Text(choices=("positive", "negative", "alternating")), "The scan polarity."),
    Field("fragmentation", Many(Term(["MS:1000044"])), "The fragmentation methods."),
)
_FACTOR = Record(
    "factor",
    Field("name", _TEXT, "The factor's column in the sample sheet.", required=True),
    Field("description", _TEXT, "What it means."),
    Field("type", Text(choices=tuple(FACTOR_TYPES)), "By default categorical."),
    Field("unit", Term([UNIT]), "The unit of its levels."),
)
_PROTOCOL = Record(
    "protocol",
    Field("type", Term(known=PROTOCOL_TYPES), f"One of {', '.join(PROTOCOL_TYPES)}; or any term.", required=True),
    Field("name", _TEXT, "By default the name of its type."),
    Field("description", _TEXT, "What was done."),
    Field("parameters", Many(_ANY_TERM), "Terms with values."),
)
_VOCABULARY = Record(
    "vocabulary",
    Field("label", _TEXT, "The prefix of its accessions.", required=True),
    Field("name", _TEXT, "Its full name."),
    Field("version", _TEXT, "The version that was used."),
    Field("uri", _URI, "Where it is."),
)


class _Version(Text):
    def schema(self, shared: Schema) -> Schema:
        return {"enum": [VERSION, str(VERSION)]}


def _field(name: str, shape: Many | Record | Term | Text, help: str, *example: str) -> Field:
    """One line of example follows the key; several go under it."""
    inline = len(example) == 1 and not example[0].startswith("- ")
    return Field(name, shape, help, example=f" {example[0]}" if inline else "".join(f"\n  {line}" for line in example))


FILE = Record(
    "file",
    Field("version", _Version(), f"The version of this file's format, which is {VERSION}.", required=True),
    _field("id", _TEXT, "The study's identifier; by default the input's name.", "my-study"),
    _field("title", _TEXT, "The study's title.", "Your title"),
    _field("description", _TEXT, "What was studied, and how.", "Your description"),
    _field(
        "contacts", Many(_CONTACT), "Whom to ask. MetaboLights needs one with name, affiliation and email.",
        "- name: Your Name", "  affiliation: Your institute", "  email: you@example.org",
        "  orcid: 0000-0000-0000-0000",
    ),
    _field("publications", Many(_PUBLICATION), "Papers on this study.", "- doi: 10.0000/example", "  pubmed: 0"),
    _field("uris", Many(_URI), "Where the study's data is published.", "- https://example.org/data"),
    _field(
        "study_uris", Many(_URI), "Descriptions of the design, such as an ISA-Tab investigation file.",
        "- https://example.org/i_Investigation.txt",
    ),
    _field(
        "samples", _SAMPLES, "For every sample but the blanks, unless the sample sheet says otherwise.",
        "species: {accession: NCBITaxon:9606, name: Homo sapiens}", "tissue: {accession: BTO:0000089, name: blood}",
    ),
    _field(
        "runs", _RUNS, "For every run, unless the sample sheet says otherwise.",
        "polarity: positive", "fragmentation: beam-type collision-induced dissociation",
    ),
    _field(
        "instruments", Many(_INSTRUMENT), "The mass spectrometers. With several, each lists its runs.",
        "- name: Q Exactive", "  source: electrospray ionization", "  analyzers: [quadrupole, orbitrap]",
        "  detector: inductive detector",
    ),
    _field(
        "sample_processing", Many(Many(_ANY_TERM)), "The steps in order; a step is a term or a list of terms.",
        "- {name: sample preparation, value: Your method}",
    ),
    _field(
        "derivatization_agents", Many(_ANY_TERM), "Reagents, if the samples were derivatised.",
        "- methoxyamine hydrochloride",
    ),
    _field(
        "software", Many(_SOFTWARE), "Programs in order of use. One that the input names is completed, not repeated.",
        "- name: ProteoWizard msconvert", "  version: 3.0", "  settings: [peakPicking = vendor]",
    ),
    _field(
        "databases", Many(_DATABASE), "Libraries. One with a name or prefix that the input has is completed.",
        "- name: Your library", "  prefix: lib", "  version: 1.0", "  uri: https://example.org/library",
    ),
    _field(
        "quantification_method", Term(["MS:1001833"]), "How abundances were measured.",
        "LC-MS label-free quantitation analysis",
    ),
    _field(
        "quantification_unit", Term(["MS:1000043", "MS:1001805", UNIT]), "What the abundances are.",
        "MS1 feature area",
    ),
    _field(
        "factors", Many(_FACTOR), "More on the factors of the sample sheet, for version 2.1.",
        "- name: time", "  description: Time after treatment", "  type: ordinal", "  unit: hour",
    ),
    _field(
        "protocols", Many(_PROTOCOL), "MetaboLights needs all of these six. In version 2.0 they are processing steps.",
        *(line for kind in PROTOCOL_TYPES for line in (f"- type: {kind}", "  description: What you did")),
    ),
    _field("custom", Many(_ANY_TERM), "Anything else.", "- {name: funding, value: Your grant}"),
    _field(
        "vocabularies", Many(_VOCABULARY), "Versions of the vocabularies other than PSI-MS that you took terms from.",
        "- label: BTO", "  version: 2021-10-26",
    ),
)  # fmt: skip


def read_metadata_file(path: Path, settings: TableSettings, notices: Notices) -> Entry:
    peek = Peek(path)
    # GNPS and MZmine call their sample sheets metadata.
    if not is_metadata_file(path) and "version:" not in peek.text.replace('"', "") and peek.header(has_key_column):
        message = "--metadata takes YAML, and this is a sample sheet."
        raise UsageError("bad-option", message, "Give it with --samples.", Place(path.name))
    root = load_nodes(path, fitting_encoding(peek, settings), notices)
    version = root.value.get("version") if isinstance(root.value, dict) else None
    if version is None or version.value is None:
        message = "A metadata file is YAML with a line 'version: 1', and this file has none."
        raise root.error(message, "Add it, or start with `tomztab inspect --write-metadata`.", "metadata-version")
    if version.value not in (str(VERSION), f"{VERSION}.0"):
        message = f"This tomztab reads metadata files of version {VERSION} only."
        remedy = "This is the version of the file's format, not of mzTab-M. For a newer file, update tomztab."
        raise version.error(message, remedy, "metadata-version")
    return FILE.read(root, path.name)


def json_schema() -> Schema:
    shared: Schema = {}
    FILE.schema(shared)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"tomztab metadata file, version {VERSION}",
        **shared.pop(FILE.name),
        "$defs": shared,
    }
