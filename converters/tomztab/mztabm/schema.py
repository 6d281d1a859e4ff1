"""The keys of the metadata section and the columns of the tables, in the order of the specification."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from tomztab.model import columns, metadata
from tomztab.model.metadata import Metadata


class Kind(Enum):
    """The type of a metadata value."""

    TEXT = auto()
    TEXTS = auto()  # joined by bars, as are the other plurals
    URI = auto()
    PARAM = auto()
    PARAMS = auto()
    REFERENCE = auto()
    REFERENCES = auto()
    COLUMN_UNITS = auto()  # one line of `column=Param` for each entry


@dataclass(frozen=True)
class Key:
    """A key, and the attribute that holds its value. An element's own line has the name ""."""

    name: str
    attribute: str
    kind: Kind = Kind.TEXT
    indexed: bool = False  # written `name[n]`, from a list
    required: bool = False
    target: str = ""  # the element that a reference names
    only_in: str = ""  # the one version that has this key, "2.0" or "2.1"


@dataclass(frozen=True)
class Element:
    """`name[n]` with its sub-keys, from a list of `Metadata`."""

    name: str
    attribute: str
    factory: Callable[[], object]
    keys: tuple[Key, ...]
    required: bool = False
    only_in: str = ""


def _element(
    name: str, attribute: str, factory: Callable[[], object], *keys: Key, required: bool = False, only_in: str = ""
) -> Element:
    return Element(name, attribute, factory, keys, required, only_in)


_NAME = Key("", "name", required=True)
_DESCRIPTION = Key("description", "description")
_PARAMETERS = Key("parameters", "parameters", Kind.PARAMS, only_in="2.1")

