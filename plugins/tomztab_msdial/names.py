"""A name cell also says how far to trust it: `w/o MS2:Adenine`, `Unknown`, `PC 34:1|PC 16:0_18:1`."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

_DOUBT = r"(?i:w/o MS2|no MS2|low score|Unsettled)"
_PREFIXED = rf"^({_DOUBT}(?: *: *{_DOUBT})*) *: *((?s:.*))$"
_QUOTED = r'"(?:[^"]|"")*"'
_LIPID = r"^([^|]*\d:\d[^|]*?) *\| *([^|]*\d:\d[^|]*)$"
_UNIDENTIFIED = r"RIKEN [NP]-VS\d+ ID-\d+"


@dataclass
class Names:
    """Row for row; `name` is missing where the row has no candidate."""

    name: pd.Series[str]
    doubt: pd.Series[str]  # the prefix of a mere suggestion
    sum_composition: pd.Series[str]  # of a lipid whose name gives the chains
    unidentified: pd.Series[str]  # a library's entry for a compound that nobody has named


def split_names(cells: pd.Series[str]) -> Names:
    doubt, names = _split(_unquoted(cells), _PREFIXED, ":")
    sum_composition, names = _split(_unquoted(names), _LIPID, "|")
    unidentified = names.str.match(_UNIDENTIFIED) & doubt.isna()
    nameless = unidentified | names.str.lower().isin(["", "unknown"])
    return Names(names.mask(nameless), doubt, sum_composition, names.where(unidentified))


def _split(cells: pd.Series[str], pattern: str, mark: str) -> tuple[pd.Series[str], pd.Series[str]]:
    """The pattern's two groups, which `mark` parts; where it does not match, nothing and the whole cell."""
    matching = cells.where(cells.str.contains(mark, regex=False))
    matching = matching.where(matching.str.match(pattern))
    first, second = (matching.str.replace(pattern, group, regex=True) for group in (r"\1", r"\2"))
    return first, second.fillna(cells)


def _unquoted(cells: pd.Series[str]) -> pd.Series[str]:
    """Libraries quote names that hold a comma, and MS-DIAL passes the quotes on."""
    if not cells.str.startswith('"').any():
        return cells.str.strip()
    inner = cells.where(cells.str.fullmatch(_QUOTED)).str.slice(1, -1).str.replace('""', '"', regex=False)
    return inner.fillna(cells).str.strip()
