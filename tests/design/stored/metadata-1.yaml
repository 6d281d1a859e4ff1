# A file of version 1 with every key. It must keep opening: never change it.
version: 1
id: 012
title: "Stored: no"
description: >
  Two lines
  of text.
contacts:
  - name: Your Name
    affiliation: Your institute
    email: you@example.org
    orcid: https://orcid.org/0000-0000-0000-000X
publications:
  - {doi: "https://doi.org/10.0000/a:b", pubmed: 1}
uris: https://example.org/my data
study_uris: [https://example.org/i_Investigation.txt]
samples:
  species: {accession: NCBITaxon:10090, name: Mus musculus}
  tissue: [liver, {accession: BTO:0000089, name: blood}]
  cell_type: hepatocyte
  disease: {accession: DOID:4, name: disease}
runs:
  polarity: positive
  fragmentation: HCD
instruments:
  - &first
    name: q exactive
    source: ESI
    analyzers: [quadrupole, MS:1000484]
    detector: {accession: MS:1000624, name: inductive detector}
    runs: qc_*
  - <<: *first
    name: {accession: none, name: Prototype}
    runs:
sample_processing:
  - [{name: sample preparation, value: dried}, vortexing]
derivatization_agents: methoxyamine hydrochloride
software:
  - {name: ProteoWizard msconvert, version: 1.10, settings: no}
  - {name: MZmine, version: 4.5.0}
  - {name: {accession: none, name: Own script}, version: 2025-01-06}
databases:
  - {name: synthetic_library.json, version: 2, uri: https://example.org/library}
  - {name: Second library, prefix: second}
quantification_method: label-free raw feature quantitation
quantification_unit: number of detector counts
factors:
  - {name: group, description: What was given, type: categorical, unit: day}
protocols:
  - type: Extraction
    name: Cold extraction
    description: With methanol.
    parameters: {name: temperature of the solvent, value: -20}
custom:
  - {name: funding, value: none}
vocabularies:
  - {label: BTO, name: Tissues, version: 2021-10-26, uri: https://example.org/bto.obo}