METADATA: tuple[Key | Element, ...] = (
    Key("mzTab-version", "version", required=True),
    Key("mzTab-ID", "id", required=True),
    Key("title", "title"),
    _DESCRIPTION,
    Key("sample_processing", "sample_processing", Kind.PARAMS, indexed=True),
    _element(
        "instrument", "instruments", metadata.Instrument,
        Key("name", "name", Kind.PARAM),
        Key("source", "source", Kind.PARAM),
        Key("analyzer", "analyzers", Kind.PARAM, indexed=True),
        Key("detector", "detector", Kind.PARAM),
    ),
    _element(
        "software", "software", metadata.Software,
        Key("", "term", Kind.PARAM, required=True),
        Key("setting", "settings", indexed=True),
        required=True,
    ),
    Key("publication", "publications", Kind.TEXTS, indexed=True),
    _element(
        "contact", "contacts", metadata.Contact,
        Key("name", "name"),
        Key("affiliation", "affiliation"),
        Key("email", "email"),
        Key("orcid", "orcid", only_in="2.1"),
    ),
    Key("uri", "uris", Kind.URI, indexed=True),
    Key("external_study_uri", "external_study_uris", Kind.URI, indexed=True),
    Key("quantification_method", "quantification_method", Kind.PARAM, required=True),
    _element(
        "sample", "samples", metadata.Sample,
        Key("", "name"),
        Key("species", "species", Kind.PARAM, indexed=True),
        Key("tissue", "tissues", Kind.PARAM, indexed=True),
        Key("cell_type", "cell_types", Kind.PARAM, indexed=True),
        Key("disease", "diseases", Kind.PARAM, indexed=True),
        _DESCRIPTION,
        Key("custom", "custom", Kind.PARAM, indexed=True),
    ),
    _element(
        "ms_run", "runs", metadata.Run,
        Key("location", "location", Kind.URI, required=True),
        Key("instrument_ref", "instrument", Kind.REFERENCE, target="instrument"),
        Key("format", "format", Kind.PARAM),
        Key("id_format", "id_format", Kind.PARAM),
        Key("fragmentation_method", "fragmentation_methods", Kind.PARAM, indexed=True),
        Key("scan_polarity", "scan_polarities", Kind.PARAM, indexed=True, required=True),
        Key("hash", "hash"),
        Key("hash_method", "hash_method", Kind.PARAM),
        _PARAMETERS,
        required=True,
    ),
    _element(
        "assay", "assays", metadata.Assay,
        _NAME,
        Key("custom", "custom", Kind.PARAM, indexed=True),
        Key("external_uri", "external_uri", Kind.URI),
        Key("sample_ref", "sample", Kind.REFERENCE, target="sample"),
        Key("ms_run_ref", "runs", Kind.REFERENCES, required=True, target="ms_run"),
        Key("protocol_refs", "protocols", Kind.REFERENCES, target="protocol", only_in="2.1"),
        _PARAMETERS,
        required=True,
    ),
    _element(
        "study_variable", "study_variables", metadata.StudyVariable,
        _NAME,
        Key("assay_refs", "assays", Kind.REFERENCES, required=True, target="assay"),
        Key("ms_run_refs", "runs", Kind.REFERENCES, target="ms_run", only_in="2.1"),
        Key("description", "description", only_in="2.1"),
        Key("average_function", "average_function", Kind.PARAM),
        Key("variation_function", "variation_function", Kind.PARAM),
        Key("description", "description", required=True, only_in="2.0"),
        Key("factors", "factors", Kind.PARAMS, only_in="2.0"),
        required=True,
    ),
    _element(
        "study_variable_group", "study_variable_groups", metadata.StudyVariableGroup,
        Key("", "factor", Kind.PARAM, required=True),
        _DESCRIPTION,
        Key("type", "type", Kind.PARAM),
        Key("datatype", "datatype"),
        Key("unit", "unit", Kind.PARAM),
        Key("study_variable_refs", "study_variables", Kind.REFERENCES, target="study_variable"),
        required=True, only_in="2.1",
    ),
    _element(
        "protocol", "protocols", metadata.Protocol,
        Key("name", "name", required=True),
        Key("type", "type", Kind.PARAM, required=True),
        _DESCRIPTION,
        _PARAMETERS,
        only_in="2.1",
    ),
    Key("custom", "custom", Kind.PARAM, indexed=True),
    _element(
        "cv", "vocabularies", metadata.Vocabulary,
        Key("label", "label", required=True),
        Key("full_name", "full_name", required=True),
        Key("version", "version", required=True),
        Key("uri", "uri", Kind.URI, required=True),
        required=True,
    ),
    _element(
        "database", "databases", metadata.Database,
        Key("", "term", Kind.PARAM, required=True),
        Key("prefix", "prefix", required=True),
        Key("version", "version", required=True),
        Key("uri", "uri", Kind.URI, required=True),
        required=True,
    ),
    Key("derivatization_agent", "derivatization_agents", Kind.PARAM, indexed=True),
    Key("small_molecule-quantification_unit", "molecule_unit", Kind.PARAM, required=True),
    Key("small_molecule_feature-quantification_unit", "feature_unit", Kind.PARAM, required=True),
    Key("small_molecule-identification_reliability", "reliability_scale", Kind.PARAM),
    Key("id_confidence_measure", "confidence_measures", Kind.PARAM, indexed=True, required=True),
    Key("colunit-small_molecule", "molecule_column_units", Kind.COLUMN_UNITS),
    Key("colunit-small_molecule_feature", "feature_column_units", Kind.COLUMN_UNITS),
    Key("colunit-small_molecule_evidence", "evidence_column_units", Kind.COLUMN_UNITS),
)  # fmt: skip
# Earlier drafts link a study variable to its group, not the reverse. MetaboLights reads only this key.
GROUP_REFS = Key("group_refs", "", Kind.REFERENCES, target="study_variable_group", only_in="2.1")


@dataclass(frozen=True)
class Series:
    """Numbered columns, `name[n]`, that are one matrix of the study: one for each item of a list in its metadata."""

    name: str
    matrix: str
    items: str
    element: str  # the metadata key that declares the items


@dataclass(frozen=True)
class Section:
    """A table. `layout` is its columns before the optional ones."""

    header: str
    prefix: str
    attribute: str
    dtypes: Mapping[str, object]
    layout: tuple[str | Series, ...]
    required: frozenset[str]  # never `null`
    chapter: str  # of the specification
    units: str  # the attribute of `Metadata` that holds its columns' units
    widest_with_several_optional: int  # jmzTab-m 1.0.6 crashes on a wider table with two or more opt_ columns

    @property
    def id_column(self) -> str:
        return f"{self.prefix}_ID"

    @property
    def units_key(self) -> str:
        return next(entry.name for entry in METADATA if entry.attribute == self.units)

    @property
    def series(self) -> list[Series]:
        return [part for part in self.layout if isinstance(part, Series)]

    def clause(self, column: str) -> str:
        """The section of the specification that defines a column."""
        names = [part if isinstance(part, str) else part.name for part in self.layout]
        stem = column.partition("[")[0]
        return f"{self.chapter}.{(names.index(stem) if stem in names else len(names)) + 1}"

    def column_names(self, of: Metadata) -> list[str]:
        return [
            name
            for part in self.layout
            for name in (
                [part]
                if isinstance(part, str)
                else (f"{part.name}[{n + 1}]" for n in range(len(getattr(of, part.items))))
            )
        ]


