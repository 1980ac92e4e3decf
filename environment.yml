# Untested: conda was not available where planfront was built.
name: planfront
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - glpk
  - coincbc
  - pip
  - pip:
      - -e .[test]
