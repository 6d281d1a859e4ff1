"""The files that figures come from."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tomztab.model.locations import uri_of_name

MZTAB_M = "MS:1003389"
_ANY_FORMAT = "MS:1001459"  # PSI-MS has no term for CSV or for workbooks
_OF_SOURCE = {"mztabm": MZTAB_M, "mztab1": "MS:1002601"}
_TAB_SEPARATED = "MS:1000914"
_OF_EXTENSION = {"featurexml": "MS:1002824", "consensusxml": "MS:1002825", "tsv": _TAB_SEPARATED}


@dataclass(frozen=True)
class InputFile:
    name: str
    location: str
    format: str  # an accession
    sha256: str | None

    @classmethod
    def named(cls, name: str, format: str, sha256: str | None) -> InputFile:
        """Its location is its name alone, so that no output depends on the working directory."""
        return cls(name, uri_of_name(name), format, sha256)

    def set_apart(self) -> InputFile:
        """For a second file of one name: as if it lay in a folder named by its hash."""
        folder = (self.sha256 or "other")[:12]
        return replace(self, name=f"{folder}/{self.name}", location=uri_of_name(self.name, uri_of_name(folder)))


def table_format(source: str, name: str) -> str:
    extension = name.lower().removesuffix(".gz").rpartition(".")[2]
    return _OF_SOURCE.get(source) or _OF_EXTENSION.get(extension, _ANY_FORMAT)
