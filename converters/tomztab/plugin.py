"""All that a source may import from tomztab. docs/plugin-reference.md describes it."""

from tomztab import limits
from tomztab.builder.injections import Injection
from tomztab.builder.study import build_study
from tomztab.chemistry.adducts import Adduct, parse_adduct
from tomztab.chemistry.formulas import formula_mass, normalise_formula
from tomztab.contract import Request, Source, SourceOption
from tomztab.diagnostics import ColumnLedger, Notices, Place, TomztabError, UsageError, listed
from tomztab.inputs import open_input
from tomztab.model import terms
from tomztab.model.columns import NOT_CALCULABLE, opt_name
from tomztab.model.locations import file_name, repaired_uri, run_stem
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
from tomztab.model.param import Param
from tomztab.model.study import Peaks, Study
from tomztab.model.usi import usi_scans
from tomztab.mztabm.reader import is_mztabm
from tomztab.mztabm.repair.source import read_repaired as read_mztabm
from tomztab.options import Options
from tomztab.tabular.ids import whole_numbers
from tomztab.tabular.lines import read_lines
from tomztab.tabular.peek import Peek, column_key
from tomztab.tabular.table import Table

__all__ = [
    "NOT_CALCULABLE",
    "Adduct",
    "Assay",
    "ColumnLedger",
    "Contact",
    "Database",
    "Injection",
    "Instrument",
    "Metadata",
    "Notices",
    "Options",
    "Param",
    "Peaks",
    "Peek",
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
    "build_study",
    "column_key",
    "file_name",
    "formula_mass",
    "is_mztabm",
    "limits",
    "listed",
    "normalise_formula",
    "open_input",
    "opt_name",
    "parse_adduct",
    "read_lines",
    "read_mztabm",
    "repaired_uri",
    "run_stem",
    "terms",
    "usi_scans",
    "whole_numbers",
]
