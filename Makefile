PYTHON ?= python3
BIN := .venv/bin
ifeq ($(OS),Windows_NT)
PYTHON := py -3
BIN := .venv/Scripts
endif

.PHONY: demo test benchmark micropython

demo: .venv/installed
	$(BIN)/isokin demo

test: .venv/installed-test micropython
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

benchmark: .venv/installed-bench
	$(BIN)/python benchmarks/control.py

# For the simulated Pico: the machine's own build, else conda-forge's, else the one on PyPI.
micropython: .venv/installed-pico
ifneq ($(OS),Windows_NT)
	@$(BIN)/python -c "from isokin_sim.rig.pico import find_micropython as f; exit(not f())" \
	|| { command -v micromamba >/dev/null \
	  && micromamba create --quiet --yes --prefix "$(CURDIR)/.venv/micropython" \
	    --override-channels --channel conda-forge "micropython>=1.25" \
	  && ln -sf ../micropython/bin/micropython $(BIN)/micropython; } \
	|| $(MAKE) --no-print-directory .venv/installed-micropython
endif

.venv/installed: pyproject.toml
	$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('isokin needs Python 3.11+')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@echo done > $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@echo done > $@
