PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEV := -e '.[dev,plot,dask,gis]'
# Or else each process would compile the modules for itself.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo tools compiled test sweep lint bench clean

demo: $(VENV)/.base
	$(BIN)/omloc solve instances/instance.csv --problem kcentrum --k 0.5n

tools: $(VENV)/.dev

# Once, or else each test process would compile the kernels for itself.
compiled: tools
	$(BIN)/omloc solve instances/instance.csv --solver arrow >/dev/null & arrow=$$!; \
	$(BIN)/omloc solve instances/instance.csv --facilities 2 >/dev/null && wait $$arrow

test: compiled
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

sweep: compiled
	$(BIN)/python -m tests.sweep $(ARGS)

lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

# uv installs in a third of the time, but knows nothing of an index that is set up for pip alone.
$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q uv && $(BIN)/uv pip install -q --python $(BIN)/python $(DEV) || $(BIN)/pip install -q $(DEV)
	touch $@

$(VENV)/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[bench]'
	touch $@
