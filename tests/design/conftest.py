import re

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
