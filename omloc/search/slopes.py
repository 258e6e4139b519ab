"""The value and a gradient of any objective at one position."""

import numpy as np

from omloc.model import sphere
from omloc.model.arrays import Floats
from omloc.model.objectives import (
    Huff,
    Objective,
    Obnoxious,
    OrderedFunctions,
    OrderedMedian,
    TermSum,
    Variance,
)
from omloc.model.problem import Problem
from omloc.search.cloud import Cloud


def by_distance(objective: Objective, distances: Floats, weights: Floats) -> Floats:
    """(..., n) -> (..., n): the derivative by each distance."""
    if isinstance(objective, OrderedMedian):
        return objective.lambdas.by_rank(distances * weights) * weights
    if isinstance(objective, Variance):
        return 2 * weights * (distances - (distances * weights).sum(axis=-1, keepdims=True) / weights.sum())
    if isinstance(objective, TermSum):
        return objective.term.gradient(np.stack(np.broadcast_arrays(distances, weights), axis=-1))[..., 0]
    with np.errstate(divide="ignore", over="ignore"):
        if isinstance(objective, Obnoxious):
            return -2 * weights / distances**3
        assert isinstance(objective, Huff)
        decay, attraction = float(objective.decay), objective.attraction
        return (
            weights * decay * distances ** (decay - 1) / attraction / (1 + distances**decay / attraction) ** 2
        )


def value_and_slope(problem: Problem, x: Floats) -> tuple[float, Floats]:
    objective, weights = problem.objective, problem.weights
    if problem.on_sphere:
        angles, headings = sphere.bearings(x, problem.unit_vectors)
        distances = sphere.EARTH_RADIUS_KM * angles
        per_degree = np.radians(sphere.EARTH_RADIUS_KM) * np.array([np.cos(np.radians(x[1])), 1.0])
        slope = -per_degree * (headings @ by_distance(objective, distances, weights))
        return float(objective.value(distances, weights, x)), slope
    cloud = Cloud(problem.points.T, problem.norm)
    offsets = cloud.offsets(x)
    distances = cloud.lengths(offsets)
    if isinstance(objective, OrderedFunctions):
        slope, factors = np.split(_by_argument(objective, x, distances), [len(x)])
    else:
        slope, factors = np.zeros(len(x)), by_distance(objective, distances, weights)
    slope = slope + cloud.slope(offsets, distances, np.where(distances > 0, factors, 0.0))
    return float(objective.value(distances, weights, x)), slope


def _by_argument(objective: OrderedFunctions, x: Floats, distances: Floats) -> Floats:
    arguments = np.concatenate([x, distances])
    values = np.array([function(arguments) for function in objective.functions])
    slopes = np.zeros(len(arguments))
    for weight, i in zip(objective.lambdas, np.argsort(-values), strict=True):
        slopes += weight(x) * objective.functions[i].gradient(arguments)
        slopes[: len(x)] += values[i] * weight.gradient(x)
    return slopes
