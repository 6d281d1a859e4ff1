cwlVersion: v1.2
class: CommandLineTool
label: tomztab index
doc: Scan one run into a small index, which convert and validate take in its place.

hints:
  # The image that the Dockerfile builds. It is never pulled from a registry.
  DockerRequirement: {dockerImageId: "tomztab:0.1.0"}
  ResourceRequirement: {coresMin: 1, ramMin: 1000}

baseCommand: [tomztab, index]
arguments: [--output, $(inputs.run.basename).parquet]

inputs:
  run:
    doc: An mzML or mzXML file, plain or gzipped
    type: File
    inputBinding: {position: 1}

outputs:
  index:
    type: File
    outputBinding: {glob: "*.parquet"}
