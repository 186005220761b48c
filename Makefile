PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint fmus test-wine bench benchmarks

demo: $(VENV)/.has-base
	$(BIN)/gustloom run workflows/turbine.yaml

test: $(VENV)/.has-test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n auto

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every FMU of fmus/catalog.yaml, for four platforms. It takes about a quarter of an hour.
fmus: $(VENV)/.has-export
	$(BIN)/python fmus/build.py

# Runs the C host's tests on the Windows libraries. It needs wine.
test-wine: $(VENV)/.has-test
	GUSTLOOM_TEST_WINE=1 $(BIN)/python -m pytest tests/export/test_c_host.py

bench benchmarks: $(VENV)/.has-benchmark $(VENV)/.has-export
	$(BIN)/python -m pip install --quiet --no-deps cofmupy==1.0.0
	$(BIN)/python benchmarks/run.py

# Installs the project, with one of its extras unless that is `base`.
$(VENV)/.has-%: pyproject.toml
	@echo "Installing into $(VENV), which takes a minute or two"
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
