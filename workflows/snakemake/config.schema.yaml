$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  features: {type: string}
  spectra: {type: [string, array], items: {type: string}, default: []}
  samples: {type: [string, array], items: {type: string}, default: []}
  annotations: {type: [string, array], items: {type: string}, default: []}
  metadata: {type: string}
  mgf: {type: string}
  convert_options: {type: string, default: ""}
  validate_options: {type: string, default: ""}
  archive: {type: string}
  chunk_size: {type: integer, minimum: 1, default: 200}
  migrate_options: {type: string, default: ""}
