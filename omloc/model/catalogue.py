"""The named problems: the options that each takes, and the objective that it stands for."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from omloc.model.choices import ORDERED_PROBLEMS
from omloc.model.demand import MOST_DIMENSIONS, Demand
from omloc.model.errors import InputError
from omloc.model.expressions.parser import coordinate_names, parse_polynomial, parse_rational
from omloc.model.lambdas import Lambda
from omloc.model.norms import Norm
from omloc.model.numbers import count, exact, items, real, reals
from omloc.model.objectives import (
    Huff,
    Objective,
    Obnoxious,
    OrderedFunctions,
    OrderedMedian,
    TermSum,
    Variance,
)
from omloc.model.problem import Problem, unit_weights
from omloc.model.regions.from_options import build_region, entries
from omloc.model.settings import Settings

MOST_FUNCTIONS = 200
_MOST_DECAY = 16

Parameters = dict[str, Any]
Built = tuple[Objective, Parameters]


def _runs(values: Any, lengths: Any = 1, **parameters: Any) -> Built:
    return OrderedMedian(Lambda.from_runs(values, lengths)), parameters


def _kcentrum(settings: Settings, n: int, d: int) -> Built:
    k = count(settings.k, n, "k")
    if not 1 <= k <= n:
        raise InputError(f"k must be between 1 and the {n} points, not {k}")
    return _runs([1, 0], [k, n - k], k=k)


def _trimmed(settings: Settings, n: int, d: int) -> Built:
    if settings.k1 is None and settings.k2 is None:
        raise InputError("problem trimmed needs k1 (farthest points to drop), k2 (nearest), or both")
    k1, k2 = count(settings.k1 or 0, n, "k1"), count(settings.k2 or 0, n, "k2")
    if k1 + k2 >= n:
        raise InputError(f"k1 + k2 = {k1} + {k2} drops all {n} points; it must be below {n}")
    return _runs([0, 1, 0], [k1, n - k1 - k2, k2], k1=k1, k2=k2)


def _range(settings: Settings, n: int, d: int) -> Built:
    return _runs([1, 0, -1], [1, n - 2, 1]) if n > 1 else _runs([0])


def _centdian(settings: Settings, n: int, d: int) -> Built:
    alpha = real(settings.alpha, "alpha")
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha must be between 0 and 1, not {alpha:g}; problem ordered takes any lambda")
    return _runs([1, alpha], [1, n - 1], alpha=alpha)


def _ordered(settings: Settings, n: int, d: int) -> Built:
    values = reals(settings.lambda_, "lambda")
    if len(values) != n:
        raise InputError(f"lambda has {len(values)} values, but there are {n} points")
    return _runs(values)


def _huff(settings: Settings, n: int, d: int) -> Built:
    attraction = np.array(reals(1 if settings.attraction is None else settings.attraction, "attraction"))
    decay = exact(2 if settings.decay is None else settings.decay, "decay")
    if len(attraction) not in (1, n) or attraction.min() <= 0:
        raise InputError(f"attraction must be one positive number, or one for each of the {n} points")
    if not 0 < decay <= _MOST_DECAY:
        raise InputError(f"decay must be above 0 and at most {_MOST_DECAY}, not {float(decay):g}")
    shown = {"attraction": float(attraction[0])} if len(attraction) == 1 else {}
    return Huff(np.broadcast_to(attraction, n), decay), {**shown, "decay": float(decay)}


def _functions(settings: Settings, n: int, d: int) -> Built:
    texts = [str(text) for text in entries(settings.function)]
    if not 1 <= len(texts) <= MOST_FUNCTIONS:
        raise InputError(f"give between 1 and {MOST_FUNCTIONS} functions, not {len(texts)}")
    if n and re.search(r"\b[uw]\b", texts[0], re.IGNORECASE):
        if len(texts) > 1 or settings.lambda_ is not None:
            raise InputError("a function of u and w is summed over the points: give one, and no lambda")
        return TermSum(parse_rational(texts[0], {"u": 0, "w": 1})), {"function": texts}
    weights = ["1"] * len(texts) if settings.lambda_ is None else items(settings.lambda_)
    if len(weights) != len(texts):
        raise InputError(f"lambda has {len(weights)} values, but there are {len(texts)} functions")
    coordinates = coordinate_names(d)
    names = coordinates | {f"u{i + 1}": d + i for i in range(n)}
    functions = tuple(parse_rational(text, names) for text in texts)
    lambdas = tuple(parse_polynomial(str(weight), coordinates, "lambda") for weight in weights)
    return OrderedFunctions(functions, lambdas), {"function": texts}


@dataclass(frozen=True)
class _Entry:
    build: Callable[[Settings, int, int], Built]
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()


_CATALOGUE = {
    "weber": _Entry(lambda settings, n, d: _runs([1], [n])),
    "center": _Entry(lambda settings, n, d: _runs([1, 0], [1, n - 1])),
    "kcentrum": _Entry(_kcentrum, needs=("k",)),
    "trimmed": _Entry(_trimmed, takes=("k1", "k2")),
    "range": _Entry(_range),
    "centdian": _Entry(_centdian, needs=("alpha",)),
    "ordered": _Entry(_ordered, needs=("lambda_",)),
    "envy": _Entry(lambda settings, n, d: _runs(n + 1 - 2 * np.arange(1, n + 1))),
    "variance": _Entry(lambda settings, n, d: (Variance(), {})),
    "obnoxious": _Entry(lambda settings, n, d: (Obnoxious(), {})),
    "huff": _Entry(_huff, takes=("attraction", "decay")),
    "rational": _Entry(_functions, needs=("function",), takes=("lambda_",)),
    "general": _Entry(_functions, needs=("function",), takes=("lambda_", "dimension")),
}
PROBLEM_OPTIONS = {name: entry.needs + entry.takes for name, entry in _CATALOGUE.items()}
"""The Settings fields that belong to each problem."""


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
    on_sphere = settings.metric == "greatcircle" or bool(
        settings.metric is None and demand and demand.geographic
    )
    norm = Norm() if settings.norm is None else Norm.parse(settings.norm)
    if on_sphere:
        _check_sphere(name, points, norm)
    objective, parameters = _CATALOGUE[name].build(settings, n, d)
    weights = unit_weights(n) if demand is None or demand.weights is None else demand.weights
    if weights.strides == (0,) and (weights[:1] != 1).any():
        weights = weights.copy()  # Only ones may be stored without memory: see Problem.weighted.
    region = build_region(settings, d, on_sphere)
    return Problem(name, points, weights, objective, region, norm, on_sphere), parameters


def _check_options(name: str, settings: Settings) -> None:
    for option in dict.fromkeys(option for options in PROBLEM_OPTIONS.values() for option in options):
        given, shown = getattr(settings, option) is not None, option.rstrip("_")
        if given and option not in PROBLEM_OPTIONS[name]:
            owners = " or ".join(other for other, options in PROBLEM_OPTIONS.items() if option in options)
            raise InputError(f"problem {name} does not take {shown}; it belongs to problem {owners}")
    for option in _CATALOGUE[name].needs:
        if getattr(settings, option) is None:
            raise InputError(f"problem {name} needs {option.rstrip('_')}")


def _dimension(settings: Settings) -> int:
    """Without points: the stated dimension, else that of the bounds, else the last coordinate named."""
    if settings.dimension is not None:
        dimension = settings.dimension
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
    if name not in ORDERED_PROBLEMS:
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
