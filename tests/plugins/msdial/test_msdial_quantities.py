"""What the cells measure, and the files that hold no abundances."""

import io
import zipfile

import pytest

from support.running import convert, refusal, save
from synthetic.msdial import FEATURES, alignment, feature, text

HEIGHT, AREA, UNKNOWN = "MS:1001843", "MS:1001844", "not reported in source"


def unit(name, *options, grid=None):
    file = convert(save(name, text(grid or alignment())), *options)
    return file.metadata["small_molecule_feature-quantification_unit"], file.messages


def refused(name, content, *options):
    return " ".join(refusal(save(name, content), *options).split())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Height_0_2024.txt", HEIGHT),
        ("Area_1_2024.txt", AREA),
        ("Height_bay_area.txt", HEIGHT),
        ("liverPeakAreas.txt", AREA),
        ("GnpsTable_0.txt", HEIGHT),
        ("AlignResult-2024.msdial", HEIGHT),
        ("AlignResult-2024.mdalign", HEIGHT),
        ("NormalizedArea_0.txt", "normalised area"),
        ("Normalized_0.txt", "normalised abundance"),
        ("Caesarean.txt", UNKNOWN),
        ("my_height_or_area.txt", UNKNOWN),
        ("1.2", UNKNOWN),
    ],
)
def test_the_name_tells_the_quantity(name, expected):
    declared, messages = unit(name)
    assert expected in declared
    assert ("quantity-unknown" in messages) == (expected == UNKNOWN)


def test_the_option_stands_above_the_name():
    assert AREA in unit("table.txt", "--quantity", "area", "--strict")[0]
    declared, messages = unit("Height_0.txt", "--quantity", "area")
    assert AREA in declared
    assert "quantity-contradicted" in messages


def test_a_normalised_table_has_the_unit_of_its_comments():
    grid = alignment(features=[cells | {"Comment": "Normalized unit: pmol/uL"} for cells in FEATURES])
    assert unit("NormalizedHeight_0.txt", grid=grid)[0] == "[, , normalised height, pmol/uL]"
    assert HEIGHT in unit("Height_0.txt", grid=grid)[0]


def test_a_sample_row_may_state_the_unit():
    grid = [[*[""] * 34, "Unit", *["pmol/mg"] * 4], *alignment()]
    assert unit("table.txt", grid=grid)[0] == "[, , pmol/mg, ]"


def own(name, spread):
    return lambda row, sample: f"{float(FEATURES[row][name]) + spread * (sample - 2):.4f}" if row + sample else -2


@pytest.mark.parametrize(
    ("dialect", "cell", "kind"),
    [
        ("lc-5", own("Average Rt(min)", 0.03), "retention times"),
        ("lc-4", own("Average Mz", 0.002), "m/z values"),
        ("gc-4", own("Average RI", 2), "retention indices"),
        ("mobility-5", own("Average mobility", 0.003), "ion mobilities"),
        ("lc-mobility-5", own("Average CCS", 0.4), "collision cross sections"),
        ("lc-4", lambda row, sample: 40 * row + sample if row != sample else -2, "peak IDs"),
        ("lc-4", lambda row, sample: "TRUE" if row else "FALSE", "flags for MS/MS spectra"),
    ],
)
def test_another_matrix_is_refused_by_its_content_under_any_name(dialect, cell, kind):
    message = refused("Height_0.txt", text(alignment(dialect, cell=cell)), "--quantity", "height")
    assert f"hold {kind}, not abundances" in message


def test_peak_ids_show_also_where_every_peak_was_found():
    features = [feature(row, 100 + 7 * row, 1 + row * 7 % 11) for row in range(30)]
    ids = alignment("lc-4", features, lambda row, sample: 3 * row + sample)
    assert "hold peak IDs" in refused("table.txt", text(ids))
    assert HEIGHT in unit("table.txt", "--quantity", "height", grid=ids)[0]
    assert UNKNOWN in unit("table.txt", grid=alignment("lc-4", features, lambda row, sample: row * 17 % 31 + sample))[0]


@pytest.mark.parametrize(("name", "kind"), [("SN_0.txt", "signal-to-noise"), ("Rt_0.txt", "retention times")])
def test_another_matrix_is_refused_by_its_name_unless_the_user_knows_better(name, kind):
    assert kind in refused(name, text(alignment()))
    assert AREA in unit(name, "--quantity", "area")[0]


def zipped():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("Project", b"\x93\x01\x00")
    return content.getvalue()


@pytest.mark.parametrize("extension", ["mdproject", "mddata", "arf", "arf2", "pai2", "dcl"])
def test_a_project_file_is_refused_with_the_export_to_make(extension):
    content = zipped() if extension == "mdproject" else b"\xc9\x00\x00\x10\x63\xd2" * 40
    assert "Export > Alignment result" in refused(f"study.{extension}", content)


def test_a_table_is_read_whatever_its_extension():
    assert HEIGHT in unit("Height_0.dcl")[0]


def test_the_consoles_spectra_are_refused():
    assert ".mdalign" in refused("AlignResult.mdmsp", "NAME: Unknown\nPRECURSORMZ: 195.0877\nNum Peaks: 0\n")


def test_a_table_is_refused_by_what_it_lacks():
    assert "no sample columns" in refused("t.txt", text([row[:35] for row in alignment()]))
    assert "no m/z column" in refused("t.txt", text([row[:2] + row[3:] for row in alignment()]))
    assert "not an MS-DIAL table" in refused("t.txt", "a\tb\n1\t2\n", "--from", "msdial")


def test_another_programs_table_around_the_columns_is_refused():
    grid = [["Annotation", *row, "55.0178"] for row in alignment()[4:]]
    assert "sample columns cannot be determined" in refused("t.txt", text(grid))


def test_a_word_among_the_abundances_is_refused_with_its_place():
    grid = alignment(cell=lambda row, sample: "lost" if (row, sample) == (2, 1) else 5000 + row)
    assert "line 8, column 'wt_1'" in refused("t.txt", text(grid))
