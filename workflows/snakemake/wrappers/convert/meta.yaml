name: tomztab convert
description: Convert a metabolomics result, or a batch of them, to mzTab-M with checked spectrum links.
authors:
  - The tomztab contributors
input:
  - features: a feature table, featureXML, consensusXML or mzTab file; several for a batch
  - spectra: runs or their indexes (optional)
  - samples: sample sheets (optional)
  - metadata: the study's metadata, as YAML (optional)
  - mgf: the MGF that was exported with the table (optional)
  - annotations: identifications from GNPS, SIRIUS, MS2Query, MZmine or your own sheet (optional)
output:
  - mztab: the mzTab-M file; not for a batch
  - summary: the summary of the conversion, as JSON (optional; a batch's only declared output)
  - multiqc: the summary as MultiQC custom content (optional)
  - qc: quality metrics, as mzQC (optional)
  - report: the HTML report (optional)
params:
  - features, spectra, samples, metadata, mgf, annotations: in place of the inputs, for names that a cluster job script would misread
  - extra: further options of `tomztab convert`
  - out_dir: makes it a batch, with its files written here
  - relative_to: the folder whose layout a batch mirrors
notes: A batch succeeds if its summary was written, even where files failed. The summary names those.
