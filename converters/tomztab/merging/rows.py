"""The tables of a merged file: the rows of each input in turn, with new ids and every reference following."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from tomztab.base.diagnostics import Notices, TomztabError, listed
from tomztab.merging.inputs import Input
from tomztab.model import terms
from tomztab.model.columns import INTEGER, INTEGERS, TEXT, TEXTS, Floats, flatten_lists, group_lists, missing, opt_name
from tomztab.model.metadata import Metadata
from tomztab.model.polarity import NAMES, feature_signs, run_signs
from tomztab.model.selection import Renumbering
from tomztab.model.study import Study, positions_of
from tomztab.model.vocabulary import Param
from tomztab.mztabm.rules.forms import measure_key
from tomztab.mztabm.schema import CITATIONS, EVIDENCE, FEATURES, MOLECULES, SECTIONS, Section

INPUT_FILE, INPUT_ID = "opt_global_input_file", "opt_global_input_id"
# What a file declares once: its attribute, its name in messages, and the tables and column that hold it row by row.
_DECLARATIONS = (
    ("molecule_unit", "unit of abundance", MOLECULES, "opt_global_quantification_unit"),
    ("feature_unit", "unit of abundance", FEATURES, "opt_global_quantification_unit"),
    ("reliability_scale", "reliability scale", MOLECULES, "opt_global_reliability_scale"),
    ("quantification_method", "quantification method", MOLECULES, "opt_global_quantification_method"),
)


def _table(input: Input, section: Section) -> pd.DataFrame:
    table: pd.DataFrame = getattr(input.study, section.attribute)
    return table


def _fill(table: pd.DataFrame, name: str, values: object) -> None:
    """An input that was itself merged has the column already, and keeps it."""
    if name not in table and len(table):
        table[name] = pd.Series(values, index=table.index, dtype=TEXT)


def renumber_rows(inputs: Sequence[Input]) -> None:
    """Number the rows through all inputs. Two columns keep each row's file and its id there."""
    used = dict.fromkeys((section.prefix for section in SECTIONS), 0)
    for number, each in enumerate(inputs, 1):
        links, citing = each.study.links, {cited.prefix: (section, name) for section, name, cited in CITATIONS}
        for section in SECTIONS:
            table, first = _table(each, section), used[section.prefix] + 1
            old = table[section.id_column]
            _fill(table, INPUT_FILE, each.name)
            _fill(table, INPUT_ID, old.astype(TEXT))
            if section.prefix in citing:
                holder, name = _table(each, citing[section.prefix][0]), citing[section.prefix][1]
                rows, cited = flatten_lists(holder[name])
                holder[name] = group_lists(rows, positions_of(cited, old) + first, len(holder), INTEGERS)
                linked = links[section.id_column]
                links[section.id_column] = pd.Series(positions_of(linked, old) + first, dtype=INTEGER).where(
                    linked.notna()
                )
            table[section.id_column] = pd.Series(np.arange(len(table)) + first, dtype=INTEGER)
            used[section.prefix] += len(table)
        # Evidence with one input id counts as candidates for one spectrum.
        each.study.evidence["evidence_input_id"] = f"input {number}: " + each.study.evidence["evidence_input_id"]


def mark_polarities(inputs: Sequence[Input]) -> None:
    """Once the runs have both polarities, only a column can say which of them a row belongs to."""
    of_runs = {each: {sign for run in each.study.metadata.runs for sign in run_signs(run)} for each in inputs}
    if len(set().union(*of_runs.values())) < 2:
        return
    for each, own in of_runs.items():
        study, signs = each.study, feature_signs(each.study)
        owners, members = study.molecule_features()
        count = np.bincount(owners, minlength=len(study.molecules))
        total = np.bincount(owners, signs[members], minlength=len(study.molecules))
        of_molecules = np.where(count == 0, sum(own), np.where(np.abs(total) == count, np.sign(total), 0))
        for table, values in ((study.features, signs), (study.molecules, of_molecules)):
            table[terms.FEATURE_POLARITY] = pd.Series(values.astype(np.int64)).map(NAMES).astype(TEXT)


