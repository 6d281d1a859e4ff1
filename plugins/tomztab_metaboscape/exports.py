"""The exports with fixed columns: the old and the new one for GNPS, and the bucket table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from tomztab.plugin import (
    Floats,
    Injection,
    LowerIsBetter,
    Mask,
    Param,
    Peek,
    Request,
    Table,
    TomztabError,
    accession_databases,
    ion_mz,
    listed,
    report_non_samples,
    sample_columns,
    terms,
    whole_numbers,
)

_SIGMA = Param.user("mSigma")
_NO_FIT = 1e300  # the largest float is written where there is no isotope fit
_GNPS_COLUMNS = {
    *("shared_name", "feature_id", "rt", "pepmass", "ccs", "sigma_score", "name", "name_metaboscape"),
    *("molecular_formula", "adduct", "kegg", "cas", "maxintensity"),
}
_BUCKET_COLUMNS = {"bucket label", "rt", "m/z", "name", "formula", "ccs", "mobility", "1/k0"}
_LABEL = r"^([0-9]+(?:\.[0-9]+)?) ?Da +([0-9]+(?:\.[0-9]+)?) ?s\b"  # the neutral mass and the time

Columns: TypeAlias = "dict[str, pd.Series[str] | Floats | Mask]"


@dataclass(kw_only=True)
class Parts:
    """What a dialect's reader found. `candidates` and the scores have a row for every feature, annotated or not."""

    table: Table
    features: Columns
    samples: list[int]
    assays: Sequence[Injection] = ()
    candidates: pd.DataFrame
    scores: dict[Param, Floats] = field(default_factory=dict)
    sigma: str = ""  # the column of the isotope fit

    @property
    def is_annotated(self) -> Mask:
        return self.candidates[["name", "formula"]].notna().any(axis=1).to_numpy()

    def scores_of_candidates(self) -> dict[Param, npt.ArrayLike]:
        rows = self.is_annotated
        fits = self.table.numbers(self.table.find(self.sigma) if self.sigma else None, lenient=True)[rows]
        scores = {measure: values[rows] for measure, values in self.scores.items()}
        return {**scores, _SIGMA: LowerIsBetter(np.where(fits < _NO_FIT, fits, np.nan))}


def named_candidates(table: Table, names: Sequence[str], formulas: Sequence[str]) -> pd.DataFrame:
    """Each row's name and formula, with no evidence: most formulas are only predictions."""
    return pd.DataFrame(
        {
            "feature": np.arange(len(table)),
            "name": table.text(table.find(*names), to="chemical_name"),
            "formula": table.text(table.find(*formulas), to="chemical_formula"),
            "adduct_of_feature": True,
        }
    )


def carry_ccs(table: Table, column: int | None) -> dict[str, pd.Series[str]]:
    """0 means that there is no value."""
    if column is None or not (is_measured := table.numbers(column, lenient=True) > 0).any():
        return {}
    return {terms.CCS: table.carry(column, terms.CCS).where(is_measured)}


def is_gnps(peek: Peek) -> bool:
    return {"feature_id", "rt"} <= set(peek.header("PEPMASS") or ())


def read_gnps(request: Request) -> Parts:
    table = request.open_table("PEPMASS")
    is_new = _is_new_export(table, request)
    rest = [column for column in _unknown(table, _GNPS_COLUMNS) if not table.keys[column].endswith("_meanintensity")]
    table.expect_numbers(rest)
    table.skip_rows_without("PEPMASS")
    adducts = table.text(table.find("ADDUCT"), to="adduct_ion").str.removeprefix("ION=")
    adducts = adducts.mask(adducts == "")
    if is_new:
        mz = ion_mz(table.numbers("PEPMASS"), adducts)
        message = "PEPMASS is the neutral mass in this export, so the m/z was computed from it and the adduct."
        request.notices.assume("mz-computed", message, count=np.isfinite(mz).sum())
        message = "Rows without a known adduct have no m/z, and are written as molecules without features."
        request.notices.info("molecules-only", message, count=np.isnan(mz).sum())
    else:
        mz = table.numbers("PEPMASS", to="exp_mass_to_charge")
    times = table.numbers("RT", to="retention_time_in_seconds")
    features: Columns = {
        "id": whole_numbers(table.text("FEATURE_ID", to=terms.SOURCE_ID)),
        "mz": mz,
        "molecule_only": np.isnan(mz) & ~np.isnan(table.numbers("PEPMASS")),
        "rt": request.seconds(times, "seconds" if is_new else "minutes"),
        "adduct": adducts,
        **({"opt_global_neutral_mass": table.carry("PEPMASS", "opt_global_neutral_mass")} if is_new else {}),
        **carry_ccs(table, table.find("CCS")),
    }
    candidates = named_candidates(table, ("NAME_METABOSCAPE", "NAME"), ("MOLECULAR_FORMULA",))
    kegg = table.text(table.find("KEGG"))
    kegg = kegg.where(accession_databases(kegg) == "KEGG")  # the cell may be 0
    candidates = candidates.assign(identifier=kegg, database=accession_databases(kegg))
    samples = _samples(table, rest, request)
    return Parts(table=table, features=features, samples=samples, candidates=candidates, sigma="SIGMA_SCORE")


