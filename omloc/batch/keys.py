"""A job's key: a hash of its data and of what its settings mean, however they are written.

Stored folders depend on these hashes. A change here makes every rerun start afresh.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from omloc.model.demand import Demand
from omloc.model.errors import InputError
from omloc.model.fits.deviations import in_radians
from omloc.model.fits.fit_settings import FitSettings
from omloc.model.numbers import items, real
from omloc.model.objectives.objective import Parameters
from omloc.model.option import declared
from omloc.model.problem import Problem
from omloc.model.regions.area import Area
from omloc.model.regions.from_options import entries
from omloc.model.settings import Settings

_DIGITS = 24
_LONGEST_LIST = 100


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:_DIGITS]


def data_digest(demand: Demand | None) -> str:
    """Of the numbers alone: a file may be moved, or saved in another format."""
    if demand is None:
        return digest(None)
    weighted = demand.weights is not None and (demand.weights != 1).any()
    content = hashlib.sha256(repr(demand.points.shape).encode())
    for array in (demand.points, demand.weights) if weighted else (demand.points,):
        content.update(np.ascontiguousarray(array, dtype="<f8").data)
    return content.hexdigest()[:_DIGITS]


def canonical_settings(settings: Settings, problem: Problem, parameters: Parameters) -> dict[str, Any]:
    """Defaults are left out, so that an option added in a later release changes no key."""
    meant: dict[str, Any] = {}
    for name, option in declared(Settings).items():
        if (value := getattr(settings, name)) == option.default or not option.keyed:
            continue
        if name == "function":
            value = parameters[name]  # Nested medians have one spelling there.
        if option.vector or option.repeatable:
            value = _plain(items(value) if option.vector else entries(value))
            value = value if len(value) <= _LONGEST_LIST else digest(value)
        meant[name.rstrip("_")] = value
    if settings.bounds is not None:
        ends = zip(problem.region.lower.tolist(), problem.region.upper.tolist(), strict=True)
        meant["bounds"] = [f"{low}:{high}" for low, high in ends]
    if settings.units == "km":
        del meant["units"]
    meant |= {name: value for name, value in parameters.items() if name != "function"}
    return meant | {"problem": problem.name, "norm": str(problem.norm), "metric": problem.space.metric}


def canonical_fit(settings: FitSettings, demand: Demand) -> dict[str, Any]:
    """As for a solve. A solve has no criterion, so the two never share a key."""
    meant = {name: getattr(settings, name) for name, option in declared(settings).items() if option.keyed}
    meant["polar"] = settings.polar and ("radians" if in_radians(demand) else "degrees") or None
    given = {name: value for name, value in meant.items() if value != declared(settings)[name].default}
    return given | {"criterion": settings.criterion}


def _plain(value: Any) -> Any:
    if isinstance(value, Area):
        return f"polygons {value.digest}"
    if isinstance(value, Mapping):
        return {key.lower(): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_plain(entry) for entry in value]
    try:
        return real(value, "value")
    except InputError:
        return "".join(str(value).split())
