cwlVersion: v1.2
class: Workflow
label: One study to mzTab-M
doc: Index each run as a job of its own, convert, and validate. convert.cwl describes the inputs.

requirements:
  ScatterFeatureRequirement: {}

inputs:
  features: File
  spectra: {type: "File[]", default: []}
  annotations: {type: "File[]", default: []}
  samples: {type: "File[]", default: []}
  mgf: File?
  metadata: File?
  polarity:
    type: ["null", {type: enum, symbols: [positive, negative]}]
  prefix: {type: string, default: study}
  convert_options: {type: "string[]", default: []}
  validate_options: {type: "string[]", default: []}

steps:
  index:
    run: index.cwl
    scatter: run
    in: {run: spectra}
    out: [index]
  convert:
    run: convert.cwl
    in:
      features: features
      spectra: index/index
      annotations: annotations
      samples: samples
      mgf: mgf
      metadata: metadata
      polarity: polarity
      prefix: prefix
      options: convert_options
    out: [mztab, summary, qc, report]
  validate:
    run: validate.cwl
    in:
      mztab: convert/mztab
      spectra: index/index
      options: validate_options
    out: [findings]

outputs:
  mztab: {type: File, outputSource: convert/mztab}
  summary: {type: File, outputSource: convert/summary}
  qc: {type: File, outputSource: convert/qc}
  report: {type: File, outputSource: convert/report}
  findings: {type: File, outputSource: validate/findings}
