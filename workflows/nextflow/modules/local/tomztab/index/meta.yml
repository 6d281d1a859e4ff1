name: tomztab_index
description: Scan one run into a small index, which convert and validate take in its place
keywords:
- metabolomics
- mass spectrometry
- mzTab-M
- index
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
  - run:
      type: file
      description: An mzML or mzXML file, plain or gzipped
      pattern: '*.{mzML,mzXML,gz}'
      ontologies:
      - edam: http://edamontology.org/format_3244
output:
  index:
  - - meta:
        type: map
        description: 'Groovy map that names the study or run, such as [id: ''study'']'
    - '*.parquet':
        type: file
        description: The run's spectrum headers and hash
        pattern: '*.parquet'
        ontologies: []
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
