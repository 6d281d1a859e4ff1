name: tomztab validate
description: Check mzTab-M files, and their spectrum links if the runs are given.
authors:
  - The tomztab contributors
input:
  - mztab: one or more mzTab-M files
  - spectra: runs or their indexes (optional)
output:
  - findings: the findings, as JSON; the log repeats them
  - exit_code: the command's exit code, for a later rule to check (optional)
params:
  - extra: further options of `tomztab validate`
notes: >-
  Without `exit_code`, an invalid file fails the job, and Snakemake deletes the findings. With it, the job succeeds
  whenever findings were written.