def change_prefixes(study: Study, prefixes: Mapping[str, str]) -> None:
    def changed(identifiers: pd.Series[str]) -> pd.Series[str]:
        for old, new in prefixes.items():
            cited = identifiers.str.match(f"{re.escape(old)}:", case=False, na=False)
            identifiers = identifiers.mask(cited, new + identifiers.str.slice(len(old)))
        return identifiers

    if prefixes:
        rows, identifiers = flatten_lists(study.molecules["database_identifier"])
        study.molecules["database_identifier"] = group_lists(rows, changed(identifiers), len(study.molecules), TEXTS)
        study.evidence["database_identifier"] = changed(study.evidence["database_identifier"])


def declare_units(merged: Metadata, inputs: Sequence[Input], notices: Notices) -> None:
    """Where the inputs declare different units or scales, a column gives each row its own."""
    for attribute, what, section, column in _DECLARATIONS:
        with_rows = [each for each in inputs if len(_table(each, section))] or inputs[:1]
        stated: dict[Input, Param] = {each: getattr(each.study.metadata, attribute) for each in with_rows}
        distinct = {(measure_key(param), param.value) for param in stated.values()}
        if len(distinct) == 1:
            setattr(merged, attribute, stated[with_rows[0]])
            continue
        setattr(merged, attribute, Param.user(f"differs by row: see {column}"))
        for each, param in stated.items():
            _fill(_table(each, section), column, f"{param.name} {param.value}".strip())
        differences = ", ".join(f"'{param.name}' in {each.name}" for each, param in stated.items())
        message = f"The {what} differs: {differences}. {column} states it for each row."
        # A file that does not report its unit contradicts no other.
        contradictory = len(distinct - {(measure_key(terms.NOT_REPORTED), "")}) > 1 and "method" not in attribute
        remedy = "Do not compare these values across the files." if contradictory else ""
        notices.assume("declarations-differ", message, remedy=remedy, level="warning" if contradictory else "info")
    for section in SECTIONS:
        _declare_column_units(getattr(merged, section.units), inputs, section)


def _declare_column_units(units: dict[str, Param], inputs: Sequence[Input], section: Section) -> None:
    """An optional column is shared only between inputs that give it the same unit, or none."""
    seen: dict[str, Param | None] = {}
    for each in inputs:
        table, own = _table(each, section), getattr(each.study.metadata, section.units)
        for name in list(table.columns) if len(table) else ():
            unit, new_name = own.get(name), name
            if name.startswith("opt_") and seen.setdefault(name, unit) != unit:
                new_name = opt_name(f"{name.removeprefix('opt_global_')} {each.name}", [*seen, *table.columns])
                table.columns = [new_name if column == name else column for column in table.columns]
                seen[new_name] = unit
            if unit is not None and units.setdefault(new_name, unit) != unit:
                message = f"The files give '{name}' different units: {listed([units[name].name, unit.name])}."
                raise TomztabError("units-differ", message, "Export them with one unit.")


def stacked_study(
    metadata: Metadata, assays: Mapping[Input, Renumbering], measures: Mapping[Input, Renumbering]
) -> Study:
    def stacked(section: Section) -> pd.DataFrame:
        tables = [_table(each, section) for each in assays if len(_table(each, section))]
        return _concatenated(tables)

    def matrix(name: str, columns: Mapping[Input, Renumbering], width: int) -> Floats:
        parts: list[Floats] = [getattr(each.study, name) for each in assays]
        whole, start = missing(sum(map(len, parts)), width), 0
        for part, own in zip(parts, columns.values(), strict=True):
            whole[start : start + len(part), list(own.values())] = part[:, list(own)]
            start += len(part)
        return whole

    return Study(
        metadata=metadata,
        molecules=stacked(MOLECULES),
        features=stacked(FEATURES),
        evidence=stacked(EVIDENCE),
        links=_concatenated([each.study.links for each in assays if len(each.study.links)]),
        molecule_abundances=matrix("molecule_abundances", assays, len(metadata.assays)),
        feature_abundances=matrix("feature_abundances", assays, len(metadata.assays)),
        evidence_scores=matrix("evidence_scores", measures, len(metadata.confidence_measures)),
    )


def _concatenated(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Columns that a table lacks are added first, so that pandas keeps their type."""
    dtypes = {name: table[name].dtype for table in tables for name in table.columns}
    filled = [
        pd.DataFrame(
            {
                name: table[name] if name in table else pd.Series(index=table.index, dtype=dtypes[name])
                for name in dtypes
            }
        )
        for table in tables
    ]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()
