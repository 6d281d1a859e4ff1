version: 1
id: example-study
title: Blood metabolites after a treatment
description: A synthetic study of three control samples, three treated samples and three QCs.

contacts:
  - name: Your Name
    affiliation: Your institute
    email: you@example.org

samples:
  species: {accession: NCBITaxon:9606, name: Homo sapiens}
  tissue: {accession: BTO:0000089, name: blood}

instruments:
  - name: Q Exactive
    source: electrospray ionization
    analyzers: [quadrupole, orbitrap]
    detector: inductive detector

protocols:
  - type: sample collection
    description: Blood was drawn into heparin tubes and frozen.
  - type: extraction
    description: Proteins were precipitated with cold methanol.
  - type: chromatography
    description: Extracts were separated on a C18 column in 10 minutes.
  - type: mass spectrometry
    description: Positive ions were recorded with data-dependent fragmentation.
  - type: data transformation
    description: Features were detected and aligned with MZmine.
  - type: metabolite identification
    description: MS2 spectra were matched against a spectral library.
