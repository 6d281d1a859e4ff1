cwlVersion: v1.2
class: CommandLineTool
label: tomztab validate
doc: Check an mzTab-M file, and its spectrum links if the runs are given. The step fails if the file is invalid.

hints:
  # The image that the Dockerfile builds. It is never pulled from a registry.
  DockerRequirement: {dockerImageId: "tomztab:0.1.0"}
  ResourceRequirement: {coresMin: 1, ramMin: 4000}

baseCommand: [tomztab, validate, --json]
arguments:
  - --jobs=$(runtime.cores)
stdout: validation.json

inputs:
  mztab:
    doc: An mzTab-M file
    type: File
    inputBinding: {position: 2}
  spectra:
    doc: Runs or their indexes
    type: {type: array, items: File, inputBinding: {prefix: --spectra}}
    default: []
    inputBinding: {}
  options:
    doc: Further flags, one word for each item, such as [--for, metabolights]
    type: string[]
    default: []
    inputBinding: {position: 1}

outputs:
  findings: stdout
