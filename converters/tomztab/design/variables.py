"""Choosing the experimental factors, and forming study variables from them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median

from tomztab.base.diagnostics import Notices, TomztabError, did_you_mean, listed
from tomztab.design.roles import BIOLOGY_ROLES, FactorMark, Role
from tomztab.design.sample_table import Attribute, SampleTable, Value
from tomztab.model import terms
from tomztab.model.columns import opt_name
from tomztab.model.metadata import Metadata, StudyVariable, StudyVariableGroup
from tomztab.model.names import name_key
from tomztab.model.sample_types import CONTROL_TYPES, NOT_AVAILABLE, is_control
from tomztab.model.selection import rename_optional_columns
from tomztab.model.statistics import discard_statistics
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param, find_term

_GROUP_NAMES = ("group", "samplegroup", "class", "sampleclass", "condition", "studyvariable")
_FACTOR_WORDS = re.compile(
    r"group|class|condition|treatment|genotype|phenotype|timepoint|^(?:time|day|week|hour)s?$|dose|diet|disease"
)
_BOOKKEEPING = re.compile(
    r"replicate|^rep$|subject|patient|donor|individual|sourcename|extractname|date|comment|note|^level$|mapnumber"
    r"|file|order|plate|well|vial|position|volume|operator|id$|asgiven|accession"
)
_TECHNICAL = re.compile(
    r"method|column|platform|instrument|chromatograph|gradient|acquisition|inject|energy|dilution|batch|^run|mode$"
)
_TRAITS = re.compile(r"sex|gender|strain|cohort|(?:cell)?line|cultivar|variety")
_INDIVIDUAL = re.compile(r"(?:subject|patient|donor|individual|participant|animal|mouse)(?:id|no|number)?")
_GROUPING_ROLES = (Role.OTHER, *BIOLOGY_ROLES)
_SMALLEST_USEFUL_GROUP = 3

UNGROUPED = "ungrouped"
_OF_INPUT = "group in the input"
FACTOR_TYPES = {
    "categorical": terms.CATEGORICAL,
    "ordinal": Param.term("STATO:0000228", "ordinal variable"),
    "continuous": Param.term("STATO:0000251", "continuous variable"),
}
_DATATYPES = {"xsd:integer": r"[+-]?\d+", "xsd:decimal": r"[+-]?\d+(?:\.\d+)?"}
UNIT = "UO:0000000"


def find_attribute(name: str, attributes: Iterable[Attribute]) -> Attribute | None:
    """By its column's name, with or without the format's prefix, exactly or loosely."""
    spellings = {each: [*each.headers, each.label] for each in attributes}
    for simplified in (str, name_key):
        for attribute, names in spellings.items():
            if simplified(name) in map(simplified, names):
                return attribute
    return None


def named_factors(names: Sequence[str], table: SampleTable) -> list[Attribute]:
    """What `--group` names: one column each, or several with commas between them."""
    found: list[Attribute] = []
    for given in names:
        for name in [given] if find_attribute(given, table.attributes) else given.split(","):
            if (attribute := find_attribute(name.strip(), table.attributes)) is None:
                known = [each.label for each in table.attributes]
                remedy = f"{did_you_mean(name, known)}There are {listed(known, 20)}."
                message = f"--group names '{name}', but no column of that name has a value for any assay."
                raise TomztabError("unknown-factor", message, remedy if known else "Give a sheet with --samples.")
            found.append(attribute)
    return list(dict.fromkeys(found))


def likely_factors(table: SampleTable, *, source_has_groups: bool) -> list[Attribute]:
    """The factors that the sheets state or suggest. Only a clearly named factor replaces the source's groups."""
    stated = [each for each in table.attributes if each.headers]
    if declared := [each for each in stated if each.factor_mark is FactorMark.FACTOR]:
        return declared
    if named := [each for name in _GROUP_NAMES for each in stated if name_key(each.label) == name]:
        return named[:1]
    usable = [each for each in stated if each.role in _GROUPING_ROLES and not each.is_key and _levels(each) > 1]
    marked = [each for each in usable if each.factor_mark]
    plain = [each for each in usable if not _BOOKKEEPING.search(name_key(each.label))]
    likely = [each for each in plain if _FACTOR_WORDS.search(name_key(each.label))]
    chosen = _crossed([each for each in (*likely, *plain) if each.factor_mark]) or _crossed(likely)
    if chosen or source_has_groups:
        return chosen
    guesses = [each for each in (*plain, *marked) if _replicates([each]) > 1]
    last = [each for each in stated if each.role in (Role.SAMPLE_TYPE, Role.SAMPLE) and _levels(each) > 1]
    last.sort(key=lambda each: each.role is Role.SAMPLE)
    return [*guesses, *marked, *(each for each in last if max(Counter(each.texts).values()) > 1)][:1]


