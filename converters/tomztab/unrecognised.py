"""What to tell a user whose file no source claims."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tomztab.contract import Source
from tomztab.diagnostics import Place, TomztabError, listed
from tomztab.table_command import table_advice
from tomztab.tabular.peek import Peek, layouts

UNRECOGNISED = "unrecognised"
_SPECTRA_ROOTS = ("mzML", "indexedmzML", "mzXML")
_SHEET_KEYS = ("filename", "file name", "sample name", "sample_name", "sample", "comment[data file]", "msfile")
_MZ = re.compile(r"(?:^|[\W_])(?:m/?z|m\.z|mzmed|mass)(?:$|[\W_])", re.IGNORECASE)


def unrecognised(peek: Peek, sources: Sequence[Source]) -> TomztabError:
    if known := _companion(peek):
        seen, remedy = known
    else:
        seen, advice = _seen(peek)
        signs = "".join(f"\n  {source.name}: {source.looks_for}" for source in sources if source.looks_for)
        remedy = f"{advice}\nThe sources look for:{signs}"
    return TomztabError(UNRECOGNISED, f"No source recognises this file. It is {seen}.", remedy, Place(peek.name))


def _companion(peek: Peek) -> tuple[str, str] | None:
    """What the file is and which option takes it, if it is one of those that go beside a result."""
    if peek.xml_root in _SPECTRA_ROOTS or peek.head.startswith(b"PAR1"):
        return "a spectra file or index, which holds no features", "Give it with --spectra, beside a feature table."
    if "BEGIN IONS" in peek.text[:100_000]:
        return "an MGF file, which holds no abundances", "Give it with --mgf, beside its feature table."
    if peek.name.lower().endswith((".yaml", ".yml")):
        return "a metadata file, by its name", "Give it with --metadata, beside a feature table."
    return None


def _seen(peek: Peek) -> tuple[str, str]:
    """What the file seems to be, and what to do with such a file."""
    if not peek.text.strip():
        return "empty", "Export or copy it again."
    if peek.xml_root:
        return f"XML with the root element <{peek.xml_root}>", "Export a feature table."
    tables = layouts(peek, _SHEET_KEYS) or layouts(peek, None)
    if tables and not any(map(_MZ.search, tables[0].names)) and peek.header(_SHEET_KEYS):
        return "a sample metadata table with no m/z column", "Give it with --samples, beside a feature table."
    if tables := layouts(peek, None):
        return f"a table with the columns {listed(tables[0].names, 8)}", table_advice(peek, tables[0])
    if b"\0" in peek.head:
        return "binary data", "Export a feature table as text."
    return f"text that starts with {listed([peek.text.lstrip().partition(chr(10))[0]])}", "Export a feature table."
