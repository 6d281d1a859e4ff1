"""Repairs of parameters, in the metadata and in cells: misspelt terms, and those that lack a part."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cache

import pandas as pd

from tomztab.model import terms, vocabulary
from tomztab.model.columns import PARAM, factorized
from tomztab.model.names import name_key
from tomztab.model.vocabulary import Param
from tomztab.mztabm.metadata_lines import rewrite_values
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.rules.reference import has_whole_accession
from tomztab.mztabm.schema import SECTIONS

_INSTALLED = ("MS", "UO")


def repair_terms(repairs: Repairs) -> None:
    @cache
    def respell(param: Param) -> Param:
        whole = has_whole_accession(param)
        repaired = _respelled(param if whole else _with_whole_accession(param))
        if repaired != param:
            message = f"The term {param.with_value('')} is now {repaired.with_value('')}."
            repairs.of_key("term-name" if whole else "bad-accession", message, "")
        return repaired

    rewrite_values(repairs.study.metadata, lambda item, _: respell(item) if isinstance(item, Param) else item)
    for section in SECTIONS:
        table = repairs.document.table(section)
        for name in (name for name, dtype in section.dtypes.items() if dtype == PARAM):
            codes, distinct = factorized(table[name])
            if (repaired := list(map(respell, distinct))) != distinct:
                table[name] = pd.Series([*repaired, None], dtype=PARAM).to_numpy()[codes]


def _with_whole_accession(param: Param) -> Param:
    """Complete the accession from the label or the name. If that would be a guess, give a user parameter."""
    parts = re.fullmatch(r"([A-Za-z]*)[\s:_]*([0-9]*)", param.accession)
    prefix, number = (parts[1] or param.label, parts[2]) if parts else ("", "")
    if prefix.upper() in _INSTALLED:
        by_number = vocabulary.terms().get(f"{prefix.upper()}:{number.zfill(7)}") if number else None
        if by_number and (len(number) == 7 or _is_name_of(param.name, by_number)):
            return replace(param, accession=by_number.accession)
        if not number and (by_name := vocabulary.find_term(param.name)) and by_name.label == prefix.upper():
            return by_name.with_value(param.value)
    elif number and re.fullmatch(r"[A-Za-z]\w*", prefix):
        return replace(param, accession=f"{prefix}:{number}")
    return Param.user(param.name or param.accession, param.value)


def _is_name_of(name: str, term: vocabulary.Term) -> bool:
    # The file formats were once called "mzML file" and so on.
    return name_key(re.sub(r" file$", " format", name)) == name_key(term.name)


def _respelled(param: Param) -> Param:
    if parts := re.fullmatch(r"(MS|UO)\s*:\s*([0-9]{7})", param.accession, re.IGNORECASE):
        param = replace(param, accession=f"{parts[1].upper()}:{parts[2]}")
        term = vocabulary.terms().get(param.accession)
        if term and (not param.name or _is_name_of(param.name, term)):
            param = replace(param, name=term.name)
    if ":" in param.accession and not param.label:
        param = replace(param, label=param.accession.partition(":")[0])
    return param if param.name else replace(param, name=terms.NOT_REPORTED.name)
