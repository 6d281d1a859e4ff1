"""A run's index: its spectrum headers as a Parquet table, with the facts of the run in the table's metadata."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from tomztab.base.diagnostics import Place, TomztabError
from tomztab.base.inputs import open_input
from tomztab.model.columns import Floats, without_float_noise
from tomztab.model.vocabulary import Param

VERSION = 1
FORMAT_TERMS = {
    "mzML": Param.term("MS:1000584", "mzML format"),
    "mzXML": Param.term("MS:1000566", "ISB mzXML format"),
    "MGF": Param.term("MS:1001062", "Mascot MGF format"),
}
_VERSION_KEY, _FACTS_KEY, _CHECKSUM_KEY = b"tomztab.index.version", b"tomztab.index.run", b"tomztab.index.run.crc32"
_REMAKE = "Make it again with `tomztab index`, or give the run itself."

_AS_STATED = (
    *("ms_level", "precursor_charge", "precursor_intensity", "peaks", "centroided", "total_ion_current"),
    *("base_peak_mz", "base_peak_intensity", "injection_ms"),
)
_DERIVED = ("seconds", "precursor_mz", "isolation_low", "isolation_high")
SCHEMA = pa.schema(
    {"id": pa.string(), "is_chromatogram": pa.bool_(), "polarity": pa.int8(), "activation": pa.string()}
    | dict.fromkeys((*_DERIVED, *_AS_STATED), pa.float64())
)
_ROWS_AT_ONCE = 10_000

Stated = str | bytes | float | None
"""A number as the file spells it; None if it is absent."""


@dataclass(frozen=True, kw_only=True)
class Preamble:
    """What a file states about its run before the first spectrum."""

    run_id: str = ""
    source_files: list[str] = field(default_factory=list)
    started: str = ""
    # For "model", "source", "analyzer" and "detector": the accession, name and value of each parameter.
    instrument: dict[str, list[list[str]]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class RunFacts(Preamble):
    file_name: str
    format: str
    sha256: str  # of the file as it is on disk
    content_sha256: str  # the same, unless it is gzipped
    spectra: int
    ms2: int
    chromatograms: int | None
    id_format: str | None  # an accession
    polarities: list[int]
    activations: list[str]  # accessions

    @property
    def format_term(self) -> Param:
        return FORMAT_TERMS[self.format]


@dataclass(frozen=True)
class RunIndex:
    """Only the facts stay in memory, so that a study may have thousands of runs. Each call loads the table again."""

    facts: RunFacts
    open: Callable[[], BinaryIO]
    name: str  # of the file that the user gave

    def headers(self) -> pd.DataFrame:
        """The spectra in the file's order, then the chromatograms."""
        with self.open() as stream, _parquet(stream, self.name) as file:
            table = file.read(SCHEMA.names, use_threads=False).cast(SCHEMA)
            table.validate(full=True)
        frame: pd.DataFrame = table.to_pandas(use_threads=False)
        return frame

    def spectra(self) -> pd.DataFrame:
        return self.headers().iloc[: self.facts.spectra]


def index_bytes(facts: RunFacts, headers: pa.Table) -> bytes:
    from pyarrow import parquet

    text = json.dumps(asdict(facts), sort_keys=True).encode()
    metadata = {_VERSION_KEY: str(VERSION), _FACTS_KEY: text, _CHECKSUM_KEY: str(zlib.crc32(text))}
    sink = pa.BufferOutputStream()
    options = {"compression": "zstd", "use_dictionary": False, "write_statistics": False, "store_schema": False}
    with parquet.ParquetWriter(sink, SCHEMA, write_page_checksum=True, **options) as writer:
        writer.write_table(headers.combine_chunks())
        writer.add_key_value_metadata(metadata)
    return bytes(sink.getvalue())


def saved_index(path: Path) -> RunIndex:
    return open_index(lambda: open_input(path), path.name)


def open_index(opener: Callable[[], BinaryIO], name: str) -> RunIndex:
    with opener() as stream, _parquet(stream, name) as file:
        metadata = file.metadata.metadata or {}
        if _VERSION_KEY not in metadata:
            raise TomztabError("not-spectra", "This Parquet file is not a tomztab index.", _REMAKE, Place(name))
        if (version := int(metadata[_VERSION_KEY])) > VERSION:
            message = f"The index has version {version}, and this tomztab reads up to {VERSION}."
            raise TomztabError("index-version", message, "Upgrade tomztab, or give the run itself.", Place(name))
        if zlib.crc32(metadata[_FACTS_KEY]) != int(metadata[_CHECKSUM_KEY]):
            raise ValueError("the run's facts do not match their checksum")
        stated = json.loads(metadata[_FACTS_KEY])
        facts = RunFacts(**{key: stated[key] for key in RunFacts.__dataclass_fields__})
        if file.metadata.num_rows != facts.spectra + (facts.chromatograms or 0):
            raise ValueError("rows are missing")
    return RunIndex(facts, opener, name)


@contextmanager
def _parquet(stream: BinaryIO, name: str) -> Iterator[Any]:
    from pyarrow import parquet

    try:
        yield parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        message = f"The index is truncated or damaged ({str(error).strip()[:200]})."
        raise TomztabError("damaged-index", message, _REMAKE, Place(name)) from error


class Header(NamedTuple):
    """What a file states of one spectrum or chromatogram."""

    id: str | bytes
    is_chromatogram: bool = False
    polarity: int = 0
    activation: str = ""  # accessions, separated by blanks
    time: Stated = None
    seconds_per_unit: Stated = None
    selected_mz: Stated = None
    isolation_target: Stated = None
    isolation_below: Stated = None
    isolation_above: Stated = None
    ms_level: Stated = None
    precursor_charge: Stated = None
    precursor_intensity: Stated = None
    peaks: Stated = None
    centroided: Stated = None
    total_ion_current: Stated = None
    base_peak_mz: Stated = None
    base_peak_intensity: Stated = None
    injection_ms: Stated = None


def header_table(headers: Iterable[Sequence[Stated]]) -> pa.Table:
    """From `Header`s, or plain tuples in their order."""
    remaining, batches = iter(headers), []
    while rows := list(islice(remaining, _ROWS_AT_ONCE)):
        batches.append(_batch(dict(zip(Header._fields, zip(*rows, strict=True), strict=True))))
    return pa.Table.from_batches(batches, SCHEMA)


def _batch(stated: dict[str, Sequence[Stated]]) -> pa.RecordBatch:
    numbers = {name: _numbers(values) for name, values in stated.items() if name not in SCHEMA.names[:4]}
    selected, target = (np.where(numbers[n] > 0, numbers[n], np.nan) for n in ("selected_mz", "isolation_target"))
    centre = np.where(np.isnan(target), selected, target)
    derived = {
        "seconds": without_float_noise(numbers["time"] * numbers["seconds_per_unit"]),
        "precursor_mz": np.where(np.isnan(selected), target, selected),
        "isolation_low": centre - numbers["isolation_below"],
        "isolation_high": centre + numbers["isolation_above"],
    }
    columns = stated | numbers | derived
    return pa.record_batch([pa.array(columns[each.name], each.type, from_pandas=True) for each in SCHEMA], SCHEMA)


def _numbers(values: Sequence[Stated]) -> Floats:
    try:
        numbers = np.array(values, dtype=np.float64)
    except ValueError:
        numbers = np.array([math.nan if value is None else as_number(value) for value in values])
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)


def as_number(value: str | bytes | float) -> float:
    """NaN if it is not a number: the value then counts as not stated."""
    try:
        return float(value)
    except ValueError:
        return math.nan
