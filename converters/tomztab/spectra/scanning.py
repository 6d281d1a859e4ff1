"""Reading one spectra file into its index."""

from __future__ import annotations

import hashlib
import io
import re
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pyarrow as pa

from tomztab.base.inputs import open_input, sha256
from tomztab.base.options import Progress, no_progress
from tomztab.model import terms
from tomztab.spectra.formats import Kind, kind_of
from tomztab.spectra.index import Preamble, RunFacts, RunIndex, header_table, index_bytes, open_index, saved_index

if TYPE_CHECKING:
    from tomztab.spectra.formats.mgf import Entry

# Files often declare a format that their ids do not have, so only the ids count.
_ID_FORMATS = {
    "MS:1000768": r"controllerType=\d+ controllerNumber=\d+ scan=\d+",
    "MS:1000769": r"function=\d+ process=\d+ scan=\d+",
    "MS:1000770": r"sample=\d+ period=\d+ cycle=\d+ experiment=\d+",
    "MS:1001508": r"scanId=\d+",
    "MS:1002818": r"frame=\d+ scan=\d+",
    "MS:1003283": r"frame=\d+",
    "MS:1000776": r"scan=\d+",
    "MS:1000774": r"index=\d+",
    "MS:1000777": r"spectrum=\d+",
}


def scan(path: Path, progress: Progress = no_progress) -> bytes:
    """The bytes of the file's index. An index is checked and returned unchanged."""
    kind = kind_of(path)
    if kind == "index":
        saved_index(path).headers()
        with open_input(path) as stream:
            return stream.read()
    if kind == "MGF":
        from tomztab.spectra.formats import mgf

        return mgf_index(path, mgf.read_entries(path))
    from tomztab.spectra.formats import mzml, mzxml, xml_files

    preamble = read_preamble(path, kind)
    if kind == "mzML" and (fast := _fast_pass(path, progress)):
        return _index(path, kind, preamble, *fast)
    with xml_files.parsing(path, kind), open_input(path) as stream:
        headers = header_table((mzml if kind == "mzML" else mzxml).read_headers(stream))
    return _index(path, kind, preamble, headers)


def mgf_index(path: Path, entries: list[Entry]) -> bytes:
    from tomztab.spectra.formats import mgf

    return _index(path, "MGF", Preamble(), header_table(mgf.headers_of(entries)))


def index_in_memory(content: bytes, path: Path) -> RunIndex:
    return open_index(lambda: io.BytesIO(content), path.name)


def read_preamble(path: Path, kind: Kind) -> Preamble:
    """The run's id, source files and instrument. Only the start of the file is read."""
    if kind == "index":
        return saved_index(path).facts
    if kind == "MGF":
        return Preamble()
    from tomztab.spectra.formats import mzml, mzxml, xml_files  # pyteomics takes a second to load

    with xml_files.parsing(path, kind):
        preamble: Preamble = (mzml if kind == "mzML" else mzxml).read_preamble(path)
    return preamble


def _fast_pass(path: Path, progress: Progress) -> tuple[pa.Table, str] | None:
    """The headers and the content's hash, or None if pyteomics must take over."""
    from tomztab.spectra.formats import mzml_fast, xml_files

    digest, size = hashlib.sha256(), path.stat().st_size
    with xml_files.parsing(path, "mzML"), open_input(path) as stream:

        def see(block: bytes) -> None:
            digest.update(block)
            progress("Scanning", *((0, 1) if gzipped else (stream.tell(), size)))

        gzipped = _is_gzipped(path)
        try:
            return header_table(mzml_fast.read_headers(stream, see)), digest.hexdigest()
        except mzml_fast.NeedsFullParser:
            return None


def _is_gzipped(path: Path) -> bool:
    with path.open("rb") as raw, open_input(path) as content:
        return raw.read(2) != content.read(2)


def _index(path: Path, kind: str, preamble: Preamble, headers: pa.Table, content_hash: str | None = None) -> bytes:
    if content_hash is None:
        with open_input(path) as stream:
            content_hash = hashlib.file_digest(cast(io.BufferedReader, stream), "sha256").hexdigest()
    # With NumPy, because Arrow's functions take longer to load than this takes to run.
    is_spectrum, polarities = ~headers["is_chromatogram"].to_numpy(), headers["polarity"].to_numpy()
    ids, levels, activations = (headers[name].to_numpy()[is_spectrum] for name in ("id", "ms_level", "activation"))
    signs = [set(each.tolist()) - {0} for each in (polarities[is_spectrum], polarities)]
    facts = RunFacts(
        **asdict(preamble),
        file_name=path.name,
        format=kind,
        sha256=sha256(path) if _is_gzipped(path) else content_hash,
        content_sha256=content_hash,
        spectra=len(ids),
        ms2=int((levels == 2).sum()),
        chromatograms=len(headers) - len(ids) if kind == "mzML" else None,
        id_format=_id_format(ids),
        polarities=sorted(signs[0] or signs[1], reverse=True),
        activations=sorted(set(" ".join(set(activations)).split())),
    )
    return index_bytes(facts, headers)


def _id_format(ids: Collection[str]) -> str | None:
    """The accession of the format that all these ids have."""
    if not len(ids):
        return None
    fitting = (name for name, form in _ID_FORMATS.items() if all(map(re.compile(form, re.ASCII).fullmatch, ids)))
    return next(fitting, terms.ANY_SPECTRUM_ID.accession)
