"""An mzTab-M file as plain text cells, read without tomztab."""

import gzip
import io

from pyteomics.mztab import MzTab

_ROWS_OF_HEADER = {"SMH": "SML", "SFH": "SMF", "SEH": "SME"}


class Written:
    """`metadata` maps keys to values; `molecules`, `features` and `evidence` are lists of dicts of cells."""

    def __init__(self, path, messages=""):
        self.path, self.messages = path, messages
        content = path.read_bytes()
        self.text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode()
        self.metadata, headers, rows = {}, {}, {"SML": [], "SMF": [], "SME": []}
        for prefix, *cells in (line.split("\t") for line in self.text.split("\n")):
            if prefix == "MTD":
                self.metadata[cells[0]] = cells[1]
            elif prefix in _ROWS_OF_HEADER:
                headers[_ROWS_OF_HEADER[prefix]] = cells
            elif prefix in rows:
                rows[prefix].append(dict(zip(headers[prefix], cells, strict=True)))
        self.molecules, self.features, self.evidence = rows.values()

    def by_pyteomics(self):
        """The file as an independent reader sees it."""
        return MzTab(io.StringIO(self.text))

    def results(self):
        """All but the lines that name the input, for comparing two forms of one table."""
        ignored = ("mzTab-ID", "tomztab input", "-setting[")
        return [line for line in self.text.split("\n") if not any(word in line for word in ignored)]


def column(rows, name):
    return [row[name] for row in rows]
