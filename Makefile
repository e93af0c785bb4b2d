PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks equations

run: .venv/installed
	@$(BIN)/python runners/fmmo_removal.py

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/check_package.py

benchmarks: .venv/installed-dev
	$(BIN)/python benchmarks/run_all.py

equations: .venv/installed
	$(BIN)/milkshed equations docs/equations
	$(BIN)/milkshed parameters docs/parameters

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Milkshed needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || (rm -rf .venv; exit 1)

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	@touch .venv/installed $@
