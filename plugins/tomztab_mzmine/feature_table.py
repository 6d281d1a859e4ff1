"""Legacy, GNPS and modular feature tables. GNPS mixes their column names, so one reader handles all."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tomztab.plugin import (
    Floats,
    Param,
    Peaks,
    Request,
    Study,
    Table,
    TomztabError,
    build_study,
    listed,
    opt_name,
    terms,
    whole_numbers,
)
from tomztab_mzmine.annotations import read_annotations
from tomztab_mzmine.identities import identity_candidates
from tomztab_mzmine.samples import Quantity, Samples, find, find_samples, injection, spellings, warn_of_lookalikes

_LEGACY_SIGNS = set(spellings("row m/z", "row retention time"))
_RT = ("row retention time", "rt", "row retention time (min)", "retention time", "rt (min)")
_UNKNOWN_ION = r"^\[.*\?.*\](\d?)([+-])$"
_PEAK_KINDS = {"mz": "mz", "rt": "rt", "rt_start": "rt_range:min", "rt_end": "rt_range:max", "fwhm": "fwhm"}
_ROWS_CHECKED = 2000
_FEWEST_ROUNDED_VALUES = 6
_MOBILITY_COLUMNS = {"ms": terms.DRIFT_TIME, "vs/cm^2": terms.INVERSE_MOBILITY, "1/k0": terms.INVERSE_MOBILITY}


def is_header(keys: list[str]) -> bool:
    if _LEGACY_SIGNS & {*keys} or {"mz", "rt_range:min"} <= {*keys}:
        return True
    return any(key.startswith("datafile:") for key in keys)


def read(request: Request, software: Param) -> Study:
    table = request.open_table(is_header)
    mz = find(table, "row m/z", "mz", "m/z")
    if mz is None:
        remedy = "Export it from MZmine again, with 'row m/z' among the common elements."
        raise TomztabError("missing-column", "The table has no m/z column.", remedy, table.place())
    samples = find_samples(table, request)
    _leave_out_sample_columns(table, samples, request)
    table.expect_numbers(samples.columns(samples.measure))
    table.skip_rows_without(mz)
    abundances = table.matrix(samples.columns(samples.measure), to="abundance_assay[{}]")
    per_sample = _PerSample(table, samples, request, abundances)
    ids = whole_numbers(table.text(find(table, "row id", "id"), to=terms.SOURCE_ID))
    masses = table.numbers(mz, to="exp_mass_to_charge")
    ions = _ion_identities(table)
    features: dict[str, object] = {
        "id": ids,
        "mz": masses,
        "rt": request.seconds(table.numbers(find(table, *_RT), to="retention_time_in_seconds"), "minutes"),
        "rt_start": per_sample.bound("rt_range:min", "retention_time_in_seconds_start", np.fmin),
        "rt_end": per_sample.bound("rt_range:max", "retention_time_in_seconds_end", np.fmax),
        "charge": _with_charges_of_unknown_ions(per_sample.charges(), ions["adduct"]),
        **_polarities(table),
        **ions,
        **_mobilities(table),
    }
    quantity = _stated_measure(table, samples, request) or samples.quantity
    _warn_of_compounds(table, request)
    _report_rounding(table, abundances, request)
    injections = [injection(sample.name) for sample in samples.each]
    annotations = read_annotations(table, identity_candidates(table), request, ids, masses, injections)
    features |= annotations.unnamed
    peaks = per_sample.peaks() if request.wants_peaks else None
    further = per_sample.carried() if _carries_sample_columns(samples, request) else {}
    warn_of_lookalikes(table, samples, request)
    return build_study(
        request,
        software=software,
        features=features | table.carry_rest(features) | further,
        abundances=abundances,
        assays=injections,
        quantity=quantity,
        annotations=annotations.candidates,
        scores=annotations.scores,
        links=annotations.links,
        peaks=peaks,
    )


def _carries_sample_columns(samples: Samples, request: Request) -> bool:
    """The option is looked at only if there is something to carry, so that it is reported as unused otherwise."""
    has_more = any(kind != samples.measure for sample in samples.each for kind in sample.columns)
    return has_more and request.options.per_sample_columns


def _leave_out_sample_columns(table: Table, samples: Samples, request: Request) -> None:
    """A modular table has about 18 columns per sample. Those that are not needed are never parsed."""
    if _carries_sample_columns(samples, request):
        return
    needed = {samples.measure, *(kind for kind in ("rt_range:min", "rt_range:max", "charge") if kind not in table)}
    needed |= set(_PEAK_KINDS.values()) if request.wants_peaks else set()
    unneeded = (column for sample in samples.each for kind, column in sample.columns.items() if kind not in needed)
    table.leave_out(unneeded, _PerSample.REASON)


class _PerSample:
    """Each sample's columns other than its abundance: m/z, retention time, charge and so on."""

    REASON = "it is per sample; --per-sample-columns carries it"

    def __init__(self, table: Table, samples: Samples, request: Request, abundances: Floats) -> None:
        self._table, self._samples, self._request, self._abundances = table, samples, request, abundances
        self._read: dict[str, Floats] = {}

    def bound(self, kind: str, to: str, outermost: np.ufunc) -> Floats:
        if kind in self._table or not self._samples.have(kind):
            times = self._table.numbers(self._table.find(kind), to=to)
        else:
            times = outermost.reduce(self._matrix(kind, to), axis=1)
        return self._request.seconds(times, "minutes")

    def charges(self) -> Floats:
        """The row's charge, or else the charge on which all samples that state one agree."""
        if "charge" in self._table or not self._samples.have("charge"):
            return self._table.numbers(self._table.find("charge"), to="charge")
        stated = self._matrix("charge", "charge")
        stated = np.where(stated == 0, np.nan, stated)
        lowest = np.fmin.reduce(stated, axis=1)
        return np.where(lowest == np.fmax.reduce(stated, axis=1), lowest, np.nan)

    def peaks(self) -> Peaks:
        found = {name: self._matrix(kind) for name, kind in _PEAK_KINDS.items() if self._samples.have(kind)}
        return Peaks(**{
            name: values if name == "mz" else self._request.seconds(values, "minutes") for name, values in found.items()
        })  # fmt: skip

    def carried(self) -> dict[str, pd.Series[str]]:
        columns: dict[str, pd.Series[str]] = {}
        for number, sample in enumerate(self._samples.each, 1):
            for kind, position in sample.columns.items():
                if kind != self._samples.measure:
                    name = opt_name(kind, columns, f"assay[{number}]")
                    columns[name] = self._table.carry(position, name)
        return columns

    def _matrix(self, kind: str, to: str = "") -> Floats:
        if kind not in self._read:
            columns = self._samples.columns(kind)
            values = self._table.matrix(columns, to=to)
            values[~(self._abundances > 0)] = np.nan  # legacy tables write 0 in every column of an absent feature
            self._read[kind] = values
            if not to:
                self._table.leave_out((column for column in columns if column is not None), self.REASON)
        return self._read[kind]


