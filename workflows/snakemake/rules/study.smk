"""One study: a job for each run's index, then one conversion with its report, then the validation."""

RUNS = {run_key(run): str(run) for run in find_runs(config["spectra"])}
INDEXES = [f"results/indexes/{key}.parquet" for key in RUNS]
GIVEN = {name: as_list(config.get(name, [])) for name in ("features", "samples", "metadata", "mgf", "annotations")}
TRACKED |= {f"run_{key}": run for key, run in RUNS.items()}
TRACKED["study"] = [path for paths in GIVEN.values() for path in paths]


localrules:
    require_valid,


rule index:
    input:
        "results/tracked/run_{key}",
    output:
        "results/indexes/{key}.parquet",
    log:
        "logs/index/{key}.log",
    params:
        run=lambda wildcards: RUNS[wildcards.key],
    wrapper:
        f"{WRAPPERS}/index"


rule convert:
    input:
        "results/tracked/study",
        spectra=INDEXES,
    output:
        mztab="results/study.mztab",
        summary="results/summary.json",
        qc="results/study.mzQC",
        report="results/report.html",
    log:
        "logs/convert.log",
    params:
        features=lambda _: GIVEN["features"],
        samples=lambda _: GIVEN["samples"],
        metadata=lambda _: GIVEN["metadata"],
        mgf=lambda _: GIVEN["mgf"],
        annotations=lambda _: GIVEN["annotations"],
        extra=lambda _: config["convert_options"],
    wrapper:
        f"{WRAPPERS}/convert"


rule validate:
    input:
        mztab="results/study.mztab",
        spectra=INDEXES,
    output:
        findings="results/validation.json",
        exit_code="results/validation.exit_code",
    log:
        "logs/validate.log",
    params:
        extra=lambda _: config["validate_options"],
    wrapper:
        f"{WRAPPERS}/validate"


rule require_valid:
    input:
        findings="results/validation.json",
        exit_code="results/validation.exit_code",
    output:
        touch("results/validation.done"),
    log:
        "logs/require_valid.log",
    script:
        "../scripts/require_valid.py"
