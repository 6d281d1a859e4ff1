"""The `row identity` columns of a legacy table, which hold the text that MZmine displays."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from tomztab.plugin import Param, Table, parse_adduct
from tomztab_mzmine.candidates import DATABASE, LIBRARY, SCORE, UNKNOWN, joined, method_named
from tomztab_mzmine.samples import find

_LIBRARY_MATCH = re.compile(r"(.+) \((0\.\d{3}|1\.000)\)")
_DATABASE_MATCH = re.compile(r"(.+): ([^\s:]+): (\d\.\d+)")
# MZmine 2 also keeps relations between rows as identities.
_NO_COMPOUND = re.compile(r"(?i).*\b(?:adduct|fragment|complex) of \d.*|.* in?dentified by n=.*|unknown|no match")
# In lipid names a semicolon comes before the oxygens, as in `Cer 13:6;2O/20:4;O`.
_BETWEEN_IDENTITIES = re.compile(r";(?!\(?\d*(?:O\d*|OH|oxo|COOH|Ep)\b)")
_PROPERTIES = {
    "name": "name",
    "molecular formula": "formula",
    "identification method": "method",
    "id": "identifier",
    "url": "uri",
}
_PROPERTY = re.compile(r"(?:^|[;\n])\s*([A-Za-z][A-Za-z /-]*): ")


def identity_candidates(table: Table) -> Iterator[pd.DataFrame]:
    """The columns are also carried unchanged, because not all of their text can be parsed safely."""
    details = find(table, "row identity (main id + details)", "all identity elements")
    columns = {
        "main": table.text(find(table, "row identity (main id)", "row identity")),
        "all": table.text(find(table, "row identity (all ids)")),
        "details": table.text(details),
    }
    if "identification method" in table:  # up to 2.28 each property may have a column
        own = {to: table.find(name) for name, to in _PROPERTIES.items() if name != "id" or "row id" in table}
        columns |= {to: table.text(position) for to, position in own.items()}
    texts = pd.DataFrame(columns).dropna(how="all").fillna("")
    main_only = texts.drop(columns="main").eq("").all(axis=1)  # the usual case, which needs no splitting
    plain = main_only & _is_plain_library_match(texts["main"])
    found = [(row, candidate_named(text)) for row, text in texts["main"][main_only & ~plain].astype(object).items()]
    found += [(row, each) for row, cells in texts[~main_only].to_dict("index").items() for each in _of_row(cells)]
    others = pd.DataFrame([{"feature": row, **each} for row, each in found if each])
    yield joined([_library_matches(texts["main"][plain]), others]).sort_values("feature", kind="stable")


def _is_plain_library_match(texts: pd.Series[str]) -> pd.Series[bool]:
    """Most identities have this form, so it is parsed for the whole column at once."""
    return texts.str.fullmatch(_LIBRARY_MATCH.pattern) & ~texts.str.contains(" of | by ", case=False)


def _library_matches(texts: pd.Series[str]) -> pd.DataFrame:
    names, scores = texts.str.slice(0, -len(" (0.942)")), texts.str.slice(-len("0.942)"), -1).astype(np.float64)
    return pd.DataFrame({"feature": texts.index, "name": names, SCORE + LIBRARY.measure: scores, **LIBRARY.columns()})


def candidate_named(text: str) -> dict[str, object] | None:
    """From `name (0.942)` for a library match, `name: adduct: score` for a database match, or a bare name."""
    if not text or _NO_COMPOUND.fullmatch(text) or parse_adduct(text):
        return None
    if match := _LIBRARY_MATCH.fullmatch(text):
        return {"name": match[1], SCORE + LIBRARY.measure: float(match[2]), **LIBRARY.columns()}
    if (match := _DATABASE_MATCH.fullmatch(text)) and parse_adduct(match[2]):
        return {"name": match[1], "adduct": match[2], SCORE + DATABASE.measure: float(match[3]), **DATABASE.columns()}
    return {"name": text, **UNKNOWN.columns()}


def _of_row(cells: dict[Hashable, str]) -> Iterator[dict[str, object]]:
    properties = _properties(cells["details"]) | {to: cells[to] for to in _PROPERTIES.values() if cells.get(to)}
    main = cells["main"] or properties.get("name", "")
    properties.pop("name", None)
    # The main identity has a column of its own, so a semicolon inside it is known not to be a separator.
    others = _BETWEEN_IDENTITIES.split(f";{cells['all']};".replace(f";{main};", ";", 1))
    texts = dict.fromkeys(text.strip() for text in (main, *others))
    found = [(text, candidate) for text in texts if (candidate := candidate_named(text))]
    for rank, (text, candidate) in enumerate(found, 1):
        if text == main:
            candidate |= _stated_method(properties.pop("method", "")) | properties
        yield candidate | {"rank": rank if len(found) > 1 else np.nan}


def _stated_method(text: str) -> dict[str, object]:
    if not text:
        return {}
    return LIBRARY.columns() if method_named(text) is LIBRARY else {"method": Param.user(text)}


def _properties(details: str) -> dict[str, str]:
    """From `Name: caffeine;Molecular formula: C8H10N4O2`. Text without properties is a name."""
    first, *parts = _PROPERTY.split(details)
    stated = zip(parts[::2], parts[1::2], strict=True)
    found = {_PROPERTIES[key.lower()]: value.strip("; \n") for key, value in stated if key.lower() in _PROPERTIES}
    return found or ({"name": first} if first and not parts else {})
