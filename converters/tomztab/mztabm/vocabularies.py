"""Declaring each vocabulary that a study's parameters use."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tomztab.model import vocabulary
from tomztab.model.columns import PARAM, factorized
from tomztab.model.metadata import Vocabulary
from tomztab.model.study import Study
from tomztab.model.terms import UNKNOWN_URI
from tomztab.model.vocabulary import Param
from tomztab.mztabm.metadata_lines import keyed_values
from tomztab.mztabm.schema import SECTIONS

_OBO = "http://purl.obolibrary.org/obo/"
_KNOWN = {
    "MS": ("PSI-MS controlled vocabulary", _OBO + "ms/psi-ms.obo"),
    "UO": ("Units of Measurement Ontology", _OBO + "uo.obo"),
    "BTO": ("BRENDA Tissue Ontology", _OBO + "bto.obo"),
    "CHEBI": ("Chemical Entities of Biological Interest", _OBO + "chebi.obo"),
    "CHMO": ("Chemical Methods Ontology", _OBO + "chmo.obo"),
    "CL": ("Cell Ontology", _OBO + "cl.obo"),
    "DOID": ("Human Disease Ontology", _OBO + "doid.obo"),
    "EFO": ("Experimental Factor Ontology", "http://www.ebi.ac.uk/efo/efo.owl"),
    "ENVO": ("Environment Ontology", _OBO + "envo.obo"),
    "MI": ("Molecular Interactions Controlled Vocabulary", _OBO + "mi.obo"),
    "MONDO": ("Mondo Disease Ontology", _OBO + "mondo.obo"),
    "NCBITAXON": ("NCBI organismal classification", _OBO + "ncbitaxon.obo"),
    "NCIT": ("NCI Thesaurus", _OBO + "ncit.obo"),
    "OBI": ("Ontology for Biomedical Investigations", _OBO + "obi.obo"),
    "PRIDE": ("PRIDE controlled vocabulary", _OBO + "pride_cv.obo"),
    "STATO": ("Statistical Methods Ontology", _OBO + "stato.owl"),
    "UBERON": ("Uber-anatomy ontology", _OBO + "uberon.obo"),
}


def undeclared_labels(study: Study) -> list[str]:
    declared = {each.label for each in study.metadata.vocabularies}
    return [label for label in dict.fromkeys(["MS", *_labels(study)]) if label and label not in declared]


def declare_vocabularies(study: Study) -> None:
    study.metadata.vocabularies += [Vocabulary(label=label) for label in undeclared_labels(study)]
    for each in study.metadata.vocabularies:
        full_name, uri = _KNOWN.get(each.label.upper(), (each.label, UNKNOWN_URI))
        each.full_name, each.uri = each.full_name or full_name, each.uri or uri
        each.version = each.version or (vocabulary.version(each.label) if each.label in ("MS", "UO") else "Unknown")


def _labels(study: Study) -> Iterator[str]:
    for _, _, value in keyed_values(study.metadata):
        yield from _labels_in(value)
    for section in SECTIONS:
        for name, column in getattr(study, section.attribute).items():
            yield from re.findall(r"^opt_(?:global|\w+\[\d+\])_cv_(\w+):", name)
            if column.dtype == PARAM:
                yield from _labels_in(factorized(column)[1])


def _labels_in(value: object) -> Iterator[str]:
    if isinstance(value, Param):
        yield value.label
        yield from _labels_in(value.value)
    elif isinstance(value, str) and value.startswith("[") and (nested := Param.parse(value)) and nested.label.isalpha():
        yield from _labels_in(nested)
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _labels_in(item)
