# The example study, as inputs of study.cwl. Paths are relative to this file.
features: {class: File, path: ../../testdata/example/features.csv}
mgf: {class: File, path: ../../testdata/example/features.mgf}
samples:
  - {class: File, path: ../../testdata/example/samples.tsv}
annotations:
  - {class: File, path: ../../testdata/example/annotations/gnps_library_hits.tsv}
  - {class: File, path: ../../testdata/example/annotations/structure_identifications.tsv}
spectra:
  - {class: File, path: ../../testdata/example/mzml/control_1.mzML}
  - {class: File, path: ../../testdata/example/mzml/control_2.mzML}
  - {class: File, path: ../../testdata/example/mzml/control_3.mzML}
  - {class: File, path: ../../testdata/example/mzml/qc_1.mzML}
  - {class: File, path: ../../testdata/example/mzml/qc_2.mzML}
  - {class: File, path: ../../testdata/example/mzml/qc_3.mzML}
  - {class: File, path: ../../testdata/example/mzml/treated_1.mzML}
  - {class: File, path: ../../testdata/example/mzml/treated_2.mzML}
  - {class: File, path: ../../testdata/example/mzml/treated_3.mzML}
