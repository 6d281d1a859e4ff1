# Until tomztab is published, pip installs it from the checkout that TOMZTAB_CHECKOUT names.
channels:
  - conda-forge
  - bioconda
dependencies:
  - conda-forge::python=3.12
  - conda-forge::pip=25.1
  - pip:
      - ${TOMZTAB_CHECKOUT}
