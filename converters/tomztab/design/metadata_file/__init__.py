"""The metadata file: YAML that says what no table or sheet holds."""
