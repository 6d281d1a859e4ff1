"""The tables of XCMS and CAMERA: diffreport, peakTable, featureDefinitions, and those of GNPS, XCMS Online and W4M.

The package is not named `tomztab_xcms`, because a separately installed plugin has that name.
"""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from tomztab.plugin import (
    Floats,
    Param,
    Peek,
    Place,
    Request,
    Software,
    Source,
    SourceOption,
    Study,
    Table,
    TomztabError,
    build_study,
    terms,
    whole_numbers,
)
from tomztab_xcms_tables.ions import read_ions
from tomztab_xcms_tables.samples import is_online, open_samples

__all__ = ["XcmsSource"]

_FEATURE_NAME = r"M\d+(?:\.\d+)?T(\d+(?:\.\d+)?)(?:_\d+)?"
_MATRIX_ID = re.compile(rf"{_FEATURE_NAME}|FT\d+")
_POSITION = re.compile(r"(?<![a-z])(?:m.?z|rt|mass|time)(?:med)?(?![a-z])")
_SHORTEST_RUN_SECONDS = 60


class XcmsSource(Source):
    name = "xcms"
    title = "XCMS and CAMERA tables (diffreport, peakTable, GNPS, XCMS Online, Workflow4Metabolomics)"
    looks_for = "the columns 'mzmed' or 'mz', 'mzmin', 'mzmax', 'rtmed' or 'rt', 'rtmin' and 'rtmax'"
    options = (
        SourceOption("matrix", "The file with the abundances (dataMatrix or featureValues), if they are apart.", Path),
        SourceOption("classes", "How many columns of class counts come before the samples, if that is misjudged.", int),
        SourceOption("version", "XCMS's version, which no table states."),
    )

    def detect(self, peek: Peek) -> float:
        return 0.8 if _is_header(peek.header("mzmin") or []) else 0.3 if _is_matrix(peek) else 0.0

    def read(self, request: Request) -> Study:
        _refuse_other_tables(request.peek())
        table = request.open_table("mzmin")
        samples = open_samples(table, request)
        mz = "mzmed" if "mzmed" in table else "mz"
        table.skip_rows_without(mz)
        ids = whole_numbers(table.text(_id_column(table), to=terms.SOURCE_ID))
        features = {"id": ids, "mz": table.numbers(mz, to="exp_mass_to_charge"), "rt": _seconds(table, request)}
        ions = read_ions(table, table.numbers(mz))
        assays, abundances = samples.read(ids)
        tools = [Param.term("MS:1001582", "XCMS", request.settings["version"] or "")]
        tools += [Param.term("MS:1002871", "CAMERA")] if table.find("pcgroup", "isotopes") is not None else []
        # rtmin and rtmax span the apexes of the samples' peaks. They are not peak borders, so they are only carried.
        return build_study(
            request,
            software=[Software(term=tool) for tool in tools],
            features=features | ions | table.carry_rest(),
            abundances=abundances,
            assays=assays,
        )


def _is_header(keys: list[str]) -> bool:
    has_medians = ("mzmed" in keys or "mz" in keys) and ("rtmed" in keys or "rt" in keys)
    return has_medians and {"mzmin", "mzmax", "rtmin", "rtmax"} <= set(keys)


def _is_matrix(peek: Peek) -> bool:
    """Whether this is the second file of a pair: XCMS's feature names, then nothing but numbers."""
    header, *rows = peek.text[:20_000].splitlines()[:3] or [""]
    cells = [re.split(r"[\t,;]", row.replace('"', "")) for row in rows]
    return (
        bool(rows)
        and not _POSITION.search(header.lower())
        and all(len(row) > 1 and _MATRIX_ID.fullmatch(row[0]) for row in cells)
        and all(re.fullmatch(r"[-+.\deE]*|NA?|NaN", cell) for row in cells for cell in row[1:])
    )


def _refuse_other_tables(peek: Peek) -> None:
    keys, place = peek.header("mzmin") or [], Place(peek.name)
    if not _is_header(keys):
        if _is_matrix(peek):
            message = "This is the data matrix of an XCMS result, which has no m/z and no retention times."
            remedy = "Convert its variableMetadata or featureDefinitions file, and name this one with -O matrix=FILE."
            raise TomztabError("companion-only", message, remedy, place)
        message = f"This is not an XCMS feature table: it lacks {XcmsSource.looks_for}."
        raise TomztabError("no-header", message, "Export the table with all its columns, or leave --from out.", place)
    if "npeaks" not in keys and ("into" in keys or "maxo" in keys):
        message = "This is XCMS's table of chromatographic peaks (chromPeaks), which are not grouped across samples."
        remedy = "Group the peaks, then export featureDefinitions() with featureValues(), or peakTable()."
        raise TomztabError("wrong-export", message, remedy, place)


def _id_column(table: Table) -> int | None:
    named = table.find("name", "Row.names", "row ID", "row.ID")
    first_is_data = re.fullmatch(r"(?:mz|rt)(?:med|min|max)?|fold|tstat|pvalue|npeaks", table.keys[0])
    return named if named is not None or first_is_data else 0


def _seconds(table: Table, request: Request) -> Floats:
    times = table.numbers(table.find("rtmed", "rt"), to="retention_time_in_seconds")
    if request.options.rt_unit:
        return request.seconds(times, request.options.rt_unit)
    if is_online(table):
        reason = "as XCMS Online writes them"
    elif _names_show_minutes(table, times):
        reason = "because the features' names hold 60 times as much"
    else:
        is_short = bool(len(times)) and not (times >= _SHORTEST_RUN_SECONDS).any()
        doubt = f", although none reaches {_SHORTEST_RUN_SECONDS}" if is_short else ""
        message = f"Retention times were taken as seconds, the unit of XCMS{doubt}."
        remedy = "If they are minutes, give --rt-unit minutes; --rt-unit seconds confirms the reading."
        request.notices.assume("rt-unit-assumed", message, remedy=remedy, level="warning" if is_short else "info")
        return times
    message = f"Retention times were taken as minutes, {reason}."
    request.notices.assume("rt-unit-assumed", message, remedy="If they are seconds, give --rt-unit seconds.")
    return request.seconds(times, "minutes")


def _names_show_minutes(table: Table, times: Floats) -> bool:
    """Workflow4Metabolomics can convert the times to minutes, while a name such as M200T2874 keeps the seconds."""
    names = table.text(_id_column(table)).iloc[:1000]
    in_names = names.str.extract(f"^{_FEATURE_NAME}$")[0].astype(np.float64).to_numpy()
    fits = np.abs(in_names - 60 * times[:1000]) <= 1
    return bool(fits.sum() > (np.abs(in_names - times[:1000]) <= 1).sum() and 2 * fits.sum() > len(names))
