# To publish, give planemo the Tool Shed account with --owner.
name: tomztab
description: Convert metabolomics results to mzTab-M
long_description: |
  Convert feature tables, featureXML, consensusXML and mzTab 1.0 to mzTab-M with checked spectrum links, validate
  mzTab-M, and export it as spreadsheets or as Workflow4Metabolomics' three tables.
categories:
  - Metabolomics
type: unrestricted
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "tomztab: {{ tool_name }}"
suite:
  name: suite_tomztab
  description: Convert, validate and export mzTab-M
  type: repository_suite_definition
