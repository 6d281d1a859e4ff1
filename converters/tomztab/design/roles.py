"""What a column of a sample sheet means, by its name."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum, IntEnum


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


class Claim(IntEnum):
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

_BRACKETED = re.compile(r"(factor ?value|characteristics|comment|parameter ?value) ?\[(.+)\]", re.IGNORECASE)
_PREFIXED = re.compile(r"attribute_(.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    label: str  # the name without its format's prefix or brackets
    role: Role
    rank: int
    claim: Claim


def meaning_of(header: str) -> Meaning:
    label, claim = " ".join(header.split()), Claim.NONE
    if bracketed := _BRACKETED.fullmatch(label):
        label, claim = bracketed[2].strip(), Claim.FACTOR if bracketed[1].lower().startswith("f") else Claim.NONE
    elif prefixed := _PREFIXED.fullmatch(label):
        label, claim = prefixed[1], Claim.ATTRIBUTE
    role, rank = _ROLES.get(folded(label), (Role.OTHER, 0))
    # A factor named "sample" or "fraction" compares them; it must not join assays.
    if claim and role in (*KEY_ROLES, Role.FRACTION):
        role = Role.OTHER
    return Meaning(label, role, rank, claim)


def folded(name: str) -> str:
    """A column's name without case, blanks and punctuation."""
    return re.sub(r"[\W_]+", "", name).casefold() or name
