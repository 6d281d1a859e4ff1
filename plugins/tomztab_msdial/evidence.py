"""The evidence for each name: from its prefix, `Evidence source`, the annotation tag, the flags or the scores."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tomztab.plugin import Floats, Mask, Param, Request, terms, whole_numbers
from tomztab_msdial.columns import EVIDENCE_SOURCE, SPECTRUM_SCORES, TAG, Columns, by_value, report_unused
from tomztab_msdial.names import Names

_LIPID_RULES = Param.user("rule-based lipid annotation")
_TEXT_LIBRARY = Param.user("text library search")
_PRECURSOR = Param.user("precursor m/z search")
_FAILED = "WeakSpectrumMatch|UnmatchedSpectrum"
_ANALYST_TAGS = re.compile(r"(?:^|; )Tag: ([^;]*)$")

_SPECTRUM, _CLASS, _IN_SILICO = ("matched_spectrum",), ("matched_spectrum", "class_only"), ("in_silico",)
_MASS = ("matched_mass",)
_MASS_AND_TIME, _MASS_AND_CCS = (*_MASS, "matched_rt"), (*_MASS, "matched_ccs")
_ALL = (*_CLASS, *_IN_SILICO, *_MASS_AND_TIME, "matched_ccs")


@dataclass(frozen=True)
class _Basis:
    method: Param
    evidence: tuple[str, ...] = ()  # the columns of `build_study` that are true


@dataclass
class Evidence:
    """One value per table row."""

    columns: dict[str, np.ndarray]  # for `build_study`: the method, the MS level, what matched, a stated reliability
    suggestion: pd.Series[str]  # why the name is only a suggestion
    analyst_tags: pd.Series[str]
    by_mass: Mask  # the m/z matched, perhaps with more, but no spectrum did
    no_chains: Mask  # what matched cannot show a lipid's chains


def read_evidence(columns: Columns, names: Names, request: Request) -> Evidence:
    tags, sources = whole_numbers(columns.text(TAG)).str.lower(), columns.text(EVIDENCE_SOURCE)
    analyst_tags = by_value(columns.text("Comment"), _analyst_tags)
    rejected, overstated = (_fits(analyst_tags, rf"(.*\|)?{tag}(\|.*)?") for tag in ("Misannotation", "Overannotation"))
    failed = names.spectrum_failed | _fits(sources, _FAILED)
    cases = _cases(columns, tags, sources, failed)
    bases = [*(basis for _, basis in cases), _Basis(terms.NOT_REPORTED)]
    chosen = np.select([applies for applies, _ in cases], range(len(cases)), len(cases))
    found = {name: np.array([name in basis.evidence for basis in bases])[chosen] for name in _ALL}
    found["class_only"] |= overstated
    by_spectrum = found["matched_spectrum"] | found["in_silico"]
    by_mass_alone = found["matched_mass"] & ~found["matched_rt"] & ~found["matched_ccs"]

    # MS-DIAL or the analyst doubts these names, so whatever matched does not count.
    doubted = failed | rejected | names.prefix.notna().to_numpy()
    levels = _stated_levels(columns, tags, found["matched_spectrum"] & ~found["class_only"] & ~doubted, request)
    levels = np.where(doubted, np.nan, np.where(overstated, np.maximum(levels, 3), levels))
    message = "Names with no tag, flag or score have reliability 4, because the table shows no evidence for them."
    unsupported = names.has_candidate & ~doubted & np.isnan(levels) & (chosen == len(cases))
    request.notices.assume("reliability-assumed", message, count=unsupported.sum())
    return Evidence(
        columns={
            "method": np.array([basis.method for basis in bases])[chosen],
            "ms_level": np.where(by_spectrum, 1 if columns.is_gc else 2, 1),  # an EI spectrum is of level 1
            "reliability": levels,
            **{name: holds & ~doubted for name, holds in found.items()},
        },
        suggestion=names.prefix.fillna(sources.where(_fits(sources, _FAILED))),
        analyst_tags=analyst_tags,
        by_mass=found["matched_mass"],
        no_chains=failed | by_mass_alone | found["class_only"],
    )


def _analyst_tags(comment: str) -> str | None:
    """Version 5 ends the comment with them: `...; Tag: Low quality spectrum|Misannotation`."""
    return match[1].strip() if (match := _ANALYST_TAGS.search(comment)) else None


def _stated_levels(columns: Columns, tags: pd.Series[str], confident: Mask, request: Request) -> Floats:
    """The table's own `MSI level`, or 1 where the user says that the library holds standards."""
    levels = np.full(len(tags), np.nan)
    if request.settings["standards"]:
        levels[confident & _fits(tags, r"[13][0134]0")] = 1
        if np.isnan(levels).all():
            report_unused(request, "no annotation tag shows a match of both spectrum and retention time", "standards")
    own = columns.numbers("MSI level")
    return np.where(np.isin(own, [1, 2, 3, 4]), own, levels)


