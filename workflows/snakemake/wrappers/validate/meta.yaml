name: tomztab validate
description: Check mzTab-M files, and their spectrum links if the runs are given. The job fails if a file is invalid.
authors:
  - The tomztab contributors
input:
  - mztab: one or more mzTab-M files
  - spectra: runs or their indexes (optional)
output:
  - findings: the findings, as JSON; the log repeats them
params:
  - extra: further options of `tomztab validate`
