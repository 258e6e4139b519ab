"""What is sent to a solving process, on this machine or another, and what it sends back."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata

from omloc import __version__
from omloc.batch.resources import Resources
from omloc.batch.stored import Outcome
from omloc.model.demand import Demand
from omloc.model.fits.fit_settings import FitSettings
from omloc.model.settings import Settings

_PACKAGES = ("numpy", "scipy", "clarabel", "numba", "mosek")


@dataclass(frozen=True, eq=False)
class Task:
    """It carries the points themselves, so whoever solves it needs no disk."""

    demand: Demand | None
    settings: Settings | FitSettings
    resources: Resources


@dataclass(frozen=True)
class Finished:
    outcome: Outcome
    reusable: bool


@cache
def versions() -> dict[str, str]:
    found = {"omloc": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
