"""The fast pass gives what pyteomics gives, or leaves the file to it."""

import io
import re
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spectra.small_studies import MS1, ms2
from support import EXAMPLE
from support.running import save
from synthetic.mzml import Spectrum, mzml_text, term
from tomztab import TomztabError
from tomztab.spectra import scanning
from tomztab.spectra.formats import mzml, mzml_fast
from tomztab.spectra.index import header_table

RUN = mzml_text("a", [MS1, ms2(200, 60), ms2(300, 61, positive=False), ms2(400, 62)])
START_TAG = re.compile(r'<(\w+)((?: [\w:]+="[^"]*")+)(/?)>')


def fast(content):
    return header_table(mzml_fast.read_headers(io.BytesIO(content), len))


def slow(content):
    return header_table(mzml.read_headers(io.BytesIO(content)))


def with_attributes(text, rewrite):
    def rewritten(tag):
        attributes = re.findall(r' [\w:]+="[^"]*"', tag[2])
        return f"<{tag[1]}{''.join(rewrite(attributes))}{tag[3]}>"

    return START_TAG.sub(rewritten, text)


def indexed(text):
    index = '<indexList count="1"><index name="spectrum"><offset idRef="x">1</offset></index></indexList>'
    return (
        text.replace("<mzML ", '<indexedmzML xmlns="http://psi.hupo.org/ms/mzml">\n<mzML ') + index + "</indexedmzML>"
    )


def with_chromatogram(text):
    chromatogram = f'<chromatogram index="0" id="TIC" defaultArrayLength="0">{term("MS:1000129", "n")}</chromatogram>'
    return text.replace("</run>", f'<chromatogramList count="1">{chromatogram}</chromatogramList></run>')


# In the order in which they can be applied one upon another.
ORDINARY = {
    "chromatogram": with_chromatogram,
    "indexed": indexed,
    "title": lambda text: text.replace("<scanList", term("MS:1000796", "title", "&quot;é&quot; > x") + "<scanList"),
    "decoy": lambda text: text.replace("<scan>", '<scan><userParam name="accession=MS:1000016 id=3" value="9"/>'),
    "empty value": lambda text: text.replace('current" value="10"', 'current" value=""', 1),
    "attribute order": lambda text: with_attributes(text, reversed),
    "lines in tags": lambda text: with_attributes(
        text, lambda each: ["\n\t" + a.replace('="', ' = "', 1) for a in each]
    ),
    "single quotes": lambda text: text.replace('"', "'"),
    "end tags": lambda text: re.sub(r"<cvParam([^<]*)/>", r"<cvParam\1></cvParam>", text),
    "prefix": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1ms:", text).replace("xmlns", "xmlns:ms"),
    "no line breaks": lambda text: text.replace(">\n<", "><"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "BOM": lambda text: "\ufeff" + text,
}
FAKES = [
    "<!-- remark -->",
    '<!-- <spectrum index="9" id="fake" defaultArrayLength="0"></spectrum> -->',
    f"<!-- {term('MS:1000511', 'ms level', 7)} -->",
    '<!-- <spectrumList count="1"> -->',
    "<!-- </spectrum></spectrumList> -->",
]
SPECTRA = st.lists(
    st.builds(
        Spectrum,
        seconds=st.floats(0, 5000),
        precursor=st.none() | st.floats(50, 2000),
        positive=st.sampled_from([True, False, None]),
        level=st.sampled_from([None, 3]),
        multiplexed=st.lists(st.floats(50, 2000), max_size=2),
        inverse_mobility=st.none() | st.floats(0.5, 2),
        id=st.none() | st.from_regex(r"[a-z]{1,4}=[0-9]{1,3}", fullmatch=True),
    ),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("form", ORDINARY)
def test_each_ordinary_form_takes_the_fast_pass(form):
    content = ORDINARY[form](RUN).encode()
    assert content != RUN.encode()
    assert fast(content).equals(slow(content))
    assert fast(content)["precursor_mz"].to_pylist()[:4] == [None, 200, 300, 400]


@given(SPECTRA, st.sets(st.sampled_from(list(ORDINARY))))
def test_ordinary_forms_together(spectra, forms):
    text = mzml_text("a", spectra)
    for name, form in ORDINARY.items():
        text = form(text) if name in forms else text
    assert fast(text.encode()).equals(slow(text.encode()))


def both_indexes(content):
    """What `index` gives with and without the fast pass: its bytes, or that it refused."""
    path, outcomes = save("a.mzML", content), []
    for fast_pass in (scanning._fast_pass, lambda *_: None):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(scanning, "_fast_pass", fast_pass)
            try:
                outcomes.append(scanning.scan(path))
            except TomztabError as error:
                outcomes.append(error.code)
    return outcomes


@given(st.sampled_from(FAKES), st.sampled_from([found.end() for found in re.finditer(">", RUN)]))
def test_a_comment_anywhere_changes_nothing(fake, position):
    with_fast, without = both_indexes(RUN[:position] + fake + RUN[position:])
    assert with_fast == without
    assert scanning.index_in_memory(with_fast, EXAMPLE).spectra()["ms_level"].tolist() == [1, 2, 2, 2]


@given(st.text(st.sampled_from("a =é\t<>&\"'"), min_size=1, max_size=6))
def test_any_id(native):
    escaped = escape(native, {'"': "&quot;"})
    with_fast, without = both_indexes(mzml_text("a", [ms2(200, 1), ms2(200, 2, id=escaped)]))
    assert with_fast == without
    assert scanning.index_in_memory(with_fast, EXAMPLE).spectra()["id"][1] == native.replace("\t", " ")


@given(st.sampled_from([found.start() for found in re.finditer('[<>"/]', RUN)][-330:]), st.sampled_from(["", "<", '"']))
def test_damaged_markup_fares_alike(position, replacement):
    with_fast, without = both_indexes(RUN[:position] + replacement + RUN[position + 1 :])
    assert with_fast == without


def test_markup_of_the_same_length_is_another_shape():
    content = mzml_text("a", [ms2(200, 60, positive=each) for each in (True, False, True)]).encode()
    assert fast(content)["polarity"].to_pylist() == [1, -1, 1]


def test_utf16_is_left_to_pyteomics():
    with_fast, without = both_indexes(RUN.replace("utf-8", "utf-16").encode("utf-16"))
    assert with_fast == without
    assert scanning.index_in_memory(with_fast, EXAMPLE).facts.ms2 == 3


@pytest.mark.parametrize("size", [1, 97, 1500])
def test_blocks_may_end_anywhere(monkeypatch, size):
    monkeypatch.setattr(mzml_fast, "_BLOCK_BYTES", size)
    content = (EXAMPLE / "mzml" / "qc_1.mzML").read_bytes()
    assert fast(content).equals(slow(content))
