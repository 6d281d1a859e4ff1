"""Which columns belong to which sample: `datafile:<file>:area` in modular tables, `<file> Peak area` in legacy ones."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from tomztab.plugin import Request, Table, TomztabError, column_key, listed, run_stem

Quantity = Literal["area", "height"]

_MODULAR = re.compile(r"datafile:\s*((?:[A-Za-z]:(?=[\\/]))?[^:]+?)\s*:(.+)", re.IGNORECASE)
_LEGACY_KINDS = (
    *("area", "height", "status", "name", "m/z", "m/z min", "m/z max", "rt", "rt start", "rt end", "retention time"),
    *("charge", "duration time", "# data points", "fwhm", "tailing factor", "asymmetry factor", "uv area"),
)
_REPEATED = r"(?:\.\d+|\.\.\.\d+)?"  # what pandas and R add to a repeated header
_STATISTIC = re.compile(r"average|avg|mean|median|sum|total|max(?:imum)?|min(?:imum)?", re.IGNORECASE)
_ABUNDANCE = re.compile(r"peak.?(?:area|height)", re.IGNORECASE)
_LEGACY_MOBILITY = re.compile(r"(.+?) (ion mobility(?: unit)?|ccs)", re.IGNORECASE)
_MODULAR_KINDS = {"m/z": "mz", "retention time": "rt", "rt start": "rt_range:min", "rt end": "rt_range:max"}
_BARE = "abundance"  # the kind of a sample's column that has no suffix
_ROW_COLUMNS = {
    *("correlation group id", "annotation network number", "best ion", "auto ms2 verify", "identified by n="),
    *("partners", "neutral m mass", "compound_id", "intensity_measure", "charge", "area", "height", "id"),
}

_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    lambda name: re.sub(r"\W", ".", name),
    lambda name: name.replace(" ", "_"),
)


@dataclass
class Sample:
    name: str
    columns: dict[str, int] = field(default_factory=dict)  # by kind, under its modular name


@dataclass
class Samples:
    """The samples in column order. `measure` is the kind of column that holds the abundances."""

    each: list[Sample]
    measure: str
    quantity: Quantity | None

    def columns(self, kind: str) -> list[int | None]:
        return [sample.columns.get(kind) for sample in self.each]

    def have(self, kind: str) -> bool:
        return any(kind in sample.columns for sample in self.each)


def find_samples(table: Table, request: Request) -> Samples:
    samples = _by_suffix(table)
    samples = [sample for sample in samples if not _STATISTIC.fullmatch(sample.name)] or samples
    if not samples and not any(":" in key for key in table.keys):
        return Samples(_bare_columns(table, request), _BARE, None)
    preferred: list[Quantity] = ["height", "area"] if request.options.quantity == "height" else ["area", "height"]
    for quantity in preferred:
        found = Samples(samples, quantity, quantity)
        if found.have(quantity):
            lacking = [sample.name for sample in samples if quantity not in sample.columns]
            message = f"The samples {listed(lacking)} have no {quantity} column, so their abundances are null."
            request.notices.warn("sample-without-abundance", message, count=len(lacking))
            return found
    raise _no_abundances(table)


def warn_of_lookalikes(table: Table, samples: Samples, request: Request) -> None:
    """A sample whose header was edited must not silently become an optional column. Call this last."""
    names, unused = table.names, set(table.unsettled())
    if samples.measure == _BARE:
        suspects = unused.intersection(_unknown_columns(table))
    else:
        suspects = {each for each in unused if _is_file(names[each]) or _ABUNDANCE.search(names[each])}
    positions = sorted(filter(table.is_numeric, suspects))
    request.notices.warn(
        "not-a-sample",
        f"The columns {listed(names[each] for each in positions)} are not named like samples, so they are not assays.",
        remedy="If they are samples, name them like the other sample columns.",
        count=len(positions),
        places=(table.place(column=position) for position in positions),
    )


def _by_suffix(table: Table) -> list[Sample]:
    spell = spelling_of(table)
    kinds = {spell(kind): _MODULAR_KINDS.get(kind, kind) for kind in _LEGACY_KINDS}
    blank, endings = re.escape(spell(" ")), "|".join(map(re.escape, kinds))
    legacy = re.compile(f"(.+?){blank}(?:peak|feature){blank}({endings}){_REPEATED}", re.IGNORECASE)
    samples: dict[tuple[str, int], Sample] = {}
    seen: Counter[tuple[str, str, bool]] = Counter()
    for position, header in enumerate(" ".join(name.split()) for name in table.names):
        match = _MODULAR.fullmatch(header) or legacy.fullmatch(header)
        # These suffixes are common, so they count only for a sample that is already known.
        if not match and (loose := _LEGACY_MOBILITY.fullmatch(header)) and (loose[1].casefold(), 1) in samples:
            match = loose
        if not match:
            continue
        name, kind = match[1], kinds.get(column_key(match[2]), column_key(match[2]))
        occurrence = (name.casefold(), kind, match.re is _MODULAR)
        seen[occurrence] += 1  # a repeated header is another sample of that name
        sample = samples.setdefault((name.casefold(), seen[occurrence]), Sample(name))
        if kind in sample.columns:  # GNPS keeps the modular column beside the one it renamed
            renamed, kept = (
                (sample.columns[kind], position) if match.re is _MODULAR else (position, sample.columns[kind])
            )
            sample.columns |= {kind: renamed, f"modular {kind}": kept}
        else:
            sample.columns[kind] = position
    return list(samples.values())


def _bare_columns(table: Table, request: Request) -> list[Sample]:
    """For tables whose suffixes were removed. If some of the remaining columns name files, only those are samples."""
    named = _unknown_columns(table)
    files = [position for position in named if _is_file(table.names[position])]
    chosen = files or [position for position in named if table.is_numeric(position)]
    if not chosen:
        raise _no_abundances(table)
    names = [table.names[position] for position in chosen]
    message = f"No column ends in 'Peak area' or 'Peak height', so {listed(names, 3)} were taken as the samples."
    request.notices.assume("samples-guessed", message, remedy="Check that all of them are samples.", level="warning")
    return [Sample(name, {_BARE: position}) for name, position in zip(names, chosen, strict=True)]


def _unknown_columns(table: Table) -> list[int]:
    of_rows, known = spelling_of(table)("row "), set(spellings(*_ROW_COLUMNS))
    return [
        position
        for position, key in enumerate(table.keys)
        if not key.startswith(of_rows) and key not in known and not table.is_unnamed(position)
    ]


def _is_file(name: str) -> bool:
    return run_stem(name) != re.split(r"[/\\]", name)[-1]


def _no_abundances(table: Table) -> TomztabError:
    message = "The table has no peak area or height columns, so it holds no abundances."
    remedy = "Export it from MZmine again, with 'Peak area' or 'Peak height' for each data file."
    return TomztabError("no-abundances", message, remedy, table.place())


def spellings(*names: str) -> list[str]:
    return [spell(name) for name in names for spell in _SPELLINGS]


def find(table: Table, *names: str) -> int | None:
    return table.find(*spellings(*names))


def spelling_of(table: Table) -> Callable[[str], str]:
    """Detected from the m/z column. In a table with the original spelling, `max_peak_area` is not a sample."""
    return next((spell for spell in _SPELLINGS if spell("row m/z") in table), str)
