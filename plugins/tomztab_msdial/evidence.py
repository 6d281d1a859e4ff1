"""Each row's name, and the evidence for it, from its prefix, tag, flags or scores."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.plugin import Mask, Param, Request, terms, whole_numbers
from tomztab_msdial.columns import SPECTRUM_SCORES, TAG, Columns

_PREFIX = r"(?i:w/o MS2|no MS2|low score|Unsettled)"
_PREFIXED = rf"^({_PREFIX}(?: *: *{_PREFIX})*) *: *((?s:.*))$"
_QUOTED = r'"(?:[^"]|"")*"'
_LIPID = r"^([^|]*\d:\d[^|]*?) *\| *([^|]*\d:\d[^|]*)$"
_UNIDENTIFIED = r"RIKEN [NP]-VS\d+ ID-\d+"

_LIPID_RULES = Param.user("rule-based lipid annotation")
_TEXT_LIBRARY = Param.user("text library search")
_PRECURSOR = Param.user("precursor m/z search")


@dataclass
class Names:
    """One value per table row. `name` is missing where the row has no candidate."""

    name: pd.Series[str]
    prefix: pd.Series[str]  # marks the name as only a suggestion
    sum_composition: pd.Series[str]  # of a lipid whose name gives the chains
    unidentified: pd.Series[str]  # a library's entry for a compound that nobody has named


def split_names(cells: pd.Series[str]) -> Names:
    prefix, names = _split(_unquoted(cells), _PREFIXED, ":")
    sum_composition, names = _split(_unquoted(names), _LIPID, "|")
    unidentified = names.str.match(_UNIDENTIFIED) & prefix.isna()
    nameless = unidentified | names.str.lower().isin(["", "unknown"])
    return Names(names.mask(nameless), prefix, sum_composition, names.where(unidentified))


def _split(cells: pd.Series[str], pattern: str, mark: str) -> tuple[pd.Series[str], pd.Series[str]]:
    """The pattern's two groups, which `mark` separates. A cell that does not match is all in the second."""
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


@dataclass(frozen=True)
class _Basis:
    method: Param
    evidence: tuple[str, ...] = ()  # the columns of `build_study` that are true


_SPECTRUM, _CLASS = ("matched_spectrum",), ("matched_spectrum", "class_only")
_MASS, _MASS_AND_TIME = ("matched_mass",), ("matched_mass", "matched_rt")
_UNSTATED = _Basis(terms.NOT_REPORTED, _MASS_AND_TIME)


def stated_evidence(columns: Columns, named: Mask, suggested: Mask, request: Request) -> dict[str, object]:
    """For the named rows: the `method`, the `ms_level`, what matched, and any `reliability` that is stated."""
    tags = whole_numbers(columns.text(TAG)).str.lower()
    cases = _cases(columns, tags, suggested)
    bases = [*(basis for _, basis in cases), _UNSTATED]
    chosen = np.select([applies for applies, _ in cases], range(len(cases)), len(cases))
    evidence = {
        name: np.array([name in basis.evidence for basis in bases])[chosen] for name in (*_CLASS, *_MASS_AND_TIME)
    }
    reliabilities = np.full(len(chosen), np.nan)
    if request.settings["standards"]:
        reliabilities[evidence["matched_spectrum"] & ~evidence["class_only"] & _fits(tags, r"[13][0134]0")] = 1
    own_levels = columns.numbers("MSI level")
    stated = np.isin(own_levels, [1, 2, 3, 4]) & ~suggested
    request.notices.assume(
        "reliability-assumed",
        "Names with no tag, flag or score were given reliability 3, as matches of m/z and retention time at least.",
        count=(named & ~stated & (chosen == len(cases))).sum(),
    )
    return {
        "method": np.array([basis.method for basis in bases])[chosen[named]],
        "ms_level": np.where(evidence["matched_spectrum"][named], 1 if columns.is_gc else 2, 1),  # EI is level 1
        "reliability": np.where(stated, own_levels, reliabilities)[named],
        **{name: holds[named] for name, holds in evidence.items()},
    }


def _cases(columns: Columns, tags: pd.Series[str], suggested: Mask) -> list[tuple[Mask, _Basis]]:
    """The first case that applies is used. A tag's first digit says what matched, its second a lipid's level."""
    flags = columns.flag("MS/MS matched", "EI-MS matched")
    scored = np.any([columns.numbers(name) > 0 for name in SPECTRUM_SCORES], axis=0)
    spectrum_matched = _fits(flags, "true") | (flags.isna().to_numpy() & scored)
    times = columns.flag("RT matched", "RT/RI matched")
    text_library = _fits(tags, ".*text library.*")
    return [
        (suggested, _Basis(Param.user("MS-DIAL suggestion"))),
        (_fits(tags, "[1-4][01]0"), _Basis(_LIPID_RULES, _SPECTRUM)),
        (_fits(tags, "[1-4]20"), _Basis(_LIPID_RULES, _CLASS)),
        (_fits(tags, "[1-4][34]0"), _Basis(terms.LIBRARY_SEARCH, _SPECTRUM)),
        (_fits(tags, "5[012]0"), _Basis(_PRECURSOR, _MASS_AND_TIME)),
        (_fits(tags, "530"), _Basis(_PRECURSOR, _MASS)),
        (_fits(tags, "999|4|unknown"), _Basis(Param.user("manual annotation"))),
        (text_library & _fits(times, "false"), _Basis(_TEXT_LIBRARY, _MASS)),
        (text_library, _Basis(_TEXT_LIBRARY, _MASS_AND_TIME)),
        (spectrum_matched & _fits(tags, "class resolved.*"), _Basis(_LIPID_RULES, _CLASS)),
        (spectrum_matched & _fits(tags, "chain .*resolved.*"), _Basis(_LIPID_RULES, _SPECTRUM)),
        (spectrum_matched, _Basis(terms.LIBRARY_SEARCH, _SPECTRUM)),
        (_fits(times, "true"), _Basis(terms.NOT_REPORTED, _MASS_AND_TIME)),
        (_fits(times, "false") | _fits(flags, "false"), _Basis(terms.NOT_REPORTED, _MASS)),
    ]


def _fits(cells: pd.Series[str], pattern: str) -> Mask:
    codes, distinct = pd.factorize(cells)
    return np.array([*(bool(re.fullmatch(pattern, cell)) for cell in distinct), False])[codes]
