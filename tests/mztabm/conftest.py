import pytest

from support.running import save
from synthetic.mztabm import sound_file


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
