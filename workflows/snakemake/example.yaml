# The settings that apply when none are given. Copy this file, edit it, and name it with --configfile.

# The default target: one study.
features: ../../testdata/example/features.csv
spectra: ../../testdata/example/mzml
samples: ../../testdata/example/samples.tsv
mgf: ../../testdata/example/features.mgf
annotations:
  - ../../testdata/example/annotations/gnps_library_hits.tsv
  - ../../testdata/example/annotations/structure_identifications.tsv

# The target `migrate`: an archive.
archive: ../../testdata/sources
chunk_size: 5
migrate_options: --polarity positive --file-options example_file_options.csv
