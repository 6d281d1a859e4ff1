name: tomztab index
description: Scan one mzML or mzXML file into a small index, which convert and validate take in its place.
authors:
  - The tomztab contributors
input:
  - run: an mzML or mzXML file, plain or gzipped
output:
  - the index, as Parquet
params:
  - run: in place of the input, for a name that a cluster job script would misread (a quote or a $)
  - extra: further options of `tomztab index`
