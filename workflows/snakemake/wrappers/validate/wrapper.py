"""`tomztab validate`. meta.yaml describes the interface."""

from pathlib import Path
from subprocess import CalledProcessError

from snakemake.shell import shell

given = snakemake.input.get("spectra") or []
spectra = [f"--spectra={path}" for path in (given if isinstance(given, list) else [given])]
extra = snakemake.params.get("extra", "")
log = snakemake.log_fmt_shell(stdout=True, stderr=True)

findings, exit_code = Path(snakemake.output.findings), snakemake.output.get("exit_code")

code = 0
try:
    # The findings go to the log too, since Snakemake deletes the outputs of a job that fails.
    shell(
        "(tomztab validate --json {spectra:q} {extra} -- {snakemake.input.mztab:q}"
        " | tee {snakemake.output.findings:q}) {log}"
    )
except CalledProcessError as error:
    code = error.returncode
    if not (exit_code and code == 1 and findings.stat().st_size):
        raise
if exit_code:
    Path(exit_code).write_text(f"{code}\n")
