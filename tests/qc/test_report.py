"""What the report says."""

import base64
import random
import re
from pathlib import Path

import pytest
from lxml import etree, html

from support import EXAMPLE
from support.running import convert, run, save
from synthetic.mzml import Spectrum, mzml_text
from tomztab.qc.report.text import compact, share, shortened


class Page:
    def __init__(self, path="out.html"):
        self.tree = html.fromstring(Path(path).read_text("utf-8"))
        self.headline = self.text("//*[@id='verdict']/h2")
        self.answers = {each.text: each.getnext().text_content() for each in self.tree.iter("dt")}
        self.readings = {each[0].text: each[1].text for each in self.tree.iter("figcaption")}
        self.wanting = {
            each.text[:-1]: each.getparent().text_content() for each in self.tree.xpath("//*[@id='plots']//p/b")
        }

    def text(self, path):
        return " ".join(" ".join(self.tree.xpath(f"{path}//text()")).split())

    def rows(self, section, number=0):
        headings, *rows = self.tree.xpath(f"//*[@id='{section}']//table")[number].iter("tr")
        return [{h.text: cell.text_content() for h, cell in zip(headings, row, strict=True)} for row in rows]

    def labels(self, title):
        """All that is written in a plot."""
        (source,) = self.tree.xpath("//img[@alt=$title]/@src", title=title)
        return [each.text for each in etree.fromstring(base64.b64decode(source.partition(",")[2])).iter("{*}text")]


def report(*arguments):
    convert(*arguments, "--report", "out.html")
    return Page()


def test_the_example_fills_every_panel(example):
    page = Page(example / "study.html")
    assert page.headline == "Converted to valid mzTab-M. Nothing needs a look."
    assert "features.csv" in page.answers["What went in"]
    assert "9 of 9 runs" in page.answers["What went in"]
    assert "study.mztab" in page.answers["What came out"]
    assert "sum of theirs" in page.answers["What was assumed"]
    assert (len(page.readings), page.wanting) == (9, {})
    assert page.readings["Link coverage per run"].startswith("25 of 120 features (21%) link to a spectrum; 9 of 9")
    for title, label in (
        ("Features by m/z and retention time", "Retention time (min)"),
        ("Total abundance per assay", "Summed peak area (a.u.)"),
        ("Mass error of annotations", "Mass error (ppm)"),
        ("Precursor error per run", "Precursor error (ppm)"),
    ):
        assert label in page.labels(title)
    assert {row["Name"]: row["Assays"] for row in page.rows("design")} == {"qc": "3", "control": "3", "treated": "3"}
    caffeine = next(row for row in page.rows("molecules") if row["Name"] == "Caffeine")
    assert (caffeine["Formula"], caffeine["Adduct"], caffeine["m/z"][:6]) == ("C8H10N4O2", "[M+H]+", "195.08")


def test_every_input_column_is_listed(example):
    columns = (EXAMPLE / "features.csv").read_text("utf-8").partition("\n")[0].split(",")
    listed = Page(example / "study.html").text("//*[@id='columns']//td[1]").replace(",", "").split()
    assert set(columns) <= set(listed)


def test_a_panel_without_data_says_what_would_fill_it(table):
    page = report(*table({"a": [1, 2]}))
    assert {title: re.search(r"--\w+|three|theoretical", line)[0] for title, line in page.wanting.items()} == {
        "Variation in pooled QCs": "three",
        "Principal components by group": "three",
        "Mass error of annotations": "theoretical",
        "Link coverage per run": "--spectra",
        "Precursor error per run": "--spectra",
    }
    assert "Needs an input with annotations" in page.text("//*[@id='molecules']")


