"""PSI-MS metrics from the spectrum headers of a run, by accession. A metric without its input is left out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.model.columns import Floats
from tomztab.qc.annotations import ppm
from tomztab.qc.table_metrics import QUARTILES, Metrics

# For MS1 and MS2.
_COUNT = {1: "MS:4000059", 2: "MS:4000060"}
_EMPTY = {1: "MS:4000099", 2: "MS:4000100"}
_DENSITY = {1: "MS:4000061", 2: "MS:4000062"}
_QUARTERS = {1: "MS:4000184", 2: "MS:4000185"}
_COLLECTION_TIME = {1: "MS:4000132", 2: "MS:4000137"}

_CHROMATOGRAMS = "MS:4000071"
_RT_RANGE, _DURATION, _PRECURSOR_RANGE = "MS:4000070", "MS:4000067", "MS:4000069"
_MAXIMA = {"total_ion_current": "MS:4000204", "base_peak_intensity": "MS:4000202"}
_CYCLE_TIME, _JUMPS, _FALLS, _TIC_QUARTERS = "MS:4000192", "MS:4000097", "MS:4000098", "MS:4000183"
_CHARGES, _CHARGE_COLUMN, _FRACTION_COLUMN = "MS:4000063", "MS:1000041", "UO:0000191"
_PRECURSOR_INTENSITIES = "MS:4000116"
_DEVIATION_MEAN, _DEVIATION_SIGMA = "MS:4000178", "MS:4000179"
_ADDITIVE = (*_COUNT.values(), *_EMPTY.values(), _CHROMATOGRAMS, _JUMPS, _FALLS)


def run_metrics(spectra: pd.DataFrame, chromatograms: int | None, identified: pd.DataFrame) -> Metrics:
    """`identified` has the `spectrum` (an id) and `theoretical` m/z of the run's identifications by MS2."""
    times = _stated(spectra["seconds"][spectra["ms_level"] > 0])  # a UV detector's spectra have no level
    span = (times.min(), times.max()) if len(times) else (0.0, 0.0)
    metrics: Metrics = {}
    if not len(spectra) or spectra["ms_level"].notna().any():
        for level in _COUNT:
            metrics |= _of_level(spectra[spectra["ms_level"] == level], level, span)
    if chromatograms is not None:
        metrics[_CHROMATOGRAMS] = chromatograms
    if len(times):
        metrics |= {_RT_RANGE: span, _DURATION: span[1] - span[0]}
    for column, accession in _MAXIMA.items():
        if len(values := _stated(spectra[column][spectra["ms_level"] > 0])):
            metrics[accession] = values.max()
    metrics |= _of_surveys(spectra[spectra["ms_level"] == 1], span)
    return metrics | _of_precursors(spectra) | _deviations(spectra, identified)


def of_fractions(runs: Sequence[Metrics]) -> Metrics:
    """An assay of several runs has the sums of their counts; the other metrics describe one run only."""
    return {key: sum(run[key] for run in runs) for key in _ADDITIVE if all(key in run for run in runs)}


def _of_level(scans: pd.DataFrame, level: int, span: tuple[float, float]) -> Metrics:
    metrics: Metrics = {_COUNT[level]: len(scans)}
    if scans.empty:
        return metrics
    peaks, current = scans["peaks"], scans["total_ion_current"]
    if (peaks.notna() | current.notna()).all():
        metrics[_EMPTY[level]] = int(((peaks == 0) | (current == 0)).sum())
    if peaks.notna().all() and (scans["centroided"] == 1).all():  # a profile's points are not peaks
        metrics[_DENSITY[level]] = np.rint(np.quantile(peaks, QUARTILES)).astype(np.int64)
    if quarters := _quarters(scans["seconds"].to_numpy(), np.ones(len(scans)), span):
        metrics[_QUARTERS[level]] = quarters
    if (collection_times := _stated(scans["injection_ms"])).any():
        metrics[_COLLECTION_TIME[level]] = collection_times.mean()
    return metrics


def _of_surveys(scans: pd.DataFrame, span: tuple[float, float]) -> Metrics:
    metrics: Metrics = {}
    if len(times := np.unique(_stated(scans["seconds"]))) > 1:  # the scans of one ion mobility frame share a time
        metrics[_CYCLE_TIME] = np.median(np.diff(times))
    if len(scans) < 2 or not np.isfinite(scans["total_ion_current"]).all():
        return metrics
    scans = scans.sort_values("seconds", kind="stable")
    current = scans["total_ion_current"]
    before = current.groupby(scans["polarity"]).shift()  # a switch of polarity is not a jump
    metrics |= {_JUMPS: int((current > 10 * before).sum()), _FALLS: int((10 * current < before).sum())}
    if quarters := _quarters(scans["seconds"].to_numpy(), current.to_numpy(), span):
        metrics[_TIC_QUARTERS] = quarters
    return metrics


def _of_precursors(spectra: pd.DataFrame) -> Metrics:
    metrics: Metrics = {}
    if len(masses := _positive(spectra["precursor_mz"][spectra["ms_level"] > 1])):
        metrics[_PRECURSOR_RANGE] = (masses.min(), masses.max())
    fragmented = spectra[spectra["ms_level"] == 2]
    charges, counts = np.unique(_positive(fragmented["precursor_charge"].abs()), return_counts=True)
    if len(charges):
        metrics[_CHARGES] = {_CHARGE_COLUMN: list(map(int, charges)), _FRACTION_COLUMN: counts / counts.sum()}
    if len(intensities := _positive(fragmented["precursor_intensity"])):
        metrics[_PRECURSOR_INTENSITIES] = np.quantile(intensities, QUARTILES)
    return metrics


def _deviations(spectra: pd.DataFrame, identified: pd.DataFrame) -> Metrics:
    matched = identified.merge(spectra[spectra["ms_level"] == 2], left_on="spectrum", right_on="id")
    errors = _stated(ppm(matched["precursor_mz"].to_numpy(), matched["theoretical"].to_numpy()))
    metrics: Metrics = {_DEVIATION_MEAN: errors.mean()} if len(errors) else {}
    return metrics | ({_DEVIATION_SIGMA: errors.std(ddof=1)} if len(errors) > 1 else {})


def _quarters(times: Floats, weights: Floats, span: tuple[float, float]) -> list[float]:
    """The share of the run's duration in which each quarter of the weights accumulates."""
    if len(times) < 4 or not np.isfinite(times).all() or span[0] == span[1] or weights.min() < 0 or not weights.any():
        return []
    order = np.argsort(times, kind="stable")
    sums = np.cumsum(weights[order])
    reached = times[order][np.searchsorted(sums, np.multiply(QUARTILES, sums[-1]))]
    return list(np.diff([span[0], *reached, span[1]]) / (span[1] - span[0]))


def _stated(column: npt.ArrayLike) -> Floats:
    values = np.asarray(column, dtype=np.float64)
    return values[np.isfinite(values)]


def _positive(column: npt.ArrayLike) -> Floats:
    """Converters write 0 for a precursor's charge or intensity that they do not know."""
    values = _stated(column)
    return values[values > 0]
