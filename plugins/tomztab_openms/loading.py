"""Loading a map, and restoring the ids and intensities that pyOpenMS rounds.

pyOpenMS loads a file in a process of its own, because it can crash or hang on a damaged one, prints from C++ and
cannot be interrupted.
"""

from __future__ import annotations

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

from tomztab.plugin import Place, Request, TomztabError, limits
from tomztab_openms import extraction, root_of
from tomztab_openms.extraction import Content
from tomztab_openms.screening import WRITE_AGAIN, Stated, refuse_malformed, screen
from tomztab_openms.staging import stage

_RESULT = "content.pickle"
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
