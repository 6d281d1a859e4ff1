"""The feature table as it is on screen: any of its columns, in any order, and perhaps some that the user added."""

from __future__ import annotations

import re
from itertools import groupby

import numpy as np
import pandas as pd

from tomztab.plugin import (
    TEXT,
    Param,
    Peek,
    Request,
    Table,
    fitting_adducts,
    listed,
    may_be_sample,
    report_non_samples,
    sample_columns,
    terms,
    whole_numbers,
)
from tomztab_metaboscape.exports import Columns, Parts, carry_ccs, named_candidates

_MZ = "m/z meas."
_ID = re.compile(r"(?:feature?[ _]?)?id")
_CCS = re.compile(r"ccs(?: [\[(].*)?")
# A unit in square brackets marks a property. The Δ of `Δm/z` is lost in some encodings.
_KNOWN = re.compile(
    rf"{_ID.pattern}|{_CCS.pattern}|.*\[(?:min|s|sec|ppm|m?da|%)\]|(?:m/z|m) (?:meas|calc)\.|ions|ms/ms(?: score)?|name"
    r"|molecular formula|annotations?(?: source)?|aq(?: details)?|msigma|[δ∆?] ?(?:rt|ccs|m/z).*|mob\..*|1/k0.*"
    r"|structure|boxplot|flags|include|smiles|inchi(?:key)?|cas|kegg"
)
_OTHER_BRUKER_TOOLS = {"data set", "analyte", "analyte name", "protein", "sequence"}
_LIBRARY = "Spectral Library"


def is_feature_table(peek: Peek) -> bool:
    keys = peek.header(_MZ)
    return keys is not None and _OTHER_BRUKER_TOOLS.isdisjoint(keys)


def read(request: Request) -> Parts:
    table = request.open_table(_MZ)
    unknown = [column for column, key in enumerate(table.keys) if not _KNOWN.fullmatch(key)]
    table.expect_numbers(unknown)
    table.skip_rows_without(_MZ)
    mz = table.numbers(_MZ, to="exp_mass_to_charge")
    masses = table.numbers(table.find("M meas."), lenient=True)
    times = table.numbers(table.find("RT [min]", "RT [s]", "RT [sec]"), to="retention_time_in_seconds")
    features: Columns = {
        "id": whole_numbers(table.text(_find(table, _ID), to=terms.SOURCE_ID)),
        "mz": mz,
        "measured_mass": masses,
        "rt": request.seconds(times, "minutes" if "RT [min]" in table else "seconds"),
        "adduct": fitting_adducts(table.text(table.find("Ions")), masses, mz),
        **carry_ccs(table, _find(table, _CCS)),
    }
    return Parts(
        table=table,
        features=features,
        samples=_samples(table, unknown, request),
        candidates=_candidates(table),
        scores={Param.user("MetaboScape MS/MS score"): table.numbers(table.find("MS/MS score"), lenient=True)},
        sigma="mSigma",
    )


def _find(table: Table, name: re.Pattern[str]) -> int | None:
    return next((column for column, key in enumerate(table.keys) if name.fullmatch(key)), None)


def _samples(table: Table, unknown: list[int], request: Request) -> list[int]:
    """The last run of numeric columns without a known name; but not a few that were added after a far longer run."""
    numeric = set(sample_columns(table, unknown))
    skipped = {column for column in unknown if not may_be_sample(table.names[column])} - numeric
    columns = (column for column in range(len(table.keys)) if column not in skipped)
    runs = [list(run) for is_numeric, run in groupby(columns, numeric.__contains__) if is_numeric]
    if not runs:
        return []
    longest = max(reversed(runs), key=len)
    samples = longest if len(longest) >= 3 * len(runs[-1]) else runs[-1]
    if longest is not runs[-1]:
        others = (table.names[column] for column in sorted(numeric - set(samples)))
        message = f"The samples were taken to be {listed(table.names[each] for each in samples)}, not {listed(others)}."
        remedy = "Make the samples the table's last columns, with no other column between them."
        request.notices.warn("not-a-sample", message, remedy=remedy)
    else:
        report_non_samples(request, table, unknown, samples)
    return samples


def _candidates(table: Table) -> pd.DataFrame:
    """`AQ` has a digit each for m/z, time, isotopes, MS/MS and CCS. Above 0, that property fitted."""
    quality = whole_numbers(table.text(table.find("AQ")))
    digits = quality.where(quality.str.fullmatch(r"[0-2]{1,5}", na=False)).astype(np.float64).fillna(0).to_numpy()
    has_time, has_fragments, has_ccs = (digits // place % 10 > 0 for place in (1000, 10, 1))
    kinds = table.text(table.find("Annotations")).str.replace(r" - .*", "", regex=True)
    is_library = kinds.str.startswith(_LIBRARY, na=False).to_numpy(bool) & has_fragments
    methods = kinds.map({kind: Param.user(kind) for kind in kinds.dropna().unique()}).to_numpy(object)
    return named_candidates(table, ("Name",), ("Molecular Formula",)).assign(
        method=np.where(is_library, np.array(terms.LIBRARY_SEARCH), methods),
        database=table.text(table.find("Annotation Source")).astype(TEXT),
        ms_level=np.where(has_fragments, 2, 1),
        matched_spectrum=is_library,
        in_silico=has_fragments & ~is_library,  # the file does not say where those fragments came from
        matched_mass=True,
        matched_rt=has_time,
        matched_ccs=has_ccs,
    )
