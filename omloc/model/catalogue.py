"""From demand points and settings to a problem."""

import re
from pkgutil import resolve_name
from typing import Any

import numpy as np

from omloc.model.demand import MOST_DIMENSIONS, Demand
from omloc.model.errors import InputError
from omloc.model.named_problems import PROBLEMS
from omloc.model.network import check_network
from omloc.model.numbers import items
from omloc.model.objectives.objective import Parameters
from omloc.model.problem import Problem, unit_weights
from omloc.model.regions.from_options import build_region, entries
from omloc.model.settings import Settings
from omloc.model.spaces.globe import Globe, GlobeInMiles
from omloc.model.spaces.norms import Norm
from omloc.model.spaces.space import Space

SPACES = {space.metric: space for space in (Space, Globe)}
PROBLEM_OPTIONS = {name: entry.needs + entry.takes for name, entry in PROBLEMS.items()}
"""The Settings fields that belong to each problem."""


def space_kind(metric: str, units: str | None) -> type[Space]:
    if units is not None and metric != Globe.metric:
        raise InputError("units is for distances on the globe; planar ones have the unit of the coordinates")
    return GlobeInMiles if units == "mi" else SPACES[metric]


def problem_name(settings: Settings, has_points: bool) -> str:
    if settings.problem is not None:
        return settings.problem
    if settings.function is None:
        return "weber"
    return "rational" if has_points else "general"


def build_problem(demand: Demand | None, settings: Settings) -> tuple[Problem, Parameters]:
    """The problem in the user's units, and its parameters as resolved (`0.5n` becomes a count)."""
    name = problem_name(settings, demand is not None)
    _check_options(name, settings)
    if (demand is None) != (name == "general"):
        raise InputError(
            f"problem {name} needs demand points"
            if demand is None
            else "problem general takes no demand points; problem rational has functions of the distances"
        )
    points = np.empty((0, _dimension(settings))) if demand is None else demand.points
    n, d = points.shape
    metric = settings.metric or (Globe if demand and demand.geographic else Space).metric
    space = space_kind(metric, settings.units)(Norm() if settings.norm is None else Norm.parse(settings.norm))
    if metric == Globe.metric:
        _check_sphere(name, points, space.norm)
    build = resolve_name(f"omloc.model.objectives.{PROBLEMS[name].builder}")
    objective, parameters = (build(), {}) if isinstance(build, type) else build(settings, n, d)
    weights = unit_weights(n) if demand is None or demand.weights is None else demand.weights
    if weights.strides == (0,) and (weights[:1] != 1).any():
        weights = weights.copy()  # Only ones may be stored without memory: see Problem.weighted.
    problem = Problem(name, points, weights, objective, build_region(settings, d, space, points), space)
    check_network(problem, settings)
    return problem, parameters


def _check_options(name: str, settings: Settings) -> None:
    for option in dict.fromkeys(option for options in PROBLEM_OPTIONS.values() for option in options):
        given, shown = getattr(settings, option) is not None, option.rstrip("_")
        if given and option not in PROBLEM_OPTIONS[name]:
            owners = " or ".join(other for other, options in PROBLEM_OPTIONS.items() if option in options)
            raise InputError(f"problem {name} does not take {shown}; it belongs to problem {owners}")
    for option in PROBLEMS[name].needs:
        if getattr(settings, option) is None:
            raise InputError(f"problem {name} needs {option.rstrip('_')}")


def _dimension(settings: Settings) -> int:
    """Without points: the stated dimension, else that of the bounds, else the last coordinate named."""
    if settings.dimension is not None:
        dimension = settings.dimension
    elif settings.within is not None or settings.avoid is not None:
        dimension = 2
    elif settings.bounds is not None:
        dimension = len(items(settings.bounds))
    else:
        text = " ".join(
            map(str, entries(settings.function) + entries(settings.constraint) + entries(settings.lambda_))
        )
        dimension = max(map(int, re.findall(r"\b[xX]([0-9]{1,6})\b", text)), default=1)
    if not 1 <= dimension <= MOST_DIMENSIONS:
        raise InputError(f"the dimension must be between 1 and {MOST_DIMENSIONS}, not {dimension}")
    return dimension


def _check_sphere(name: str, points: Any, norm: Norm) -> None:
    if not PROBLEMS[name].on_globe:
        raise InputError(
            f"problem {name} is not solved on the sphere; project the points, or use metric planar"
        )
    if norm != Norm():
        raise InputError(f"great-circle distances take no norm; use metric planar for the norm {norm}")
    if points.shape[1] != 2:
        raise InputError(
            f"metric greatcircle needs longitude and latitude, not {points.shape[1]} coordinates"
        )
    for column, (word, limit) in enumerate([("longitude", 360), ("latitude", 90)]):
        for i in np.flatnonzero(np.abs(points[:, column]) > limit)[:1]:
            raise InputError(
                f"point {i + 1} has the {word} {points[i, column]:g}, outside ±{limit}; "
                "check the columns, or use metric planar"
            )