def test_the_figures_follow_the_sample_sheet_and_name_the_problems(table):
    abundances = {
        "p1": [50, 60, 90, 10],
        "p2": [100, 100, 100, 0],
        "p3": [150, 140, 110, 0],
        "good": [100, 100, 100, 100],
        "failed": [1, 0, 0, ""],
        "water": [0, 0, 0, 2],
    }
    sheet = "p1,qc,10\np2,qc,2\np3,qc,1\ngood,sample,4\nfailed,sample,5\nwater,blank,3\n"
    page = report(*table(abundances), "--samples", save("sheet.csv", "filename,sample_type,injection_order\n" + sheet))
    injected = ["p3", "p2", "water", "good", "failed", "p1"]
    assert page.labels("Detected features per assay")[:7] == [*injected, "Assays in injection order"]
    assert [row["Detected"] for row in page.rows("design", 1)] == ["3", "3", "1", "4", "1", "4"]
    assert page.readings["Total abundance per assay"] == "Totals range from 1 to 400; first to last pooled QC: -48%."
    # Five of the 20 values outside the blank; the features vary by 50, 40 and 10%.
    assert page.readings["Missing values"] == "25% of all values are missing; 25% of the features have no gap."
    assert page.readings["Variation in pooled QCs"] == "The median in 3 QCs is 40%; 33% of the features are under 30%."
    assert page.headline.endswith("3 things need a look.")
    assert page.answers["What needs a look"].count("'failed.mzML'") == 2
    assert "water" not in page.answers["What needs a look"]


def test_an_assay_without_any_feature_needs_a_look_even_if_that_is_usual(table):
    page = report(*table({"a": [0, 0], "b": [0, ""], "c": [0, 0]}))
    assert page.answers["What needs a look"] == "No feature was detected in 'a.mzML', 'b.mzML', 'c.mzML'."


def test_without_a_sheet_names_give_the_types_and_start_times_the_order(table):
    starts = {"PooledQC1": "10:00:00Z", "x_blank_2": "10:30:00+02:00", "aqcd": "09:00:00Z", "QC_mix": "11:00:00Z"}
    for name, time in starts.items():
        text = mzml_text(name, [Spectrum(1)]).replace("<run ", f'<run startTimeStamp="2024-05-01T{time}" ')
        save(f"runs/{name}.mzML", text)
    page = report(*table({name: [1] for name in starts}), "--spectra", "runs")
    assert [(row["Assay"][:-5], row["Type"]) for row in page.rows("design", 1)] == [
        ("x_blank_2", "blank (by name)"),
        ("aqcd", ""),
        ("PooledQC1", "pooled QC (by name)"),
        ("QC_mix", ""),
    ]


def test_batches_that_restart_their_numbering_follow_each_other(table):
    sheet = save("sheet.csv", "filename,batch,injection_order\na,b10,1\nb,b2,2\nc,b2,1\n")
    page = report(*table({name: [1] for name in "abc"}), "--samples", sheet)
    assert [row["Assay"] for row in page.rows("design", 1)] == ["c.mzML", "b.mzML", "a.mzML"]


def test_an_alphabetical_injection_order_is_doubted(table, example):
    sheet = save("sheet.csv", "filename,injection_order\na,1\nb,2\nc,3\nd,4\n")
    assert "alphabetical" in report(*table({name: [1] for name in "abcd"}), "--samples", sheet).text("//figure")
    assert "alphabetical" not in Page(example / "study.html").text("//figure")


def test_mass_errors_are_measured_against_the_theoretical_mz():
    header = "id,mz,rt,spectral_db_matches:compound_name,spectral_db_matches:precursor_mz,datafile:a.mzML:area\n"
    rows = "1,100.0002,1,A,100,30\n2,199.9992,2,B,200,20\n3,400.04,3,C,400,10\n"
    page = report(save("table.csv", header + rows), "--polarity", "positive")
    assert [row["Error (ppm)"] for row in page.rows("molecules")] == ["+2.0", "-4.0", "+100.0"]
    assert page.readings["Mass error of annotations"] == "The median of 3 features is +2.0 ppm; 67% within 5 ppm."
    assert "20 ppm off for 1 of 3" in page.answers["What needs a look"]


def test_an_invalid_file_with_a_broken_link_is_reported_as_such(example):
    text = re.sub(r"(?m)^(SME\t.*?scan=)\d+", r"\g<1>9999", (example / "study.mztab").read_text("utf-8"), count=1)
    save("bad.mztab", re.sub(r"(?m)^MTD\tmzTab-ID\t.*\n", "", text))
    result = run("qc", "bad.mztab", "--spectra", EXAMPLE / "mzml", "--report", "out.html")
    assert (result.code, "not valid mzTab-M" in result.err) == (0, True)
    page = Page()
    assert page.headline.startswith("This is not valid mzTab-M.")
    assert "1 broken" in page.answers["What it holds"]
    assert "sum of theirs" in page.answers["What was assumed"]
    assert [page.rows("notices", number)[0]["Level"] for number in (0, 1)] == ["error", "error"]
    assert "mzTab-ID" in page.rows("notices", 1)[0]["Message"]
    assert "Broken" in page.text("//*[@class='legend']")