SPECTRA_REF = "spectra_ref"  # held in Study.links
TIMES = ("retention_time_in_seconds", "retention_time_in_seconds_start", "retention_time_in_seconds_end")

MOLECULES = Section(
    "SMH", "SML", "molecules", columns.MOLECULE_COLUMNS,
    (
        *columns.MOLECULE_COLUMNS,
        Series("abundance_assay", "molecule_abundances", "assays", "assay"),
        Series("abundance_study_variable", "variable_averages", "study_variables", "study_variable"),
        Series("abundance_variation_study_variable", "variable_variations", "study_variables", "study_variable"),
    ),
    frozenset({"SML_ID", "reliability"}),
    "6.3", "molecule_column_units", 98,
)  # fmt: skip
FEATURES = Section(
    "SFH", "SMF", "features", columns.FEATURE_COLUMNS,
    (*columns.FEATURE_COLUMNS, Series("abundance_assay", "feature_abundances", "assays", "assay")),
    frozenset({"SMF_ID", "exp_mass_to_charge", "charge"}),
    "6.4", "feature_column_units", 100,
)  # fmt: skip
EVIDENCE = Section(
    "SEH", "SME", "evidence", columns.EVIDENCE_COLUMNS,
    (
        "SME_ID", "evidence_input_id", *columns.IDENTITY, "derivatized_form", "adduct_ion",
        "exp_mass_to_charge", "charge", "theoretical_mass_to_charge", SPECTRA_REF, "identification_method", "ms_level",
        Series("id_confidence_measure", "evidence_scores", "confidence_measures", "id_confidence_measure"),
        "rank",
    ),
    frozenset({
        "SME_ID", "evidence_input_id", "exp_mass_to_charge", "charge", "theoretical_mass_to_charge", SPECTRA_REF,
        "identification_method", "ms_level", "rank",
    }),
    "6.5", "evidence_column_units", 100,
)  # fmt: skip
SECTIONS = (MOLECULES, FEATURES, EVIDENCE)
# Each table that cites another, the column in which it does, and the table cited.
CITATIONS = ((MOLECULES, "SMF_ID_REFS", FEATURES), (FEATURES, "SME_ID_REFS", EVIDENCE))
# The SML columns that have one item for each database identifier.
PARALLEL = (*columns.IDENTITY[1:], "theoretical_neutral_mass")

# Starts a comment about a packed column: the names of the columns in it, or the unit of one of them.
PACKING_NOTE = "Packed: "

# The id formats that jmzTab-m knows, and the ids that each allows. It warns of any other.
NATIVE_ID_PATTERNS = {
    "MS:1000768": r"controllerType=\d+ controllerNumber=\d+ scan=\d+",
    "MS:1000769": r"function=\d+ process=\d+ scan=\d+",
    "MS:1000770": r"sample=\d+ period=\d+ cycle=\d+ experiment=\d+",
    "MS:1000771": r"scan=\d+",
    "MS:1000772": r"scan=\d+",
    "MS:1000773": r"file=.+",
    "MS:1000774": r"index=\d+",
    "MS:1000775": r"file=.+",
    "MS:1000776": r"scan=\d+",
    "MS:1000777": r"spectrum=\d+",
    "MS:1001530": r".+",
}
OTHER_NATIVE_ID_PATTERNS = {"MS:1001508": r"scanId=\d+", "MS:1002818": r"frame=\d+ scan=\d+"}


def short_version(of: Metadata) -> str:
    """`2.0` or `2.1`."""
    return "2.1" if of.version.startswith("2.1") else "2.0"


def _clauses() -> dict[str, str]:
    shapes = [
        f"{entry.name}-{key.name}".rstrip("-") if isinstance(entry, Element) else entry.name
        for entry in METADATA
        for key in (entry.keys if isinstance(entry, Element) else [entry])
        if "2.1" not in (entry.only_in, key.only_in)
    ]
    return {shape: f"6.2.{number}" for number, shape in enumerate(shapes, 1)}


_CLAUSES = _clauses()


def key_clause(label: str) -> str:
    """The section of the 2.0 specification that defines a key such as `ms_run[2]-location`, if any."""
    return _CLAUSES.get(key_shape(label.partition(" ")[0]), "")


def key_shape(label: str) -> str:
    """A key without its indices: `ms_run-location`."""
    return re.sub(r"\[\d+\]", "", label)
