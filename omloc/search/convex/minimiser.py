"""Choosing among the convex methods by size, smoothness and dimension."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.budget import Budget
from omloc.model.objectives.lambdas import Lambda, largest
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.problem import Problem, unit_weights
from omloc.search.convex.cutting import cut_down
from omloc.search.convex.pieces import follow_pieces
from omloc.search.convex.quasi_newton import descend
from omloc.search.convex.smoothing import MOST_STEPS, follow_smoothing
from omloc.search.convex.tangents import Oracle
from omloc.search.convex.weiszfeld import reweigh
from omloc.search.incumbent import Incumbent
from omloc.search.polish import snap

_CHEAP_VALUES = 10_000
_FINEST_GAP = 5e-14
_SAMPLE = 4096
_FEW_DIMENSIONS = 6
_MANY_DIMENSIONS = 12
_MOST_WORKING_SETS = 60


def minimise_convex(
    problem: Problem,
    tol: float,
    budget: Budget,
    start: Floats | None = None,
    oracle_kind: type[Oracle] = Oracle,
) -> Incumbent:
    oracle, best = oracle_kind(problem), Incumbent(problem, bound=0.0)
    if start is not None:
        best.attempt(start)
    ranks = _ranks(problem)
    working_size = 2 * int(ranks[-1]) + 4 * problem.dimension + 56 if len(ranks) else problem.n
    if 4 * working_size <= problem.n:
        _on_working_sets(oracle, working_size, best, tol, budget)
    if best.gap > tol:
        _on_all_points(oracle, best, tol, budget)
    return best


def _ranks(problem: Problem) -> Ints:
    """After which lambda drops."""
    return problem.objective.lambdas.steps[0] if problem.objective.steps else np.zeros(0, dtype=int)


def _on_all_points(oracle: Oracle, best: Incumbent, tol: float, budget: Budget) -> None:
    problem, hint = oracle.problem, None
    ranks, smooth = _ranks(problem), problem.objective.steps <= 1
    cheap = problem.points.size <= _CHEAP_VALUES and problem.dimension <= _FEW_DIMENSIONS
    # A position has half the digits of its value, so go on where passes cost next to nothing.
    goal = min(tol / 2, max(tol * 1e-6, _FINEST_GAP)) if cheap else tol / 2
    start = _sampled_start(oracle, budget)
    euclidean = problem.objective.steps and problem.dimension > 1 and problem.norm.ratio == 2
    if cheap and euclidean and follow_pieces(oracle, start, best, tol, budget):
        return
    if smooth and euclidean and problem.dimension >= _MANY_DIMENSIONS and problem.points.size > _CHEAP_VALUES:
        start = reweigh(oracle, start, best, goal, budget)
        if best.gap <= goal:
            return
    if smooth or problem.n > _SAMPLE:
        hint = descend(oracle, start, best, min(goal, 1e-12) if smooth else goal, budget)
        start = hint.x
    if best.gap > goal and problem.dimension > _FEW_DIMENSIONS and 0 < len(ranks) <= MOST_STEPS:
        follow_smoothing(oracle, start, best, goal, budget)
    if best.gap > goal:
        if best.point is None:
            best.attempt(start)
        cut_down(oracle, best, goal, budget, hint)
        snap(best)


def _subset(problem: Problem, chosen: np.ndarray | slice, lambdas: Lambda) -> Problem:
    weights = problem.weights[chosen] if problem.weighted else unit_weights(lambdas.n)
    points = np.asfortranarray(problem.points[chosen])
    return replace(problem, points=points, weights=weights, objective=OrderedMedian(lambdas))


def _sampled_start(oracle: Oracle, budget: Budget) -> Floats:
    problem, region = oracle.problem, oracle.problem.region
    stride = min(problem.n // _SAMPLE, 32)
    if stride < 8 or not problem.objective.steps:
        centroid = oracle.weighted(problem.points.T).sum(axis=1) / problem.weights.sum()
        return np.clip(centroid, region.lower, region.upper)
    ends = -(-oracle.lambdas.ends // stride)
    lambdas = Lambda.from_runs(oracle.lambdas.values, np.diff(ends, prepend=0))
    sample = type(oracle)(_subset(problem, slice(None, None, stride), lambdas))
    found = descend(sample, _sampled_start(sample, budget), Incumbent(sample.problem), 1 / lambdas.n, budget)
    return np.clip(found.x, region.lower, region.upper)


class _Survey:
    """Finds the farthest points. After a short move, only those that were nearly farthest are measured."""

    def __init__(self, oracle: Oracle, x: Floats) -> None:
        self._oracle, problem = oracle, oracle.problem
        self._heaviest = float(problem.weights.max()) if problem.weighted else 1.0
        self._measure(x)

    def _measure(self, x: Floats) -> None:
        self._x, self._values = x, self._oracle.weighted(self._oracle.distances(x))
        self._least = np.inf

    def farthest(self, x: Floats, count: int) -> tuple[Ints, Floats]:
        """Their indices and weighted distances. `count` must not change between calls."""
        oracle, problem = self._oracle, self._oracle.problem
        if x is not self._x:
            change = self._heaviest * float(problem.norm.lengths(x - self._x))
            is_near = self._values >= self._least * (1 - 1e-9) - 2.001 * change
            if np.count_nonzero(is_near) <= problem.n // 16:
                near = np.flatnonzero(is_near)
                part = type(oracle)(_subset(problem, near, oracle.lambdas.first(len(near))))
                found = largest(values := part.weighted(part.distances(x)), count)
                return near[found], values[found]
            self._measure(x)
        found = largest(self._values, count)
        self._least = float(self._values[found].min())
        return found, self._values[found]


def _on_working_sets(oracle: Oracle, size: int, best: Incumbent, tol: float, budget: Budget) -> None:
    """Where only the few largest distances count, any subset of the points gives a lower bound."""
    problem = oracle.problem
    x = (problem.region.lower + problem.region.upper) / 2 if best.point is None else best.point
    chosen, lambdas, survey = np.zeros(0, dtype=int), oracle.lambdas.first(size), _Survey(oracle, x)
    for _ in range(_MOST_WORKING_SETS):
        farthest, values = survey.farthest(x, size)
        best.steps += 1
        if problem.region.contains(x):
            best.offer(x, float(lambdas.ordered_sum(values)))
        new = farthest[~np.isin(farthest, chosen, assume_unique=True, kind="sort")]
        if best.gap <= tol * 0.75 or budget.spent or not len(new):
            return
        chosen = np.concatenate([chosen, new])
        part = type(oracle)(_subset(problem, chosen, oracle.lambdas.first(len(chosen))))
        found = Incumbent(part.problem, bound=0.0)
        _on_all_points(part, found, tol, budget)
        if found.point is None:
            return
        best.prove(found.bound)
        x = found.point
