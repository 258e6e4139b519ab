PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo compiled test sweep lint bench clean

demo: $(VENV)/.base
	$(BIN)/omloc solve instances/instance.csv --problem kcentrum --k 0.5n

# Once, or else each test process would compile the modules and the kernels for itself.
compiled: $(VENV)/.dev
	$(BIN)/python -m compileall -q omloc
	$(BIN)/omloc solve instances/instance.csv --solver arrow >/dev/null & arrow=$$!; \
	$(BIN)/omloc solve instances/instance.csv --facilities 2 >/dev/null && wait $$arrow

test: compiled
	$(BIN)/pytest -q -n auto --maxprocesses 4

sweep: compiled
	$(BIN)/python -m tests.sweep $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m compileall -q omloc
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev,plot,dask,gis]'
	touch $@

$(VENV)/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[bench]'
	touch $@
