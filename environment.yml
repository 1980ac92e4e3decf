name: planfront
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15  # swiglpk has no wheel for 3.15
  - glpk
  - coincbc
  - pip
  - pip:
      - -e .[test]
