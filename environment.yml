name: tolworkbench
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - freecad>=1.0,<1.2
  - numpy
  - scipy
  - matplotlib-base
  - openpyxl
  - pytest