def biological_attributes(table: SampleTable, factors: Sequence[Attribute]) -> list[Attribute]:
    """The attributes of which one sample has one value, unlike the batch or the method of its injections."""

    def is_biological(attribute: Attribute) -> bool:
        key = name_key(attribute.label)
        if attribute.role is Role.OTHER and _INDIVIDUAL.fullmatch(key):
            return True
        if attribute.label == _OF_INPUT or attribute.is_key or _BOOKKEEPING.search(key) or _TECHNICAL.search(key):
            return False
        is_named_so = attribute.role is Role.OTHER and bool(_FACTOR_WORDS.search(key) or _TRAITS.fullmatch(key))
        return is_named_so or (attribute in factors and attribute.role in _GROUPING_ROLES)

    def order(attribute: Attribute) -> tuple[bool, bool]:
        return attribute not in factors, bool(_INDIVIDUAL.fullmatch(name_key(attribute.label)))

    return sorted(filter(is_biological, table.attributes), key=order)


def _crossed(candidates: Sequence[Attribute]) -> list[Attribute]:
    """The first candidate with replicates, plus each later one that splits the groups without making them too small."""
    chosen: list[Attribute] = []
    for candidate in candidates:
        divides = len(_combinations([*chosen, candidate])) > len(_combinations(chosen))
        if divides and _replicates([*chosen, candidate]) >= (_SMALLEST_USEFUL_GROUP if chosen else 2):
            chosen.append(candidate)
    return chosen


def _levels(attribute: Attribute) -> int:
    return len(set(attribute.texts) - {""})


def _combinations(factors: Sequence[Attribute]) -> Counter[tuple[str, ...]]:
    return Counter(row for row in zip(*(each.texts for each in factors), strict=True) if all(row))


def _replicates(factors: Sequence[Attribute]) -> float:
    """The size of the typical assay's group."""
    return median([size for size in _combinations(factors).values() for _ in range(size)] or [0])


def set_study_variables(
    study: Study, factors: Sequence[Attribute], table: SampleTable, version: str, notices: Notices
) -> None:
    metadata, kinds = study.metadata, table.sample_types()
    # Blanks and QCs belong to no condition, so sheets leave their factors empty.
    fallbacks = [kind if is_control(kind) else UNGROUPED for kind in kinds]
    detach_columns(study)
    average = next((each.average_function for each in metadata.study_variables), None)
    metadata.study_variables, metadata.study_variable_groups = [], []
    if version == "2.1":
        for factor in factors:
            _add_group(metadata, factor, fallbacks)
    else:
        metadata.study_variables = _combined_variables(factors, fallbacks)
    for variable in metadata.study_variables:
        variable.average_function = average
    discard_statistics(study, notices)
    _report(metadata, factors, kinds, notices)


def groups_of_input(metadata: Metadata, table: SampleTable) -> list[Attribute]:
    """The input's groups as an attribute, so that replacing them loses nothing; none if a column already has them."""
    names: list[list[str]] = [[] for _ in metadata.assays]
    for variable in metadata.study_variables:
        is_fallback = variable.name in (terms.UNDEFINED_GROUP, UNGROUPED, *CONTROL_TYPES)
        for assay in () if is_fallback else variable.assays:
            names[assay].append(variable.name)
    columns = [attribute.texts for attribute in table.attributes]
    stated = ({part for texts in columns for part in texts[assay].split("_")} for assay in range(len(names)))
    if all(parts.issuperset(name.split("_")) for own, parts in zip(names, stated, strict=True) for name in own):
        return []
    values = [Value(text, Param.user(text)) if (text := " + ".join(own)) else None for own in names]
    return [Attribute(_OF_INPUT, Role.OTHER, values, [_OF_INPUT])]


