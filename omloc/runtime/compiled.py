"""Numba kernels whose cached machine code is always that of their sources, for this CPU.

Numba's own cache watches only the file that defines a kernel, and not the routines and constants that
it takes from others. It also numbers its files through a shared index, so two processes that compile at
once, for two CPUs or signatures, may take one number and then load each other's code. Here a file's name
is the hash of all that went into it, so whoever writes it writes the same thing, and no lock is needed.
"""

import ast
import hashlib
import inspect
import math
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, event, serialize

from omloc.model.budget import COMPILING, Budget

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
"""Without reference counts, views of arrays cost nothing."""


def cached_kernel(function: Callable[..., Any]) -> Any:
    """For a loop that Python calls. Use it in place of `numba.njit(cache=True)`."""
    kernel = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # No folder is writable, or the sources are not files.
        kernel._cache = _Cache(function)
    return kernel


def routine(function: Callable[..., Any]) -> Any:
    """Called by kernels only, and cached as part of them."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


@contextmanager
def uncounted_compiling(budget: Budget) -> Iterator[None]:
    """From the first compilation within, the time limit waits. Else a short one would cut off every try."""
    limit, pause = budget.time_limit, _Pause(budget)
    try:
        with event.install_listener("numba:compile", pause):
            yield
    finally:
        budget.time_limit = limit + max(budget.elapsed - pause.since, 0)


class _Pause(event.Listener):
    def __init__(self, budget: Budget) -> None:
        self._budget, self.since = budget, math.inf

    def on_start(self, _: event.Event) -> None:
        if self.since == math.inf and not self._budget.spent:
            self.since, self._budget.time_limit = self._budget.elapsed, math.inf
            self._budget.report(COMPILING)

    def on_end(self, _: event.Event) -> None:
        """The pause lasts, since the next kernel will want compiling too."""


class _Cache(caching.FunctionCache):
    """Numba picks the folder: NUMBA_CACHE_DIR, or beside the source, or the user's cache folder."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        sources = _sources_digest(function.__module__, Path(inspect.getfile(function)))
        self._cache_file = _Files(
            Path(self.cache_path), f"{function.__module__}.{function.__name__}", sources
        )

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk costs the next run its time, and not this one its answer.
            super().save_overload(signature, compiled)


class _Files:
    """One file per key. Numba's key holds the signature, and the CPU's name and features."""

    def __init__(self, folder: Path, kernel: str, sources: str) -> None:
        self._folder, self._kernel, self._sources = folder, kernel, sources

    def load(self, key: object) -> Any:
        """None if the file is missing or damaged, so that the kernel is compiled."""
        with suppress(OSError):
            check, _, data = self._path(key).read_bytes().partition(b"\n")
            if check == _digest(data).encode():
                return pickle.loads(data)
        return None

    def save(self, key: object, compiled: object) -> None:
        data, path = serialize.dumps(compiled), self._path(key)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}.tmp")
        try:
            draft.write_bytes(_digest(data).encode() + b"\n" + data)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
        for other in self._folder.glob(f"{self._kernel}-*"):
            if not other.name.startswith(f"{self._kernel}-{self._sources}-"):
                other.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        tools = numba.__version__, llvmlite.__version__, np.__version__, sys.version
        return self._folder / f"{self._kernel}-{self._sources}-{_digest(repr((key, tools)).encode())}.nbc"


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


@cache
def _sources_digest(module: str, file: Path) -> str:
    """Of the module and of all that it imports from its own top package, directly or not."""
    root = file.parents[module.count(".") + (file.stem == "__init__")]
    top, waiting = module.partition(".")[0], [module]
    sources: dict[str, bytes] = {}
    while waiting:
        name = waiting.pop()
        stem = root.joinpath(*name.split("."))
        path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
        if name not in sources and name.partition(".")[0] == top and path.is_file():
            sources[name] = path.read_bytes()
            package = name if stem.is_dir() else name.rpartition(".")[0]
            waiting += _imports(ast.parse(sources[name]), package)
    return _digest(repr((file.read_bytes(), sorted(sources.items()))).encode())


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    """What may be modules. An import inside a function makes no global, so no kernel sees it."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        source = resolve_name("." * node.level + (node.module or ""), package)
        yield from (source, *(f"{source}.{alias.name}" for alias in node.names))
    elif not isinstance(node, ast.FunctionDef):
        for part in ast.iter_child_nodes(node):
            yield from _imports(part, package)
