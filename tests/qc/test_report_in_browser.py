"""The report in Chromium."""

import base64
from pathlib import Path

import pytest

from support.running import convert, save

pytestmark = pytest.mark.loopback

NAMES = "#molecule-table tbody td:nth-child(2)"
MARKUP = ["<script>", "</script><script>document.title='run'</script>", "<img src=x onerror=alert(1)> & {{ 7*7 }}"]


def search(browser, words, expected):
    browser.type("#search", words)
    browser.eventually(lambda: browser.texts(NAMES) == expected)
    assert browser.texts(NAMES) == expected


def check_quiet_and_offline(browser, page):
    assert browser.evaluate("[...document.images].every(image => image.complete && image.naturalWidth > 0)")
    assert browser.console() == []
    assert [url for url in browser.requests() if not url.startswith("data:")] == [page.resolve().as_uri()]


def test_the_example_opens_searches_and_prints(browser, example):
    browser.open(example / "study.html")
    assert browser.evaluate("document.images.length") == 9
    assert len(browser.texts(NAMES)) == 12
    search(browser, "CAFF", ["Caffeine"])
    search(browser, "c9h11 alanine", ["Phenylalanine"])
    search(browser, "nothing like it", [])
    assert browser.texts("#search-status") == ["0 of 12 found."]
    check_quiet_and_offline(browser, example / "study.html")

    cut_off = "[...document.querySelectorAll('.scroll')].some(box => box.scrollHeight > box.clientHeight + 1)"
    assert browser.evaluate(cut_off)
    browser.call("/goog/cdp/execute", {"cmd": "Emulation.setEmulatedMedia", "params": {"media": "print"}})
    assert not browser.evaluate(cut_off)
    assert base64.b64decode(browser.call("/print", {})).startswith(b"%PDF")


def test_names_stay_text_and_the_search_reaches_rows_that_are_not_shown(browser, table):
    names = [*MARKUP, *(f"compound {number}" for number in range(300)), "β-Alanine"]
    sample, group = "<svg onload=alert(2)>", "<i>$\\x$</i>"
    source = table({sample: range(len(names), 0, -1), "b": [1] * len(names)}, names)
    sheet = save("sheet.csv", f"filename,group\n{sample},{group}\nb,other\n")
    convert(
        *source,
        "--samples",
        sheet,
        "--metadata",
        save("study.yaml", "version: 1\ntitle: </title><b>x\n"),
        "--report",
        "a.html",
    )

    browser.open(Path("a.html"))
    assert browser.texts(NAMES)[:3] == MARKUP
    assert "β-Alanine" not in browser.texts(NAMES)
    search(browser, "β-ala", ["β-Alanine"])
    search(browser, "<", MARKUP)
    assert {f"{sample}.mzML", group} <= set(browser.texts("#design td"))
    assert browser.evaluate("document.title") == "</title><b>x: quality report"
    assert browser.evaluate("document.querySelectorAll('script, i, [onload], [onerror]').length") == 1
    check_quiet_and_offline(browser, Path("a.html"))


def test_pointing_at_an_assay_in_the_pca_shows_its_name(browser, example):
    browser.open(example / "study.html")
    spot = "document.querySelector('.spot[data-name=\"treated_2.mzML\"]')"
    label = f"getComputedStyle({spot}, '::after').content"
    assert browser.evaluate(label) == "none"
    browser.evaluate(f"{spot}.scrollIntoView({{block: 'center'}})")
    move = {"type": "pointerMove", "origin": browser.evaluate(spot), "x": 0, "y": 0}
    browser.call("/actions", {"actions": [{"type": "pointer", "id": "mouse", "actions": [move]}]})
    assert browser.evaluate(label) == '"treated_2.mzML"'
