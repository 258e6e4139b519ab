"""Ordered median location in continuous space, with a valid bound on every answer."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from omloc.api import evaluate, fit, relax, solve
    from omloc.model.errors import InputError
    from omloc.model.fits.fit_result import FitResult
    from omloc.model.result import Evaluation, Facility, RelaxationReport, Result, Status

__version__ = "0.2.0"
__all__ = [
    "Evaluation",
    "Facility",
    "FitResult",
    "InputError",
    "RelaxationReport",
    "Result",
    "Status",
    "evaluate",
    "fit",
    "relax",
    "solve",
]

# Resolved on first use, so that `omloc --help` does not import NumPy.
_HOMES = {
    "omloc.api": ("evaluate", "fit", "relax", "solve"),
    "omloc.model.errors": ("InputError",),
    "omloc.model.fits.fit_result": ("FitResult",),
    "omloc.model.result": ("Evaluation", "Facility", "RelaxationReport", "Result", "Status"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'omloc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
