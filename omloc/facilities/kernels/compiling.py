"""The two ways in which a loop is compiled. Without reference counts, views of arrays cost nothing."""

from collections.abc import Callable
from typing import Any

import numba

from omloc.runtime.compiled import cached_kernel

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Called from Python."""
    return cached_kernel(nogil=True, **_OPTIONS)(function)


def routine(function: Callable[..., Any]) -> Any:
    """Called by kernels only, and cached as part of them."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
