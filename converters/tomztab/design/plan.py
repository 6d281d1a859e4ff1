"""Reading the design before the spectra are linked, and applying it after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tomztab.base.diagnostics import Notices, listed
from tomztab.base.options import TableSettings
from tomztab.design import runs
from tomztab.design.fractions import merge_fractions
from tomztab.design.joining import AssayRun, injections_of, join_sheets
from tomztab.design.metadata_file import applying, read_metadata_file
from tomztab.design.metadata_file.shapes import Entry
from tomztab.design.roles import polarity_signs
from tomztab.design.sample_table import Attribute, SampleTable, sample_table, separate_diluted_qcs
from tomztab.design.samples import name_assays, set_samples
from tomztab.design.sheet import read_sheet
from tomztab.design.variables import groups_of_input, likely_factors, named_factors, set_study_variables
from tomztab.model import terms
from tomztab.model.statistics import discard_statistics, undefined_variable
from tomztab.model.study import Study

_AVERAGES = {"mean": terms.MEAN, "median": terms.MEDIAN}


@dataclass(frozen=True, kw_only=True)
class DesignSettings:
    sheets: Sequence[Path] = ()
    metadata_file: Path | None = None
    tables: TableSettings = field(default_factory=TableSettings)
    group: Sequence[str] = ()
    average: str | None = None
    mztab_version: str | None = None
    keep_unit: bool = False  # --quantity was given, which overrides the metadata file's unit
    keep_polarity: bool = False  # --polarity was given, which overrides all others


@dataclass(kw_only=True)
class Design:
    """`run_files` are the names of the files that the sheets give, by run position. They pair runs with the files of
    `--spectra`, and are never opened: the result must not depend on what lies beside a sheet."""

    run_files: dict[int, Path]
    settings: DesignSettings
    injections: list[AssayRun]
    table: SampleTable
    file: Entry  # the metadata file
    polarities: dict[int, set[int]]
    is_sdrf: bool

    def apply(self, study: Study, notices: Notices) -> None:
        """Put the design into the study. Options override sheets, sheets override the metadata file, and that overrides
        the spectra files and the source."""
        metadata, settings = study.metadata, self.settings
        version = settings.mztab_version or ("2.1" if metadata.version.startswith("2.1") else "2.0")
        if not settings.keep_polarity:  # again, to override what the spectra files have set since
            runs.set_polarities(metadata, self.polarities, notices)
        applying.apply_study_keys(metadata, self.file, version, notices, keep_unit=settings.keep_unit)
        table = self._table_of_assays()
        if settings.sheets or settings.group:
            table = self._apply_sheets(study, table, version, notices)
        if "samples" in self.file:
            applying.apply_biology(metadata, self.file["samples"], table)
        applying.apply_factors(metadata, self.file.get("factors", []), table.attributes, notices)
        if settings.average:
            _set_average(study, settings.average, notices)

    def _table_of_assays(self) -> SampleTable:
        rows: dict[int, list[int]] = {}
        for row, injection in enumerate(self.injections):
            rows.setdefault(injection.assay, []).append(row)
        return self.table.of_groups(list(rows.values()))

    def _apply_sheets(self, study: Study, table: SampleTable, version: str, notices: Notices) -> SampleTable:
        metadata = study.metadata
        runs.complete_locations(metadata, {run: path.name for run, path in self.run_files.items()})
        runs.set_instruments(metadata, self.table, self.injections, notices)
        table = merge_fractions(study, table, notices, by_sample=self.is_sdrf)
        name_assays(metadata, table)
        factors = named_factors(self.settings.group, table) or _choose_factors(study, table, notices)
        table.attributes += groups_of_input(metadata, table) if factors else []
        set_samples(metadata, table, factors, notices)
        if factors:
            set_study_variables(study, factors, table, version, notices)
        return table


def read_design(study: Study, settings: DesignSettings, notices: Notices) -> Design:
    """Read and match the sheets and the metadata file, so that errors in them show before any spectrum is read."""
    metadata = study.metadata
    file = read_metadata_file(settings.metadata_file, settings.tables, notices) if settings.metadata_file else Entry()
    sheets = [read_sheet(path, settings.tables, notices) for path in dict.fromkeys(settings.sheets)]
    injections = injections_of(metadata)
    table = sample_table(join_sheets(sheets, injections, notices), injections, metadata)
    separate_diluted_qcs(table, notices)
    named_factors(settings.group, table)  # only to fail early
    signs = polarity_signs(file.get("runs", {}).get("polarity", ""))
    polarities = dict.fromkeys(range(len(metadata.runs)) if signs else (), signs)
    polarities |= runs.stated_polarities(table, injections, notices)
    return Design(
        run_files={run: Path(name) for run, name in runs.named_files(table, injections).items()},
        settings=settings,
        injections=injections,
        table=table,
        file=file,
        polarities=polarities,
        is_sdrf=any(sheet.kind == "SDRF" for sheet in sheets),
    )


def _choose_factors(study: Study, table: SampleTable, notices: Notices) -> list[Attribute]:
    has_groups = any(variable.name != terms.UNDEFINED_GROUP for variable in study.metadata.study_variables)
    factors = likely_factors(table, source_has_groups=has_groups)
    remedy = "Choose with --group COLUMN."
    if factors:
        message = f"The study variables are formed by {listed((each.headers[0] for each in factors), 20)}."
        notices.assume("factor-chosen", message, remedy=remedy)
    elif has_groups:
        notices.info("factor-chosen", "The sample sheet states no factor, so the input's groups stay.", remedy=remedy)
    else:
        notices.info("no-factor", "No column of the sample sheet divides the assays into groups.", remedy=remedy)
    return factors


def _set_average(study: Study, average: str, notices: Notices) -> None:
    metadata = study.metadata
    metadata.study_variables = metadata.study_variables or [undefined_variable(metadata)]
    for variable in metadata.study_variables:
        variable.average_function = _AVERAGES[average]
    discard_statistics(study, notices)
