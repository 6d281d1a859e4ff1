"""The `row identity` columns of a legacy table, which hold the text that MZmine displays."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from tomztab.plugin import Identity, Table, read_identity
from tomztab_mzmine.candidates import DATABASE, LIBRARY, PRECURSOR, joined, score_column
from tomztab_mzmine.samples import find

_KINDS = {"spectrum": LIBRARY, "precursor": PRECURSOR, "database": DATABASE, "unstated": None}
_PLAIN_LIBRARY_MATCH = r".+ \((?:0\.\d{3}|1\.000)\)"
_NOT_PLAIN = r"(?i:ANALOG:|Precursor\?|noname|unknown|no match|n/a)"
_PROPERTIES = {
    "name": "name",
    "molecular formula": "formula",
    "identification method": "method",
    "id": "identifier",
    "url": "uri",
}
# MZmine puts no blank after its separator, so `; CE: 20` is part of a name.
_PROPERTY = re.compile(rf"(?i)(?:^|[;\n](?:\s+(?=(?:{'|'.join(_PROPERTIES)}): ))?)([a-z][a-z /-]*): ")
_MATCH_END = re.compile(r"(?: \(\d\.\d{3}\)|: \d\.\d{3}| cos=\d[.,]\d+|: \[\d*M\S*)$")
_LIPID = re.compile(r"\S+ ?\(?(?:[OP]-|[mdt])?\d+:\d+\S*")
# What follows a semicolon in lipid shorthand: `Cer 18:1;O2/16:0`, `FA 16:0;(2OH)`, `ST 27:1;O;S`.
_LIPID_PART = re.compile(r"\(?\d*(?:O|OH|OOH|oxo|COOH|Ep|Me|cy|S|G|T|Hex\w*|Glc\w*|NH2|NO2)\d*(?:$|[/_(),\[]|:? )")


def identity_candidates(table: Table) -> pd.DataFrame:
    """The columns are also carried unchanged, which keeps the text that names no compound."""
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
    main = texts["main"]
    # Most rows have one library match and nothing else, so these are read for the whole column at once.
    plain = texts.drop(columns="main").eq("").all(axis=1) & main.str.fullmatch(_PLAIN_LIBRARY_MATCH, na=False)
    plain &= ~main.str.match(_NOT_PLAIN, na=False)
    others = [
        {"feature": row, **each} for row, cells in texts[~plain].to_dict("index").items() for each in _of_row(cells)
    ]
    return joined([_library_matches(main[plain]), pd.DataFrame(others)]).sort_values("feature", kind="stable")


def as_candidate(identity: Identity) -> dict[str, object]:
    kind = _KINDS[identity.kind]
    return {
        "kind": kind,
        "name": identity.name,
        "adduct": identity.adduct,
        "formula": identity.formula,
        "theoretical_mz": identity.precursor_mz,
        score_column(kind): identity.score,
    }


def _library_matches(texts: pd.Series[str]) -> pd.DataFrame:
    names, scores = texts.str.slice(0, -len(" (0.942)")), texts.str.slice(-len("0.942)"), -1).astype(np.float64)
    return pd.DataFrame(
        {"feature": texts.index, "kind": LIBRARY, "name": names, score_column(LIBRARY): scores, "preferred": 1.0}
    )


def _of_row(cells: dict[Hashable, str]) -> Iterator[dict[str, object]]:
    """The main identity is the one that the user chose, or else MZmine's first."""
    properties = _properties(cells["details"]) | {to: cells[to] for to in _PROPERTIES.values() if cells.get(to)}
    described = properties.pop("name", "")
    main = cells["main"] or described
    if identity := read_identity(main, properties.get("method", "")):
        yield as_candidate(identity) | properties | {"preferred": 1.0}
    texts = dict.fromkeys(text for text in _split(cells["all"], main) if text != main)
    others = [found for text in texts if (found := read_identity(text))]
    for rank, other in enumerate(others, 1):
        yield as_candidate(other) | {"rank": rank}


def _split(listed: str, main: str) -> list[str]:
    """The identities of `all IDs`. Names contain semicolons too, and MZmine does not escape them."""
    # The main identity has a column of its own, so it is known whole.
    before, found, after = f";{listed};".partition(f";{main};") if main else (listed, "", "")
    return [*_identities(before, follows_match=True), *_identities(after, bool(found and _MATCH_END.search(main)))]


def _identities(text: str, follows_match: bool) -> list[str]:
    pieces: list[str] = []
    for piece in text.strip(";").split(";"):
        if pieces and _continues(pieces[-1], piece):
            pieces[-1] += f";{piece}"
        else:
            pieces.append(piece)
    # Matches are listed together and each ends with its score, so plain text among them starts the next one's name.
    whole, waiting = list[str](), list[str]()
    for piece in pieces:
        if _MATCH_END.search(piece):
            whole += [";".join([*waiting, piece])] if follows_match else [*waiting, piece]
            waiting, follows_match = [], True
        elif _LIPID.fullmatch(piece) or (found := read_identity(piece)) is None or found.kind != "unstated":
            whole += [*waiting, piece]
            waiting = []
        else:
            waiting.append(piece)
    return [piece.strip() for piece in (*whole, *waiting)]


def _continues(start: str, piece: str) -> bool:
    if _MATCH_END.search(start):
        return False
    return piece.startswith(" ") or bool(_LIPID_PART.match(piece) and re.search(r"\d:\d\S*$", start))


def _properties(details: str) -> dict[str, str]:
    """From `Name: caffeine;Molecular formula: C8H10N4O2`. Later versions repeat the display text here."""
    _, *parts = _PROPERTY.split(details)
    stated = zip(parts[::2], parts[1::2], strict=True)
    found = {_PROPERTIES[key.lower()]: value.strip("; \n") for key, value in stated if key.lower() in _PROPERTIES}
    return {to: value for to, value in (found or {"name": details}).items() if value}
