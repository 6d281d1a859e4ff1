"""Finding the assay that each name in a sheet stands for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from urllib.parse import unquote

from tomztab.model.locations import file_name, run_stem
from tomztab.model.metadata import Metadata

_MOST_LISTED = 20
_PIPELINE_PREFIXES = re.compile(r"^(?:(?:aligned|pcpeak|pcfeature)_)+")  # added by UmetaFlow's steps
_COLUMN_SUFFIX = re.compile(r"(?i) peak (?:area|height)$")  # of names that were copied from MZmine's header


@dataclass
class Injection:
    """One run of one assay, with the names under which a sheet may know it."""

    assay: int
    run: int | None
    assay_name: str
    location: str
    sample_name: str


@dataclass
class Match:
    rows: dict[int, int] = field(default_factory=dict)  # of the sheet, by injection
    rivals: list[tuple[list[int], list[int]]] = field(default_factory=list)  # rows and injections that share a name


def injections_of(metadata: Metadata) -> list[Injection]:
    found = []
    for position, assay in enumerate(metadata.assays):
        sample = "" if assay.sample is None else metadata.samples[assay.sample].name
        for run in assay.runs or (None,):
            location = "" if run is None else unquote(metadata.runs[run].location)
            found.append(Injection(position, run, assay.name, location, sample))
    return found


def _with_parent(name: str) -> str:
    return "/".join(re.split(r"[/\\]+", name)[-2:])


def loosely(name: str) -> str:
    """A name without folder, extension and case."""
    return " ".join(unicodedata.normalize("NFC", run_stem(name)).split()).casefold()


_FROM_EXACT_TO_LOOSE: tuple[Callable[[str], str], ...] = (
    str,
    _with_parent,
    file_name,
    lambda name: _with_parent(name).removesuffix(file_name(name)) + run_stem(name),
    run_stem,
    loosely,
    lambda name: _PIPELINE_PREFIXES.sub("", loosely(_COLUMN_SUFFIX.sub("", name))),
)

_Alias = Callable[[Injection], tuple[str, Hashable]]
"""Gives a name of an injection, and what bears it. One row may stand for all injections of one bearer."""

_OF_FILE: tuple[_Alias, ...] = (
    lambda each: (each.assay_name, each.assay),
    lambda each: (each.location, (each.assay, each.run)),
)


def _of_sample(each: Injection) -> tuple[str, Hashable]:
    return each.sample_name, each.sample_name


def match_names(
    names: Sequence[str], contents: Sequence[Hashable], injections: Sequence[Injection], *, of_samples: bool
) -> Match:
    """Match each row's name as strictly as possible. Rows of equal `contents` count as one."""
    match = Match()
    first_rows = {content: row for row, content in reversed(list(enumerate(contents)))}
    rows, waiting = {row for row in first_rows.values() if names[row]}, set(range(len(injections)))
    for simplified in _FROM_EXACT_TO_LOOSE:
        for alias in (_of_sample, *_OF_FILE) if of_samples else (*_OF_FILE, _of_sample):
            rows_of_name = _grouped((simplified(names[row]), row) for row in sorted(rows))
            named = _grouped((simplified(alias(injections[each])[0]), each) for each in sorted(waiting))
            for name, these in named.items():
                if not (those := rows_of_name.get(name)):
                    continue
                if len(those) > 1 or len({alias(injections[each])[1] for each in these}) > 1:
                    match.rivals.append((those, these))
                else:
                    match.rows |= dict.fromkeys(these, those[0])
                rows -= set(those)
                waiting -= set(these)
    return match


def _grouped(pairs: Iterable[tuple[str, int]]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for name, position in pairs:
        groups.setdefault(name, []).append(position)
    return groups


def with_nearest(names: Iterable[str], others: Iterable[str]) -> str:
    """The names for a message, each with the most similar of the others."""
    every, candidates = list(dict.fromkeys(names)), {loosely(other): other for other in others if other}
    parts = []
    for name in every[:_MOST_LISTED]:
        nearest = get_close_matches(loosely(name)[:200], candidates, n=1, cutoff=0.3)
        parts.append(f"'{name[:200]}'" + (f" (nearest: '{candidates[nearest[0]][:200]}')" if nearest else ""))
    return ", ".join(parts) + (f" and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else "")
