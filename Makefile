PYTHON ?= python3
BIN := .venv/bin
SOURCE := milkshed models data reports runners
PYTEST := $(BIN)/python -m pytest -n auto --dist worksteal
# The solver, the readers, the output, the two promises, and each model against its paper.
QUICK := solving released output/test_files.py output/test_report.py core/test_command.py core/test_export.py \
	core/test_scenarios.py tables/test_reading.py tables/test_meaning.py fmmo/test_paper.py fmmo/test_identities.py \
	orders/test_prices_and_pools.py conduct/test_conduct_paper.py gravity/test_published.py \
	entry_exit/test_quota_runner.py forecast/test_published.py forecast/test_as_of_model.py

.PHONY: run test quick lint benchmarks equations

run: .venv/installed
	@$(BIN)/python runners/fmmo_removal.py

test: .venv/installed-dev
	$(PYTEST)

quick: .venv/installed-dev
	$(PYTEST) $(addprefix tests/,$(QUICK))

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

# pip would compile on one core, and the libraries' own tests too. A file that does not compile is one that nothing imports.
define install
	$(BIN)/python -m pip install --quiet --no-compile -e "$(1)"
	@$(BIN)/python -W ignore -m compileall -qq -j0 -x '/tests?/' .venv/lib $(SOURCE) || true
endef

.venv/installed: pyproject.toml | $(BIN)/python
	$(call install,.)
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(call install,.[dev])
	@touch .venv/installed $@
