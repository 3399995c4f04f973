# Every target sets up what it needs in .venv. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
PYTEST := $(BIN)/pytest -n 2 --dist loadfile
EVERYDAY := not public and not system
# pip compiles nothing, so that only what is used gets compiled. That must be kept for the next
# process, of which the tests start hundreds.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick test-public test-system test-bounds test-install
.PHONY: coverage lint bench images dist

demo: .venv/has-plot
	$(BIN)/stabcore run datasets/market -o out/demo --overwrite
	$(BIN)/stabcore audit out/demo --report out/demo.html

# All tests that need nothing from outside.
test: .venv/has-test
	$(PYTEST) -m "$(EVERYDAY)"

# Without clusters, compiling, and the searches that the interpreter is slow at.
quick: .venv/has-test
	NUMBA_DISABLE_JIT=1 $(PYTEST) -m "not slow and $(EVERYDAY)" \
		-k "not (test_search or test_reductions or test_round_trip)"

# On the public graphs, in the folder that STABCORE_PUBLIC_DATA names.
test-public: .venv/has-test
	$(PYTEST) -m "public and not system"

# With Slurm, Chromium, S3's mock and network namespaces, where the machine has them.
test-system: .venv/has-test-system
	$(PYTEST) -m system

# The kernels again, with every index checked.
test-bounds: .venv/has-test
	NUMBA_BOUNDSCHECK=1 $(PYTEST) -m "not slow and $(EVERYDAY)" tests/stabcore

# From the wheel, the sdist and git, or from one of them: `make test-install FROM=wheel`.
test-install: .venv/has-test .venv/has-lint
	$(BIN)/pytest tests/check_install.py -k "$(FROM)"

# With the kernels interpreted, so that their lines count.
coverage: .venv/has-test-system .venv/has-lint
	NUMBA_DISABLE_JIT=1 $(PYTEST) --cov -m "not public"

lint: .venv/has-test-system .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict stabcore pipeline

# Needs a C++ compiler and LEMON. `make bench ONLY="standard hard"` runs some tables.
bench: .venv/has-bench
	$(BIN)/python -m tests.benchmarks $(ONLY)

# Needs Chromium.
images: .venv/has-test-system
	$(BIN)/python docs/images/make_images.py

dist: .venv/has-lint
	$(BIN)/python -m build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(PIP) --editable ".[$*]"
	@touch $@

# s3fs holds botocore back, and moto needs the boto3 that fits it. Asked for both at once, pip
# searches for many minutes.
.venv/has-test-system: | .venv/boto3-fits
.venv/boto3-fits: .venv/has-s3
	$(PIP) boto3 "$$($(BIN)/python -m pip freeze | grep ^botocore==)"
	@touch $@
