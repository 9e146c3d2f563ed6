PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: tables test check docs bounds slurm fuzz minimums benchmark sweep transport clean

tables: $(VENV)/has-base
	$(BIN)/tablegen build co2-wide --force
	$(BIN)/tablegen build co2 --force
	$(BIN)/tablegen query outputs/co2-wide.h5 T=305 rho=400

test: $(VENV)/has-test
	$(BIN)/pytest -n 2 --dist worksteal

check: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/has-docs
	$(BIN)/mkdocs build --strict

bounds: $(VENV)/has-test
	CROSSOVER_BOUNDS_CHECKS=1 $(BIN)/pytest tests/bounds

slurm: $(VENV)/has-test
	tests/slurm/run $(BIN)/pytest tests/slurm

fuzz: $(VENV)/has-test
	CROSSOVER_FUZZ_INPUTS=100000 $(BIN)/pytest -n 2 tests/test_fuzz.py tests/bindings/test_fuzz.py

# The suite, with each dependency at the lowest version that pyproject.toml allows.
LOWEST ?= build/minimums
TESTS ?= -n 2 --dist worksteal
minimums:
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[][A-Za-z0-9,_-]+>=[0-9.]+' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable ".[test]"
	$(LOWEST)/bin/python -m pytest $(TESTS)

benchmark: $(VENV)/has-benchmark
	$(BIN)/python -m benchmarks

sweep: $(VENV)/has-base
	$(BIN)/python -m benchmarks.sweep

transport: $(VENV)/has-base
	$(BIN)/python docs/scripts/measure_transport.py

clean:
	rm -rf $(VENV)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
