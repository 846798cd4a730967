PYTHON ?= python3
BIN := .venv/bin
ifeq ($(OS),Windows_NT)
PYTHON := py -3
BIN := .venv/Scripts
endif

.PHONY: demo test benchmark

demo: .venv/installed
	$(BIN)/isokin demo

test: .venv/installed-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

benchmark: .venv/installed-bench
	$(BIN)/python benchmarks/control.py

.venv/installed: pyproject.toml
	$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('isokin needs Python 3.11+')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@echo done > $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@echo done > $@