def _polarities(table: Table) -> dict[str, pd.Series[str]]:
    words = {"+": "positive", "positive": "positive", "-": "negative", "negative": "negative"}
    stated = table.text(table.find("polarity")).str.lower()
    if not stated.count() or not stated.dropna().isin(words).all():
        return {}
    return {"polarity": table.text("polarity", to="scan_polarity").str.lower().map(words)}


def _ion_identities(table: Table) -> dict[str, pd.Series[str]]:
    adduct = find(table, "best ion", "ion_identities:ion_identities")
    network = find(table, "annotation network number", "ion_identities:iin_id")
    if network is None and adduct is not None and table.is_numeric(adduct):
        adduct, network = None, adduct  # without its support columns, `best ion` holds the network's number
    groups = whole_numbers(table.text(network, to="SMF_ID_REFS"))
    return {"adduct": table.text(adduct, to="adduct_ion"), "group": groups}


def _with_charges_of_unknown_ions(charges: Floats, adducts: pd.Series[str]) -> Floats:
    """`[M+?]2+` is not a valid adduct, but it states a charge."""
    unknown = adducts[adducts.str.match(_UNKNOWN_ION, na=False)]
    stated = unknown.str.replace(_UNKNOWN_ION, r"\2\1", regex=True).replace({"+": "1", "-": "-1"}).map(int)
    return np.where(np.nan_to_num(charges) == 0, stated.reindex(adducts.index).to_numpy(np.float64), charges)


