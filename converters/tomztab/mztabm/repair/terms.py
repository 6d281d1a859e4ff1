"""Vocabulary terms whose spelling is off. Where a name and its accession disagree in meaning, neither is changed."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from tomztab.model import terms, vocabulary
from tomztab.model.columns import PARAM, factorized
from tomztab.model.param import Param
from tomztab.mztabm.metadata_lines import keyed_holders
from tomztab.mztabm.repair.log import Repairs
from tomztab.mztabm.rules.vocabulary import comparable
from tomztab.mztabm.schema import SECTIONS


def mend_terms(repairs: Repairs) -> None:
    @cache
    def mend(param: Param) -> Param:
        mended = _respelled(param)
        if mended != param:
            repairs.of_key("term-name", f"The term {param.with_value('')} is now {mended.with_value('')}.", "")
        return mended

    for _, key, holder in keyed_holders(repairs.study.metadata, any_version=True):
        if value := getattr(holder, key.attribute):
            setattr(holder, key.attribute, _throughout(value, mend))
    for section in SECTIONS:
        table = repairs.document.table(section)
        for name in (name for name, dtype in section.dtypes.items() if dtype == PARAM):
            codes, distinct = factorized(table[name])
            if (mended := list(map(mend, distinct))) != distinct:
                table[name] = pd.Series([*mended, None], dtype=PARAM).to_numpy()[codes]


def _throughout(value: Any, mend: Callable[[Param], Param]) -> Any:
    if isinstance(value, list):
        return [_throughout(item, mend) for item in value]
    if isinstance(value, dict):
        return {name: _throughout(item, mend) for name, item in value.items()}
    return mend(value) if isinstance(value, Param) else value


def _respelled(param: Param) -> Param:
    if parts := re.fullmatch(r"(MS|UO)\s*[:_]\s*([0-9]{7})", param.accession, re.IGNORECASE):
        param = replace(param, accession=f"{parts[1].upper()}:{parts[2]}")
        term = vocabulary.terms().get(param.accession)
        # The file formats were once called "mzML file" and so on.
        if term and (not param.name or comparable(re.sub(r" file$", " format", param.name)) == comparable(term.name)):
            param = replace(param, name=term.name)
    if ":" in param.accession and not param.label:
        param = replace(param, label=param.accession.partition(":")[0])
    return param if param.name else replace(param, name=terms.NOT_REPORTED.name)
