"""All that a source may import from tomztab. docs/plugin-reference.md describes it."""

from tomztab.annotations.given import LowerIsBetter
from tomztab.annotations.identity_text import Identity, read_identity
from tomztab.base import limits
from tomztab.base.diagnostics import ColumnLedger, Notices, Place, TomztabError, UsageError, listed
from tomztab.base.inputs import open_input
from tomztab.base.options import Options
from tomztab.chemistry.adducts import Adduct, adduct_charges, parse_adduct
from tomztab.chemistry.formulas import formula_mass, normalise_formula
from tomztab.chemistry.lipids import sum_composition
from tomztab.model import terms
from tomztab.model.columns import NOT_CALCULABLE, TEXT, Floats, Integers, Mask, opt_name
from tomztab.model.metadata import (
    Assay,
    Contact,
    Database,
    Instrument,
    Metadata,
    Protocol,
    Run,
    Sample,
    Software,
    StudyVariable,
    StudyVariableGroup,
    Vocabulary,
)
from tomztab.model.names import file_name, name_key, numbered_names, repaired_uri, run_finder, run_stem, usi_scans
from tomztab.model.study import Peaks, Study
from tomztab.model.vocabulary import Param
from tomztab.mztabm.reader import is_mztabm
from tomztab.sources.building import Injection, build_study
from tomztab.sources.columns import PerSampleColumns, may_be_sample, numeric_columns, report_non_samples, sample_columns
from tomztab.sources.contract import Request, Source, SourceOption, read_mztabm
from tomztab.sources.ions import accession_databases, fitting_adducts, ion_mz
from tomztab.tabular.derived import is_derived_column
from tomztab.tabular.lines import read_lines
from tomztab.tabular.numbers import read_numbers, whole_numbers
from tomztab.tabular.peek import Peek, column_key
from tomztab.tabular.table import Table

__all__ = [
    "NOT_CALCULABLE",
    "TEXT",
    "Adduct",
    "Assay",
    "ColumnLedger",
    "Contact",
    "Database",
    "Floats",
    "Identity",
    "Injection",
    "Instrument",
    "Integers",
    "LowerIsBetter",
    "Mask",
    "Metadata",
    "Notices",
    "Options",
    "Param",
    "Peaks",
    "Peek",
    "PerSampleColumns",
    "Place",
    "Protocol",
    "Request",
    "Run",
    "Sample",
    "Software",
    "Source",
    "SourceOption",
    "Study",
    "StudyVariable",
    "StudyVariableGroup",
    "Table",
    "TomztabError",
    "UsageError",
    "Vocabulary",
    "accession_databases",
    "adduct_charges",
    "build_study",
    "column_key",
    "file_name",
    "fitting_adducts",
    "formula_mass",
    "ion_mz",
    "is_derived_column",
    "is_mztabm",
    "limits",
    "listed",
    "may_be_sample",
    "name_key",
    "normalise_formula",
    "numbered_names",
    "numeric_columns",
    "open_input",
    "opt_name",
    "parse_adduct",
    "read_identity",
    "read_lines",
    "read_mztabm",
    "read_numbers",
    "repaired_uri",
    "report_non_samples",
    "run_finder",
    "run_stem",
    "sample_columns",
    "sum_composition",
    "terms",
    "usi_scans",
    "whole_numbers",
]
