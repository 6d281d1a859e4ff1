"""`tomztab index`. meta.yaml describes the interface."""

from snakemake.shell import shell

run = snakemake.input.get("run") or snakemake.params.run
extra = snakemake.params.get("extra", "")
log = snakemake.log_fmt_shell(stdout=True, stderr=True)

shell("tomztab index --output {snakemake.output[0]:q} {extra} -- {run:q} {log}")
