import pytest

from support.running import convert, refusal, save
from synthetic.mztab1 import mztab


@pytest.fixture
def migrate():
    """Convert rows and metadata as a 1.0 file of positive ions."""
    return lambda rows, metadata=None, *options: convert(
        save("old.mzTab", mztab(rows, metadata)), "--polarity", "positive", *options
    )


@pytest.fixture
def refuse():
    return lambda text, *options: refusal(save("old.mzTab", text), "--polarity", "positive", *options)
