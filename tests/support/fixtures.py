"""Fixtures that the tests of several packages share."""

import re

import pytest

from support.running import save
from synthetic.mztabm import sound_file


@pytest.fixture
def groups():
    """The numbers of the assays in each study variable of a written file, by its name."""

    def of(file):
        variables = [key for key in file.metadata if re.fullmatch(r"study_variable\[\d+\]", key)]
        return {
            file.metadata[key]: [int(number) for number in re.findall(r"\d+", file.metadata[f"{key}-assay_refs"])]
            for key in variables
        }

    return of


@pytest.fixture
def custom():
    """The custom values of a written sample, by name."""

    def of(file, sample):
        lines = (value for key, value in file.metadata.items() if key.startswith(f"sample[{sample}]-custom"))
        return dict(line[1:-1].split(", ", 3)[2:] for line in lines)

    return of


@pytest.fixture
def edited():
    """Saves the sound file with each old text replaced, at its first place, by the new one that follows it."""

    def edit(*changes, version="2.0", name="in.mztab"):
        text = sound_file(version)
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text, old
            text = text.replace(old, new, 1)
        return save(name, text)

    return edit
