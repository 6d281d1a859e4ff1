name: tomztab_validate
description: Check mzTab-M files and their spectrum links; the task fails if a file is invalid
keywords:
- metabolomics
- mass spectrometry
- mzTab-M
- validation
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
  - mztab:
      type: file
      description: One or more mzTab-M files
      pattern: '*.{mztab,mzTab,gz}'
      ontologies: []
- - meta2:
      type: map
      description: 'Groovy map that names the study or run, such as [id: ''study'']'
  - spectra:
      type: file
      description: Runs or their indexes, or []
      pattern: '*.{parquet,mzML,mzXML,gz}'
      ontologies: []
output:
  findings:
  - - meta:
        type: map
        description: 'Groovy map that names the study or run, such as [id: ''study'']'
    - '*.validation.json':
        type: file
        description: The findings
        pattern: '*.validation.json'
        ontologies:
        - edam: http://edamontology.org/format_3464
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