def _cases(columns: Columns, tags: pd.Series[str], sources: pd.Series[str], failed: Mask) -> list[tuple[Mask, _Basis]]:
    """The first case that applies is used. A tag's first digit says what matched, its second a lipid's level."""
    flags = columns.flag("MS/MS matched", "EI-MS matched")
    # Version 5 gives a GC peak the tag 340 as soon as its retention matches, so the flag overrides the tag.
    no_spectrum = _fits(flags, "false") | _fits(sources, "PrecursorOnly")
    spectrum_tags = tags.mask(no_spectrum)
    scored = np.any([columns.numbers(name) > 0 for name in SPECTRUM_SCORES], axis=0)
    spectrum = ~no_spectrum & (_fits(flags, "true") | _fits(sources, "ReferenceSpectrum|RuleBased") | scored)
    times, ccs = columns.flag("RT matched", "RT/RI matched"), _fits(columns.flag("CCS matched"), "true")
    text_library, in_silico = _fits(tags, ".*text library.*"), _fits(sources, "InSilico")
    has_mass = not columns.is_gc  # the quant mass is not compared with anything
    return [
        (failed, _Basis(Param.user("MS-DIAL suggestion"))),
        (in_silico & _fits(tags, "999"), _Basis(Param.user("MS-FINDER structure search"), _IN_SILICO)),
        (in_silico | _fits(spectrum_tags, "[1-4]50"), _Basis(Param.user("predicted spectrum search"), _IN_SILICO)),
        (_fits(spectrum_tags, "[1-4][01]0"), _Basis(_LIPID_RULES, _SPECTRUM)),
        (_fits(spectrum_tags, "[1-4]20"), _Basis(_LIPID_RULES, _CLASS)),
        (_fits(spectrum_tags, "[1-4][34]0"), _Basis(terms.LIBRARY_SEARCH, _SPECTRUM)),
        (_fits(tags, "5[02]0"), _Basis(_PRECURSOR, _MASS_AND_TIME)),
        (_fits(tags, "510"), _Basis(_PRECURSOR, _MASS_AND_CCS)),
        (_fits(tags, "530"), _Basis(_PRECURSOR, _MASS)),
        (_fits(tags, "999|4|unknown"), _Basis(Param.user("manual annotation"))),
        (text_library & _fits(times, "true"), _Basis(_TEXT_LIBRARY, _MASS_AND_TIME)),
        (text_library & ccs, _Basis(_TEXT_LIBRARY, _MASS_AND_CCS)),
        (text_library & _fits(times, "false"), _Basis(_TEXT_LIBRARY, _MASS)),
        (text_library, _Basis(_TEXT_LIBRARY, _MASS_AND_TIME)),
        (spectrum & _fits(tags, "class resolved.*"), _Basis(_LIPID_RULES, _CLASS)),
        (spectrum & (_fits(tags, "chain .*resolved.*") | _fits(sources, "RuleBased")), _Basis(_LIPID_RULES, _SPECTRUM)),
        (spectrum, _Basis(terms.LIBRARY_SEARCH, _SPECTRUM)),
        (_fits(times, "true") & has_mass, _Basis(terms.NOT_REPORTED, _MASS_AND_TIME)),
        (ccs, _Basis(terms.NOT_REPORTED, _MASS_AND_CCS)),
        (times.notna().to_numpy() | no_spectrum, _Basis(terms.NOT_REPORTED, _MASS if has_mass else ())),
    ]


def _fits(cells: pd.Series[str], pattern: str) -> Mask:
    codes, distinct = pd.factorize(cells)
    return np.array([*(bool(re.fullmatch(pattern, cell)) for cell in distinct), False])[codes]
