"""What stands behind each name, from the best witness that a dialect has: its prefix, tag, flags or scores."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tomztab.plugin import Param, Request, terms, whole_numbers
from tomztab_msdial.columns import SPECTRUM_SCORES, TAG, Columns, Mask

_LIPID_RULES = Param.user("rule-based lipid annotation")
_TEXT_LIBRARY = Param.user("text library search")
_PRECURSOR = Param.user("precursor m/z search")


@dataclass(frozen=True)
class _Basis:
    method: Param
    reliability: int
    by_spectrum: bool = False


_UNSTATED = _Basis(terms.NOT_REPORTED, 3)


def grade(columns: Columns, named: Mask, suggested: Mask, request: Request) -> dict[str, Any]:
    """The `method`, `ms_level` and `reliability` of the named rows."""
    tags = whole_numbers(columns.text(TAG)).str.lower()
    cases = _cases(columns, tags, suggested)
    bases = [*(basis for _, basis in cases), _UNSTATED]
    chosen = np.select([applies for applies, _ in cases], range(len(cases)), len(cases))
    reliabilities = np.array([basis.reliability for basis in bases])[chosen]
    if request.settings["standards"]:
        reliabilities[(reliabilities == 2) & _fits(tags, r"[13][0134]0")] = 1
    own_levels = columns.numbers("MSI level")
    stated = np.isin(own_levels, [1, 2, 3, 4]) & ~suggested
    request.notices.assume(
        "reliability-assumed",
        "Names with no tag, flag or score were given reliability 3, as matches of m/z and retention time at least.",
        count=(named & ~stated & (chosen == len(cases))).sum(),
    )
    # An EI spectrum is of level 1.
    levels = np.array([2 if basis.by_spectrum and not columns.is_gc else 1 for basis in bases])
    return {
        "method": np.array([basis.method for basis in bases])[chosen[named]],
        "ms_level": levels[chosen[named]],
        "reliability": np.where(stated, own_levels, reliabilities)[named],
    }


def _cases(columns: Columns, tags: pd.Series[str], suggested: Mask) -> list[tuple[Mask, _Basis]]:
    """The first that applies decides. A tag's first digit says what matched, and its second the detail of a lipid."""
    flags = columns.flag("MS/MS matched", "EI-MS matched")
    scored = np.any([columns.numbers(name) > 0 for name in SPECTRUM_SCORES], axis=0)
    spectrum_matched = _fits(flags, "true") | (flags.isna().to_numpy() & scored)
    times = columns.flag("RT matched", "RT/RI matched")
    text_library = _fits(tags, ".*text library.*")
    return [
        (suggested, _Basis(Param.user("MS-DIAL suggestion"), 4)),
        (_fits(tags, "[1-4][01]0"), _Basis(_LIPID_RULES, 2, by_spectrum=True)),
        (_fits(tags, "[1-4]20"), _Basis(_LIPID_RULES, 3, by_spectrum=True)),
        (_fits(tags, "[1-4][34]0"), _Basis(terms.LIBRARY_SEARCH, 2, by_spectrum=True)),
        (_fits(tags, "5[012]0"), _Basis(_PRECURSOR, 3)),
        (_fits(tags, "530"), _Basis(_PRECURSOR, 4)),
        (_fits(tags, "999|4|unknown"), _Basis(Param.user("manual annotation"), 4)),
        (text_library & _fits(times, "false"), _Basis(_TEXT_LIBRARY, 4)),
        (text_library, _Basis(_TEXT_LIBRARY, 3)),
        (spectrum_matched & _fits(tags, "class resolved.*"), _Basis(_LIPID_RULES, 3, by_spectrum=True)),
        (spectrum_matched & _fits(tags, "chain .*resolved.*"), _Basis(_LIPID_RULES, 2, by_spectrum=True)),
        (spectrum_matched, _Basis(terms.LIBRARY_SEARCH, 2, by_spectrum=True)),
        (_fits(times, "true"), _Basis(terms.NOT_REPORTED, 3)),
        (_fits(times, "false") | _fits(flags, "false"), _Basis(terms.NOT_REPORTED, 4)),
    ]


def _fits(cells: pd.Series[str], pattern: str) -> Mask:
    codes, distinct = pd.factorize(cells)
    return np.array([*(bool(re.fullmatch(pattern, cell)) for cell in distinct), False])[codes]
