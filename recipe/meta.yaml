# A recipe in Bioconda's style. Not built or run by this project's tests.
# It builds from the checkout. To submit it, give `source` a release's url and sha256, and add
# `about.home` and `extra.recipe-maintainers`.
package:
  name: tomztab
  version: "0.1.0"

source:
  path: ..

build:
  number: 0
  noarch: python
  script: "{{ PYTHON }} -m pip install . --no-deps --no-build-isolation -vv"
  entry_points:
    - tomztab = tomztab.cli:main
  run_exports:
    - {{ pin_subpackage("tomztab", max_pin="x.x") }}

requirements:
  host:
    - hatchling >=1.27
    - pip
    - python >=3.11
  run:
    - python >=3.11
    - jinja2 >=3.1.6
    - lxml >=5.4
    - matplotlib-base >=3.9
    - numpy >=2.0
    - orjson >=3.10
    - pandas >=2.2.2
    - psims >=1.4,<2
    - pyarrow >=19.0.1
    - pyopenms >=3.3
    - pyteomics >=5.0.2,<6
    - python-calamine >=0.4
    - pyyaml >=6.0.1
    - rich >=13.8
    - typer >=0.20
    - xlsxwriter >=3.2.1

test:
  imports:
    - tomztab.plugin
  commands:
    - tomztab --version
    - tomztab sources mzmine

about:
  license: MIT
  license_family: MIT
  license_file: LICENSE
  summary: Convert metabolomics results to mzTab-M with checked spectrum links
