"""The name column, which also holds prefixes, two levels of a lipid's name, and text that names no compound."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from tomztab.plugin import Mask, sum_composition
from tomztab_msdial.columns import by_value

_NO_SPECTRUM_MATCH = r"(?i:w/o MS2|no MS2|low score)"
_PREFIX = rf"(?:{_NO_SPECTRUM_MATCH}|(?i:Unsettled|Putative))"
_PREFIXED = rf"^({_PREFIX}(?: *: *{_PREFIX})*) *: *((?s:.*))$"
_QUOTED = r'"(?:[^"]|"")*"'
_LIPID = r"^([^|]*\d:\d[^|]*?) *\| *([^|]*\d:\d[^|]*)$"
# Older lipid libraries write `PC 34:1; PC 16:0-18:1; [M+H]+`, or `PC 34:1; [M+H]+` if the chains are not known.
_OLD_LEVEL = r"([\w-]+ \S*\d:\d\S*)"
_OLD_ADDUCT = r"; \[\d*M[^\]]*\]\d*[+-]$"
_UNIDENTIFIED = r"RIKEN [NP]-VS\d+ ID-\d+"
_PLACEHOLDER = r"(?i)(?:unknown[ _#-]*\d*)?"


@dataclass
class Names:
    """One value per table row."""

    name: pd.Series[str]  # of a lipid, the most detailed level
    prefix: pd.Series[str]  # marks the name as only a suggestion
    sum_composition: pd.Series[str]  # of a lipid that is named at two levels
    unidentified: pd.Series[str]  # a library's entry for a compound that nobody has named

    @property
    def has_candidate(self) -> Mask:
        """A suggested unidentified entry is evidence like any other suggestion, but without a name."""
        return (self.name.notna() | (self.unidentified.notna() & self.prefix.notna())).to_numpy()

    @property
    def spectrum_failed(self) -> Mask:
        return self.prefix.str.contains(_NO_SPECTRUM_MATCH, na=False).to_numpy(bool)

    def supported(self, by_mass: Mask, no_chains: Mask) -> pd.Series[str]:
        """The names, with lipids cut back to their sum composition where the evidence does not show the chains.

        With `by_mass`, a name that has only the chain level stays: it may be a standard in the user's own list.
        """
        stated = self.sum_composition.where(by_mass | no_chains)
        lipids = self.name.where(no_chains & stated.isna())
        computed = by_value(lipids.where(lipids.str.contains(":", regex=False, na=False)), sum_composition)
        return stated.fillna(computed).fillna(self.name)


def split_names(cells: pd.Series[str]) -> Names:
    prefix, names = _split(_unquoted(cells), _PREFIXED, ":")
    sums, names = _split(_in_todays_notation(_unquoted(names)), _LIPID, "|")
    unidentified = names.str.match(_UNIDENTIFIED, na=False)
    return Names(
        names.mask(unidentified | names.str.fullmatch(_PLACEHOLDER, na=False)), prefix, sums, names.where(unidentified)
    )


def _in_todays_notation(cells: pd.Series[str]) -> pd.Series[str]:
    if not cells.str.contains("; [", regex=False, na=False).any():
        return cells
    both = cells.str.replace(f"^{_OLD_LEVEL}; {_OLD_LEVEL}{_OLD_ADDUCT}", r"\1|\2", regex=True)
    return both.str.replace(f"^{_OLD_LEVEL}{_OLD_ADDUCT}", r"\1", regex=True)


def _split(cells: pd.Series[str], pattern: str, mark: str) -> tuple[pd.Series[str], pd.Series[str]]:
    """The pattern's two groups, which `mark` separates. A cell that does not match is all in the second."""
    matching = cells.where(cells.str.contains(mark, regex=False, na=False))
    matching = matching.where(matching.str.match(pattern, na=False))
    first, second = (matching.str.replace(pattern, group, regex=True) for group in (r"\1", r"\2"))
    return first, second.fillna(cells)


def _unquoted(cells: pd.Series[str]) -> pd.Series[str]:
    """Libraries quote names that hold a comma, and MS-DIAL passes the quotes on."""
    if not cells.str.startswith('"', na=False).any():
        return cells.str.strip()
    inner = cells.where(cells.str.fullmatch(_QUOTED, na=False)).str.slice(1, -1).str.replace('""', '"', regex=False)
    return inner.fillna(cells).str.strip()
