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
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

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

# pip would compile on one core, and the libraries' own tests too.
$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q --no-compile -e '.[dev,plot,dask,gis]'
	-$(BIN)/python -m compileall -qq -j0 -x '/(tests|pip|mypyc|cuda)/' $(VENV)/lib
	touch $@

$(VENV)/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[bench]'
	touch $@
