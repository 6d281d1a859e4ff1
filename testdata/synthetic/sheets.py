"""Sample sheets for the example study in each format, and small tables for any design."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from synthetic.example import RUNS

Row = Sequence[object]
_OBO = "http://purl.obolibrary.org/obo/"


def tsv(*rows: Row, separator: str = "\t") -> str:
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def quant_table(runs: Iterable[str], *areas: Row) -> str:
    """MZmine's table for GNPS, with a feature for each row of areas; by default two, rising with the run's number."""
    names = [f"{run} Peak area" for run in runs]
    areas = areas or tuple([scale * number for number in range(1, len(names) + 1)] for scale in (10, 1000))
    rows = ((number, 100 + number, number, *values) for number, values in enumerate(areas, 1))
    return tsv(("row ID", "row m/z", "row retention time", *names), *rows, separator=",")


def _rows() -> list[tuple[int, str, str, bool]]:
    """Each run's place in the sequence, its name, its group and whether it is a QC."""
    return [(order, run, run[:-2], run.startswith("qc")) for order, run in enumerate(RUNS, 1)]


def _redu() -> str:
    header = (
        *("filename", "SampleType", "NCBITaxonomy", "UBERONBodyPartName", "UBERONOntologyIndex", "DOIDCommonName"),
        *("MassSpectrometer", "IonizationSourceAndPolarity", "ATTRIBUTE_treatment"),
    )
    origin = ("9606|Homo sapiens", "blood", "UBERON:0000178", "missing value")
    method = ("Q Exactive|MS:1001911", "electrospray ionization (positive)")
    rows = (
        (f"{run}.mzML", "pool_QC" if qc else "animal", *origin, *method, "missing value" if qc else group)
        for _, run, group, qc in _rows()
    )
    return tsv(header, *rows)


def _mzmine() -> str:
    above = [
        ("File name", "What was given", "Type of sample", "Start of the run"),
        ("TEXT", "TEXT", "TEXT", "DATETIME"),
    ]
    rows = (
        (f"{run}.mzML", "" if qc else group, "qc" if qc else "sample", f"2025-01-06T{8 + order:02}:00:00")
        for order, run, group, qc in _rows()
    )
    return tsv(*above, ("Filename", "treatment", "mzmine_sample_type", "run_date"), *rows)


def _sdrf() -> str:
    header = (
        *("source name", "characteristics[organism]", "characteristics[organism part]"),
        *("characteristics[sample type]", "assay name", "comment[instrument]", "comment[ion source]"),
        *("comment[scan polarity]", "comment[data file]", "factor value[treatment]"),
    )
    origin = ("NT=Homo sapiens;AC=NCBITaxon:9606", "blood")
    method = ("AC=MS:1001911;NT=Q Exactive", "electrospray ionization", "positive scan")
    rows = (
        ("pool", *origin, "pooled QC", f"run {order}", *method, f"{run}.raw", "not applicable")
        if qc
        else (run, *origin, "sample", f"run {order}", *method, f"{run}.raw", group)
        for order, run, group, qc in _rows()
    )
    return tsv(header, *rows)


def _isa_study() -> str:
    term = ("Term Source REF", "Term Accession Number")
    header = (
        *("Source Name", "Characteristics[Organism]", *term, "Characteristics[Organism part]", *term),
        *("Characteristics[Sample type]", "Protocol REF", "Sample Name", "Factor Value[Dose]", "Unit", *term),
    )
    origin = ("Homo sapiens", "NCBITAXON", f"{_OBO}NCBITaxon_9606", "blood", "BTO", f"{_OBO}BTO_0000089")
    unit = ("milligram", "UO", f"{_OBO}UO_0000022")
    rows = (
        (f"donor {order}", *origin, "sample", "Sample collection", f"S-{run}", 5 * (group == "treated"), *unit)
        for order, run, group, qc in _rows()
        if not qc
    )
    return tsv(header, *rows, ("all donors", *origin, "quality control", "Sample collection", "S-pool", "", "", "", ""))


def _isa_assay() -> str:
    header = (
        *("Sample Name", "Protocol REF", "Parameter Value[Scan polarity]", "Parameter Value[Instrument]"),
        *("Parameter Value[Ion source]", "MS Assay Name", "Raw Spectral Data File", "Derived Spectral Data File"),
    )
    method = ("Mass spectrometry", "positive", "Q Exactive", "electrospray ionization")
    rows = (
        ("S-pool" if qc else f"S-{run}", *method, run, f"FILES/{run}.raw", f"FILES/{run}.mzML")
        for _, run, _, qc in _rows()
    )
    return tsv(header, *rows)


def _nf_core() -> str:
    rows = (
        (run, "QC_POOL" if qc else group, "MS12", f"https://example.org/{run}.mzML") for _, run, group, qc in _rows()
    )
    return tsv(("sample", "type", "level", "msfile"), *rows, separator=",")


def files() -> dict[str, str]:
    return {
        "sheets/redu.tsv": _redu(),
        "sheets/mzmine.tsv": _mzmine(),
        "sheets/study.sdrf.tsv": _sdrf(),
        "sheets/s_study.txt": _isa_study(),
        "sheets/a_study.txt": _isa_assay(),
        "sheets/nf-core.csv": _nf_core(),
    }
