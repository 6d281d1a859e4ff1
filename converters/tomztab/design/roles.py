"""What the columns and cells of a sample sheet mean."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum, IntEnum

from tomztab.model.names import name_key
from tomztab.model.vocabulary import Param

_NO_TERM = {"", "na", "n/a", "nan", "none", "-"}
_ACCESSION = r"[A-Za-z][A-Za-z0-9]*:[A-Za-z]?\d+"
_SPELLINGS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<taxon>\d+) ?\| ?(?P<name>.+)",  # ReDU
        rf"(?P<name>.+?) ?[|(\[] ?(?P<accession>{_ACCESSION})[)\]]?",
        rf"(?P<accession>{_ACCESSION}) ?[| ] ?(?P<name>.+)",
        r"(?=(?:.*; ?)?NT=(?P<name>[^;]+))(?=(?:.*; ?)?AC=(?P<accession>[^;]+))?.*",  # SDRF
    )
)
_NUMBER = r"(?P<number>[A-Za-z]?\d+)"
_REFERENCES = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?:https?://[^\s;|]*[/#=])?(?P<prefix>[A-Za-z][A-Za-z0-9]*)[:_]{_NUMBER}",
        rf"https?://[^\s;|]*(?:/ontology|identifiers\.org|\.nih\.gov|uniprot\.org)/(?P<prefix>[A-Za-z]+)/{_NUMBER}",
        rf"https?://[^\s;|]*/(?P<prefix>Thesaurus)\.owl#{_NUMBER}",
        rf"(?:https?://[^\s;|]*[/#=])?{_NUMBER}",  # its vocabulary is stated beside it
    )
)
_PREFIXES = {
    **dict.fromkeys(["NCBITAXON", "NCBITAXONOMY", "TAXONOMY", "NEWT"], "NCBITaxon"),
    **dict.fromkeys(["THESAURUS", "NCI"], "NCIT"),
}
# Spreadsheets drop the leading zeros of a bare number.
_DIGITS = {
    "ENVO": 8,
    **dict.fromkeys(["BTO", "CHMO", "CL", "EFO", "MONDO", "MS", "OBI", "PATO", "PO", "UBERON", "UO"], 7),
}


class Role(Enum):
    """The value is the role's name in messages and in the output."""

    FILE = "file"
    ASSAY = "assay"
    SAMPLE = "sample"
    FRACTION = "fraction"
    SAMPLE_TYPE = "sample type"
    INJECTION_ORDER = "injection order"
    BATCH = "batch"
    SPECIES = "species"
    TISSUE = "tissue"
    CELL_TYPE = "cell type"
    DISEASE = "disease"
    DESCRIPTION = "description"
    POLARITY = "polarity"
    INSTRUMENT = "instrument"
    ION_SOURCE = "ion source"
    OTHER = "other"


class FactorMark(IntEnum):
    """How strongly a column's name says that it is an experimental factor."""

    NONE = 0
    ATTRIBUTE = 1  # GNPS users mark whatever they may want to colour by
    FACTOR = 2  # SDRF and ISA-Tab state the design


