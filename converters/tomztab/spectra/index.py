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
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa

from tomztab.base.diagnostics import Place, TomztabError
from tomztab.base.inputs import open_input
from tomztab.model.vocabulary import Param

if TYPE_CHECKING:  # `tomztab index` runs without pandas
    import pandas as pd

    from tomztab.model.columns import Floats

VERSION = 2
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
_OF_A_PRECURSOR = ("precursor_mz", "precursor_charge", "isolation_target", "isolation_low", "isolation_high")
_PRECURSOR = pa.struct(dict.fromkeys(_OF_A_PRECURSOR, pa.float64()))
_SINCE_VERSION_2 = {
    **dict.fromkeys(("isolation_target", "inverse_mobility", "drift_ms"), pa.float64()),
    "other_precursors": pa.list_(_PRECURSOR),
}
SCHEMA = pa.schema(
    {"id": pa.string(), "is_chromatogram": pa.bool_(), "polarity": pa.int8(), "activation": pa.string()}
    | dict.fromkeys((*_DERIVED, *_AS_STATED), pa.float64())
    | _SINCE_VERSION_2
)
_ROWS_AT_ONCE = 2_000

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
    version: int

    def headers(self) -> pd.DataFrame:
        """The spectra in the file's order, then the chromatograms."""
        with self.open() as stream, _parquet(stream, self.name) as file:
            absent = _SINCE_VERSION_2 if self.version < 2 else {}
            table = file.read([name for name in SCHEMA.names if name not in absent], use_threads=False)
            for name, kind in absent.items():
                table = table.append_column(name, pa.nulls(len(table), kind))
            table = table.cast(SCHEMA)
            table.validate(full=True)
        frame: pd.DataFrame = table.to_pandas(use_threads=False)
        if absent:  # nearly all windows are centred on their target
            frame["isolation_target"] = (frame["isolation_low"] + frame["isolation_high"]) / 2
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
    return RunIndex(facts, opener, name, version)


@contextmanager
def _parquet(stream: BinaryIO, name: str) -> Iterator[Any]:
    from pyarrow import parquet

    try:
        yield parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        message = f"The index is truncated or damaged ({str(error).strip()[:200]})."
        raise TomztabError("damaged-index", message, _REMAKE, Place(name)) from error


class Precursor(NamedTuple):
    """What a file states of one ion or window that was isolated."""

    selected_mz: Stated = None
    isolation_target: Stated = None
    isolation_below: Stated = None
    isolation_above: Stated = None
    precursor_charge: Stated = None


class Header(NamedTuple):
    """What a file states of one spectrum or chromatogram, with its first precursor."""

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
    inverse_mobility: Stated = None
    drift_ms: Stated = None
    other_precursors: Sequence[Sequence[Stated]] = ()  # each in the order of `Precursor`


HeaderRow = Sequence[Stated | Sequence[Sequence[Stated]]]
"""A `Header`, or a plain tuple in its order."""


def header_table(headers: Iterable[HeaderRow]) -> pa.Table:
    remaining, batches = iter(headers), []
    while rows := list(islice(remaining, _ROWS_AT_ONCE)):
        *columns, others = zip(*rows, strict=True)
        batches.append(_batch(dict(zip(Header._fields[:-1], columns, strict=True)), others))
    return pa.Table.from_batches(batches, SCHEMA)


def _batch(stated: dict[str, Sequence[Stated]], others: Sequence[Sequence[Sequence[Stated]]]) -> pa.RecordBatch:
    numbers = {name: _numbers(values) for name, values in stated.items() if name not in SCHEMA.names[:4]}
    # To 15 digits, so that 4.0509 minutes are 243.054 seconds and not 243.05399999999997.
    seconds = [float(f"{each:.15g}") for each in (numbers["time"] * numbers["seconds_per_unit"]).tolist()]
    columns = stated | numbers | _precursor_columns(numbers) | {"seconds": seconds}
    arrays = [pa.array(columns[each.name], each.type, from_pandas=True) for each in list(SCHEMA)[:-1]]
    return pa.record_batch([*arrays, _precursor_lists(others)], SCHEMA)


def _precursor_columns(stated: dict[str, Floats]) -> dict[str, Floats]:
    selected, target = (np.where(stated[n] > 0, stated[n], np.nan) for n in ("selected_mz", "isolation_target"))
    centre = np.where(np.isnan(target), selected, target)
    return {
        "precursor_mz": np.where(np.isnan(selected), target, selected),
        "precursor_charge": stated["precursor_charge"],
        "isolation_target": target,
        "isolation_low": centre - stated["isolation_below"],
        "isolation_high": centre + stated["isolation_above"],
    }


def _precursor_lists(others: Sequence[Sequence[Sequence[Stated]]]) -> pa.Array:
    """Null for the many spectra that have no second precursor."""
    precursors = [precursor for of_spectrum in others for precursor in of_spectrum]
    if not precursors:
        return pa.nulls(len(others), pa.list_(_PRECURSOR))
    stated = dict(zip(Precursor._fields, map(_numbers, zip(*precursors, strict=True)), strict=True))
    columns = [pa.array(values, from_pandas=True) for values in _precursor_columns(stated).values()]
    counts = np.array([len(each) for each in others])
    offsets = pa.array(np.append(0, counts.cumsum()), pa.int32())
    values = pa.StructArray.from_arrays(columns, fields=list(_PRECURSOR))
    return pa.ListArray.from_arrays(offsets, values, mask=pa.array(counts == 0))


def _numbers(values: Sequence[Stated]) -> Floats:
    try:
        numbers = np.fromiter(map(float, values), np.float64, len(values))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        numbers = np.array([math.nan if value is None else as_number(value) for value in values])
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)


def as_number(value: str | bytes | float) -> float:
    """NaN if it is not a number: the value then counts as not stated."""
    try:
        return float(value)
    except ValueError:
        return math.nan
