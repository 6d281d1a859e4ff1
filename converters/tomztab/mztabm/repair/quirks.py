"""Legal metadata on which the reference validator, jmzTab-m 1.0.6, fails, rewritten in a form that it takes."""

from __future__ import annotations

from collections import Counter

from tomztab.model import terms
from tomztab.model.metadata import Sample
from tomztab.model.param import Param
from tomztab.mztabm.repair.log import Repairs

_CODE = "reference-metadata"
_HASH_OF_LENGTH = {32: Param.term("MS:1000568", "MD5"), 40: Param.term("MS:1000569", "SHA-1"), 64: terms.SHA_256}


def avoid_quirks(repairs: Repairs) -> None:
    _move_assay_parameters(repairs)
    _complete_hashes(repairs)
    _number_undefined_variables(repairs)


def _move_assay_parameters(repairs: Repairs) -> None:
    metadata = repairs.study.metadata
    users = Counter(assay.sample for assay in metadata.assays)
    if any(assay.custom for assay in metadata.assays) and not metadata.samples:
        metadata.samples = [Sample(name=assay.name) for assay in metadata.assays]
        for position, assay in enumerate(metadata.assays):
            assay.sample, users[position] = position, 1
    for number, assay in enumerate(metadata.assays, 1):
        if not assay.custom:
            continue
        if assay.sample is not None and users[assay.sample] == 1:
            metadata.samples[assay.sample].custom += assay.custom
            message = "An assay's custom parameters, on which jmzTab-m crashes, were moved to its sample."
        else:
            for param in assay.custom:
                repairs.keep_value(f"assay {number} custom", param)
            message = "Custom parameters of an assay without a sample of its own were moved to the file's custom[n]."
        assay.custom = []
        repairs.of_key(_CODE, message, f"assay[{number}]-custom[1]")


def _complete_hashes(repairs: Repairs) -> None:
    for number, run in enumerate(repairs.study.metadata.runs, 1):
        label = f"ms_run[{number}]-hash"
        is_digest = not run.hash.strip("0123456789abcdefABCDEF")
        if run.hash and is_digest and not run.hash_method and len(run.hash) in _HASH_OF_LENGTH:
            run.hash_method = _HASH_OF_LENGTH[len(run.hash)]
            repairs.of_key(_CODE, "The method of a run's hash was told from its length.", label, assumed=True)
        elif run.hash and not (is_digest and run.hash_method):
            repairs.keep_value(label, run.hash)
            run.hash = ""
            repairs.of_key(_CODE, "A hash without a method, or not in hexadecimal, became a custom parameter.", label)


def _number_undefined_variables(repairs: Repairs) -> None:
    variables = repairs.study.metadata.study_variables
    undefined = [number for number, each in enumerate(variables, 1) if each.name == terms.UNDEFINED_GROUP]
    for number in undefined[1:]:
        variables[number - 1].name += f" {number}"
        message = "Only one study variable may be 'undefined', so the others were numbered."
        repairs.of_key(_CODE, message, f"study_variable[{number}]")
