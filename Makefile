PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench mutants clean

demo: $(VENV)/installed  ## Solve the polynomial example and check its certificate.
	$(BIN)/switchcert synth polynomial -o polynomial.cert.json
	$(BIN)/switchcert check polynomial.cert.json

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed-dev  ## The speed table and the paper's Table 1.
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.searches

mutants: $(VENV)/installed-dev  ## Mutation testing of the checker.
	$(BIN)/python tools/mutants.py

clean:
	rm -rf $(VENV)

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ $(VENV)/installed
