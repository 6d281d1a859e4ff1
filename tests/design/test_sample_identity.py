"""Which assays are one sample or one group: restarting names, pools, dilution series. And ISA-Tab's accessions."""

import pytest

from support.running import convert, refusal, save
from synthetic.sheets import tsv
from tomztab.design.roles import curie
from tomztab.model.sample_types import control_role, is_control, sample_type


def samples(file):
    references = (value for key, value in file.metadata.items() if key.endswith("-sample_ref"))
    return [file.metadata[reference] for reference in references]


def rows(text):
    return [line.split(",") for line in text.split(";")]


@pytest.mark.parametrize(
    ("sheet", "options", "expected"),
    [
        ("file,sample,genotype;a,1,wt;b,2,wt;c,1,ko;d,2,ko", (), ["1 (wt)", "2 (wt)", "1 (ko)", "2 (ko)"]),
        ("file,sample,group;a,1,wt;b,1,wt;c,1,ko;d,2,ko", (), ["1 (wt)", "1 (wt)", "1 (ko)", "2"]),
        ("file,sample,group;a,1,wt;b,1,ko;c,1 (ko),ko", (), ["1 (wt)", "1 (ko) (2)", "1 (ko)"]),
        (
            "file,sample,diet,sex;a,1,fat,f;b,1,fat,m;c,1,lean,f",
            ("--group", "diet"),
            ["1 (fat, f)", "1 (fat, m)", "1 (lean, f)"],
        ),
        ("file,sample,subject,group;a,1,p1,wt;b,1,p2,wt;c,1,p2,wt", (), ["1 (p1)", "1 (p2)", "1 (p2)"]),
        ("file,sample,genotype,batch;a,1,wt,1;b,1,ko,1;c,1,ko,2", ("--group", "batch"), ["1 (wt)", "1 (ko)", "1 (ko)"]),
    ],
)
def test_a_name_in_several_groups_is_several_samples(designed, sheet, options, expected):
    file = designed(*rows(sheet), options=options)
    assert samples(file) == expected
    assert "sample-name-repeated" in file.messages


@pytest.mark.parametrize(
    ("sheet", "factor"),
    [
        ("file,sample,batch;a,x,1;b,x,2", "batch"),
        ("file,sample,method;a,x,HILIC;b,x,C18", "method"),
        ("file,sample,group;a,x,wt;b,x,", "group"),
        ("file,sample,type,group;a,x,qc,wt;b,x,qc,ko", "group"),
        ("file,sample,group;a,blank,wt;b,blank,ko", "group"),
    ],
)
def test_repeated_injections_stay_one_sample(designed, sheet, factor):
    assert len(set(samples(designed(*rows(sheet), options=("--group", factor))))) == 1


@pytest.mark.parametrize(
    "kind", ["QC dilution", "diluted QC", "dQC", "QC_dil", "QC 1:4", "pool 50%", "conditioning QC"]
)
def test_controls_that_are_not_the_pool(kind):
    assert (sample_type(kind), is_control(kind), control_role(kind)) == (kind, True, "")


def test_a_dilution_series_is_a_group_of_its_own(designed, groups):
    file = designed(*rows("file,type,group;a,sample,wt;b,pooled QC,;c,QC,;d,QC dilution,;e,QC dilution,"))
    assert groups(file) == {"wt": [1], "qc": [2, 3], "QC dilution": [4, 5]}
    assert "warning" not in file.messages


@pytest.mark.parametrize(
    "sheet",
    [
        "file,type,group,dilution;a,sample,wt,2;b,qc,,1;c,qc,,;d,qc,,0.5;e,qc,,0.25",
        "file,type,group,dilution;a,sample,wt,10;b,qc,,10;c,qc,,10;d,qc,,20;e,qc,,40",
        "file,type,group,sample;a,sample,wt,s;b,qc,,QC;c,qc,,QC 1x;d,qc,,QC_dil2;e,qc,,QC 0.25x",
    ],
)
def test_a_column_or_a_name_sets_diluted_qcs_apart(designed, groups, sheet):
    file = designed(*rows(sheet))
    assert groups(file) == {"wt": [1], "qc": [2, 3], "QC dilution": [4, 5]}


@pytest.mark.parametrize(
    ("reference", "source", "expected"),
    [
        ("9606", "NCBITAXON", "NCBITaxon:9606"),
        ("131", "BTO", "BTO:0000131"),
        ("C12434", "NCIt", "NCIT:C12434"),
        ("http://purl.obolibrary.org/obo/UBERON_0000178", "BTO", "UBERON:0000178"),
        ("http://purl.bioontology.org/ontology/NCBITAXON/9606", "", "NCBITaxon:9606"),
        ("http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#C12434", "", "NCIT:C12434"),
        ("https://www.ncbi.nlm.nih.gov/taxonomy/10090", "", "NCBITaxon:10090"),
        ("https://example.org/terms/12", "LAB", "LAB:12"),
        ("https://example.org/terms/12", "", ""),
        ("9606", "", ""),
        ("BTO:0000131;BTO:0000089", "BTO", ""),
    ],
)
def test_accessions(reference, source, expected):
    assert curie(reference, source) == expected