def _combined_variables(factors: Sequence[Attribute], fallbacks: list[str]) -> list[StudyVariable]:
    variables: dict[tuple[str, ...], StudyVariable] = {}
    taken: set[str] = set()
    for assay, row in enumerate(zip(*(factor.texts for factor in factors), strict=True)):
        levels = tuple(text or NOT_AVAILABLE for text in row) if any(row) else (fallbacks[assay],)
        if levels not in variables:
            stated = [f"{factor.label}: {level}" for factor, level in zip(factors, levels, strict=False)]
            description = "; ".join(stated) if any(row) else _describe_fallback(fallbacks[assay])
            name = "_".join(levels)
            name = f"{name} ({len(variables) + 1})" if name in taken else name
            taken.add(name)
            variables[levels] = StudyVariable(name=name, description=description)
            if len(factors) == 1 and any(row):  # jmzTab-m reads no more than one parameter here
                variables[levels].factors = [Param.user(factors[0].label, row[0])]
        variables[levels].assays.append(assay)
    return list(variables.values())


def _add_group(metadata: Metadata, factor: Attribute, fallbacks: list[str]) -> None:
    texts = factor.texts
    unit = factor.unit if all(texts) else ""
    levels: dict[str, StudyVariable] = {}
    for assay, text in enumerate(texts):
        name = text.removesuffix(f" {unit}") or fallbacks[assay]
        description = f"{factor.label}: {text}" if text else _describe_fallback(name)
        levels.setdefault(name, StudyVariable(name=name, description=description)).assays.append(assay)
    fitting = (name for name, form in _DATATYPES.items() if all(re.fullmatch(form, level) for level in levels))
    first = len(metadata.study_variables)
    metadata.study_variables += levels.values()
    metadata.study_variable_groups.append(
        StudyVariableGroup(
            factor=Param.user(factor.label),
            description=f"Column '{factor.headers[0]}' of the sample sheet" if factor.headers else factor.label,
            type=FACTOR_TYPES["categorical"],
            datatype=next(fitting, "xsd:string"),
            unit=(find_term(unit, [UNIT]) or Param.user(unit)) if unit else None,
            study_variables=list(range(first, first + len(levels))),
        )
    )


def _describe_fallback(name: str) -> str:
    return "Assays whose group is not known" if name == UNGROUPED else f"sample type: {name}"


def detach_columns(study: Study) -> None:
    """Rename the optional columns of the old study variables to global ones, as their numbers no longer apply."""
    names = [variable.name for variable in study.metadata.study_variables]

    def renamed(position: int, rest: str, taken: set[str]) -> str:
        return opt_name(f"{names[position] if position < len(names) else position + 1} {rest}", taken)

    rename_optional_columns(study, "study_variable", renamed)


def _regardless_of_spelling(level: str) -> str:
    return re.sub(r"(?<=\d)\.0+$|\.$| ", "", unicodedata.normalize("NFKC", level).casefold())


def _report(metadata: Metadata, factors: Sequence[Attribute], kinds: list[str], notices: Notices) -> None:
    for factor in factors:
        pairs = zip(metadata.assays, factor.texts, kinds, strict=True)
        lacking = [assay.name for assay, text, kind in pairs if not text and not is_control(kind)]
        message = f"Assays have no value for the factor '{factor.label}' and are grouped separately: {listed(lacking)}."
        notices.warn("factor-missing", message, remedy="Fill in their cells.", count=len(lacking))
        spellings = Counter(map(_regardless_of_spelling, set(factor.texts)))
        alike = sorted(text for text in set(factor.texts) if spellings[_regardless_of_spelling(text)] > 1)
        message = f"Levels of '{factor.label}' differ only in spelling, and form separate groups: {listed(alike)}."
        notices.warn("levels-alike", message, remedy="If they are the same level, use one spelling.", count=len(alike))
    mixed = [
        variable.name
        for variable in metadata.study_variables
        if len({is_control(kinds[assay]) for assay in variable.assays if kinds[assay]}) > 1
    ]
    message = f"Blanks or QCs count towards the averages of study samples in {listed(mixed)}."
    remedy = "Leave their factor cells empty to put them in separate groups."
    notices.warn("controls-in-group", message, remedy=remedy, count=len(mixed))
