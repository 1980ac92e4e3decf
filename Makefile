# Each target sets up .venv by itself, so a machine needs only Python 3.11 to 3.14.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint examples

demo: .venv/installed
	$(BIN)/planfront demo

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/check-package

# Writes the workbooks in data/examples again, from each model's generator.
examples: .venv/installed
	$(BIN)/python -c "import planfront; from planfront.models.catalogue import MODELS; \
	[planfront.example(model, f'data/examples/{model}.xlsx') for model in MODELS]"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/installed-%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
