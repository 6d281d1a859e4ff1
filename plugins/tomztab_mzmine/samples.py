"""Which columns belong to which sample: `datafile:<file>:area` in modular tables, `<file> Peak area` in legacy ones."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from tomztab.plugin import (
    Injection,
    Param,
    Request,
    Table,
    TomztabError,
    column_key,
    is_derived_column,
    listed,
    run_stem,
)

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
_FILE_COLUMNS = ("filename", "file name", "file", "sample", "sample name", "variable")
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


def injection(name: str, group: str = "", attributes: Sequence[Param] = ()) -> Injection:
    """MZmine 2's raw data filters add words to a file's name, as in `a.mzML filtered`. They are not in its location."""
    return Injection(name, "" if _is_whole_file(name) else _file_of(name), group, attributes)


def find_samples(table: Table, request: Request) -> Samples:
    samples = _by_suffix(table)
    # Among raw files, any name like that of a statistic is one. Among other names, only the plain words are.
    is_statistic = is_derived_column if any(_file_of(sample.name) for sample in samples) else _STATISTIC.fullmatch
    samples = [sample for sample in samples if _file_of(sample.name) or not is_statistic(sample.name)] or samples
    if not samples and not any(":" in key for key in table.keys):
        _refuse_long_table(table)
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
        suspects = {each for each in unused if _file_of(names[each]) or _ABUNDANCE.search(names[each])}
    report_other_columns(table, sorted(filter(table.is_numeric, suspects)), "are not named like samples", request)


def report_other_columns(table: Table, positions: list[int], why: str, request: Request) -> None:
    request.notices.warn(
        "not-a-sample",
        f"The columns {listed(table.names[each] for each in positions)} {why}, so they are not assays.",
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
    files = [position for position in named if _file_of(table.names[position])]
    chosen = files or [each for each in named if table.is_numeric(each) and not is_derived_column(table.names[each])]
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


def _is_whole_file(name: str) -> bool:
    return run_stem(name) != re.split(r"[/\\]", name)[-1]


def _file_of(name: str) -> str:
    """The name up to the extension of a raw file; empty if it has none."""
    ends = (len(name), *(blank.start() for blank in re.finditer(" ", name)))
    return next((name[:end] for end in ends if _is_whole_file(name[:end].rstrip())), "")


def _refuse_long_table(table: Table) -> None:
    """GNPS2's `tall_raw_data.tsv`, and tables that a script melted, have a row for each feature and file."""
    keys = [find(table, *names) for names in (("row id", "id"), ("row m/z", "mz"), ("row retention time", "rt"))]
    repeated = pd.DataFrame({number: table.text(key) for number, key in enumerate(keys)}).dropna(how="all").duplicated()
    files = find(table, *_FILE_COLUMNS)
    has_values = find(table, "area", "height", "peak area", "peak height", "intensity", "value") is not None
    if (files is not None and has_values) or 3 * repeated.sum() > len(repeated):
        message = "This table has a row for each feature and file, not a column for each sample."
        remedy = "Convert the table that MZmine exported. In GNPS2's results it is featuretable_reformated.csv."
        raise TomztabError("long-table", message, remedy, table.place(column=files))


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
