PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint fmus test-wine benchmarks

demo: $(VENV)/.has-base
	$(BIN)/gustloom run workflows/vawt_10kw.yaml

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

fmus: $(VENV)/.has-export
	$(BIN)/python fmus/build.py

# Runs the C host's tests on the Windows libraries. It needs wine.
test-wine: $(VENV)/.has-test
	GUSTLOOM_TEST_WINE=1 $(BIN)/python -m pytest tests/export/test_c_host.py

benchmarks: $(VENV)/.has-benchmark $(VENV)/.has-export
	$(BIN)/python -m pip install --quiet --no-deps cofmupy==1.0.0
	$(BIN)/python benchmarks/master.py
	$(BIN)/python benchmarks/coupling.py docs/convergence.svg
	$(BIN)/python benchmarks/threads.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/export.py
	$(BIN)/python benchmarks/studies.py

# Installs the project, with one of its extras unless that is `base`.
$(VENV)/.has-%: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
