"""The files on which a source is tried: other sources' samples, and its own sample cut off."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

_UNRELATED_FILES = {
    "empty.csv": "",
    "letter.txt": "Dear colleague,\n\nthe results follow tomorrow.\n",
    "plain_table.csv": "id,mz,rt,sample_1,sample_2\n1,195.0877,245.2,1200,1300\n2,181.072,160.4,800,950\n",
    "sample_sheet.tsv": "filename\tgroup\na.mzML\tcontrol\nb.mzML\ttreated\n",
    "other.xml": '<?xml version="1.0"?>\n<notes><note id="1"/></notes>\n',
}


def foreign_files(source: str, scratch: Path) -> Iterator[tuple[str, Path]]:
    """Files that this source must not recognise, each with a description for messages."""
    for folder in sorted(_samples_folder().iterdir()):
        if folder.is_dir() and folder.name != source:
            samples = filter(Path.is_file, sorted(folder.rglob("*")))
            yield from ((f"the {folder.name} sample {path.name}", path) for path in samples)
    for name, text in _UNRELATED_FILES.items():
        (scratch / name).write_bytes(text.encode())
        yield f"{name}, which no tool wrote", scratch / name


def _samples_folder() -> Path:
    """The wheel holds a copy of the checkout's `testdata/sources`."""
    here = Path(__file__).parent
    return here / "samples" if (here / "samples").is_dir() else here.parents[2] / "testdata" / "sources"


def cuts(content: bytes) -> list[int]:
    """Lengths at which to cut a file. Some of the cut files may still look complete."""
    first_line = len(content.partition(b"\n")[0])
    return sorted({1, first_line // 2, first_line + 1, *(len(content) * part // 5 for part in range(1, 5))} - {0})


def evident_cut(content: bytes) -> int:
    """A length at which the file is plainly incomplete: it ends the last row after half of its cells."""
    start = content.rstrip().rfind(b"\n") + 1
    row = content[start:].rstrip()
    separator = b"\t" if b"\t" in row else max(b",", b";", key=row.count)
    cells = row.split(separator)
    return start + (len(separator.join(cells[: len(cells) // 2])) if len(cells) > 1 else len(row) // 2)
