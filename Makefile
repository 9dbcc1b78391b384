PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)/oldest
PIP_FLAGS ?=
PYTEST := -m pytest -q -n auto --maxprocesses 4 --dist worksteal

# Between them, these use every library that tools/oldest.py lists.
LIBRARY_TESTS := \
	tests/test_samples.py \
	tests/checker/test_conformance.py \
	tests/certify/certificate \
	tests/synth/guarantee \
	tests/synth/cli/test_main.py \
	tests/synth/cli/test_certificate_commands.py \
	tests/synth/cli/test_check_certify_examples.py \
	tests/synth/cli/test_synth.py::test_progress_shows_on_a_terminal \
	tests/synth/floats \
	tests/synth/report/test_page.py \
	tests/synth/solvers/game/test_maximal.py \
	tests/synth/solvers/law/test_solver.py::test_the_stages_of_a_law_are_verified \
	tests/synth/test_testing.py
# Slow ones among them, which tell nothing more about a library.
LEFT_OUT := browser or it_prints or closed_stream or without_assertions

.PHONY: demo test test-oldest kernels kernels-oldest lint bench mutants clean

demo: $(VENV)/installed  ## Solve the polynomial example and check its certificate.
	$(BIN)/switchcert synth polynomial -o polynomial.cert.json
	$(BIN)/switchcert check polynomial.cert.json

test: $(VENV)/installed-dev  ## `EXAMPLES=10 make test` draws ten times as many random problems.
	$(BIN)/python $(PYTEST)

# Only the modules that are used get compiled, which takes less time than pip's compiling them all.
test-oldest kernels-oldest: export PYTHONDONTWRITEBYTECODE =
# Two versions of Numba would overwrite each other's cache.
test-oldest kernels-oldest: export NUMBA_CACHE_DIR = $(abspath $(OLDEST))/numba
test-oldest: $(OLDEST)/installed  ## Some tests, on the oldest libraries that are declared.
	$(OLDEST)/bin/python $(PYTEST) --disable-warnings $(LIBRARY_TESTS) -k 'not ($(LEFT_OUT))'

kernels: $(VENV)/installed-dev  ## Compile the game's loops now, rather than before the first test.
	$(BIN)/python -m tests.support.compile_kernels

kernels-oldest: $(OLDEST)/installed
	$(OLDEST)/bin/python -m tests.support.compile_kernels

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/installed-dev  ## The speed table and the paper's Table 1.
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.searches

mutants: $(VENV)/installed-dev  ## Mutation testing of the checker.
	$(BIN)/python -m tools.mutants --jobs 2

clean:
	rm -rf $(VENV)

# `python -m venv` fails if another process makes one of its folders at the same time. So this is
# the only rule that makes $(VENV), and under `make -j` all that lies inside waits for it.
$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	touch $@

$(VENV)/installed: pyproject.toml | $(VENV)/created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(VENV)/created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable '.[dev]'
	touch $@ $(VENV)/installed

$(OLDEST)/installed: pyproject.toml tools/oldest.py | $(VENV)/created
	$(PYTHON) -m venv --clear $(OLDEST)
	$(PYTHON) tools/oldest.py > $(OLDEST)/requirements.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--requirement $(OLDEST)/requirements.txt --editable '.[dev]'
	touch $@
