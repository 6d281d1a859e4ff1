"""A faulty metadata file is refused with its line, the cause and the remedy."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.running import refusal, save
from tomztab.base.diagnostics import Notices, TomztabError
from tomztab.base.options import TableSettings
from tomztab.design.metadata_file import read_metadata_file
from tomztab.design.plan import DesignSettings, read_design
from tomztab.model.metadata import Database, Metadata, Run
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param

STORED = (Path(__file__).parent / "stored" / "metadata-1.yaml").read_text(encoding="utf-8")
LIBRARY = Database(term=Param.user("library"), prefix="lib")
ALIASES = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ("titel: x", 2, "Did you mean 'title'?"),
        ("contacts:\n  - name: x\n    e-mail: x", 4, "Did you mean 'email'?"),
        ("contacts: {name: Lab, email: lab@example..org}", 2, "'email' cannot be"),
        ("contacts: {name: Lab, email: lab.@example.org}", 2, "'email' cannot be"),
        ("contacts:\n  - email: you@example.org", 3, "lacks its 'name'"),
        ("contacts: [Your Name]", 2, "key: value"),
        ("contacts:\n  name: x\n  email: nobody", 4, "you@example.org"),
        ("instruments:\n  - name: Q Exactiv", 3, "Did you mean 'Q Exactive'?"),
        ("instruments:\n  - source: electrospray ionisation", 3, "Did you mean 'electrospray ionization'?"),
        ("instruments:\n  - source: orbitrap", 3, "not a known term for 'source'"),
        ("instruments:\n  - source: MS:1000484", 3, "is not a term for 'source'"),
        ("instruments:\n  - name: {accession: MS:1001911, name: LTQ}", 3, "is 'Q Exactive', not 'LTQ'"),
        ("instruments:\n  - name: LTQ\n    runs: qc_11.mzML", 4, "Did you mean 'qc_1.mzML'?"),
        ("instruments:\n  - {name: LTQ, runs: qc*}\n  - {name: LTQ FT, runs: qc_1}", 4, "earlier instrument"),
        ("custom: MS:1000207", 2, "obsolete"),
        ("custom: MS:9999999", 2, "not a known accession"),
        ("samples:\n  species: NCBITaxon:9606", 3, "lacks its name"),
        ("protocols:\n  - type: extracton", 3, "Did you mean 'extraction'?"),
        ("databases: {name: library, prefix: other}", 2, "have the prefix"),
        ("runs: {polarity: postive}", 2, "Did you mean 'positive'?"),
        ("uris: example.org", 2, "absolute URI"),
        ("title: [a, b]", 2, "single text"),
        ("title: a\ntitle: b", 3, "on line 2 already"),
        ("title: Effects: a study", 2, "single quotes"),
        ("title: 'open\nid: x\n\n", 2, "not YAML"),
        ("contacts:\n\t- name: x", 3, "not tabs"),
        ("title: a\x07", 2, "control character"),
        ("---\nversion: 1", 3, "second document"),
        ("title: !!python/name:builtins.len x", 2, "not allowed"),
        ("title: &a [*a]", 2, "No earlier value"),
        ("title: " + "[" * 5000, 2, "32 levels"),
        (ALIASES, 6, "100,000 values"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults(text, line, said):
    study = Study(metadata=Metadata(runs=[Run(location="file:///qc_1.mzML")], databases=[LIBRARY]))
    settings = DesignSettings(metadata_file=save("m.yaml", f"version: 1\n{text}"))
    with pytest.raises(TomztabError) as refused:
        read_design(study, settings, Notices()).apply(study, Notices())
    message = str(refused.value)
    assert f"m.yaml, line {line}" in message
    assert said in message


@pytest.mark.parametrize(
    ("text", "said"),
    [("", "version: 1"), ("title: x", "version: 1"), ("version: 2\nnew: x", "update tomztab"), ("#" * 2**21, "1 MiB")],
    ids=["empty", "no-version", "newer", "huge"],
)
def test_files_of_another_kind(arguments, text, said):
    assert said in " ".join(refusal(*arguments("a"), "--metadata", save("m.yaml", text)).split())


@settings(max_examples=60)
@given(st.integers(0, len(STORED)), st.integers(0, 30), st.text("[]{}:-,&*!|>'\"\\#%? \n\tUaé0", max_size=4))
def test_damage_gives_a_result_or_a_clean_error(start, length, inserted):
    with suppress(TomztabError):
        entry = read_metadata_file(
            save("m.yaml", STORED[:start] + inserted + STORED[start + length :]), TableSettings(), Notices()
        )
        assert entry["version"] == "1"
