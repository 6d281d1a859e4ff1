cwlVersion: v1.2
class: CommandLineTool
label: tomztab convert
doc: Convert a metabolomics result to mzTab-M with checked spectrum links.

hints:
  # The image that the Dockerfile builds. It is never pulled from a registry.
  DockerRequirement: {dockerImageId: "tomztab:0.1.0"}
  ResourceRequirement: {coresMin: 1, ramMin: 4000}

baseCommand: [tomztab, convert]
arguments:
  - --output=$(inputs.prefix).mztab
  - --summary=$(inputs.prefix).summary.json
  - --qc=$(inputs.prefix).mzQC
  - --report=$(inputs.prefix).html
  - --jobs=$(runtime.cores)

inputs:
  features:
    doc: A feature table, featureXML, consensusXML or mzTab file
    type: File
    inputBinding: {position: 2}
  spectra:
    doc: Runs or their indexes
    type: {type: array, items: File, inputBinding: {prefix: --spectra}}
    default: []
    inputBinding: {}
  annotations:
    doc: Identifications from GNPS, SIRIUS, MS2Query, MZmine or your own sheet
    type: {type: array, items: File, inputBinding: {prefix: --annotations}}
    default: []
    inputBinding: {}
  samples:
    doc: A sample sheet, or ISA-Tab's study and assay file
    type: {type: array, items: File, inputBinding: {prefix: --samples}}
    default: []
    inputBinding: {}
  mgf:
    doc: The MGF that was exported with the table
    type: File?
    inputBinding: {prefix: --mgf}
  metadata:
    doc: The study's metadata, as YAML
    type: File?
    inputBinding: {prefix: --metadata}
  polarity:
    doc: The ion mode, if the files do not state it
    type: ["null", {type: enum, symbols: [positive, negative]}]
    inputBinding: {prefix: --polarity}
  options:
    doc: Further flags, one word for each item, such as [--average, median]
    type: string[]
    default: []
    inputBinding: {position: 1}
  prefix:
    doc: The start of the outputs' names
    type: string
    default: study

outputs:
  mztab:
    type: File
    outputBinding: {glob: "*.mztab"}
  summary:
    type: File
    outputBinding: {glob: "*.summary.json"}
  qc:
    type: File
    outputBinding: {glob: "*.mzQC"}
  report:
    type: File
    outputBinding: {glob: "*.html"}
