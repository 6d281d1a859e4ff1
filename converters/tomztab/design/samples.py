"""The samples of a study: which assays share one, and what describes each."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from tomztab.base.diagnostics import Notices, listed
from tomztab.design.roles import Role, is_stated
from tomztab.design.sample_table import KEYS, Attribute, SampleTable
from tomztab.design.variables import biological_attributes
from tomztab.model.columns import TEXT
from tomztab.model.metadata import Metadata, Sample
from tomztab.model.names import name_key, numbered_names
from tomztab.model.sample_types import (
    NOT_AVAILABLE,
    assay_values,
    assays_of_samples,
    control_role,
    is_control,
    sample_type,
    sample_value,
)
from tomztab.model.vocabulary import Param
from tomztab.tabular.numbers import whole_numbers, without_zero_decimals

BIOLOGY = {Role.SPECIES: "species", Role.TISSUE: "tissues", Role.CELL_TYPE: "cell_types", Role.DISEASE: "diseases"}


def name_assays(metadata: Metadata, table: SampleTable) -> None:
    """Rename the assays if the assay column's names are unique. Otherwise it becomes a plain attribute."""
    for attribute in table.with_role(Role.ASSAY):
        names = [text or assay.name for text, assay in zip(attribute.texts, metadata.assays, strict=True)]
        if len(set(names)) < len(names):
            attribute.role = Role.OTHER
        elif not attribute.is_key:
            for assay, name in zip(metadata.assays, names, strict=True):
                assay.name = name


def set_samples(metadata: Metadata, table: SampleTable, factors: Sequence[Attribute], notices: Notices) -> None:
    """Assays with one sample name are its technical replicates. Every sample gets the same custom keys in order."""
    stated = dict(_custom_values(table, factors))
    replaced = {name_key(each.label) for each in table.attributes if each.headers} | {
        name_key(key.name) for key in stated
    }
    of_source = dict.fromkeys(param.with_value("") for sample in metadata.samples for param in sample.custom)
    custom = stated | {key: assay_values(metadata, key) for key in of_source if name_key(key.name) not in replaced}
    _regroup(metadata, _sample_names(metadata, table, factors, notices), notices)
    descriptions, members = table.texts(Role.DESCRIPTION), assays_of_samples(metadata)
    for position, assays in members.items():
        sample = metadata.samples[position]
        repeats = [each for each in _repeats(sample.custom) if name_key(each.name) not in replaced]
        sample.custom = [
            key.with_value(sample_value([texts[n] for n in assays])) if any(texts) else key
            for key, texts in custom.items()
            if any(texts) or key in sample.custom
        ] + repeats
        stated_descriptions = dict.fromkeys(filter(None, (descriptions[assay] for assay in assays)))
        sample.description = "; ".join(stated_descriptions) or sample.description
    for role in BIOLOGY:
        _set_biology(metadata, members, table.with_role(role), notices)


def _repeats(params: list[Param]) -> list[Param]:
    """The second and later values of each key that a source's sample repeats."""
    keys = [param.with_value("") for param in params]
    return [param for position, param in enumerate(params) if keys[position] in keys[:position]]


def _custom_values(table: SampleTable, factors: Sequence[Attribute]) -> Iterator[tuple[Param, list[str]]]:
    for attribute in (each for each in table.attributes if each.headers):
        texts = attribute.texts
        if attribute.role in KEYS:
            cells = pd.Series([text if is_stated(text) else "" for text in texts], dtype=TEXT)
            restored = whole_numbers if attribute.role is Role.INJECTION_ORDER else without_zero_decimals
            stated = restored(cells).tolist()
            values = list(map(sample_type, stated)) if attribute.role is Role.SAMPLE_TYPE else stated
            yield KEYS[attribute.role], values
            if [value.casefold() for value in values] != [text.casefold() for text in stated]:
                yield Param.user("sample type as given"), texts
        elif attribute in factors or attribute.factor_mark or (attribute.role is Role.OTHER and not attribute.is_key):
            yield Param.user(attribute.label), [text or NOT_AVAILABLE for text in texts]
        yield from _accessions(attribute)


def _accessions(attribute: Attribute) -> Iterator[tuple[Param, list[str]]]:
    """The accessions of a column whose terms the file would otherwise not hold."""
    values = [value if value and value.accession else None for value in attribute.values]
    is_written_as_term = attribute.role is not Role.OTHER and all(each.term.accession for each in values if each)
    if any(values) and not is_written_as_term:
        yield Param.user(f"{attribute.label} accession"), [each.accession if each else "" for each in values]


