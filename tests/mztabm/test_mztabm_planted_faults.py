"""Each rule, shown on a file with one planted fault: the validator names it, and conversion repairs or reports it."""

import pytest

import tomztab
from support.running import save
from synthetic.mztabm import sound_file
from tomztab.mztabm.findings import rules

TITLE = "MTD\ttitle\tTwo extracts\n"
REMARK = "COM\tA remark\n"
ID_FORMAT = "MS, MS:1000776, scan number only nativeID format"
LINES = sound_file().splitlines(keepends=True)


def lines(*prefixes):
    return "".join(line for line in LINES if line.startswith(prefixes))


def section(*prefixes):
    return lines(*prefixes), ""


# The code, then old and new texts. The finding must name the line of the first change, unless the code ends in "?".
FAULTS = [
    ("not-mztab-m?", "2.0.0-M", "1.0.0", "SMH\tSML_ID", "SMH\tidentifier", "SFH\t", "PEH\t"),
    ("mztab-m-json?", "MTD\tmzTab-version\t2.0.0-M", '{"metadata": {"mzTab-version": "2.0.0-M"}}'),
    ("byte-order-mark", "MTD", "\ufeffMTD"),
    ("unknown-prefix", TITLE, "# note\n"),
    ("stray-row", "SMF\t12", "smf\t12"),
    ("section-order?", TITLE, "", "\nSEH", TITLE + "SEH"),
    ("row-without-header", lines("SFH"), ""),
    ("repeated-header", "SMF\t12", lines("SFH") + "SMF\t12"),
    ("conflicting-header", "SMF\t12", "SFH\tSMF_ID\nSMF\t12"),
    ("row-length", "\t300\t500\tnull", "\t500"),
    ("row-length", "\t300\t500\tnull", "\t300\t400\t500\tnull"),
    ("optional-cells-missing", "\t300\t500\tnull", "\t300\t500"),
    ("empty-cell", "\t300\t", "\t\t"),
    ("empty-item", "11|12", "11|12|"),
    ("quoted-cell", "\tValine\tnull\tnull", '\t"Valine, ""L"""\tnull\tnull'),
    ("letter-case", "MTD\tdatabase[1]-prefix", "MTD\tDatabase[1]-prefix"),
    ("letter-case", "\tsmiles\t", "\tSMILES\t"),
    ("release-candidate", "cv[1]-uri", "cv[1]-url"),
    ("release-candidate", "SEH\t", "SHE\t"),
    ("bad-parameter", "Q Exactive, ]", "Q Exactive]"),
    ("bad-parameter", "[, , library search, ]", "library search"),
    ("unquoted-comma", "season, winter", "season, winter, late"),
    ("bad-accession", "NCBITaxon:10090", "NCBITaxon:"),
    ("bad-accession", "[, , library search, ]", "[MS, 1001031, spectral library search, ]"),
    ("reference-parameter", "[, , library search, ]", "[MS, MS, library search, ]"),
    ("reference-parameter", "MS:1001911, Q Exactive", "MS:1001911, "),
    ("reference-parameter", "season, winter", "season, [, , winter, ]"),
    ("bad-uri", "file:///data/fed.mzML", "D:\\my data\\fed.mzML"),
    ("bad-uri", "https://example.org/7", "https://example.org/a b"),
    ("loose-uri", "https://example.org/library", "example.org"),
    ("version", "2.0.0-M", "2.0"),
    ("draft-version", "2.0.0-M", "2.1.0-M"),
    ("empty-value", "Two extracts", ""),
    ("tab-in-value", "Two extracts", "Two\textracts"),
    ("space-for-tab", "title\tTwo", "title Two"),
    ("space-for-tab", "MTD\ttitle\t", "MTD title  "),
    ("unknown-key", "MTD\ttitle", "MTD\tmzTab-mode"),
    ("key-of-other-version", "contact[1]-email", "contact[1]-orcid"),
    ("repeated-key", "MTD\tdescription", "MTD\ttitle"),
    ("key-order", "MTD\tcustom[1]", TITLE + "MTD\tcustom[1]"),
    ("key-index", "ms_run[2]-scan_polarity[1]", "ms_run[2]-scan_polarity"),
    ("index-zero", "MTD\turi[1]", "MTD\turi[0]"),
    ("index-gap?", "contact[1]-email", "contact[3]-email"),
    ("missing-key", "[MS, MS:1001834, LC-MS label-free quantitation analysis, ]", "null"),
    ("missing-key", "https://example.org/library", "null"),
    ("missing-key?", *section("MTD\tms_run[2]-location")),
    ("missing-key?", *section("MTD\tsoftware")),
    ("missing-key?", *section("MTD\tcv")),
    ("missing-declaration?", "MTD\tassay[2]\tfasted 1\n", ""),
    ("undeclared-element", "sample_ref\tsample[2]", "sample_ref\tsample[3]"),
    ("undeclared-element", "ms_run_ref\tms_run[2]", "ms_run_ref\tsample[2]"),
    ("comma-list", "assay_refs\tassay[1]", "assay_refs\tassay[1], assay[2]"),
    ("bad-publication", "pubmed:1|", "A paper|"),
    ("bad-column-unit", "opt_global_error=", ""),
    ("unit-of-no-column", "opt_global_error=", "opt_global_other="),
    ("unit-of-no-column", "theoretical_neutral_mass=", "abundance_assay[1]="),
    ("incomplete-pair?", *section("MTD\tms_run[1]-format")),
    ("reference-metadata", "XCMS, 4.0", "XCMS, "),
    ("reference-metadata", "file:///data/fed.mzML", "null"),
    ("reference-metadata", "10.0000/example", "10.0000/a:b"),
    ("reference-metadata", "MTD\tassay[1]-ext", "MTD\tassay[1]-custom[1]\t[, , vial, 4]\nMTD\tassay[1]-ext"),
    ("reference-metadata", "[, , fasting, 0]", "[, , fasting, 0]|[, , sex, f]"),
    ("reference-metadata", "MS:1000776, scan number only nativeID format", "MS:1000824, no nativeID format"),
    ("reference-metadata?", *section("MTD\tms_run[1]-hash_method")),
    ("reference-metadata?", *section("MTD\tsmall_molecule-ident")),
    ("reference-metadata?", "[1]\tfed\n", "[1]\tundefined\n", "[2]\tfasted\n", "[2]\tundefined\n"),
    ("reference-metadata", "synthetic-1", "null"),
    ("reference-metadata", "you@example.org", "you at example.org"),
    ("reference-metadata", "fed.mzML", "plate#1#2.mzML"),
    ("reference-metadata", "file:///data/fed.mzML", "file://"),
    ("reference-metadata", "https://example.org/library", "https://"),
    ("reference-metadata", "https://example.org/study", "https://example.org/#a#b"),
    ("reference-metadata", "example library", "no database"),
    ("reference-metadata", "parts per million, ]", "parts per million, z=1]"),
    ("reference-repeat", "MTD\tdescription", "MTD\ttitle"),
    ("reference-repeat", "assay_refs\tassay[1]", "assay_refs\tassay[1]|assay[1]"),
    ("reference-order?", *section("MTD\tsample[2]"), "MTD\tcustom[1]", lines("MTD\tsample[2]") + "MTD\tcustom[1]"),
    ("no-molecules?", *section("SMH", "SML")),
    ("evidence-without-features?", *section("SFH", "SMF")),
    ("reference-to-absent-table?", *section("SEH", "SME")),
    ("missing-column", "\tinchi\t", "\topt_global_key\t"),
    ("missing-column", "\tabundance_assay[2]\topt", "\topt_global_other\topt"),
    ("unknown-column", "\trank\topt_global_error", "\trank\terror"),
    ("undeclared-column", "\topt_assay[2]_width\n", "\tabundance_assay[3]\n"),
    ("score-columns", "\trank\topt_global_error", "\trank\tid_confidence_measure[2]"),
    ("ambiguous-column", "\topt_assay[2]_width\n", "\tcharge\n"),
    ("repeated-column", "\tinchi\tchemical_name\t", "\topt_global_a\topt_global_a\t"),
    ("column-order", "\tsmiles\tinchi\t", "\tinchi\tsmiles\t"),
    ("optional-column-name", "\topt_assay[2]_width\n", "\topt_assay[2]_width (s)\n"),
    ("optional-column-dot", "\topt_assay[2]_width\n", "\topt_assay[2]_peak.width\n"),
    ("optional-column-scope", "\topt_assay[2]_width\n", "\topt_assay[5]_width\n"),
    ("reference-column-name", "\topt_assay[2]_width\n", "\topt_global_cv_percent\n"),
    ("null-not-allowed", "\t136.0482\t1\t", "\t136.0482\tnull\t"),
    ("null-not-allowed", "\t136.0482\t", "\tnull\t"),
    ("null-not-allowed", "ms_run[1]:scan=20", "null"),
    ("null-not-allowed", "SMF\t12", "SMF\tnull"),
    ("null-not-allowed", "SME\t22", "SME\tnull"),
    ("null-not-allowed", "\t4\tnull\tnull\tnull\tNaN", "\tnull\tnull\tnull\tnull\tNaN"),
    ("exponent", "\t300\t", "\t3e2\t"),
    ("infinite", "\t300\t", "\tINF\t"),
    ("infinite", "113.058912", "-INF"),
    ("decimal-comma", "\t61.7\t", "\t61,7\t"),
    ("missing-value-spelling", "\t300\t", "\tNA\t"),
    ("bad-number", "\t61.7\t", "\tearly\t"),
    ("bad-number", "\t0.6\t2", "\tgood\t2"),
    ("unreadable-abundance", "\t300\t", "\t1,300\t"),
    ("unreadable-abundance", "\t300\t", "\t3.0.0\t"),
    ("bad-integer", "SMF\t12", "SMF\t12.0"),
    ("bad-integer", "\t412.2051\t2", "\t412.2051\t2+"),
    ("duplicate-id", "SME\t23", "SME\t22"),
    ("dangling-reference", "11|12", "11|99"),
    ("molecule-without-features", "SML\t3\t14", "SML\t3\tnull"),
    ("uncited-row?", "11|12", "11"),
    ("bar-count", "Betaine|Valine", "Betaine"),
    ("bar-count", "Creatinine", "PC 34:1|PC 16:0_18:1"),
    ("undeclared-prefix", "lib:7", "other:7"),
    ("undeclared-prefix", "\tb\tlib:9", "\tb\t9"),
    ("null-identifier", "\tb\tlib:9", "\tb\tnull"),
    ("bad-adduct", "[M+H]+|[M+Na]+", "M+H|sodiated"),
    ("evidence-adduct", "null\t[M+H]+\t118.0862", "null\t[M + H]+\t118.0862"),
    ("bad-formula", "C4H7N3O", "H7C4N3O1"),
    ("ambiguity-code", "22|23\t1", "22|23\tnull"),
    ("ambiguity-code", "\t21\tnull", "\t21\t1"),
    ("charge-not-positive", "\t412.2051\t2", "\t412.2051\t-2"),
    ("rank-not-positive", "\t0.62\t1\t", "\t0.62\t0\t"),
    ("ms-level", "ms level, 2", "ms level, MS2"),
    ("reliability-scale", "[M+H]+\t3", "[M+H]+\t7"),
    ("undeclared-measure", "\t3\t[MS, MS:1002890, fragmentation score, ]", "\t3\t[, , cosine, ]"),
    ("bad-spectra-ref", "ms_run[2]:scan=33", "ms_run[7]:scan=33"),
    ("bad-spectra-ref", "ms_run[1]:scan=20", "scan=20"),
    ("bad-feature-link?", "\topt_assay[2]_width\n", "\topt_global_spectra_ref\n"),
    ("id-format", "ms_run[1]:scan=20", "ms_run[1]:index=20"),
    ("reference-cell", "ms_run[1]:scan=20", "ms_run[1]"),
    ("reference-cell", "lib:8|lib:9", "null"),
    ("reference-uri", "Valine\tnull\tnull", "Valine\thttps://example.org/#a#b\tnull"),
    ("msdial-minutes?", "MS:1001582, XCMS", "MS:1003082, MS-DIAL", ID_FORMAT, ", , MS-DIAL set Datapoint Number"),
    ("reference-null-mass", "|117.078979", "|null"),
    ("reference-large-id", "SML\t3", "SML\t3000000000"),
    ("reference-large-id", "SML\t3", "SML\t18000000000000000000"),
    ("undeclared-vocabulary", "[, , liver, ]", "[BTO, BTO:0000759, liver, ]"),
    ("incomplete-parameter", "[, , liver, ]", "[, BTO:0000759, liver, ]"),
    ("unknown-term", "MS:1001911", "MS:9999999"),
    ("term-name", "Q Exactive", "LTQ"),
    ("term-name", "\topt_assay[2]_width\n", "\topt_global_cv_MS:1002954_drift_time\n"),
    ("obsolete-term", "[, , library search, ]", "[MS, MS:1000207, accurate mass, ]"),
    ("term-outside-mapping", "MS:1000484, orbitrap", "MS:1000073, electrospray ionization"),
    ("not-a-polarity", "MS:1000130, positive scan", "MS:1000465, scan polarity"),
    ("vocabulary-unchecked?", "Two extracts", "Extracts"),
    ("mz-mismatch", "\t136.0482\t", "\t152.0221\t"),
    ("mz-mismatch", "\tb\tlib:9\tC5H11NO2", "\tb\tlib:9\tC6H13NO2"),
    ("mz-deviation", "null\t[M+H]+\t118.0862", "null\t[M+H]+\t118.1862"),
    ("formula-impossible", "Betaine\tnull\tnull\t[M+H]+\t118.0862", "Betaine\tnull\tnull\tnull\t518.0862"),
    ("mz-unexplained", "Betaine\tnull\tnull\t[M+H]+\t118.0862", "Betaine\tnull\tnull\tnull\t72.0808"),
    ("neutral-mass", "113.058912", "114.066188"),
    ("theoretical-mz", "114.066188", "113.058912"),
    ("adduct-polarity", "null\t[M+Na]+", "null\t[M+Cl]-"),
    ("adduct-charge", "\t136.0482\t1", "\t136.0482\t2"),
    ("rt-outside-bounds", "\t61.7\t", "\t1.03\t"),
    ("mz-not-positive", "\t412.2051\t", "\t0\t"),
]
SECOND_GROUP = (
    "MTD\tstudy_variable_group[2]\t[, , diet, ]\nMTD\tstudy_variable_group[2]-study_variable_refs\tstudy_variable[1]\n"
)
DRAFT_FAULTS = [
    ("group-membership?", "refs\tstudy_variable[1]|", "refs\t", "MTD\tstudy_variable[1]-group_refs", "COM"),
    ("group-membership?", "assay_refs\tassay[2]", "assay_refs\tassay[1]|assay[2]"),
    ("stale-group-refs?", "refs\tstudy_variable[1]|", "refs\t", "MTD\tprotocol", SECOND_GROUP + "MTD\tprotocol"),
    ("group-datatype", "xsd:string", "text"),
    ("group-datatype?", "xsd:string", "xsd:integer"),
    ("profile", "MTD\ttitle", "MTD\tmzTab-profile\tM+S\nMTD\ttitle"),
    (
        "key-of-other-version",
        "MTD\tstudy_variable[2]\t",
        "MTD\tstudy_variable[1]-factors\t[, , a, b]\nMTD\tstudy_variable[2]\t",
    ),
]
CASES = [
    pytest.param(version, code, changes, id=f"{code}-{number}")
    for version, faults in (("2.0", FAULTS), ("2.1", DRAFT_FAULTS))
    for number, (code, *changes) in enumerate(faults)
]


