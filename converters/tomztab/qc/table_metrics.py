"""PSI-MS metrics from the table of abundances, by accession. A metric without its input is left out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tomztab.model import terms
from tomztab.model.columns import Integers
from tomztab.qc.abundances import Components
from tomztab.qc.injections import NO_GROUP
from tomztab.qc.inputs import QcInput

Metrics = dict[str, Any]  # numbers, lists and tables, by accession

QUARTILES = (0.25, 0.5, 0.75)

_DETECTED = "MS:4000102"
_IDENTIFIED = "MS:4000103"
_IDENTIFIED_RT_SPREAD = "MS:4000153"
_PEAK_WIDTHS = "MS:4000051"
_PCA_OF_IDENTIFIED = "MS:4000092"
_PCA_OF_UNIDENTIFIED = "MS:4000093"
_REFERENCE, _PLOT_LABEL = "MS:4000086", "MS:4000087"
_COMPONENTS = ("MS:4000081", "MS:4000082", "MS:4000083", "MS:4000084", "MS:4000085")


def assay_metrics(qc_input: QcInput, assay: int) -> Metrics:
    study, abundances = qc_input.study, qc_input.abundances
    if not abundances.known:
        return {}
    detected = abundances.detected[:, assay]
    identified = detected & abundances.annotated
    metrics: Metrics = {_DETECTED: detected.sum()}
    if abundances.annotated.any():  # 0 would mislead if annotation was never attempted
        metrics[_IDENTIFIED] = identified.sum()
    if not abundances.of_features:
        return metrics
    times = study.features["retention_time_in_seconds"].to_numpy()[identified]
    if len(times := times[np.isfinite(times)]) > 1:
        metrics[_IDENTIFIED_RT_SPREAD] = np.quantile(times, 0.75) - np.quantile(times, 0.25)
    if study.peaks.fwhm is not None:
        widths = study.peaks.fwhm[detected, assay]
        if len(widths := widths[np.isfinite(widths) & (widths > 0)]):
            metrics[_PEAK_WIDTHS] = np.quantile(widths, QUARTILES)
    return metrics


def set_metrics(qc_input: QcInput, assays: Integers, labels: Sequence[str]) -> Metrics:
    """The PCA terms are defined for the areas of features, and for nothing else."""
    abundances = qc_input.abundances
    if not abundances.of_features or abundances.unit is None or abundances.unit.accession != terms.AREA.accession:
        return {}
    members = assays[~qc_input.injections.blank[assays]]
    kinds = {_PCA_OF_IDENTIFIED: abundances.annotated, _PCA_OF_UNIDENTIFIED: ~abundances.annotated}
    found = {accession: abundances.components(members, rows) for accession, rows in kinds.items()}
    return {accession: _table(qc_input, each, labels) for accession, each in found.items() if each is not None}


def _table(qc_input: QcInput, found: Components, labels: Sequence[str]) -> Metrics:
    injections = qc_input.injections
    groups, batches = ([texts[assay] for assay in found.assays] for texts in (injections.groups, injections.batches))
    table: Metrics = {_REFERENCE: [labels[assay] for assay in found.assays]}
    table |= zip(_COMPONENTS, found.scores.T, strict=False)
    if set(groups) != {NO_GROUP}:
        table[_PLOT_LABEL] = groups
    if all(batches):
        table[terms.BATCH.accession] = batches
    if injections.sequence_basis:  # the term asks for consecutive numbers
        table[terms.INJECTION_ORDER.accession] = injections.sequence.argsort()[found.assays] + 1
    return table
