"""Past a limit the refusal is quick and clear: each command here runs under a cap on memory and processor time."""

import gzip
import io
import sys

import openpyxl
import pytest

from support import EXAMPLE, EXPORTS, ROOT, TESTDATA
from support.running import limited, run_process, save
from tomztab.base import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
HEADER = b"row m/z,a Peak area,row comment\n"
ENTITIES = (
    '<!DOCTYPE x [<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12)) + "]>"
)
RUN = (EXAMPLE / "mzml" / "qc_1.mzML").read_text()


def refused_under_caps(*arguments):
    result = run_process(*arguments, setup=limited(DATA=2 * 2**30, CPU=30))
    said = result.out + result.err
    assert result.code == 1, said
    assert not any(sign in said for sign in ("Traceback", "A fault in tomztab", "Out of memory", "source-failed"))
    return said


def convert_under_caps(name, content):
    return refused_under_caps("convert", save(name, content), "--polarity", "positive", "-o", "o.mztab")


def with_20_gb_line(start):
    return gzip.compress(start) + gzip.compress(b"7" * 10**7) * 2000


@pytest.mark.parametrize(
    ("start", "arguments"),
    [
        (HEADER, ["convert", "big.gz", "-o", "o.mztab"]),
        (b"MTD\tmzTab-version\t2.0.0-M\nMTD\ttitle\t", ["validate", "big.gz"]),
        (b"MTD\tmzTab-version\t1.0.0\nMTD\ttitle\t", ["convert", "big.gz", "-o", "o.mztab"]),
        (RUN[: RUN.index("<binary>") + 8].encode(), ["index", "big.gz", "-o", "o.parquet"]),
        (b'<featureMap version="1.9"><featureList count="1">', ["convert", "big.gz", "-o", "o.mztab"]),
        (b"BEGIN IONS\nTITLE=", ["inspect", "big.gz"]),
        (b"filename\tgroup\n", ["convert", EXAMPLE / "features.csv", "--samples", "big.gz", "-o", "o.mztab"]),
        (b"title: ", ["convert", EXAMPLE / "features.csv", "--metadata", "big.gz", "-o", "o.mztab"]),
        (b"id,name\n1,", ["convert", EXAMPLE / "features.csv", "--annotations", "big.gz", "-o", "o.mztab"]),
        *(((TESTDATA / "sources" / name).read_bytes(), ["convert", "big.gz", "-o", "o.mztab"]) for name in EXPORTS),
    ],
    ids=["table", "mzTab-M", "mzTab 1.0", "mzML", "featureXML", "MGF", "sheet", "metadata", "annotations", *EXPORTS],
)
def test_a_small_gzip_that_holds_a_line_of_20_gb(start, arguments):
    save("big.gz", with_20_gb_line(start))
    assert "limit" in refused_under_caps(*arguments)


def test_line_length():
    assert "line 2: The file has a line of more than" in convert_under_caps("t.csv", HEADER + b"7" * (65 * limits.MIB))


def test_cell_length():
    table = HEADER + b"100,1," + b"x" * (limits.CELL_CHARACTERS + 1)
    assert "line 2: The file has a cell of more than" in convert_under_caps("t.csv", table)


def test_columns():
    assert "250,000 columns" in convert_under_caps("t.csv", HEADER.strip() + b",x" * limits.COLUMNS + b"\n")


def test_a_worksheet_with_a_cell_in_the_far_corner():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["row m/z", "a Peak area"])
    book.active["XFD1048576"] = 1
    book.save(content)
    assert "a worksheet that spans" in convert_under_caps("t.xlsx", content.getvalue())


def xml_inputs():
    features = next((TESTDATA / "sources" / "openms").glob("*.featureXML")).read_text("utf-8")
    yield RUN, "<mzML", "<spectrum ", ["index", "x.xml", "-o", "o.parquet"]
    yield features, "<featureMap", "<feature ", ["convert", "x.xml", "--polarity", "positive", "-o", "o.mztab"]


def test_xml_entities_are_neither_expanded_nor_fetched():
    external = f'<!DOCTYPE x [<!ENTITY e12 SYSTEM "{save("mine.txt", "private words").resolve().as_uri()}">]>'
    for text, root, element, arguments in xml_inputs():
        for declaration in (ENTITIES, external):
            save("x.xml", text.replace(root, declaration + root, 1).replace(element, "&e12;" + element, 1))
            said = refused_under_caps(*arguments)
            assert "document type" in said.lower() or "DOCTYPE" in said
            assert "private words" not in said


def test_xml_depth():
    for text, _, element, arguments in xml_inputs():
        save("x.xml", text.replace(element, "<a>" * 10**6 + "</a>" * 10**6 + element, 1))
        assert "limit" in refused_under_caps(*arguments)


def test_the_docs_state_the_limits():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    sizes = (limits.LINE_BYTES, limits.CELL_CHARACTERS, limits.EXPANSION_ALLOWANCE)
    counts = (limits.COLUMNS, limits.CELLS, limits.WORKSHEET_CELLS, limits.XML_DEPTH, limits.EXPANSION_RATIO)
    assert all(f"{size // limits.MIB} MiB" in page for size in sizes)
    assert all(f"{count:,}" in page for count in counts)
