"""Loading a map, and restoring the ids and intensities that pyOpenMS rounds.

A file is first copied into the one form that every version of pyOpenMS reads alike on every system: unzipped ASCII.
pyOpenMS loads a file in a process of its own, because it can crash or hang on a damaged one, prints from C++ and
cannot be interrupted.
"""

from __future__ import annotations

import codecs
import ctypes
import os
import pickle
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa

from tomztab.plugin import Peek, Place, Request, TomztabError, limits, read_lines
from tomztab_openms import extraction, root_of
from tomztab_openms.extraction import MASK, PEAK_LISTS, Content
from tomztab_openms.screening import WRITE_AGAIN, Stated, refuse_malformed, screen

_RESULT = "content.pickle"

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
# These declarations are ignored and the encoding is detected: OpenMS declares Latin-1 and writes UTF-8.
_UNRELIABLE = ("iso8859-1", "ascii", "cp1252", "utf")
# Not used, and slow to parse.
_UNUSED = re.compile(
    rb'<(?:quality dim="[01]">[^<\n]*+</quality>|UserParam type="floatList" name="(?:%b)" value="[^"\n]*+"/>)'
    % "|".join(PEAK_LISTS).encode()
)
# The points of a hull as OpenMS writes them. They take most of the load, and only their range in time is used.
_OUTLINE = re.compile(rb'<pt x="%b" y="%b" ?/>(?:\s*+<pt x="%b" y="%b" ?/>){2,}+' % ((rb"\d++\.?+\d*+",) * 4))
_LONGEST_WINDOWS_PATH = 32_768


def load_live(request: Request) -> Content:
    content = extraction.extract(request.live, request.options.peak_lists, request.wants_peaks)
    content["intensities"] = _shortest(content["intensities"])
    content["qualities"] = _shortest(content["qualities"])
    return content


def load_file(request: Request) -> Content:
    peek = request.peek()
    root = root_of(peek)
    if find_spec("pyopenms") is None:
        raise _library_missing("it is not installed", peek.name)
    try:
        with TemporaryDirectory(prefix="tomztab-", ignore_cleanup_errors=True) as folder:
            copy = Path(folder, "map.featureXML" if root == "featureMap" else "map.consensusXML")
            dropped = stage(request, peek, copy)
            stated = screen(copy, root, peek.name)
            content = _load(copy, root, request)
    except subprocess.TimeoutExpired as error:
        message = f"pyOpenMS has not loaded the file after {error.timeout:.0f} seconds, so it is probably damaged."
        raise TomztabError("limit-exceeded", message, WRITE_AGAIN, Place(peek.name)) from None
    except OSError as error:
        message = f"Cannot work on a temporary copy of the file: {error.strerror}."
        remedy = "Make room in the folder for temporary files, or name another in the variable TMPDIR."
        raise TomztabError("temporary-copy", message, remedy, Place(peek.name)) from error
    _restore(content, stated, peek.name)
    content["feature_meta"] = dict(sorted(({name: [] for name in dropped} | content["feature_meta"]).items()))
    content["qualities"] = _shortest(content["qualities"])
    return content


