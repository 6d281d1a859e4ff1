# Until tomztab is published: build this version with workflows/build_wheel.py, and set PIP_FIND_LINKS to its folder.
channels:
  - conda-forge
  - bioconda
dependencies:
  - conda-forge::python=3.12
  - conda-forge::pip=25.1
  - pip:
      - tomztab==0.1.0+checkout
