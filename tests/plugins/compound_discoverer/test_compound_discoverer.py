"""Compound Discoverer: sub-tables, a neutral mass that is never an m/z, and what supports a name."""

import openpyxl
import pandas as pd
import pytest

from support import TESTDATA
from support.running import convert, refusal, save
from support.written import column

SAMPLE = TESTDATA / "sources" / "compound-discoverer" / "compounds.csv"


def without(*names):
    frame = pd.read_csv(SAMPLE, dtype=object)
    frame[frame["Checked"] == "False"].drop(columns=list(names)).to_csv("t.csv", index=False)
    return "t.csv"


def test_compounds_without_their_sub_tables():
    file = convert(SAMPLE)
    assert column(file.features, "exp_mass_to_charge") == ["118.0863", "227.0791", "195.0877", "316.1154"]
    assert column(file.features, "adduct_ion") == ["[M+H]+", "[M+Na]+", "[M+H]+", "[M+2H]2+"]
    assert column(file.features, "abundance_assay[1]") == ["2748310.25", "91244.5", "null", "950.25"]
    assert (file.metadata["assay[4]"], "assay[5]" in file.metadata) == ("treated_2.raw", False)
    assert "sub-tables" in file.messages


def test_only_a_full_library_match_is_level_2_and_has_the_score():
    file = convert(SAMPLE)
    assert column(file.molecules, "reliability") == ["2", "4", "4", "4"]
    assert column(file.molecules, "best_id_confidence_value") == ["96.4", "null", "null", "null"]
    assert column(file.evidence, "database_identifier") == ["mzCloud:null", "ChemSpider:null", "unknown:null"]
    assert column(file.evidence, "chemical_formula") == ["C5H11NO2", "C11H12N2O2", "C8H10N4O2"]


def test_normalised_areas_and_per_file_columns_on_request():
    first = convert(SAMPLE, "-O", "abundance=normalised", "--per-sample-columns").features[0]
    assert (first["abundance_assay[1]"], first["opt_assay[1]_Area"]) == ("5496620.5", "2748310.25")
    assert first["opt_assay[3]_Peak_Rating"] == "9.1"


def test_the_sheet_compounds_is_read_whatever_its_place():
    book = openpyxl.Workbook()
    rows = [line.split(",") for line in SAMPLE.read_text().splitlines()]
    for sheet, part in ((book.active, rows[:2]), (book.create_sheet("Compounds"), rows)):
        for row in part:
            sheet.append([False if cell == "False" else cell or None for cell in row])
    book.save("t.xlsx")
    assert len(convert("t.xlsx", "--strict").features) == 4
    assert len(convert("t.xlsx", "--worksheet", "Sheet").features) == 1


def test_the_reference_ion_gives_a_missing_mz():
    file = convert(without("m/z"))
    computed = [float(cell) for cell in column(file.features, "exp_mass_to_charge")]
    assert computed == pytest.approx([118.0863, 227.0791, 195.0877, 316.1154], abs=1e-4)
    assert "computed from the neutral mass" in file.text


def test_without_mz_and_ion_there_are_only_molecules():
    table = without("m/z", "Reference Ion")
    assert "--polarity" in refusal(table)
    file = convert(table, "--polarity", "positive")
    assert (file.features, file.evidence, len(file.molecules)) == ([], [], 4)
    first = file.molecules[0]
    assert (first["chemical_name"], first["reliability"], first["abundance_assay[1]"]) == ("Betaine", "2", "2748310.25")
    assert (first["opt_global_Calc_MW"], first["opt_global_retention_time_in_seconds"]) == ("117.079", "48")


def test_a_similar_compound_is_not_a_name_and_files_of_one_name_stay_apart():
    header = "Name,m/z,RT [min],Area: a.raw (F1),Area: a.raw (F2)"
    file = convert(save("t.csv", f"{header}\n[Similar to: Caffeine],209.1,2,5,6\n"), "--polarity", "positive")
    assert (file.evidence, file.features[0]["opt_global_Name"]) == ([], "[Similar to: Caffeine]")
    assert [file.metadata[key] for key in ("assay[2]", "ms_run[2]-location")] == ["a.raw (F2)", "file:///a.raw"]


def test_sub_tables_in_a_german_spreadsheet():
    assert len(convert(save("t.csv", SAMPLE.read_text().replace("False", "FALSCH"))).features) == 4


@pytest.mark.parametrize(
    "table",
    [
        "Checked,Ion,Molecular Weight,m/z,RT [min],Area,Study File ID\nFALSE,[M+H]+1,99.5,100.5,2,70,F1\n",
        "Name,Calc. MW,RT [min],Area (Max.),Group Area: fed\nX,99.5,2,70,60\n",
        "Name,Calc. MW,RT [min],Area: a.raw (F1)\nX,99.5,2,70\n,Checked,Calc. MW,RT [min]\n,FALSE,99.5,2\n",
    ],
    ids=["per-file", "groups-only", "sub-tables-unmarked"],
)
def test_other_exports_are_refused_with_the_right_one(table):
    assert "Compounds table" in " ".join(refusal(save("t.csv", table), "--polarity", "positive").split())


def test_the_mass_shows_the_charge_without_a_reference_ion():
    file = convert(without("Reference Ion"), "--polarity", "positive")
    assert column(file.features, "charge") == ["1", "1", "1", "2"]
    assert set(column(file.features, "adduct_ion")) == {"null"}


def test_a_sub_table_need_not_show_checked():
    rows = "FALSE,Caffeine,195.0877,7.7,50\n,Ion,m/z,RT [min],Area\n,[M+H]+1,195.0876,7.71,45\n"
    file = convert(save("t.csv", f"Checked,Name,m/z,RT [min],Area: a.raw (F1)\n{rows}"), "--polarity", "positive")
    assert column(file.features, "abundance_assay[1]") == ["50"]
