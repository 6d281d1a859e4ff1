"""A set of outputs replaces the earlier set whole, and a side output replaces only its own kind."""

import errno
import os
from pathlib import Path

import pytest

from support import EXAMPLE
from support.running import refusal, run, save
from tomztab import TomztabError
from tomztab.base.outputs import check_side_outputs

TABLE = EXAMPLE / "features.csv"
SIDES = {"--summary": "s.json", "--qc": "q.mzQC", "--report": "r.html", "--multiqc": "m_mqc.json"}


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("hard_links", [True, False])
@pytest.mark.parametrize("fault", [OSError(errno.EIO, "failed"), KeyboardInterrupt()])
def test_a_rename_that_fails_leaves_the_earlier_set(monkeypatch, fault, hard_links):
    save("o.mztab", "earlier study")
    save("s.json", "earlier summary")
    before, rename, faults = files(), Path.replace, [fault]

    def failing(source, target):
        if Path(target).name == "s.json" and source.name.endswith(".part") and faults:
            raise faults.pop()
        return rename(source, target)

    def unsupported(*_):
        raise OSError(errno.EPERM, "no hard links")

    monkeypatch.setattr(Path, "replace", failing)
    if not hard_links:
        monkeypatch.setattr(os, "link", unsupported)
    arguments = ["convert", TABLE, "-o", "o.mztab", "--multiqc", "new_mqc.json", "--summary", "s.json"]
    assert run(*arguments).code in (1, 130)
    assert files() == before
    assert run(*arguments).code == 0
    assert sorted(files()) == ["new_mqc.json", "o.mztab", "s.json"]


def test_a_side_output_replaces_an_empty_file_or_its_own_kind_and_nothing_else():
    for name in SIDES.values():
        save(name, "")
    for _ in range(2):
        assert run("convert", TABLE, "-o", "o.mztab", *(word for pair in SIDES.items() for word in pair)).code == 0
    save("sheet.csv", "filename,group\na,b\n")
    save("notes.txt", "keep")
    save("library.json", '{"spectra": []}')
    save("index.html", "<!DOCTYPE html><p>Our lab</p>")
    before = files()
    for option, own in SIDES.items():
        assert "sheet.csv: This file exists and is not" in refusal(TABLE, option, "sheet.csv")
        for name in set(before) - {own}:
            with pytest.raises(TomztabError, match="was not replaced"):
                check_side_outputs(**{option.removeprefix("--"): Path(name)})
    assert run("qc", "o.mztab", "--report", "sheet.csv").code == 1
    assert run("convert", TABLE, "--out-dir", "out", "--summary", "sheet.csv").code == 1
    assert all(Path(name).read_bytes() == content for name, content in before.items())