def finding(path, code):
    found = {each.code: each for each in tomztab.validate(path).findings}
    assert code in found, list(found)
    return found[code]


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_the_sound_file_has_no_fault(edited, version):
    result = tomztab.validate(edited(version=version), strict=True)
    assert {each.code for each in result.findings} <= {"vocabulary-unchecked", "draft-version"}


@pytest.mark.parametrize(("version", "marked", "changes"), CASES)
def test_a_fault_is_named_and_then_repaired_or_reported(edited, version, marked, changes):
    code, path, sound = marked.rstrip("?"), edited(*changes, version=version), sound_file(version)
    found = finding(path, code)
    if not marked.endswith("?"):
        line = sound[: sound.index(changes[0])].count("\n") + 1
        assert {line, line + (code == "key-order")} & set(found.lines)
    if rules()[code].unreadable or code in ("not-mztab-m", "mztab-m-json"):
        with pytest.raises(tomztab.TomztabError):
            tomztab.convert(path, "out.mztab", source="mztabm")
        return
    notices = tomztab.convert(path, "out.mztab", source="mztabm").notices
    assert notices or found.level == "info", "a repair must be listed"
    left = tomztab.validate("out.mztab").findings
    assert not [each for each in left if each.level == "error" or each.code.startswith("reference-")]
    assert {each.code for each in left if each.level == "warning"} <= {n.code for n in notices if n.level == "warning"}


def test_a_code_page_is_noticed():
    path = save("in.mztab", sound_file().encode("cp1252"))
    assert finding(path, "not-utf8").lines == [5]
    assert tomztab.read(path).metadata.sample_processing[0][1].value == "0.2 µm, cold"


def test_a_table_too_wide_for_the_reference_is_noticed(edited):
    more = "".join(f"\topt_global_c{number}" for number in range(90))
    assert finding(edited("_width\n", f"_width{more}\n"), "reference-wide-table").level == "info"


def test_every_code_has_a_planted_fault():
    planted = {code.rstrip("?") for code, *_ in FAULTS + DRAFT_FAULTS}
    assert planted | {"not-utf8", "reference-wide-table"} == set(rules())
