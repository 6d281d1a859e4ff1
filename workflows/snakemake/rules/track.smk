"""Keeping the names of the user's files out of cluster job scripts.

Snakemake pastes a job's inputs into its script with Python's quoting, so the shell would misread a quote or a `$`.
The jobs therefore get those files as `params`, and depend on a marker that this machine renews when one changes.
"""

TRACKED = {}  # the files of each marker


localrules:
    track,


rule track:
    input:
        lambda wildcards: TRACKED[wildcards.marker],
    output:
        "results/tracked/{marker}",
    shell:
        # New content each time, since Snakemake takes a small file with its old checksum for unchanged.
        "echo $(date) $$ > {output}"