TERM = "Term Source REF,Term Accession Number"
STUDY = f"Source Name,Characteristics[Organism],{TERM},Sample Name,Factor Value[Drug],{TERM}"
MOUSE, RAT = "Mus musculus,NCBITaxon,10090", "Rattus norvegicus,NCBITaxon,10116"


@pytest.fixture
def isa(arguments):
    def saved(study, assays):
        files = [save("s.txt", tsv(*rows(f"{STUDY};{study}"))), save("a.txt", tsv(*rows(assays)))]
        return [*arguments(["r1", "r2"]), "--samples", files[0], "--samples", files[1]]

    return saved


def test_every_accession_reaches_the_file(isa, custom):
    study = f"m1,{MOUSE},S1,caffeine,CHEBI,27732;m2,Mus sp.,,see notes,S2,none,,"
    file = convert(*isa(study, "Sample Name,MS Assay Name;S1,r1;S2,r2"))
    assert file.metadata["sample[1]-species[1]"] == "[NCBITaxon, NCBITaxon:10090, Mus musculus, ]"
    assert custom(file, 1)["Drug accession"] == "CHEBI:27732"
    assert custom(file, 2)["Organism accession"] == "see notes"


def test_sources_pooled_into_a_sample(isa, custom):
    study = f"m1,{MOUSE},S1,a,,;m1,{MOUSE},P,a,,;r1,{RAT},P,a,,"
    file = convert(*isa(study, "Sample Name,MS Assay Name;S1,r1;P,r2"))
    assert samples(file) == ["S1", "P"]
    assert (custom(file, 2)["Source Name"], custom(file, 2)["Drug"]) == ("m1 + r1", "a")
    assert [file.metadata[f"sample[2]-species[{n}]"].split(", ")[1] for n in (1, 2)] == [
        "NCBITaxon:10090",
        "NCBITaxon:10116",
    ]


def test_samples_pooled_into_an_extract(isa, custom):
    study = f"m1,{MOUSE},S1,a,,;m2,{MOUSE},S2,b,,"
    file = convert(*isa(study, "Sample Name,Extract Name,MS Assay Name;S1,e1,r1;S1,e2,r2;S2,e2,r2"))
    assert samples(file) == ["S1", "S1 + S2"]
    assert (custom(file, 2)["Source Name"], custom(file, 2)["Drug"]) == ("m1 + m2", "a + b")
    assert "NCBITaxon:10090" in file.metadata["sample[2]-species[1]"]


def test_rows_of_one_source_that_differ_are_not_a_pool(isa):
    study = f"m1,{MOUSE},S1,a,,;m2,{MOUSE},S2,a,,;m2,{MOUSE},S2,b,,"
    assert "sheet-ambiguous" in refusal(*isa(study, "Sample Name,MS Assay Name;S1,r1;S2,r2"))


def test_a_term_newer_than_the_installed_vocabulary_is_kept_with_a_warning(arguments):
    def with_model(term):
        text = f"version: 1\ninstruments: {{name: {term}, source: ESI}}\n"
        return [*arguments(["a"]), "--metadata", save("m.yaml", text)]

    file = convert(*with_model("{accession: 'MS:1999001', name: Prototype X}"))
    assert file.metadata["instrument[1]-name"] == "[MS, MS:1999001, Prototype X, ]"
    assert "unknown-term" in file.messages
    assert "is MS:1001911" in refusal(*with_model("{accession: 'MS:1999001', name: Q Exactive}"))


def test_one_column_for_several_injections_of_a_sample(isa, custom, groups):
    assays = "Sample Name,Raw Spectral Data File;r1,x1.raw;r1,x2.raw;r2,y.raw"
    file = convert(*isa(f"m1,{MOUSE},r1,a,,;m2,{MOUSE},r2,b,,", assays))
    assert groups(file) == {"a": [1], "b": [2]}
    assert custom(file, 1)["Raw Spectral Data File"] == "x1.raw + x2.raw"


def test_a_sheet_whose_name_and_accession_are_two_instruments(designed):
    file = designed(["file", "instrument", "ion source"], ["a", "LTQ Orbitrap (MS:1001911)", "ESI"])
    assert "sheet-term-conflict" in file.messages


@pytest.mark.parametrize("kind", ["QC_0.5x", "QC 1/4", "serial QC"])
def test_more_spellings_of_a_dilution(designed, groups, kind):
    file = designed(*rows(f"file,type,group;a,sample,wt;b,QC,;c,{kind},"))
    assert groups(file) == {"wt": [1], "qc": [2], kind: [3]}
