"""XCMS's peak table as R's write.csv saves it: row names, m/z, times, `npeaks`, class counts, then the samples."""

from __future__ import annotations

import numpy as np

from tomztab.plugin import Param, Peek, Request, Source, SourceOption, Study, Table, build_study, listed, run_stem

POSITIONS = {"mz", "mzmed", "mzmin", "mzmax", "rt", "rtmed", "rtmin", "rtmax"}
NO_SAMPLES = {"", *POSITIONS, "peakidx", "ms_level", "isotopes", "adduct", "pcgroup", "metlin"}  # CAMERA adds some


class XcmsSource(Source):
    name = "xcms"
    title = "XCMS peak table"
    looks_for = "the columns 'mzmed' or 'mz', 'mzmin', 'mzmax' and 'npeaks'"
    options = (SourceOption("classes", "How many count columns follow npeaks, if that is misjudged.", int),)

    def detect(self, peek: Peek) -> float:
        return 0.9 if peek.header(is_header) else 0.0

    def read(self, request: Request) -> Study:
        table = request.open_table(is_header)
        table.skip_rows_without("npeaks")
        samples = sample_columns(table, request)
        times = {
            "rt": table.numbers(table.find("rtmed", "rt"), to="retention_time_in_seconds"),
            "rt_start": table.numbers(table.find("rtmin"), to="retention_time_in_seconds_start"),
            "rt_end": table.numbers(table.find("rtmax"), to="retention_time_in_seconds_end"),
        }
        features = {
            "id": table.text(0 if table.is_unnamed(0) else None, to="opt_global_source_id"),
            "mz": table.numbers(table.find("mzmed", "mz"), to="exp_mass_to_charge"),
            **{name: request.seconds(values, "seconds") for name, values in times.items()},
        }
        abundances = table.matrix(samples, to="abundance_assay[{}]")
        return build_study(
            request,
            software=Param.term("MS:1001582", "XCMS"),
            features=features | table.carry_rest(),  # last, so that it takes only what is left
            abundances=abundances,
            assays=[table.names[column] for column in samples],
        )


def is_header(keys: list[str]) -> bool:
    return {"mzmin", "mzmax", "npeaks"} <= set(keys) and ("mzmed" in keys or "mz" in keys)


def sample_columns(table: Table, request: Request) -> list[int]:
    after = range(table.keys.index("npeaks") + 1, len(table.keys))
    columns = [column for column in after if table.keys[column] not in NO_SAMPLES]
    classes = request.settings["classes"]
    if classes is None:
        classes = count_classes(table, columns)
        names = listed(table.names[column] for column in columns[:classes]) or "no columns"
        message = f"After npeaks, {names} were taken as counts of sample classes, and the rest as samples."
        request.notices.assume("classes-guessed", message, remedy="If that is wrong, give -O classes=N.")
    return columns[max(classes, 0) :]


def count_classes(table: Table, columns: list[int]) -> int:
    """No name marks the counts, but they are whole, never missing, and together at most `npeaks`."""
    left = table.numbers("npeaks")
    for number, column in enumerate(columns):
        counts = table.numbers(column)
        left = left - counts
        names_a_file = run_stem(table.names[column]) != table.names[column]
        if names_a_file or not np.all((counts % 1 == 0) & (left >= 0)):
            return number
    return len(columns)