def _sample_names(metadata: Metadata, table: SampleTable, factors: Sequence[Attribute], notices: Notices) -> list[str]:
    """Each assay's sample name. Mouse 1 of two genotypes is two samples, so such a name gets its group added."""
    names, kinds = table.texts(Role.SAMPLE), table.sample_types()
    rows_of_name: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        if name and not (is_control(kinds[row]) or control_role(name)):  # one pool or blank serves several groups
            rows_of_name.setdefault(name, []).append(row)
    columns = [each.texts for each in biological_attributes(table, factors)]
    labels: dict[int, list[str]] = {}
    for texts in columns + ([] if factors else _restarting_groups(metadata, rows_of_name.values())):
        for rows in rows_of_name.values():
            levels = {(tuple(labels.get(row, ())), texts[row]) for row in rows if texts[row]}
            if len(levels) > len({earlier for earlier, _ in levels}):
                labels |= {row: [*labels.get(row, ()), texts[row] or NOT_AVAILABLE] for row in rows}
    repeated = dict.fromkeys(names[row] for row in sorted(labels))
    message = f"Sample names that occur in several groups were taken as different samples: {listed(repeated)}."
    remedy = "Give every sample its own name to avoid this."
    notices.assume("sample-name-repeated", message, remedy=remedy, count=len(repeated))
    # The sheet's own names come first, so that none of them is changed.
    of_rows = [(tuple(labels.get(row, ())), name) for row, name in enumerate(names)]
    samples = sorted(set(of_rows))
    spelt = (f"{name} ({', '.join(groups)})" if groups else name for groups, name in samples)
    unique = dict(zip(samples, numbered_names(spelt), strict=True))
    return [unique[sample] for sample in of_rows]


def _restarting_groups(metadata: Metadata, rows_of_names: Iterable[list[int]]) -> list[list[str]]:
    """The input's groups as a column, if several names occur in more than one and the groups have several names."""
    groups = [""] * len(metadata.assays)
    for variable in metadata.study_variables:
        for assay in variable.assays:
            groups[assay] = groups[assay] or variable.name
    shared = Counter(group for rows in rows_of_names if len(own := {groups[row] for row in rows}) > 1 for group in own)
    return [groups] if max(shared.values(), default=0) > 1 else []


def _regroup(metadata: Metadata, names: list[str], notices: Notices) -> None:
    """Make one sample for each name. An assay without a sample name in the sheets keeps its sample."""
    old, used = metadata.samples, {assay.sample for assay in metadata.assays}
    positions: dict[str, int] = {}
    metadata.samples = []
    kept: dict[int | None, int] = {}
    for assay, stated in zip(metadata.assays, names, strict=True):
        before = Sample() if assay.sample is None else old[assay.sample]
        name = stated or before.name or assay.name
        position = positions.get(name) if stated else kept.get(assay.sample)
        if position is None:
            position = len(metadata.samples)
            metadata.samples.append(copy.deepcopy(before))
            metadata.samples[-1].name = name if stated or name not in names else f"{name} ({position + 1})"
            if stated:
                positions[name] = position
            elif assay.sample is not None:
                kept[assay.sample] = position
        assay.sample = position
    metadata.samples += [sample for position, sample in enumerate(old) if position not in used]
    shared = [name for name, position in positions.items() if names.count(name) > 1]
    message = f"Assays with the same sample name are technical replicates of one sample: {listed(shared)}."
    notices.info("technical-replicates", message, count=len(shared))


def _set_biology(
    metadata: Metadata, members: dict[int, list[int]], attributes: list[Attribute], notices: Notices
) -> None:
    for position, assays in members.items() if attributes else ():
        sample, role = metadata.samples[position], attributes[0].role
        stated = [[each.values[assay] for each in attributes] for assay in assays]
        of_assays = [tuple(value.term for value in row if value and is_stated(value.text)) for row in stated]
        by_name: dict[str, Param] = {}
        for term in (term for row in of_assays for term in row):
            if not by_name.setdefault(term.name.casefold(), term).accession:
                by_name[term.name.casefold()] = term
        if by_name:
            setattr(sample, BIOLOGY[role], list(by_name.values()))
        if len(set(filter(None, of_assays))) > 1:
            places = [value.place for value in stated[-1] if value]
            message = f"Assays with the same sample name differ in their {role.value}; the sample lists all."
            notices.warn(
                "sample-inconsistent", message, remedy="Give different samples different names.", places=places
            )
