"""The ways in which sheets spell a term, a sample type and a polarity."""

from __future__ import annotations

import re

from tomztab.model.param import Param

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
_SAMPLE_TYPES = {
    "blank": re.compile(r"blank|^(?:blk|bk)\d*$"),
    "qc": re.compile(r"(?<![a-z])[a-z]?qcs?(?![a-z])|quality.?control|^pool(?:ed)?(?:.?(?:qc|samples?))?$"),
    "sample": re.compile(r"^samples?$"),
}
CONTROL_TYPES = ("blank", "qc")


def is_stated(text: str) -> bool:
    """For columns in which `NA` cannot be a value."""
    return text.casefold() not in _NO_TERM


def term_in(text: str, accession: str = "") -> Param:
    """The cell as a term; without an accession, a user parameter."""
    if param := Param.parse(text):
        return param
    parts = next((found.groupdict() for spelling in _SPELLINGS if (found := spelling.fullmatch(text))), {})
    name = parts.get("name", text).strip()
    accession = f"NCBITaxon:{parts['taxon']}" if "taxon" in parts else _curie(parts.get("accession") or accession)
    return Param.term(accession, name) if accession else Param.user(name)


def _curie(reference: str) -> str:
    """`http://purl.obolibrary.org/obo/BTO_0000131` is `BTO:0000131`."""
    found = re.search(r"([A-Za-z][A-Za-z0-9]*)[:_/]([A-Za-z]?\d+)$", reference.strip())
    return "" if not found else f"{'NCBITaxon' if found[1].upper() == 'NCBITAXON' else found[1].upper()}:{found[2]}"


def sample_type(text: str) -> str:
    """`blank`, `qc` or `sample` for their spellings; any other type as it is."""
    return next((name for name, spelling in _SAMPLE_TYPES.items() if spelling.search(text.casefold())), text)


def polarity_signs(text: str) -> set[int]:
    words = set(re.findall(r"[a-z]+|(?<![^\s(/])[+-](?![a-z])|(?<=esi)[+-]", text.casefold()))
    if words & {"alternating", "switching", "both", "mixed"}:
        return {1, -1}
    spellings = {1: {"positive", "pos", "+"}, -1: {"negative", "neg", "-"}}
    return {sign for sign, known in spellings.items() if words & known}
