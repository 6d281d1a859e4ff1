"""The peak list of one sample."""

import pytest

from support.running import convert, refusal, save
from support.written import column
from synthetic.msdial import CAFFEINE, PEAK_LISTS, SODIATED, feature, peak_list, text


@pytest.mark.parametrize("dialect", PEAK_LISTS)
def test_every_dialect_gives_one_assay_of_areas(dialect):
    polarity = ["--polarity", "positive"] if dialect.startswith("gc") else []
    file = convert(save("wt.2.msdial", text(peak_list(dialect))), *polarity, "--strict")
    assert file.metadata["assay[1]"] == "wt.2"
    assert "MS:1001844" in file.metadata["small_molecule_feature-quantification_unit"]
    assert column(file.features, "abundance_assay[1]") == ["504723", "29880", "1188120", "11058"]
    assert column(file.features, "exp_mass_to_charge") == ["195.08771", "136.06189", "760.58532", "217.06962"]
    assert column(file.molecules, "reliability") == ["2", "4", "2", "4"]
    times = [file.features[0][f"retention_time_in_seconds{bound}"] for bound in ("_start", "", "_end")]
    expected = {"lc": ["189", "195", "204"], "gc": ["null", "195", "null"], "in": ["null"] * 3}
    assert times == expected[dialect[:2]]


def test_heights_on_request_with_the_areas_beside_them():
    file = convert(save("wt_2.txt", text(peak_list())), "--quantity", "height", "--strict")
    assert "MS:1001843" in file.metadata["small_molecule_feature-quantification_unit"]
    assert (file.features[1]["abundance_assay[1]"], file.features[1]["opt_global_Area"]) == ("4980", "29880")


def test_a_scan_is_a_position_and_so_no_link():
    file = convert(save("wt_2.txt", text(peak_list())))
    assert file.features[0]["opt_global_Scan"] == "650"
    assert "scan=" not in file.text


def test_isotope_peaks_are_marked():
    features = [feature(row, 195.0877 + row, 3.25) | {"Isotope": step} for row, step in enumerate(["0", "M + 1", "2"])]
    file = convert(save("wt_2.txt", text(peak_list(features=features))))
    term = "[MS, MS:1002957, isotopomer MS peak, M+{}]"
    assert column(file.features, "isotopomer") == ["null", term.format(1), term.format(2)]


def test_adduct_links_stand_in_the_comment():
    grid = peak_list("lc-4", [CAFFEINE, SODIATED | {"Comment": "adduct linked to 0_[M+H]+"}])
    assert len(convert(save("wt_2.txt", text(grid)), "-O", "group_adducts=true").molecules) == 1


def test_a_list_without_height_and_area_is_refused():
    assert "no-abundances" in refusal(save("wt_2.txt", text([row[:7] + row[9:] for row in peak_list()])))


def test_another_tools_peak_table_is_not_claimed():
    assert "No source recognises" in refusal(save("peaks.txt", "Peak ID\tName\tm/z\tArea\n1\tx\t100.1\t5\n"))
