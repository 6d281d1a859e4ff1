name: tomztab_convert
description: Convert a metabolomics result to mzTab-M with checked spectrum links
keywords:
- metabolomics
- mass spectrometry
- mzTab-M
- conversion
tools:
- tomztab:
    description: Converts metabolomics results to mzTab-M
    doi: no DOI available
    licence:
    - MIT
    identifier: ''
input:
- - meta:
      type: map
      description: 'Groovy map that names the study or run, such as [id: ''study'']'
  - features:
      type: file
      description: A feature table, featureXML, consensusXML or mzTab file
      pattern: '*'
      ontologies: []
  - mgf:
      type: file
      description: The MGF that was exported with the table, or []
      pattern: '*.{mgf,gz}'
      ontologies:
      - edam: http://edamontology.org/format_3651
  - companions:
      type: file
      description: Files that ext.args names as companions/NAME, or []
      pattern: '*'
      ontologies: []
  - annotations:
      type: file
      description: Identifications from GNPS, SIRIUS, MS2Query, MZmine or your own sheet, or []
      pattern: '*.{tsv,csv,txt,xlsx}'
      ontologies: []
- - meta2:
      type: map
      description: 'Groovy map that names the study or run, such as [id: ''study'']'
  - spectra:
      type: file
      description: Runs or their indexes, or []
      pattern: '*.{parquet,mzML,mzXML,gz}'
      ontologies: []
- - meta3:
      type: map
      description: 'Groovy map that names the study or run, such as [id: ''study'']'
  - samples:
      type: file
      description: One or two sample sheets, or []
      pattern: '*.{tsv,csv,txt,xlsx}'
      ontologies: []
  - metadata:
      type: file
      description: The study's metadata, or []
      pattern: '*.{yaml,yml}'
      ontologies:
      - edam: http://edamontology.org/format_3750
output:
  mztab:
  - - meta:
        type: map
        description: 'Groovy map that names the study or run, such as [id: ''study'']'
    - '*.mztab':
        type: file
        description: The mzTab-M file
        pattern: '*.mztab'
        ontologies: []
  summary:
  - - meta:
        type: map
        description: 'Groovy map that names the study or run, such as [id: ''study'']'
    - '*.summary.json':
        type: file
        description: The summary of the conversion
        pattern: '*.summary.json'
        ontologies:
        - edam: http://edamontology.org/format_3464
  multiqc:
  - - meta:
        type: map
        description: 'Groovy map that names the study or run, such as [id: ''study'']'
    - '*_mqc.json':
        type: file
        description: The summary as MultiQC custom content
        pattern: '*_mqc.json'
        ontologies:
        - edam: http://edamontology.org/format_3464
  mzqc:
  - - meta:
        type: map
        description: 'Groovy map that names the study or run, such as [id: ''study'']'
    - '*.mzQC':
        type: file
        description: Quality metrics
        pattern: '*.mzQC'
        ontologies: []
  report:
  - - meta:
        type: map
        description: 'Groovy map that names the study or run, such as [id: ''study'']'
    - '*.html':
        type: file
        description: The quality report
        pattern: '*.html'
        ontologies:
        - edam: http://edamontology.org/format_2331
  versions_tomztab:
  - - ${task.process}:
        type: string
        description: The name of the process
    - tomztab:
        type: string
        description: The name of the tool
    - tomztab --version:
        type: eval
        description: The version of the tool
topics:
  versions:
  - - ${task.process}:
        type: string
        description: The name of the process
    - tomztab:
        type: string
        description: The name of the tool
    - tomztab --version:
        type: eval
        description: The version of the tool
authors: []
