# Each target makes the environment it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
# A quick run through every command, and the tests that lean most on a library.
SLICE := tests/release/test_surface.py tests/ingest/readers tests/routing/roads/io/test_reading.py \
	tests/ingest/execution/test_dask.py::test_the_result_equals_the_local_one

.PHONY: demo test lowest lint bench clean

demo: .venv/.core
	$(BIN)/msr demo

test: .venv/.test
	$(BIN)/pytest -n 2 --dist loadgroup

# Run this on Python 3.11, for which the lowest versions have wheels.
# Old libraries call what their own, newer dependencies have deprecated.
lowest: $(LOWEST)/.installed
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/pytest -n 2 --dist loadgroup -W ignore::DeprecationWarning $(SLICE)

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: .venv/.bench

clean:
	rm -rf .venv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "msr needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@ .venv/.core

$(LOWEST)/.installed: pyproject.toml .ci/lowest.py | $(BIN)/python
	$(BIN)/python -m venv --clear $(LOWEST)
	$(BIN)/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile --constraint $(LOWEST)/constraints.txt --editable ".[test]"
	@touch $@
