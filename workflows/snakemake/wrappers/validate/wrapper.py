"""`tomztab validate`. meta.yaml describes the interface."""

from snakemake.shell import shell

given = snakemake.input.get("spectra") or []
spectra = [f"--spectra={path}" for path in (given if isinstance(given, list) else [given])]
extra = snakemake.params.get("extra", "")
log = snakemake.log_fmt_shell(stdout=True, stderr=True)

# The findings go to the log too, since Snakemake deletes the output of a job that fails.
shell(
    "(tomztab validate --json {spectra:q} {extra} -- {snakemake.input.mztab:q}"
    " | tee {snakemake.output.findings:q}) {log}"
)
