"""Tables that a spreadsheet, pandas or R saved again give what the export gives."""

import csv
import io
import re
from functools import cache

import openpyxl
import pandas as pd
import pytest

from support.running import convert, refusal, save
from synthetic.msdial import CAFFEINE, FEATURES, alignment, peak_list, text

QUOTED = CAFFEINE | {"Alignment ID": "9", "Metabolite name": '"1,3,7-Trimethylxanthine"'}
GRIDS = {"alignment": alignment("lc-mobility-5", [*FEATURES, QUOTED]), "peaks": peak_list("lc-4", [*FEATURES, QUOTED])}


def as_csv(grid, separator=","):
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(grid)
    return out.getvalue()


def german(grid):
    words = {"True": "WAHR", "False": "FALSCH"}
    cells = [[words.get(cell, re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell)) for cell in row] for row in grid]
    return as_csv(cells, ";").encode("utf-8-sig")


def workbook(grid):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on this study"])
    sheet = book.create_sheet("result")
    for row in grid:
        sheet.append([{"True": True, "False": False}.get(cell, cell) for cell in row])
    book.save(content)
    return content.getvalue()


def through_pandas(grid):
    return pd.read_csv(io.StringIO(as_csv(grid)), dtype=str, keep_default_na=False).to_csv(index=False)


FORMS = {
    "csv": as_csv,
    "german": german,
    "utf-16": lambda grid: as_csv(grid, "\t").encode("utf-16"),
    "titled": lambda grid: as_csv([["Liver study", *[""] * (len(grid[0]) - 1)], [], *grid]),
    "workbook": workbook,
    "pandas": through_pandas,
}


@cache
def as_exported(layout):
    return convert(save("Area.txt", text(GRIDS[layout]))).results()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", GRIDS)
def test_the_result_is_the_same(layout, form):
    assert convert(save("Area.txt", FORMS[form](GRIDS[layout]))).results() == as_exported(layout)


def test_a_remark_of_two_lines_shifts_no_sample_row():
    grid = alignment()
    plain = convert(save("Area.csv", as_csv(grid)))
    grid[0][3] = "green = checked\nred = doubtful"
    assert convert(save("Area.csv", as_csv(grid))).results() == plain.results()


def test_r_respells_the_header_and_adds_row_names():
    header, *rows = alignment()[4:]
    names = [re.sub(r"\W", ".", name) for name in header[:-3]] + [f"{name}.1" for name in header[-3:]]
    file = convert(save("Area.csv", as_csv([["", *names], *([number, *row] for number, row in enumerate(rows, 1))])))
    plain = convert(save("Area.txt", text([header, *rows])))
    assert (file.molecules, file.evidence) == (plain.molecules, plain.evidence)


def test_a_row_that_ms_dials_own_csv_shifted_is_refused():
    grid = alignment(features=[CAFFEINE, CAFFEINE | {"Metabolite name": '"2",3"-Diacetyl, sodium salt"'}])
    message = " ".join(refusal(save("Area.csv", "\n".join(map(",".join, grid)))).split())
    assert "line 7" in message
    assert "tab-separated" in message


def test_statistics_stay_out_when_a_row_is_added_below_their_marks():
    table = (
        ",,,Class,WT,NA,NA\n,,,Batch ID,1,Average,Stdev\n,,,Weight,3,0,0\n"
        "Alignment ID,Average Mz,Adduct type,MS/MS spectrum,a,WT,WT\n0,100,[M+H]+,,5,5,0\n"
    )
    feature = convert(save("Height_0.csv", table)).features[0]
    assert [cell for name, cell in feature.items() if name.startswith("abundance_assay")] == ["5"]


def test_a_shortened_time_column_is_read_as_minutes():
    table = "Alignment ID,Average Rt,Average Mz,Adduct type,MS/MS spectrum,a\n0,2.5,100,[M+H]+,,5\n"
    assert convert(save("Height_0.csv", table)).features[0]["retention_time_in_seconds"] == "150"


def test_thousands_marks_change_no_id_and_no_injection_order():
    def formatted(spelling):
        grid = alignment(features=[CAFFEINE | {"Alignment ID": spelling.format(n)} for n in (999, 1000, 1001)])
        orders = next(row for row in grid if "Injection order" in row)
        numbered = [place for place, cell in enumerate(orders) if cell.isdigit()]
        for order, place in enumerate(numbered, 999):
            orders[place] = spelling.format(order)
        return convert(save("Area.txt", text(grid)))

    grouped = formatted("{:,}")
    assert [row["opt_global_source_id"] for row in grouped.features] == ["999", "1000", "1001"]
    assert "injection sequence label, 1000]" in grouped.text
    assert grouped.results() == formatted("{}").results()
