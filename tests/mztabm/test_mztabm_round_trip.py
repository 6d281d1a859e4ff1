"""Any study, once written, reads back equal, passes the validator and gives the same bytes again."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import tomztab
from tomztab.base.diagnostics import Notices
from tomztab.model import terms
from tomztab.model.columns import NOT_CALCULABLE, TEXT
from tomztab.model.metadata import Assay, Contact, Metadata, Protocol, Run, Sample, Software, StudyVariable
from tomztab.model.vocabulary import Param
from tomztab.mztabm.prepare import prepare
from tomztab.mztabm.writer import write_study

AWKWARD = [
    "",
    " ",
    "null",
    "NaN",
    "=1+1",
    "'=a",
    "'",
    "-5",
    "-x",
    '"',
    '"a"',
    "a|b",
    "a\tb\n",
    "[a, b]",
    "\\",
    "\u2003a",
    "a,",
]
texts = st.sampled_from(AWKWARD) | st.text(max_size=6) | st.text("ab ,|\"'=-[]:", max_size=6)
cells = st.none() | texts
params = st.builds(Param.user, texts, texts) | st.sampled_from([terms.MEAN, Param.term("XY:1", "a, b", "[, , c, d]")])
numbers = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([np.nan, NOT_CALCULABLE, 0.1, 1e22, 1e-7])
adducts = st.sampled_from([None, "[M+H]+", "M+Na", "[2M-H]1-", "odd"])


def some(items, most=2):
    return st.lists(items, max_size=most)


def exactly(count, items):
    return st.lists(items, min_size=count, max_size=count)


@st.composite
def metadata(draw, assays):
    return Metadata(
        version=draw(st.sampled_from(["2.0.0-M", "2.1.0-M"])),
        id=draw(texts),
        title=draw(texts),
        sample_processing=draw(some(some(params))),
        software=draw(some(st.builds(Software, term=params, settings=some(texts)))),
        publications=draw(some(some(texts | st.just("doi:10.1/a:b")))),
        contacts=draw(some(st.builds(Contact, name=texts, orcid=texts))),
        uris=draw(some(texts | st.just("https://example.org/a b"))),
        samples=draw(some(st.builds(Sample, name=texts, custom=some(params)))),
        runs=[Run(location=draw(texts), hash=draw(texts), scan_polarities=[terms.POSITIVE]) for _ in range(2)],
        assays=[Assay(name=draw(texts), runs=[0], custom=draw(some(params, 1))) for _ in range(min(assays, 2))]
        + [Assay(name=f"assay {number}", runs=[1]) for number in range(2, assays)],
        study_variables=draw(some(st.builds(StudyVariable, name=texts, assays=st.just([0]), factors=some(params)))),
        protocols=draw(some(st.builds(Protocol, name=texts, type=params, parameters=some(params)), 1)),
        custom=draw(some(params)),
        confidence_measures=[draw(params)],
        feature_column_units={"opt_global_a": terms.SECOND},
        comments=draw(some(texts)),
    )


@st.composite
def studies(draw):
    rows, assays = draw(st.integers(1, 3)), draw(st.sampled_from([1, 2, 100]))
    ids = draw(st.lists(st.integers(0, 5) | st.integers(0, 2**40), min_size=rows, max_size=rows, unique=True))

    def column(items):
        return draw(exactly(rows, items))

    def matrix(width):
        return np.resize(np.array(draw(exactly(4, numbers))), (rows, width))

    def optional():
        return {name: pd.Series(column(cells), dtype=TEXT) for name in ("opt_global_b", "opt_global_a")}

    molecules = {
        "SML_ID": ids,
        "SMF_ID_REFS": column(some(st.sampled_from(ids))),
        **{name: column(some(cells)) for name in ("database_identifier", "chemical_name", "uri")},
        "theoretical_neutral_mass": column(some(numbers)),
        "adduct_ions": column(some(adducts)),
        "best_id_confidence_measure": column(st.none() | params),
    }
    ions = {"adduct_ion": column(adducts), "exp_mass_to_charge": column(numbers)}
    ions["charge"] = pd.array(column(st.none() | st.integers(-2, 2)), "Int64")
    features = {"SMF_ID": ids, "SME_ID_REFS": column(some(st.sampled_from(ids))), **ions, **optional()}
    evidence = {
        "SME_ID": ids,
        "chemical_name": column(cells),
        "database_identifier": column(cells),
        **ions,
        **optional(),
    }
    origins = st.sampled_from([None, "stored", "inferred"])
    links = draw(some(st.tuples(st.sampled_from(["SMF_ID", "SME_ID"]), st.sampled_from(ids), cells, origins), 5))
    return tomztab.Study(
        metadata=draw(metadata(assays)),
        molecules=pd.DataFrame(molecules | optional()),
        features=pd.DataFrame(features),
        evidence=pd.DataFrame(evidence),
        links=pd.DataFrame(
            [{owner: id_, "run": 1, "spectrum": text, "origin": how} for owner, id_, text, how in links]
        ),
        molecule_abundances=matrix(assays),
        feature_abundances=matrix(assays),
        evidence_scores=matrix(1),
    )


@settings(phases=[Phase.generate], max_examples=20)  # shrinking a study takes minutes
@given(studies(), st.sampled_from([None, "2.0", "2.1"]))
def test_a_written_study_reads_back_equal_valid_and_stable(study, version):
    notices, stream = Notices(), io.BytesIO()
    prepare(study, version, notices)
    write_study(study, stream)
    Path("first.mztab").write_bytes(stream.getvalue())
    result = tomztab.validate("first.mztab")
    assert {each.code for each in result.findings if each.level != "info"} <= {
        n.code for n in notices if n.level == "warning"
    }
    assert result.study.metadata == study.metadata
    assert result.study == study
    tomztab.write(result.study, "second.mztab")
    assert Path("second.mztab").read_bytes() == stream.getvalue()
