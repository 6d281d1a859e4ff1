"""Run indexes, pairing runs with files, inferring and checking links."""

from tomztab.spectra.account import Linking
from tomztab.spectra.describe import describe_spectra
from tomztab.spectra.index import RunIndex
from tomztab.spectra.kinds import is_spectra_file
from tomztab.spectra.linking import check_links, link_spectra

__all__ = ["Linking", "RunIndex", "check_links", "describe_spectra", "is_spectra_file", "link_spectra"]
