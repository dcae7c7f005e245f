# Each target first sets up .venv. Needs Python 3.11 or later: make PYTHON=python3.13 picks one.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs manual benchmark

demo: .venv/with-plot
	$(BIN)/retrograph demo

# The kernels check every index here, and are compiled into a cache of their own.
# Every core has a worker, so more threads for BLAS would only wait on each other.
test: .venv/with-dev
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(CURDIR)/.venv/checked-kernels OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest -n auto --dist loadfile

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site with search, in site/. A broken link is an error.
docs: .venv/with-dev
	$(BIN)/mkdocs build

# Renews the outputs and pictures that the manual's examples make.
manual: .venv/with-dev
	RENEW_MANUAL=1 $(BIN)/pytest tests/test_docs.py -k examples_run

benchmark: .venv/with-benchmark
	$(BIN)/python -m benchmarks

.venv/with-%: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
