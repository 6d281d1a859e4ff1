import pytest

from support.running import save

MZ = {1: 195.0877, 2: 181.072, 3: 205.0972, 4: 300.2}


@pytest.fixture
def table():
    """The arguments for a positive-mode table whose features 1 to 4 elute at 1 to 4 minutes, and 30 further ones."""
    masses = MZ | {number: 400.0 + number for number in range(10, 40)}
    rows = "".join(f"{number},{mz},{number},100\n" for number, mz in masses.items())
    return save("table.csv", "row ID,row m/z,row retention time,a.mzML Peak area\n" + rows), "--polarity", "positive"


@pytest.fixture
def given():
    """Saves an annotation file whose cells are separated by ' ; ', and gives the argument for it."""

    def saved(name, *lines):
        return f"--annotations={save(name, ''.join(line.replace(' ; ', chr(9)) + chr(10) for line in lines))}"

    return saved
