"""The attributes of each injection, from the sheets and the source, as one table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from tomztab.base.diagnostics import Notices, Place, TomztabError
from tomztab.design.joining import AssayRun, Joined
from tomztab.design.roles import BIOLOGY_ROLES, KEY_ROLES, FactorMark, Role, is_stated, meaning_of, term_in
from tomztab.design.sheet import SampleSheet, SheetColumn
from tomztab.model import terms
from tomztab.model.metadata import Metadata
from tomztab.model.names import file_name, name_key
from tomztab.model.sample_types import DILUTED_QC, assay_values, is_control, names_a_dilution, sample_type, sample_value
from tomztab.model.vocabulary import Param

KEYS = {Role.SAMPLE_TYPE: terms.SAMPLE_TYPE, Role.INJECTION_ORDER: terms.INJECTION_ORDER, Role.BATCH: terms.BATCH}
_REPEATABLE = (Role.FILE, *BIOLOGY_ROLES)
_UNDILUTED = re.compile(r"|(?:1|100)(?:\.0*)? ?[%x]?|1 ?[:/] ?1|x1|0|no|none|na|neat|undiluted", re.IGNORECASE)


@dataclass(frozen=True)
class Value:
    text: str
    term: Param
    place: Place = field(default=Place(), compare=False)
    accession: str = field(default="", compare=False)  # as the sheet gives it, if `text` does not hold it


@dataclass(eq=False)
class Attribute:
    label: str
    role: Role
    values: list[Value | None]
    headers: list[str]  # as the sheets spell it; none if only the source knows it
    factor_mark: FactorMark = FactorMark.NONE
    unit: str = ""
    is_key: bool = False

    @property
    def texts(self) -> list[str]:
        return [value.text if value else "" for value in self.values]


@dataclass
class SampleTable:
    """Has a row for each injection, and after `of_groups` for each assay."""

    rows: int
    attributes: list[Attribute] = field(default_factory=list)

    def with_role(self, role: Role) -> list[Attribute]:
        return [attribute for attribute in self.attributes if attribute.role is role]

    def values(self, role: Role) -> list[Value | None]:
        """Each row's value for a role, unless it only says `NA`."""
        found: list[Value | None] = [None] * self.rows
        for attribute in reversed(self.with_role(role)):
            found = [
                new if new and is_stated(new.text) else old for new, old in zip(attribute.values, found, strict=True)
            ]
        return found

    def texts(self, role: Role) -> list[str]:
        return [value.text if value else "" for value in self.values(role)]

    def sample_types(self) -> list[str]:
        return [sample_type(text) for text in self.texts(Role.SAMPLE_TYPE)]

    def of_groups(self, groups: Sequence[Sequence[int]]) -> SampleTable:
        """One row for each group of rows."""
        merged = [replace(each, values=[_joint(each, rows) for rows in groups]) for each in self.attributes]
        return SampleTable(len(groups), merged)


def _joint(attribute: Attribute, rows: Sequence[int]) -> Value | None:
    values = list(dict.fromkeys(filter(None, (attribute.values[row] for row in rows))))
    if len(values) < 2:
        return next(iter(values), None)
    text = sample_value([value.text for value in values]).replace("; ", " + ")
    return Value(text, Param.user(text), values[0].place)


def sample_table(sheets: Sequence[Joined], injections: Sequence[AssayRun], metadata: Metadata) -> SampleTable:
    """The sheets' columns. The custom values of the source's samples fill the gaps."""
    known: dict[tuple[Role, str], Attribute] = {}
    for joined in sheets:
        for attribute in _attributes(joined, len(injections)):
            _merge(known.setdefault(_identity(attribute), attribute), attribute)
    for attribute in _of_source(metadata, injections):
        stated = known.setdefault(_identity(attribute), attribute)
        stated.values = [ours or theirs for ours, theirs in zip(stated.values, attribute.values, strict=True)]
    return SampleTable(len(injections), [attribute for attribute in known.values() if any(attribute.values)])


def separate_diluted_qcs(table: SampleTable, notices: Notices) -> None:
    """Change the type of the QCs that a dilution column or their names set apart from the undiluted pool."""
    kinds = table.sample_types()
    qcs = [row for row, kind in enumerate(kinds) if kind == "qc"]
    if not (diluted := _diluted_by_column(table, qcs, kinds) or _diluted_by_name(table, qcs)):
        return
    for attribute in table.with_role(Role.SAMPLE_TYPE):
        for row in diluted:
            attribute.values[row] = Value(DILUTED_QC, Param.user(DILUTED_QC))
    message = f"QCs that the sample sheet gives a dilution were kept apart from the pooled QCs, as {DILUTED_QC}."
    notices.assume("qc-dilution", message, count=len(diluted))


