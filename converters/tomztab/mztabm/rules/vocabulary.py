"""Rules of vocabulary terms, checked against the installed PSI-MS and unit ontologies."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

import pandas as pd

from tomztab.model import terms, vocabulary
from tomztab.model.columns import PARAM, factorized
from tomztab.model.names import name_key
from tomztab.model.vocabulary import Param
from tomztab.mztabm.document import Document
from tomztab.mztabm.findings import quoted
from tomztab.mztabm.metadata_lines import keyed_values, params_in
from tomztab.mztabm.schema import SECTIONS, key_shape

CHECKED = ("MS", "UO")
_UNITS = ("MS:1000043", "UO:0000051", "UO:0000006")
# The parents that the standard's mapping file allows, of the vocabularies checked. `=` allows the term itself too.
_PARENTS = {
    "software": ("MS:1000531",),
    "quantification_method": ("MS:1001833",),
    "database": ("MS:1001013", "MS:1001347", "MS:1001011"),
    "small_molecule-quantification_unit": _UNITS,
    "small_molecule_feature-quantification_unit": _UNITS,
    "small_molecule-identification_reliability": ("MS:1002895",),
    "id_confidence_measure": ("MS:1002888",),
    "best_id_confidence_measure": ("MS:1002888",),
    # The mapping omits MS:1000511, which the specification prescribes, and has the wrong id for "search type".
    "ms_level": ("=MS:1000511",),
    "identification_method": ("=MS:1001058", "MS:1001060", "MS:1001080"),
    "ms_run-format": ("MS:1000560",),
    "ms_run-id_format": ("MS:1000767",),
    "ms_run-fragmentation_method": ("MS:1000044",),
    "ms_run-hash_method": ("MS:1000561",),
    "instrument-name": ("MS:1000031",),
    "instrument-source": ("MS:1000458",),
    "instrument-analyzer": ("MS:1000451",),
    "instrument-detector": ("MS:1000026",),
    "study_variable-average_function": ("MS:1002882",),
    "study_variable-variation_function": ("MS:1002884",),
    "study_variable_group-unit": ("UO:0000003", "UO:0000002", "UO:0000051"),
    # These fields take terms of other vocabularies only.
    **dict.fromkeys(["sample_processing", "derivatization_agent", "derivatized_form"], ()),
    **dict.fromkeys(["sample-species", "sample-tissue", "sample-cell_type", "sample-disease"], ()),
    **dict.fromkeys(["study_variable_group", "study_variable_group-type"], ()),
}
_POLARITIES = (terms.POSITIVE.accession, terms.NEGATIVE.accession)


def check_terms(document: Document) -> None:
    metadata = document.study.metadata
    checker = _TermChecker({each.label.upper() for each in metadata.vocabularies})
    faults = cache(lambda param, field: list(checker.faults(param, field)))
    for label, _, value in keyed_values(metadata):
        for param in params_in(value):
            for code, hint in faults(param.with_value(""), key_shape(label)):
                document.flag_key(code, label, param, hint)
    for section in SECTIONS:
        placed = document.tables.get(section.prefix)
        for name, column in document.table(section).items():
            if named := re.fullmatch(r"opt_(?:global|\w+\[\d+\])_cv_(\w+:\w+?)_(.+)", str(name)):
                for code, hint in checker.faults(Param.term(named[1], named[2]), ""):
                    document.findings.add(
                        code, f"{section.header} {quoted(name)}{hint}", placed.header if placed else 0
                    )
            if column.dtype == PARAM:
                codes, distinct = factorized(column)
                kinds, terms_used = pd.factorize(pd.Series([param.with_value("") for param in distinct], dtype=PARAM))
                for kind, param in enumerate(terms_used):
                    for code, hint in checker.faults(param, str(name)):
                        document.flag_rows(code, section, str(name), (codes >= 0) & (kinds[codes] == kind), hint=hint)
    if checker.unchecked:
        document.findings.add("vocabulary-unchecked", ", ".join(sorted(checker.unchecked)))


class _TermChecker:
    def __init__(self, declared: set[str]) -> None:
        self.unchecked: set[str] = set()
        self._declared = declared

    def faults(self, param: Param, field: str) -> Iterator[tuple[str, str]]:
        """The code of each fault, with a hint."""
        if not param.name or bool(param.label) != bool(param.accession):
            yield "incomplete-parameter", ""
        if param.label and param.label.upper() not in self._declared:
            yield "undeclared-vocabulary", ""
        if field == "ms_run-scan_polarity" and param.accession not in _POLARITIES:
            yield "not-a-polarity", ""
        prefix = param.accession.partition(":")[0]
        if prefix.upper() in CHECKED or (param.label in CHECKED and param.accession and ":" not in param.accession):
            yield from _term_faults(param, field)
        elif param.accession:
            self.unchecked.add((prefix if ":" in param.accession else param.label or prefix).upper())


def _term_faults(param: Param, field: str) -> Iterator[tuple[str, str]]:
    term = vocabulary.terms().get(param.accession)
    if term is None:
        yield "unknown-term", ""
        return
    if name_key(param.name) != name_key(term.name) and name_key(param.name) not in map(name_key, term.synonyms):
        yield "term-name", f" ({term.accession} is {quoted(term.name)})"
    if term.obsolete:
        yield "obsolete-term", ""
    elif field in _PARENTS and f"={term.accession}" not in _PARENTS[field]:
        parents = [parent.lstrip("=") for parent in _PARENTS[field]]
        if vocabulary.ancestors(term.accession).isdisjoint(parents):
            yield "term-outside-mapping", f" (not under {' or '.join(parents)})" if parents else ""