def _load(copy: Path, root: str, request: Request) -> Content:
    name, result = request.path.name, copy.with_name(_RESULT)
    wanted = {"--peak-lists": request.options.peak_lists, "--first-hulls": request.wants_peaks}
    flags = [flag for flag, is_wanted in wanted.items() if is_wanted]
    search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    # The library sees only plain relative names, whatever letters the folder's has.
    done = subprocess.run(
        [sys.executable, "-P", str(Path(extraction.__file__).absolute()), root, copy.name, result.name, *flags],
        cwd=usable_name(copy.parent, name),
        env=os.environ | {"PYTHONPATH": search_path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=limits.LOAD_SECONDS + limits.LOAD_SECONDS_PER_MIB * copy.stat().st_size / limits.MIB,
        check=False,
    )
    if done.returncode == 0:
        content: Content = pickle.loads(result.read_bytes())
        return content
    explained = done.returncode in (extraction.LIBRARY_MISSING, extraction.LOAD_FAILED) and result.exists()
    cause = pickle.loads(result.read_bytes()) if explained else _crash_description(done)
    if explained and done.returncode == extraction.LIBRARY_MISSING:
        raise _library_missing(f"it does not load ({cause})", name)
    refuse_malformed(copy, name)
    raise _load_failed(cause, copy.name, name)


def _crash_description(done: subprocess.CompletedProcess[bytes]) -> str:
    said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return f"it ended with code {done.returncode} {f'({said})' if said else ''}"


def _load_failed(cause: str, copy_name: str, name: str) -> TomztabError:
    line = re.search(r"\( in line (\d+) column", cause)
    # The library's guess at the probable cause is always the file's suffix.
    plain = re.split(r"\n|\( in line", cause.replace(f"While loading '{copy_name}': ", ""))[0]
    message = f"pyOpenMS cannot load the file: {extraction.unmasked(plain)[:300].rstrip('. ')}."
    return TomztabError("bad-xml", message, WRITE_AGAIN, Place(name, int(line[1]) if line else None))


def _library_missing(why: str, name: str) -> TomztabError:
    remedy = (
        "Run `pip install pyopenms`. It has wheels for Linux (x86-64, aarch64), macOS (arm64) and Windows (x86-64); "
        "on another system, convert this file on one of those."
    )
    return TomztabError("missing-library", f"Reading this file needs pyOpenMS, and {why}.", remedy, Place(name))


def _restore(content: Content, stated: Stated, name: str) -> None:
    """Restore the file's ids and intensities: pyOpenMS keeps only 64 bits of an id and 7 digits of a value."""
    loaded, exact = np.array(content["intensities"], np.float32), np.array(stated.intensities)
    with np.errstate(over="ignore"):
        narrowed = exact.astype(np.float32)
    # It also sorts the handles of an element, so the two lists are paired by size.
    theirs, ours = np.argsort(loaded, kind="stable"), np.argsort(narrowed, kind="stable")
    if len(stated.ids) != len(content["ids"]) or not np.array_equal(loaded[theirs], narrowed[ours], equal_nan=True):
        message = "pyOpenMS misreads the file's features or intensities: some are repeated or misplaced."
        raise TomztabError("bad-xml", message, WRITE_AGAIN, Place(name))
    content["intensities"] = exact[ours][np.argsort(theirs)].tolist()
    content["ids"] = [extraction.unmasked(text.decode()) for text in stated.ids]


def _shortest(widened: list[float]) -> list[float]:
    """The shortest decimals that give these float32 values: 17433.81 for 17433.810546875."""
    values: list[float] = pa.array(widened, pa.float32()).cast(pa.string()).cast(pa.float64()).to_numpy().tolist()
    return values


def stage(request: Request, peek: Peek, copy: Path) -> list[str]:
    """Write the copy, and return the names of the peak lists left out. Lines keep their numbers, for messages."""
    dropped: list[str] = []
    encoding = request.options.encoding or _declared_encoding(peek)
    with copy.open("wb") as stream:
        for lines in read_lines(request.path, encoding, request.notices):
            block = _OUTLINE.sub(_earliest_and_latest, b"\n".join(lines))
            if not block.isascii():
                block = block.decode().encode("ascii", "xmlcharrefreplace")
            if b"&" in block:
                block = block.replace(b"&#", MASK.encode())
            if not request.options.peak_lists:
                dropped += [name for name in PEAK_LISTS if name not in dropped and f'"{name}"'.encode() in block]
                block = _UNUSED.sub(b"", block)
            # pyOpenMS wraps whole numbers round at 32 bits.
            stream.write(block.replace(b' type="int"', b' type="string"'))
            stream.write(b"\n")
    return dropped


def _earliest_and_latest(points: re.Match[bytes]) -> bytes:
    parts = points[0].split(b'"')
    times = sorted(parts[1::4], key=float)
    ends = b'<pt x="%b" y="%b"/><pt x="%b" y="%b"/>' % (times[0], parts[3], times[-1], parts[3])
    return ends + b"\n" * points[0].count(b"\n")


def usable_name(folder: Path, source_name: str) -> str:
    """On Windows pyOpenMS fails in a folder with letters outside the code page. The 8.3 name has none."""
    name = str(folder)
    if sys.platform == "win32" and not name.isascii():
        short = ctypes.create_unicode_buffer(_LONGEST_WINDOWS_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(name, short, len(short))
        name = short.value or name
        if name.encode("mbcs", "replace").decode("mbcs") != name:  # a drive can have 8.3 names turned off
            message = f"pyOpenMS cannot work in {folder.parent}, because of the letters in that name."
            remedy = "Name a folder with plain letters in the variable TMPDIR."
            raise TomztabError("temporary-copy", message, remedy, Place(source_name))
    return name


def _declared_encoding(peek: Peek) -> str | None:
    declared = _DECLARED.match(peek.head)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else "ascii"
        return None if name.startswith(_UNRELIABLE) or "<".encode(name) != b"<" else name
    except (LookupError, UnicodeError):
        return None