def test_the_page_stays_under_5_mb_for_50000_annotated_features(table):
    """Names that do not compress are the worst case. A further assay adds only a point and a table row."""
    rng = random.Random(1)
    names = [rng.randbytes(70).hex() for _ in range(50_000)]
    page = report(*table({"a": range(50_000, 0, -1)}, names))
    assert Path("out.html").stat().st_size < 4_400_000
    assert [row["Name"] for row in page.rows("molecules")] == names[:100]
    assert "the search covers the first" in page.text("//*[@id='molecules']")


@pytest.mark.parametrize(
    ("worded", "expected"),
    [
        (compact(999_600), "1 M"),
        (compact(12_345), "12.3 k"),
        (share(1, 1000), "under 1%"),
        (share(999, 1000), "over 99%"),
        (shortened(["2024_long_study_a_10_pos.mzML", "2024_long_study_b_11_pos.mzML"]), ["a_10", "b_11"]),
        (shortened(["long_name_of_run_1_2", "long_name_of_run_2_1"]), ["long_n…f_run_1_2", "long_n…f_run_2_1"]),
    ],
)
def test_wording(worded, expected):
    assert worded == expected


def test_identifications_are_counted_by_tool_and_the_tools_are_compared():
    files = [f"--annotations={path}" for path in (EXAMPLE / "annotations").iterdir()]
    page = report(EXAMPLE / "features.csv", *files)
    assert page.answers["What went in"].startswith("features.csv, from mzmine, in positive mode. Identifications")
    gnps = next(row for row in page.rows("identifications") if row["Kind"] == "GNPS library hits")
    assert (gnps["Joined"], gnps["Analog"], gnps["Contradicted"]) == ("5", "1", "0")
    named = [list(row.values()) for row in page.rows("identifications", 1)]
    assert list(page.rows("identifications", 1)[0])[1:] == [
        "Annotation sheet",
        "Feature table",
        "GNPS",
        "SIRIUS",
        "All",
    ]
    assert [row[1:] for row in named] == [["2", "", "", "", "2"], ["", "10", "1", "", "11"], ["", "", "", "1", "1"]]
    agreement = {row["Tools"]: (row["Agree"], row["Disagree"]) for row in page.rows("identifications", 2)}
    assert agreement["GNPS and SIRIUS"] == ("4", "1")
    (differing,) = page.rows("identifications", 3)
    assert list(differing.values()) == [
        "84",
        "181.0723",
        "GNPS: Theobromine (C7H8N4O2)",
        "SIRIUS: Paraxanthine (C7H8N4O2)",
    ]
    assert "Organoheterocyclic compounds" in page.labels("Compound classes")

    assert run("qc", "out.mztab", "--report", "again.html").code == 0
    assert Page("again.html").rows("identifications", 2) == [differing]


def test_every_point_of_the_pca_has_its_name_and_the_outlier_is_labelled(table):
    rng = random.Random(1)
    abundances = {f"s{number}": [rng.uniform(90, 110) for _ in range(6)] for number in range(40)}
    page = report(*table(abundances | {"odd": [900, 5, 800, 4, 100, 100]}))
    assert "odd" in page.labels("Principal components by group")
    lefts = {
        each.get("data-name"): float(re.search(r"left:([\d.]+)%", each.get("style"))[1])
        for each in page.tree.find_class("spot")
    }
    assert len(lefts) == len(page.rows("plots")) == 41
    assert max(lefts, key=lefts.get) == "odd.mzML"


def test_a_blank_with_nearly_the_signal_of_the_samples_needs_a_look(table):
    page = report(*table({"a": [50, 50], "b": [60, 40], "c": [45, 55], "blank_1": [1, 2], "blank_2": [40, 40]}))
    assert page.answers["What needs a look"].startswith("The signal of the blank 'blank_2.mzML' is 80% of the samples'")
