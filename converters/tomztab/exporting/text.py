"""Writing a table as CSV or TSV, and as the three tables of Workflow4Metabolomics."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

from tomztab.base.diagnostics import Notices, listed
from tomztab.base.options import Progress
from tomztab.exporting.columns import Column, Matrix, Table
from tomztab.exporting.tables import SPECTRA, group_names, sample_heads, sample_table
from tomztab.model import terms
from tomztab.model.columns import joined_cells
from tomztab.model.names import numbered_as
from tomztab.model.sample_types import assay_values, control_roles
from tomztab.model.study import Study
from tomztab.mztabm.cells import NULL, format_rows, guarded


@dataclass(frozen=True)
class Dialect:
    separator: str
    missing: str
    needs_quotes: str  # a pattern
    start: bytes = b""


DIALECTS = {
    # Excel reads UTF-8 only after a byte order mark, and splits at semicolons in many countries.
    "csv": Dialect(",", "", r'[",;\t\r\n]', codecs.BOM_UTF8),
    "tsv": Dialect("\t", "", r'["\t\r\n]'),
    # R's read.table takes an apostrophe as a quote and # as the start of a comment, except between quotes.
    "w4m": Dialect("\t", "NA", r"""["'#\t\r\n]"""),
}
W4M_FILES = ("dataMatrix", "sampleMetadata", "variableMetadata")
_W4M_HEADS = {
    "exp_mass_to_charge": "mz",
    "retention_time_in_seconds": "rt",
    "study variable": "class",
    "sample": "name",
    terms.INJECTION_ORDER.name: "injectionOrder",
    terms.BATCH.name: "batch",
}
_RESERVED_IN_R = {"NA", "NULL", "NaN", "Inf", "TRUE", "FALSE", "if", "else", "for", "in", "next", "repeat", "while"}


def write_text(table: Table, stream: BinaryIO, dialect: Dialect, progress: Progress) -> None:
    heads = _cells(pa.array(table.heads(), pa.large_string()), dialect)
    stream.write(dialect.start + dialect.separator.join(heads.to_pylist()).encode() + b"\n")
    parts = [part for part in table.parts if isinstance(part, Column) or part.heads]
    for block in table.blocks():
        cells = [
            _cells(part.cells[block], dialect) if isinstance(part, Column) else _numbers(part, block, dialect)
            for part in parts
        ]
        lines = joined_cells(*cells, between=dialect.separator).cast(pa.large_binary()).to_pylist()
        stream.write(b"\n".join([*lines, b""]))
        progress("Writing", block.stop, len(table))


def _cells(texts: pa.Array, dialect: Dialect) -> pa.Array:
    cells = guarded(texts)
    if (special := pc.match_substring_regex(cells, dialect.needs_quotes)).true_count:
        cells = pc.if_else(special, joined_cells('"', pc.replace_substring(cells, '"', '""'), '"'), cells)
    return cells.fill_null(dialect.missing)


def _numbers(matrix: Matrix, block: slice, dialect: Dialect) -> pa.Array:
    rows = pc.binary_replace_slice(format_rows(matrix.values[block]), 0, 1, "")  # without the first tab
    rows = pc.replace_substring(rows, NULL, dialect.missing)
    return rows if dialect.separator == "\t" else pc.replace_substring(rows, "\t", dialect.separator)


def w4m_tables(study: Study, variables: Table, notices: Notices) -> list[Table]:
    """The tables of `W4M_FILES`, from the features or molecules. They are joined by row and column names."""
    heads = sample_heads(study.metadata)
    samples = _r_names(heads)
    if changed := [f"{old} -> {new}" for old, new in zip(heads, samples, strict=True) if old != new]:
        message = f"Sample names were made valid in R: {listed(changed, 3)}. The column 'name' keeps the originals."
        notices.info("names-changed", message)
    ids, *columns = (part for part in variables.parts if isinstance(part, Column) and part.head != SPECTRA)
    rows = _r_names(f"{ids.head.removesuffix('_ID')}{number or ''}" for number in ids.cells.to_pylist())
    abundances = next(part for part in variables.parts if isinstance(part, Matrix) and part.of_samples)
    described = [part for part in sample_table(study).parts if isinstance(part, Column)]
    types = _text("sampleType", _sample_types(study, notices))
    return [
        Table(W4M_FILES[0], [_text(W4M_FILES[0], rows), replace(abundances, heads=samples)]),
        Table(W4M_FILES[1], [_text(W4M_FILES[1], samples), *_for_r([types, *described])]),
        Table(W4M_FILES[2], [_text(W4M_FILES[2], rows), *_for_r([ids, *columns])]),
    ]


def _text(head: str, cells: list[str]) -> Column:
    return Column(head, pa.array(cells, pa.large_string()))


def _for_r(columns: list[Column]) -> list[Column]:
    filled = [column for column in columns if column.cells.null_count < len(column.cells)]
    heads = _r_names(_W4M_HEADS.get(column.head, column.head) for column in filled)
    return [replace(column, head=head) for column, head in zip(filled, heads, strict=True)]


def _sample_types(study: Study, notices: Notices) -> list[str]:
    """`pool`, `blank` and `sample` are the words that batch correction looks for. Other stated types stay."""
    stated = assay_values(study.metadata, terms.SAMPLE_TYPE)
    words = {"pooled": "pool", "blank": "blank"}
    heads = sample_heads(study.metadata)
    roles, from_names = control_roles(stated, group_names(study.metadata), heads)
    types = [
        words.get(role, "sample" if from_names else kind or "sample") for role, kind in zip(roles, stated, strict=True)
    ]
    if from_names and (
        guessed := [f"{head}: {kind}" for head, kind in zip(heads, types, strict=True) if kind != "sample"]
    ):
        message = f"The file states no sample types, so they were taken from the names: {listed(guessed, 12)}."
        notices.info("sample-types-guessed", message, remedy="To state them, convert with a column 'sample type'.")
    return types


def _r_names(names: Iterable[str]) -> list[str]:
    """Unique names that R leaves as they are."""
    valid = []
    for name in names:
        letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
        word = re.sub(r"[^A-Za-z0-9._]+", "_", letters)
        valid.append(word if word[:1].isalpha() and word not in _RESERVED_IN_R else f"X{word}")
    return numbered_as("{}.{}", valid)
