"""What is measured, against what, and what it must reach."""

from __future__ import annotations

from dataclasses import dataclass

Command = tuple[str, ...]  # the arguments of a Python process


@dataclass(frozen=True)
class Case:
    name: str
    inputs: tuple[str, ...]
    work: Command
    baseline: Command
    most_time: float  # as a multiple of the baseline's
    most_megabytes: float = float("inf")
    most_memory: float = float("inf")  # as a multiple of the baseline's


def _tomztab(*arguments: str) -> Command:
    return ("-m", "tomztab", *arguments)


def _convert(name: str, *options: str) -> Command:
    return _tomztab("convert", name, "--polarity", "positive", "--quiet", "-o", "out.mztab", *options)


def _export(output: str) -> Command:
    return _tomztab("export", "small.mztab", "--quiet", "-o", output)


def _merge(*names: str) -> Command:
    return _tomztab("merge", *names, "--quiet", "-o", "out.mztab")


def _pandas(name: str, copies: int = 1, options: str = "") -> Command:
    return ("-c", f"import pandas; table = pandas.read_csv('{name}'{options})" + "; table.to_csv('out.csv')" * copies)


def _against_pandas(case: str, name: str, options: str = "") -> Case:
    return Case(case, (name,), _convert(name), _pandas(name, options=options), 1 / 3)


def _tenfold(case: str, name: str, most_megabytes: float = float("inf")) -> Case:
    return Case(case, (name, "legacy.csv"), _convert(name), _convert("legacy.csv"), 12, most_megabytes, 12)


# Left to itself, pyteomics would first try to download the vocabulary.
_ITERATE = """
import gzip, importlib.resources
from psims.controlled_vocabulary import ControlledVocabulary
from pyteomics import mzml
with gzip.open(importlib.resources.files('psims.controlled_vocabulary.vendor') / 'psi-ms.obo.gz') as file:
    cv = ControlledVocabulary.from_obo(file)
for spectrum in mzml.MzML('run.mzML', use_index=False, decode_binary=False, cv=cv):
    pass
"""
_POLARS = """
import os
os.environ['POLARS_MAX_THREADS'] = '2'
import polars
table = polars.read_csv('legacy.csv')
table.write_csv('out.1.csv')
table.write_csv('out.2.csv')
"""
_READ = "from pyteomics import mztab; mztab.MzTab('legacy.mztab')"
_LOAD = "import pyopenms as oms; oms.FeatureXMLFile().load('features.featureXML', oms.FeatureMap())"

_SMALL_PAIR, _LARGE_PAIR = ("small.mztab", "small_negative.mztab"), ("large.mztab", "large_negative.mztab")
_ANNOTATIONS = ("gnps.tsv", "structures.tsv", "classes.tsv")

CASES = (
    Case("convert", ("legacy.csv",), _convert("legacy.csv"), _pandas("legacy.csv", copies=2), 1 / 5, 800),
    Case("convert-2-jobs", ("legacy.csv",), _convert("legacy.csv", "--jobs", "2"), ("-c", _POLARS), 1.8, 800),
    Case(
        "validate-2-jobs", ("legacy.mztab",), _tomztab("validate", "legacy.mztab", "-j2"), ("-c", _READ), 1 / 15, 1000
    ),
    Case("validate", ("legacy.mztab",), _tomztab("validate", "legacy.mztab"), ("-c", _READ), 1 / 8, 1000),
    Case("index", ("run.mzML",), _tomztab("index", "run.mzML", "-o", "out.parquet"), ("-c", _ITERATE), 1 / 15, 500),
    _against_pandas("annotated", "annotated.csv"),
    Case(
        "annotations",
        ("legacy.csv", *_ANNOTATIONS),
        _convert("legacy.csv", *(f"--annotations={name}" for name in _ANNOTATIONS)),
        _convert("legacy.csv"),
        most_time=1.5,
        most_megabytes=800,
    ),
    _against_pandas("msdial", "Height_msdial.txt", ", sep='\\t', skiprows=4"),
    _against_pandas("modular", "modular.csv"),
    Case("xcms", ("xcms.csv", "legacy.csv"), _convert("xcms.csv"), _convert("legacy.csv"), 1.5),
    Case("progenesis", ("progenesis.csv", "legacy.csv"), _convert("progenesis.csv"), _convert("legacy.csv"), 1.5),
    Case("featurexml", ("features.featureXML",), _convert("features.featureXML"), ("-c", _LOAD), 1.4),
    Case("export-csv", ("small.mztab",), _export("out.export.csv"), _tomztab("validate", "small.mztab"), 2, 1000),
    Case("export-xlsx", ("small.mztab",), _export("out.xlsx"), _tomztab("validate", "small.mztab"), 40, 1000),
    Case("merge", _SMALL_PAIR, _merge(*_SMALL_PAIR), _tomztab("validate", *_SMALL_PAIR), 3, 1000),
    Case("10x-merge", (*_SMALL_PAIR, *_LARGE_PAIR), _merge(*_LARGE_PAIR), _merge(*_SMALL_PAIR), 12, most_memory=12),
    _tenfold("10x-rows", "long.csv"),
    _tenfold("10x-samples", "wide.csv"),
    _tenfold("100000x1000", "huge.csv", 4000),
    Case(
        "10x-runs",
        ("30_runs.csv", "30_runs", "300_runs.csv", "300_runs"),
        _convert("300_runs.csv", "--spectra", "300_runs"),
        _convert("30_runs.csv", "--spectra", "30_runs"),
        most_time=12,
        most_memory=12,
    ),
)