def _is_new_export(table: Table, request: Request) -> bool:
    """The same names mean m/z and minutes in the old export, and neutral mass and seconds in the new one."""
    if request.settings["export"]:
        return bool(request.settings["export"] == "new")
    has_means = any(key.endswith("_meanintensity") for key in table.keys)
    if has_means or table.find("MaxIntensity", "NAME_METABOSCAPE", "SIGMA_SCORE") is not None:
        return True
    if "NAME" in table:
        return False
    message = "The columns that tell MetaboScape's two GNPS exports apart were removed, so PEPMASS and RT are unclear."
    remedy = "Give -O export=old for m/z and minutes, or -O export=new for neutral masses and seconds."
    raise TomztabError("ambiguous-export", message, remedy, table.place())


def is_bucket_table(peek: Peek) -> bool:
    return peek.header("Bucket label") is not None


def read_bucket_table(request: Request) -> Parts:
    table = request.open_table("Bucket label")
    if "m/z" not in table:
        message = "This bucket table has no column 'm/z'; its labels hold only neutral masses."
        remedy = "In MetaboScape, export the bucket table with m/z and RT, or export the feature table for GNPS."
        raise TomztabError("wrong-export", message, remedy, table.place())
    rest = _unknown(table, _BUCKET_COLUMNS)
    attributes = _take_attribute_rows(table, rest)
    table.skip_rows_without("m/z")
    labels = table.text("Bucket label", to=terms.SOURCE_ID)
    masses, seconds = labels.str.replace(",", ".").str.extract(_LABEL).astype(np.float64).to_numpy().T
    features: Columns = {
        "id": labels,
        "mz": table.numbers("m/z", to="exp_mass_to_charge"),
        "measured_mass": masses,
        "rt": _bucket_seconds(table, seconds, request),
        **carry_ccs(table, table.find("CCS")),
    }
    samples = _samples(table, rest, request)
    groups = _groups(attributes[samples], request)
    assays = [
        Injection(
            table.names[column],
            group=groups.get(column, ""),
            attributes=[Param.user(str(name), value) for name, value in attributes[column].dropna().items()],
        )
        for column in samples
    ]
    candidates = named_candidates(table, ("Name",), ("Formula",))
    return Parts(table=table, features=features, samples=samples, assays=assays, candidates=candidates)


def _bucket_seconds(table: Table, in_labels: Floats, request: Request) -> Floats:
    """`RT` is in minutes, unless it repeats the labels' seconds. Those also stand in where it is missing."""
    times = table.numbers(table.find("RT"), to="retention_time_in_seconds")
    is_seconds = (np.abs(times - in_labels) < np.abs(60 * times - in_labels)).sum() > len(times) / 2
    return np.where(np.isnan(times), in_labels, request.seconds(times, "seconds" if is_seconds else "minutes"))


def _take_attribute_rows(table: Table, columns: list[int]) -> pd.DataFrame:
    """The rows right under the header that have no m/z and time: attributes x columns. The table then skips them."""
    is_feature = (table.text("m/z").notna() | table.text(table.find("RT")).notna()).to_numpy()
    count = int(is_feature.argmax()) if is_feature.any() else len(table)
    names = table.text("Bucket label").iloc[:count].fillna("attribute")
    values = {column: table.text(column).iloc[:count].to_numpy(object) for column in columns} if count else {}
    if count:
        table.keep_rows(np.arange(len(table)) >= count)
    return pd.DataFrame(values, index=names.to_numpy(object), columns=columns)


def _groups(attributes: pd.DataFrame, request: Request) -> dict[int, str]:
    """From the first attribute that divides the samples."""
    if attributes.empty:
        return {}
    chosen = int((attributes.nunique(axis=1) > 1).to_numpy().argmax())
    if len(attributes) > 1:
        message = f"The study variables are formed by the attribute {listed([attributes.index[chosen]])}."
        request.notices.assume("factor-chosen", message, remedy="Choose another with --group NAME.")
    values = attributes.iloc[chosen].fillna("")
    return dict(zip(map(int, values.index), values, strict=True))


def _unknown(table: Table, named: set[str]) -> list[int]:
    """The columns without a known name."""
    return [column for column, key in enumerate(table.keys) if key not in named]


def _samples(table: Table, columns: Iterable[int], request: Request) -> list[int]:
    """Those after the last named column; or all, if a named column was moved to the end."""
    columns = list(columns)
    named = set(range(len(table.keys))) - set(columns)
    last = max(column for column in named if table.keys[column] in _GNPS_COLUMNS | _BUCKET_COLUMNS)
    after = [column for column in columns if column > last] or columns
    samples = sample_columns(table, after)
    report_non_samples(request, table, columns, samples)
    return samples