def _mobilities(table: Table) -> dict[str, pd.Series[str]]:
    columns: dict[str, pd.Series[str]] = {}
    mobility, ccs = find(table, "row ion mobility", "ion_mobility"), find(table, "row ccs", "ccs")
    units = table.text(find(table, "row ion mobility unit", "ion_mobility_unit")).dropna().str.lower().unique()
    if mobility is not None and len(units) == 1 and units[0] in _MOBILITY_COLUMNS:
        columns[_MOBILITY_COLUMNS[units[0]]] = table.carry(mobility, _MOBILITY_COLUMNS[units[0]])
    if ccs is not None:
        known = table.numbers(ccs, lenient=True) != 0  # 0 means not measured
        columns[terms.CCS] = table.carry(ccs, terms.CCS).where(known)
        if not columns[terms.CCS].count():
            del columns[terms.CCS]
            table.leave_out([ccs], "it holds only blanks and 0, which means not measured")
    return columns


def _stated_measure(table: Table, samples: Samples, request: Request) -> Quantity | None:
    """GNPS also labels heights `Peak area`. The column `intensity_measure` states which they are."""
    columns = (column for column in samples.columns(samples.measure) if column is not None)
    renamed = samples.measure == "area" and not table.keys[next(columns)].startswith("datafile:")
    if "intensity_measure" not in table or not (renamed or samples.quantity is None):
        return None
    stated = set(table.text("intensity_measure", to="quantification_unit").dropna().str.lower())
    if len(stated) > 1 or not stated <= {"area", "height"}:
        message = f"The column holds {listed(sorted(stated))}, but all rows must say 'area', or all 'height'."
        raise TomztabError("bad-measure", message, "Correct the column.", table.place(column="intensity_measure"))
    message = "The table was rewritten by GNPS, which does so for other tools too; MZmine was taken as its maker."
    request.notices.assume("software-assumed", message)
    return "height" if "height" in stated else "area" if stated else None


def _report_rounding(table: Table, abundances: Floats, request: Request) -> None:
    """Up to version 3.3 the modular export writes numbers as they are displayed, by default like `2.8E4`."""
    sample = abundances[:: len(abundances) // _ROWS_CHECKED + 1]
    values = sample[np.isfinite(sample) & (sample >= 1000)]  # smaller ones may be short without any rounding
    if len(values) < _FEWEST_ROUNDED_VALUES or not any(key.startswith("datafile:") for key in table.keys):
        return
    mantissas = values / 10 ** np.floor(np.log10(values))
    for digits, error in ((2, "5%"), (3, "0.5%")):
        if np.allclose(mantissas, mantissas.round(digits - 1), rtol=0, atol=1e-9):
            message = f"The table's abundances have only {digits} significant digits, and may be off by up to {error}."
            remedy = "MZmine rounded them up to version 3.3. Its legacy CSV export has all digits."
            request.notices.assume("abundances-rounded", message, remedy=remedy)
            return


def _warn_of_compounds(table: Table, request: Request) -> None:
    rows = np.flatnonzero(table.text(table.find("compound_id")).notna())
    request.notices.warn(
        "compound-rows",
        "Rows with a compound_id may represent several ions, but each was written as one feature.",
        remedy="Export feature rows instead of compounds.",
        count=len(rows),
        places=(table.place(row, "compound_id") for row in rows),
    )
