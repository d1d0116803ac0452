# Each target sets up what it needs, in .venv. Python 3.11 or later is all that must be there.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run plan test test-pandapower test-oldest lint benchmarks clean

run: .venv/installed
	$(BIN)/ruc run $(ARGS)

plan: .venv/installed-ac
	$(BIN)/ruc plan $(ARGS)

test: .venv/installed-test
	$(BIN)/pytest -q -n auto --dist worksteal --nbmake $(or $(ARGS),tests notebooks)

# pandapower needs pandas 2, so its tests have an environment of their own.
test-pandapower: | $(BIN)/python
	$(BIN)/python -m venv .venv/pandapower
	.venv/pandapower/bin/python -m pip install --quiet --no-compile --editable '.[ac,pandapower]' hypothesis pytest
	.venv/pandapower/bin/pytest -q tests/formats/libraries

# The tests with every dependency at its lower bound, in an environment of their own.
test-oldest: | $(BIN)/python
	$(BIN)/python -m venv --clear .venv/oldest
	grep -oE '[a-z0-9-]+(\[[a-z]+\])?>=[0-9.]+' pyproject.toml | sed -E 's/(\[.*\])?>=/==/' > .venv/oldest/pins.txt
	.venv/oldest/bin/python -m pip install --quiet --constraint .venv/oldest/pins.txt --editable '.[test]'
	.venv/oldest/bin/pytest -q -n auto --dist worksteal $(or $(ARGS),tests)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmarks: .venv/installed-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf .venv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ruc needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@
