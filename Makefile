PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: tables test check benchmark clean

tables: $(VENV)/has-base
	$(BIN)/tablegen build co2 --force
	$(BIN)/tablegen query outputs/co2.h5 T=305 rho=400

test: $(VENV)/has-test
	$(BIN)/pytest -n 2 --dist worksteal

check: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/has-benchmark
	$(BIN)/python -m benchmarks.compare
	$(BIN)/python -m benchmarks.ratios

clean:
	rm -rf $(VENV)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
