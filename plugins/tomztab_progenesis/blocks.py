"""The two rows above the header: blocks of abundances, each with the same samples, and the samples' conditions."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from tomztab.plugin import (
    Floats,
    Injection,
    Param,
    PerSampleColumns,
    Request,
    Table,
    TomztabError,
    is_derived_column,
    listed,
    may_be_sample,
    name_key,
    numeric_columns,
    report_non_samples,
)

_TITLES = {"normalisedabundance": "normalised", "normalizedabundance": "normalised", "rawabundance": "raw"}
_UNITS = {
    "normalised": Param.term("MS:1002887", "Progenesis QI normalised abundance"),
    "raw": Param.user("Progenesis QI raw abundance"),
}
_NAMED = {
    *("compound", "neutral mass (da)", "m/z", "charge", "retention time (min)", "ccs (angstrom^2)", "drift time (ms)"),
    *("chromatographic peak width (min)", "identifications", "anova (p)", "q value", "max fold change", "highest mean"),
    *("lowest mean", "isotope distribution", "maximum abundance", "minimum cv%", "accepted compound id", "adducts"),
    *("accepted description", "formula", "score", "fragmentation score", "mass error (ppm)", "isotope similarity"),
    *("retention time error (mins)", "dccs (angstrom^2)", "compound link", "accepted id"),
}
_EMPTY = re.compile(r"NA|nan|Unnamed: \d+(?:_level_\d+)?")  # what R and pandas write for an empty cell
_EMPTY_TITLE = re.compile(r"X(?:\.\d+)?|\.\.\.\d+|V\d+")  # and R, if it took the titles for the header
_REPEAT = re.compile(r"\.\d+$")  # added by both to a repeated name


@dataclass
class _Block:
    kind: str  # `normalised`, `raw`, another title, or empty if there is none
    columns: list[int] = field(default_factory=list)


class Samples:
    """The chosen block. Making this reads no cell."""

    def __init__(self, table: Table, request: Request) -> None:
        self._table, self._request = table, request
        titles, self._conditions = _upper_rows(table)
        blocks = _titled_blocks(table, titles, self._conditions) or self._untitled_blocks()
        self._block = self._choose(blocks)
        self.unit = _UNITS.get(self._block.kind)
        self._names = {column: table.names[column] for column in self._block.columns}
        if self._block is not blocks[0] and _repeats(table, blocks[0].columns, self._block.columns):
            self._names = {own: table.names[first] for own, first in zip(self._names, blocks[0].columns, strict=False)}
        # A name that is in both blocks is a sample's, whatever it looks like.
        twins = {table.names[column] for column in self._twin_block(blocks)}
        self._columns = [
            column
            for column, name in self._names.items()
            if name in twins or len(name) == 1 or not is_derived_column(name)
        ]
        self.further = PerSampleColumns(request, table, self._other_values(blocks))
        table.expect_numbers(self._columns)

    def _untitled_blocks(self) -> list[_Block]:
        """Without titles, the samples are the columns of no known name. If they occur twice, both blocks are there."""
        table, conditions = self._table, self._conditions
        end = conditions.index("Tags") if "Tags" in conditions else len(table.keys)
        columns = [
            column for column in range(end) if table.keys[column] not in _NAMED and may_be_sample(table.names[column])
        ]
        for size in range(len(columns) // 2, 0, -1):
            first, second = columns[:size], columns[size : 2 * size]
            if _repeats(table, first, second) and (size > 1 or len(columns) == 2):
                message = "The samples occur twice without block titles; they were taken as normalised, then raw."
                remedy = "Keep the two rows above the header, as Progenesis QI writes them."
                self._request.notices.assume("blocks-untitled", message, remedy=remedy, level="warning")
                return [_Block("normalised", first), _Block("raw", second)]
        message = "The table has no block titles, so every column of numbers without a known name is taken as a sample."
        remedy = "Check the assays. If Progenesis QI did not write this table, name its columns with --from table."
        self._request.notices.assume(
            "blocks-untitled", message, remedy=remedy, level="info" if table.above else "warning"
        )
        return [_Block("", columns)]

    def _choose(self, blocks: list[_Block]) -> _Block:
        asked = self._request.settings["abundance"]
        by_kind = {block.kind: block for block in reversed(blocks)}
        if asked and "" in by_kind:
            return _Block(asked, by_kind[""].columns)  # the user knows what the file does not say
        if asked and asked not in by_kind:
            message = f"-O abundance={asked} was given, but the table has only {listed(by_kind)} abundances."
            remedy = f"Export the {asked} abundances, or leave the option out."
            raise TomztabError("no-abundances", message, remedy, self._table.place())
        if not asked and {"normalised", "raw"} <= by_kind.keys():
            message = "The normalised abundances were read, and not the raw ones."
            self._request.notices.info("abundance-chosen", message, remedy="For those, give -O abundance=raw.")
        return next(by_kind[kind] for kind in (asked, "normalised", "raw", "") if kind in by_kind)

    def _twin_block(self, blocks: list[_Block]) -> list[int]:
        """The columns of the other kind of abundance."""
        others = (block for block in blocks if block.kind in _UNITS and block.columns != self._block.columns)
        return next((block.columns for block in others), [])

    def _other_values(self, blocks: list[_Block]) -> dict[int, tuple[int, str]]:
        """The columns of the other blocks, each with the assay of its name."""
        table = self._table
        assays = {self._names[column]: assay for assay, column in enumerate(self._columns)}
        found = {}
        for block in blocks:
            content = f"{block.kind} abundance" if block.kind in _UNITS else block.kind
            for column in () if block.columns == self._block.columns else block.columns:
                name = table.names[column]
                if (assay := assays.get(name, assays.get(_REPEAT.sub("", name)))) is not None:
                    found[column] = (assay, content)
        return found

    def read(self) -> tuple[list[Injection], Floats]:
        """The samples with their conditions, and compounds x samples."""
        table, condition, conditions = self._table, "", {}
        for column in self._block.columns:  # a condition is written over its first sample
            condition = conditions[column] = self._conditions[column] or condition
        samples = numeric_columns(table, self._columns)
        while samples and samples[-1] != self._block.columns[0] and self._is_unused_tag(samples[-1]):
            samples.pop()
        report_non_samples(self._request, table, self._block.columns, samples)
        assays = [Injection(self._names[column], group=conditions[column]) for column in samples]
        return assays, table.matrix(samples, to="abundance_assay[{}]")

    def _is_unused_tag(self, column: int) -> bool:
        """Progenesis fills every abundance, so an empty column at the end is a tag whose title was removed."""
        values = self._table.numbers(column, lenient=True)
        return "Tags" not in self._conditions and bool(np.isnan(values).all())


def _upper_rows(table: Table) -> tuple[list[str], list[str]]:
    """The block titles and the conditions, each as wide as the table."""
    width = len(table.names)
    rows = [["" if _EMPTY.fullmatch(cell) else cell for cell in (row + [""] * width)[:width]] for row in table.above]
    rows = [row for row in rows if any(row)]
    titled = [number for number, row in enumerate(rows) if any(_title(cell) in _UNITS for cell in row)]
    nearest_first = rows[titled[-1] + 1 :] if titled else reversed(rows)
    # A note that someone typed above the table starts in the first column; conditions do not.
    conditions = next((row for row in nearest_first if not (row[0] and table.keys[0] in _NAMED)), [""] * width)
    return [_title(cell) for cell in rows[titled[-1]]] if titled else [], conditions


def _title(cell: str) -> str:
    return "" if _EMPTY_TITLE.fullmatch(cell) else _TITLES.get(name_key(_REPEAT.sub("", cell)), cell)


def _titled_blocks(table: Table, titles: list[str], conditions: list[str]) -> list[_Block]:
    """A block runs from its title to the next title, to `Tags`, or to a column of a known name."""
    blocks: list[_Block] = []
    current: _Block | None = None
    for column, title in enumerate(titles):
        if table.keys[column] in _NAMED or conditions[column] == "Tags":
            current = None
        elif title and (current is None or title != current.kind):
            current = _Block(title)
            blocks.append(current)
        if current is not None:
            current.columns.append(column)
    if not any(block.kind in _UNITS for block in blocks):
        return []
    _refuse_shifted_titles(table, titles)
    return blocks if "raw" in titles else [part for block in blocks for part in _split_at_lost_title(table, block)]


def _refuse_shifted_titles(table: Table, titles: list[str]) -> None:
    """If columns were moved without the rows above them, a block would mix raw and normalised values."""
    starts = [titles.index(kind) for kind in _UNITS if kind in titles]
    first, last = min(starts), max(starts)
    starts_late = first > 0 and bool(table.names[first - 1]) and table.names[first - 1] in table.names[first:last]
    if starts_late or any(table.keys[start] in _NAMED for start in starts):
        message = "The titles 'Normalised abundance' and 'Raw abundance' do not stand over their first samples."
        remedy = "Export the table again, and move columns only together with the two rows above the header."
        raise TomztabError("shifted-titles", message, remedy, table.place())


def _split_at_lost_title(table: Table, block: _Block) -> list[_Block]:
    """Deleting the first raw column deletes the block's title. The raw block then starts where the names repeat."""
    seen: set[str] = set()
    for start, column in enumerate(block.columns if block.kind == "normalised" else ()):
        if table.names[column] in seen:
            if sum(table.names[each] in seen for each in block.columns[start:]) > start / 2:
                return [_Block("normalised", block.columns[:start]), _Block("raw", block.columns[start:])]
            break
        seen |= {table.names[column]} - {""}
    return [block]


def _repeats(table: Table, first: list[int], second: list[int]) -> bool:
    """Whether the second columns start with the names of the first."""
    pairs = ((table.names[one], table.names[other]) for one, other in zip(first, second, strict=False))
    return len(first) <= len(second) and all(other in (one, f"{one}.1") for one, other in pairs)
