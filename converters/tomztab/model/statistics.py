"""Averages and variation per study variable, over the values that are present."""

from __future__ import annotations

import numpy as np

from tomztab.base.diagnostics import Notices, TomztabError
from tomztab.model import terms
from tomztab.model.columns import Floats, Integers, missing, without_float_noise
from tomztab.model.metadata import Metadata, StudyVariable
from tomztab.model.study import Study

_CELLS_AT_ONCE = 250_000
_ROUNDING_ERROR = 1e-14


def undefined_variable(metadata: Metadata) -> StudyVariable:
    """The one study variable of a study whose design is not known."""
    assays, description = list(range(len(metadata.assays))), "All assays; the design is not known"
    return StudyVariable(name=terms.UNDEFINED_GROUP, assays=assays, description=description)


def discard_statistics(study: Study, notices: Notices) -> None:
    """Drop the input's own averages and variations, because the design has changed."""
    if study.variable_averages is not None and not np.isnan(study.variable_averages).all():
        if np.isnan(study.molecule_abundances).all():
            message = "The input has abundances only for its study variables, so these cannot be recomputed."
            remedy = "Run without --average, --group and --exclude-samples, and without factors in the sample sheet."
            raise TomztabError("no-assay-abundances", message, remedy)
        message = "The input's averages and variations were replaced by those computed from the assays."
        notices.assume("statistics-replaced", message)
    study.variable_averages = study.variable_variations = None


def compute_statistics(study: Study) -> None:
    """Fill in the study's averages and variations, and declare the functions used.

    The average is the mean unless a variable declares the median. The variation is the sample standard deviation
    over the mean, as a ratio; it is missing for fewer than two values or a mean of 0.
    """
    variables, abundances = study.metadata.study_variables, study.molecule_abundances
    averages, variations = missing(len(abundances), len(variables)), missing(len(abundances), len(variables))
    for position, variable in enumerate(variables):
        median = variable.average_function is not None and variable.average_function.accession == terms.MEDIAN.accession
        variable.average_function = terms.MEDIAN if median else terms.MEAN
        variable.variation_function = terms.VARIATION_COEFFICIENT
        step = _CELLS_AT_ONCE // (len(variable.assays) + 1) + 1
        for start in range(0, len(abundances) if variable.assays else 0, step):
            rows = slice(start, start + step)
            averages[rows, position], variations[rows, position] = _summarise(abundances[rows, variable.assays], median)
    study.variable_averages, study.variable_variations = without_float_noise(averages), without_float_noise(variations)


def _summarise(values: Floats, median: bool) -> tuple[Floats, Floats]:
    present = ~np.isnan(values)
    count = present.sum(axis=1)
    with np.errstate(all="ignore"):  # rows with fewer than two values
        deviations = np.where(present, values, 0)
        mean = deviations.sum(axis=1) / count
        deviations -= mean[:, None]
        deviations *= present
        variation = np.sqrt(np.square(deviations, out=deviations).sum(axis=1) / (count - 1)) / np.abs(mean)
        average = _median(values, count) if median else mean
    variation[variation < _ROUNDING_ERROR] = 0  # of equal values, whose mean is not exact
    return np.where(np.isfinite(average), average, np.nan), np.where(np.isfinite(variation), variation, np.nan)


def _median(values: Floats, count: Integers) -> Floats:
    ordered, rows = np.sort(values, axis=1), np.arange(len(values))  # missing values come last
    return np.asarray((ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2)
