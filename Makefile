PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint benchmarks

demo: $(VENV)/.has-test
	$(BIN)/gustloom run workflows/vawt_10kw.yaml

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/.has-benchmark
	$(BIN)/python -m pip install --quiet --no-deps cofmupy==1.0.0
	$(BIN)/python benchmarks/master.py
	$(BIN)/python benchmarks/coupling.py docs/convergence.svg
	$(BIN)/python benchmarks/threads.py
	$(BIN)/python benchmarks/scaling.py

# Installs the project with one of its extras.
$(VENV)/.has-%: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
