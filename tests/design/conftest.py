import pytest

from support.running import convert, save
from synthetic.sheets import quant_table, tsv


@pytest.fixture
def arguments():
    """Saves a table of these runs and a sheet of these rows, and gives the arguments that convert them."""

    def saved(runs, *rows, areas=()):
        sheet = ["--samples", save("sheet.tsv", tsv(*rows))] if rows else []
        return [save("table.csv", quant_table(runs, *areas)), "--polarity", "positive", "--quantity", "area", *sheet]

    return saved


@pytest.fixture
def designed(arguments):
    """Converts with a sheet whose first column names the table's runs."""

    def converted(*rows, options=(), areas=()):
        return convert(*arguments([row[0] for row in rows[1:]], *rows, areas=areas), *options)

    return converted