# Within a role, the earlier name wins.
_NAMES = {
    Role.FILE: (
        "filename", "file", "msfile", "datafile", "derivedspectraldatafile", "rawspectraldatafile", "rawdatafile",
        "rawfile", "rawfilename", "datafilename", "processeddatafile",
        "spectrafile", "mzml", "mzmlfile", "filepath", "path", "msrun",
    ),
    Role.ASSAY: ("assay", "assayname", "msassayname"),
    Role.SAMPLE: ("samplename", "sample", "sampleid", "sampleidentifier", "sourcename"),
    Role.FRACTION: ("fraction", "fractionidentifier", "fractionid", "fractionnumber"),
    Role.SAMPLE_TYPE: ("mzminesampletype", "sampletype", "filetype", "type"),
    Role.INJECTION_ORDER: (
        "injectionorder", "runorder", "analyticalorder", "acquisitionorder", "injectionsequence", "injectionnumber",
    ),
    Role.BATCH: ("batch", "batchid", "analyticalbatch", "batchnumber"),
    Role.SPECIES: ("ncbitaxonomy", "organism", "species", "taxon", "sourcetaxon"),
    Role.TISSUE: ("uberonbodypartname", "organismpart", "tissue", "bodypart"),
    Role.CELL_TYPE: ("celltype",),
    Role.DISEASE: ("doidcommonname", "disease"),
    Role.DESCRIPTION: ("description", "sampledescription"),
    Role.POLARITY: ("scanpolarity", "polarity", "ionmode", "ionizationmode", "ionizationsourceandpolarity"),
    Role.INSTRUMENT: ("massspectrometer", "instrument", "instrumentmodel"),
    Role.ION_SOURCE: ("ionsource",),
}  # fmt: skip
_ROLES = {name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names)}
KEY_ROLES = (Role.FILE, Role.ASSAY, Role.SAMPLE)
BIOLOGY_ROLES = (Role.SPECIES, Role.TISSUE, Role.CELL_TYPE, Role.DISEASE)

_BRACKETED = re.compile(r"(factor ?value|characteristics|comment|parameter ?value) ?\[(.+)\]", re.IGNORECASE)
_PREFIXED = re.compile(r"attribute_(.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    label: str  # the name without its format's prefix or brackets
    role: Role
    rank: int
    factor_mark: FactorMark


def meaning_of(header: str) -> Meaning:
    label, factor_mark = " ".join(header.split()), FactorMark.NONE
    if bracketed := _BRACKETED.fullmatch(label):
        label, factor_mark = (
            bracketed[2].strip(),
            FactorMark.FACTOR if bracketed[1].lower().startswith("f") else FactorMark.NONE,
        )
    elif prefixed := _PREFIXED.fullmatch(label):
        label, factor_mark = prefixed[1], FactorMark.ATTRIBUTE
    role, rank = _ROLES.get(name_key(label), (Role.OTHER, 0))
    # A factor named "sample" or "fraction" is a grouping variable, so it must not merge assays.
    if factor_mark and role in (*KEY_ROLES, Role.FRACTION):
        role = Role.OTHER
    return Meaning(label, role, rank, factor_mark)


def is_stated(text: str) -> bool:
    """Whether the cell holds a value, in a column where `NA` and `none` mean missing."""
    return text.casefold() not in _NO_TERM


def term_in(text: str, accession: str = "") -> Param:
    """The cell as a term; without an accession, a user parameter."""
    if param := Param.parse(text):
        return param
    parts = next((found.groupdict() for spelling in _SPELLINGS if (found := spelling.fullmatch(text))), {})
    name = parts.get("name", text).strip()
    accession = f"NCBITaxon:{parts['taxon']}" if "taxon" in parts else curie(parts.get("accession") or accession)
    return Param.term(accession, name) if accession else Param.user(name)


def curie(reference: str, source: str = "") -> str:
    """An accession as `BTO:0000131`, from that form, a URI, or a bare number and its vocabulary; else ""."""
    reference = reference.strip()
    found = next(filter(None, (form.fullmatch(reference) for form in _REFERENCES)), None)
    prefix = (found.groupdict().get("prefix") or source).upper() if found else ""
    if not found or not re.fullmatch(r"[A-Z][A-Z0-9]*", prefix):
        return ""
    number = found["number"].zfill(_DIGITS.get(prefix, 0)) if found["number"].isdigit() else found["number"]
    return f"{_PREFIXES.get(prefix, prefix)}:{number}"


def polarity_signs(text: str) -> set[int]:
    words = set(re.findall(r"[a-z]+|(?<![^\s(/])[+-](?![a-z])|(?<=esi)[+-]", text.casefold()))
    if words & {"alternating", "switching", "both", "mixed"}:
        return {1, -1}
    spellings = {1: {"positive", "pos", "+"}, -1: {"negative", "neg", "-"}}
    return {sign for sign, known in spellings.items() if words & known}
