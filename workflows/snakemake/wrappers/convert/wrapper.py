"""`tomztab convert`. meta.yaml describes the interface."""

from pathlib import Path
from subprocess import CalledProcessError

from snakemake.shell import shell


def flags(name, entries, flag=None):
    """The flag once for each value of a named input, output or parameter, which may be absent, one or several."""
    values = entries.get(name) or []
    return [f"--{flag or name}={value}" for value in (values if isinstance(values, list) else [values])]


words = [f"--jobs={snakemake.threads}", *flags("mztab", snakemake.output, "output")]
for name in ("spectra", "samples", "metadata", "mgf", "annotations"):
    words += flags(name, snakemake.input) + flags(name, snakemake.params)
for name in ("summary", "multiqc", "qc", "report"):
    words += flags(name, snakemake.output)
for name in ("out_dir", "relative_to"):
    words += flags(name, snakemake.params, name.replace("_", "-"))
features = snakemake.input.get("features") or snakemake.params.features
extra = snakemake.params.get("extra", "")
log = snakemake.log_fmt_shell(stdout=True, stderr=True)

try:
    shell("tomztab convert {words:q} {extra} -- {features:q} {log}")
except CalledProcessError as error:
    # A batch that wrote its summary counts as done. If the job failed, Snakemake would delete the summary.
    is_batch = snakemake.params.get("out_dir") and snakemake.output.get("summary")
    if not (is_batch and error.returncode == 1 and Path(snakemake.output.summary).exists()):
        raise
