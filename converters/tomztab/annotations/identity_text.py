"""An annotation as MZmine displays it. Its legacy tables and its mzTab 1.0 export hold no more than this text."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import Literal

from tomztab.chemistry.adducts import parse_adduct
from tomztab.chemistry.formulas import normalise_formula

Kind = Literal["spectrum", "precursor", "database", "unstated"]

_LIBRARY_MATCH = re.compile(r"(?s)(?P<name>.*) \((?P<score>0\.\d{3}|1\.000)\)")
# Adduct, precursor and formula may each be empty. Java groups the precursor's thousands: `1,234.567`.
_ENTRY = r"(?P<name>.*) as (?P<adduct>.*?) ?\((?P<mz>[\d,.]*)\)(?: +(?P<formula>(?!cos=)\S+))?"
_VERSION_2_MATCH = re.compile(rf"(?s){_ENTRY} +cos=(?P<score>\d[.,]\d+)")
_PRECURSOR_MATCH = re.compile(rf"(?s)Precursor\? (?:{_ENTRY}|(?P<bare>.*))")
_ADDUCT = r"\[\d*M[^\s:]*\]\d*[+-]*\d*|\d*M[+-][^\s:]+"
_DATABASE_MATCH = re.compile(
    rf"(?s)(?:(?P<name>.*?): )??(?:(?P<adduct>{_ADDUCT})(?:: (?P<score>\d\.\d+))?|(?P<only_score>0\.\d{{3}}|1\.000))"
)
# Relations between rows, CAMERA's groups and isotopes, and placeholders.
_NO_COMPOUND = re.compile(
    r"(?is).*\b(?:adduct|fragment|complex) of [\d#].*|(?:fragment|complex) of .*m/z.*|.* in?dentified by n=.*"
    r"|MS2similarity\b.*|Pseudo-spectrum #.*|\[\d+\]\[M.*|\[\d*M[^\]]*\]\d*[+-]+ [\d.]+( .*)?"
    r"|unknown(?: compound)?[ _#-]*\d*|no match|noname|n/a|"
)
# What fills a column of names where there is none: a dash, a number, or a feature's label made of m/z and time.
_FILLER = re.compile(
    r"(?i)[\W\d_]*|n\.? ?[ad]\.?|(?:un|not? ?)(?:identified|annotated|assigned|named)[ _#-]*\d*"
    r"|no (?:hits?|results?|id)|M[\d.]+T[\d._]+|[\d.]+_[\d.]+(?:m/z|n)|(?:m/z|feature|peak)[ _#=:]*+[\d.@_/]+"
)
_ORGANIC_FORMULA = re.compile(r"(?:C\d|CH|H\d)[A-Za-z0-9]*")
# For a custom database the method is the file's name, so only these exact names say anything.
_METHODS: dict[str, Kind] = {
    "spectral db search": "spectrum",
    "nist ms search": "spectrum",
    "precursor search in local spectral db": "precursor",
}


@dataclass(frozen=True)
class Identity:
    """A named compound. `kind` says what was matched: a library's spectrum, only its precursor, or a database entry."""

    name: str
    kind: Kind = "unstated"
    adduct: str | None = None
    formula: str | None = None
    precursor_mz: float = math.nan
    score: float = math.nan


def read_identity(text: str, method: str = "") -> Identity | None:
    """The compound in MZmine's display text, such as `caffeine (0.942)` or `caffeine: [M+H]+: 0.850`.

    None for text that names no compound: a relation to another row, a bare formula or adduct, `Unknown`, or an analog
    match, which names a different compound. `method` is the identity's `Identification method`, if it is known.
    """
    text = text.strip()
    if text.startswith("ANALOG:"):
        return None
    found = _parsed(text)
    if found.kind == "unstated":
        if _is_formula(text) or parse_adduct(text) or _FILLER.fullmatch(text):
            return None
        found = replace(found, kind=_METHODS.get(method.strip().lower(), "unstated"))
    return None if _NO_COMPOUND.fullmatch(found.name) else found


def _parsed(text: str) -> Identity:
    if match := _PRECURSOR_MATCH.fullmatch(text):
        return Identity(match["bare"], "precursor") if match["name"] is None else _entry(match, "precursor")
    if match := _LIBRARY_MATCH.fullmatch(text):
        return Identity(match["name"].strip(), "spectrum", score=float(match["score"]))
    if match := _VERSION_2_MATCH.fullmatch(text):
        return replace(_entry(match, "spectrum"), score=float(match["score"].replace(",", ".")))
    if match := _DATABASE_MATCH.fullmatch(text):
        score = float(match["score"] or match["only_score"] or math.nan)
        return Identity((match["name"] or "").strip(), "database", adduct=match["adduct"], score=score)
    return Identity(text)


def _entry(match: re.Match[str], kind: Kind) -> Identity:
    stated = re.fullmatch(r"\d+(?:,\d{3})*\.\d+|\d+", match["mz"])  # a lone comma may be either kind of mark
    mz = float(stated[0].replace(",", "")) if stated else math.nan
    return Identity(match["name"].strip(), kind, match["adduct"].strip() or None, match["formula"], mz)


def _is_formula(text: str) -> bool:
    """`PFOS` and `PCB153` can be read as formulas too, so the text must start as a formula in Hill order does."""
    bare = re.sub(r"^\[(.*)\]\d*[+-]$", r"\1", text)
    return bool(_ORGANIC_FORMULA.fullmatch(bare) and re.search(r"\d", bare) and normalise_formula(bare))
