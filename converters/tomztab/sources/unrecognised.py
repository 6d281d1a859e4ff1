"""The error for a file that no source recognises: what it seems to be, and what to do with it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from tomztab.base.diagnostics import Place, TomztabError, listed
from tomztab.base.options import Options
from tomztab.sources.contract import Source
from tomztab.sources.table_guess import holds_abundances, table_advice
from tomztab.tabular.peek import Layout, Peek, layouts

UNRECOGNISED = "unrecognised"
_SPECTRA_ROOTS = ("mzML", "indexedmzML", "mzXML")
_SHEET_KEYS = ("filename", "file name", "sample name", "sample_name", "sample", "comment[data file]", "msfile")
_NOT_A_COLUMN = re.compile(r"spectrom|\d\.\d")
_MZ = re.compile(r"(?:^|[\W_])(?:m/?z|m\.z|mzmed|(?:pep)?mass)(?:$|[\W_])", re.IGNORECASE)


class _Unrecognised(TomztabError):
    """Keeps what is needed to word the advice again, once the user's options are known."""

    peek: Peek
    sources: Sequence[Source]

    def __reduce__(self) -> tuple[object, ...]:
        return TomztabError, (self.code, self.message, self.remedy, self.place)


def keep_given_options(error: TomztabError, options: Options, output: Path | None) -> None:
    """Put the user's options into the command that the error suggests, if it suggests one."""
    if isinstance(error, _Unrecognised):
        error.remedy = unrecognised(error.peek, error.sources, options, output).remedy


def unrecognised(
    peek: Peek, sources: Sequence[Source], options: Options | None = None, output: Path | None = None
) -> TomztabError:
    if known := _companion(peek):
        seen, remedy = known
    else:
        seen, advice = _seen(peek, options, output)
        signs = "".join(f"\n  {source.name}: {source.looks_for}" for source in sources if source.looks_for)
        remedy = f"{advice}\nThe sources look for:{signs}"
    error = _Unrecognised(UNRECOGNISED, f"No source recognises this file. It is {seen}.", remedy, Place(peek.name))
    error.peek, error.sources = peek, sources
    return error


def _companion(peek: Peek) -> tuple[str, str] | None:
    """What the file is and which option takes it, if it is a companion file of a result."""
    if peek.xml_root in _SPECTRA_ROOTS or peek.head.startswith(b"PAR1"):
        return "a spectra file or index, which holds no features", "Give it with --spectra, beside a feature table."
    if "BEGIN IONS" in peek.text[:100_000]:
        return "an MGF file, which holds no abundances", "Give it with --mgf, beside its feature table."
    if peek.name.lower().endswith((".yaml", ".yml")):
        return "a metadata file, judging by its name", "Give it with --metadata, beside a feature table."
    kind = _kind_of_identifications(peek)
    if kind and not any(holds_abundances(peek, layout) for layout in _layouts_with_mz(peek)):
        return f"{kind}, which holds no abundances", "Give it with --annotations, beside its feature table."
    return None


def _kind_of_identifications(peek: Peek) -> str | None:
    from tomztab.annotations.companions import describe_kind  # only needed when a file is refused

    return describe_kind(peek)


def _seen(peek: Peek, options: Options | None, output: Path | None) -> tuple[str, str]:
    """What the file seems to be, and what to do with such a file."""
    if not peek.text.strip():
        return "empty", "Export or copy it again."
    if peek.xml_root:
        return f"XML with the root element <{peek.xml_root}>", "Export a feature table."
    with_mz = _layouts_with_mz(peek)
    if not with_mz and peek.header(_SHEET_KEYS):
        return "a sample metadata table with no m/z column", "Give it with --samples, beside a feature table."
    if tables := with_mz or layouts(peek, None):
        advice = table_advice(peek, tables[0], options, output)
        if kind := _kind_of_identifications(peek):
            advice += f"\nIf it is {kind}, give it with --annotations, beside its feature table."
        return f"a table with the columns {listed(tables[0].names, 8)}", advice
    if b"\0" in peek.head:
        return "binary data", "Export a feature table as text."
    return f"text that starts with {listed([peek.text.lstrip().partition(chr(10))[0]])}", "Export a feature table."


def _layouts_with_mz(peek: Peek) -> list[Layout]:
    """Some tools write rows of groups or titles above the header, so it is found by its m/z column."""
    return layouts(peek, _is_header_with_mz)


def _is_header_with_mz(names: list[str]) -> bool:
    """A cell of data may hold the word too, as in `mass spectrometry` or `205.097_m/z`."""
    return any(_MZ.search(name) and not _NOT_A_COLUMN.search(name) for name in names) and sum(map(bool, names)) > 1
