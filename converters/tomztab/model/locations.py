"""File names and the URIs that stand for them. All on text alone, the same on every system."""

from __future__ import annotations

import re
from urllib.parse import quote, unquote

URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?:[A-Za-z0-9._~:/?#@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})+")
_DEFAULT_BASE = "file:///"
_RUN_EXTENSIONS = re.compile(
    r"(?:\.(?:gz|zip|mzml|mzxml|mzdata|mz5|mgf|raw|d|wiff2?|scan|cdf|abf|ibf|lcd|qgd|baf|tdf|chrom"
    r"|featurexml|consensusxml|parquet))+$",
    re.IGNORECASE,
)


def file_name(location: str) -> str:
    """The last part of a path or URI, decoded."""
    text = unquote(location) if URI.fullmatch(location) else location
    return re.split(r"[/\\]", text.rstrip("/\\"))[-1]


def run_stem(location: str) -> str:
    """A run's name without folders and the extensions of raw and spectra files: `C:\\x\\a.1.mzML.gz` is `a.1`."""
    name = file_name(location).strip()
    return _RUN_EXTENSIONS.sub("", name) or name


def uri_of_name(name: str, base: str = _DEFAULT_BASE) -> str:
    """Where a file of this name is taken to lie."""
    return base + ("" if base.endswith("/") else "/") + quote(name, safe="", errors="replace")


def repaired_uri(location: str) -> str:
    """A stated location as an absolute URI. A relative path keeps only its file name."""
    text = location.strip()
    if drive := re.fullmatch(r"(?:file:[/\\]*)?([A-Za-z]:[/\\].*)", text, re.IGNORECASE | re.DOTALL):
        text = _DEFAULT_BASE + drive[1]
    elif text.startswith(("\\\\", "//")):
        text = "file:" + text
    elif text.startswith("/"):
        text = "file://" + text
    elif not re.match(r"[A-Za-z][A-Za-z0-9+.-]+:.", text):
        return uri_of_name(file_name(unquote(text)) or "unknown")
    if URI.fullmatch(text):
        return text
    reserved = "/:@!$&'()*+,;=%" + ("" if text.lower().startswith("file:") else "?#")
    return quote(re.sub(r"%(?![0-9A-Fa-f]{2})", "%25", text.replace("\\", "/")), safe=reserved, errors="replace")


def rebased(location: str, base: str) -> str:
    """The location under `base` if only a file name was known; otherwise unchanged."""
    only_a_name = re.fullmatch(r"file:/+[^/]+", location)
    return uri_of_name(file_name(location), repaired_uri(base)) if only_a_name else location