def _diluted_by_column(table: SampleTable, qcs: list[int], kinds: list[str]) -> list[int]:
    columns = (each.texts for each in table.attributes if name_key(each.label) in ("dilution", "dilutionfactor"))
    texts = next(columns, [""] * table.rows)
    diluted = [row for row in qcs if not _UNDILUTED.fullmatch(texts[row])]
    of_samples = {text for text, kind in zip(texts, kinds, strict=True) if not is_control(kind)}
    if diluted == qcs and len(of_samples) == 1:  # the pool is then the QC that was diluted as the samples were
        diluted = [row for row in qcs if texts[row] not in of_samples]
    return diluted if len({texts[row] for row in qcs}) > 1 else []


def _diluted_by_name(table: SampleTable, qcs: list[int]) -> list[int]:
    names = [table.texts(role) for role in KEY_ROLES]
    diluted = [row for row in qcs if any(names_a_dilution(file_name(texts[row])) for texts in names)]
    return diluted if diluted != qcs else []


def _identity(attribute: Attribute) -> tuple[Role, str]:
    return attribute.role, name_key(attribute.label) if attribute.role in (Role.OTHER, *_REPEATABLE) else ""


def _attributes(joined: Joined, rows: int) -> Iterator[Attribute]:
    sheet, seen = joined.sheet, dict[str, SheetColumn]()
    for column in sheet.columns:
        label, role, number = column.meaning.label, _role(sheet, column), 1
        while name_key(label) in seen and seen[name_key(label)].cells != column.cells:  # SDRF may repeat a name
            number += 1
            label = f"{column.meaning.label} {number}"
        seen.setdefault(name_key(label), column)
        values: list[Value | None] = [None] * rows
        units = {column.units[row] for row in joined.rows.values() if column.units and column.cells[row]}
        for injection, row in joined.rows.items():
            values[injection] = _value(sheet, column, row)
        unit = units.pop() if len(units) == 1 else ""
        yield Attribute(label, role, values, [column.header], column.meaning.factor_mark, unit, column is joined.key)


def _role(sheet: SampleSheet, column: SheetColumn) -> Role:
    """If several columns could name the sample or the batch, the best one does. The others are plain attributes."""
    role = column.meaning.role
    best = next(iter(sheet.with_role(role)), column)
    is_copy = name_key(best.meaning.label) == name_key(column.meaning.label) and best.cells == column.cells
    return role if role in _REPEATABLE or is_copy else Role.OTHER


def _value(sheet: SampleSheet, column: SheetColumn, row: int) -> Value | None:
    if not (text := column.cells[row]):
        return None
    accession = column.accessions[row] if column.accessions else ""
    term = term_in(text, accession)
    if "NT=" in text or column.meaning.role in BIOLOGY_ROLES:
        text, accession = term.name, term.accession or accession
    text = f"{text} {column.units[row]}".strip() if column.units else text
    return Value(text, term, sheet.place(row, column), accession)


def _merge(known: Attribute, new: Attribute) -> None:
    if known is new:
        return
    for row, (old, value) in enumerate(zip(known.values, new.values, strict=True)):
        if old and value and old.text != value.text and not (known.is_key or new.is_key):
            message = f"The value is '{value.text}' here, but '{old.text}' in {old.place}."
            raise TomztabError("sheet-conflict", message, "Make them agree, or rename one column.", value.place)
        known.values[row] = old if old and not (value and known.is_key and not new.is_key) else value or old
    known.headers += new.headers
    known.factor_mark, known.unit = max(known.factor_mark, new.factor_mark), known.unit or new.unit
    known.is_key &= new.is_key


def _of_source(metadata: Metadata, injections: Sequence[AssayRun]) -> Iterator[Attribute]:
    for key in dict.fromkeys(param.with_value("") for sample in metadata.samples for param in sample.custom):
        role = next((role for role, known in KEYS.items() if known == key), Role.OTHER)
        texts = assay_values(metadata, key)
        values = [Value(text, Param.user(text)) if (text := texts[each.assay]) else None for each in injections]
        yield Attribute(role.value if role in KEYS else meaning_of(key.name).label, role, values, [])
