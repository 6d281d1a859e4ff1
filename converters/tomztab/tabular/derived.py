"""Columns that a script or a spreadsheet computed from the samples. They hold numbers, but are not samples."""

from __future__ import annotations

import re

from tomztab.model.names import file_name, run_stem

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")
_LOG = r"(?:(?:abs|neg|minus) )?(?:log|ln|lg)(?: 2| 10)?"
# Each pattern is matched against the name's words in lower case, with one blank between them.
_ANYWHERE = (
    r"[pq] ?val(?:ue)?s?",
    r"(?:adj(?:usted)?|raw|corr(?:ected)?|bh) ?[pq](?: ?val(?:ue)?s?)?",
    r"[pq] ?(?:adj(?:ust(?:ed)?)?|corr(?:ected)?|wert)",
    r"fold ?changes?",
    rf"{_LOG} ?(?:fc|ratios?|fold(?: ?change)?|p|q)",
    r"l ?2 ?fc",
    r"[tfuz] ?(?:test|stat(?:istic)?|score|value)",
    r"(?:vip|effect) ?(?:score|value|size)s?",
    r"fdr|anova|wilcox(?:on)?|kruskal|whitney|bonferroni|benjamini",
    r"(?:base|row) ?means?|ave ?expr|lfc ?se",
)
# Samples are called `ratio_1_5` or `median nerve 2`, so these count only in a name that does not end with a number.
_UNNUMBERED = (
    r"ratios?",
    r"means?|averages?|avg|medians?",
    r"st ?d?dev|(?:std|standard) (?:dev(?:iation)?|err(?:or)?)|variance|rsd",
)
# Abbreviations that are parts of sample names too, as in `SD_rat` or `Fc_fragment`.
_SHORT = r"[pq]|fc|lfc|fold|vip|sd|sem|cv|auc|stat|statistic|sum|total|max(?:imum)?|min(?:imum)?|counts?"
_FILLER = r"qcs?|pooled|of|in|all|samples|percent|abs|peak|area|height|intensity|abundance"

_CERTAIN = re.compile(rf"\b(?:{'|'.join(_ANYWHERE)})\b")
_LIKELY = re.compile(rf"\b(?:{'|'.join(_UNNUMBERED)})\b")
_ALONE = re.compile(rf"(?:(?:{_FILLER}) )*(?:{_SHORT})(?: (?:{_FILLER}))*")
_COMPARISON = re.compile(r"\S (?:vs|versus) \S")
_QUOTIENT = re.compile(r"(?i)(?:fc|log\w*)\W*[( _].+/.+")


def is_derived_column(name: str) -> bool:
    """Whether a header names a test result, a ratio or a summary of other columns: `padj`, `log2FC`, `QC RSD (%)`.

    The name of a raw file never does.
    """
    if run_stem(name) != file_name(name).strip():
        return False
    words = " ".join(_WORD.findall(name)).lower()
    if _CERTAIN.search(words) or _ALONE.fullmatch(words) or _COMPARISON.search(words) or _QUOTIENT.match(name):
        return True
    return bool(_LIKELY.search(words)) and ("/" in name or not words[-1].isdigit())
