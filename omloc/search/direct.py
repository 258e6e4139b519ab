"""The direct search's entry point."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.objectives import OrderedMedian
from omloc.model.problem import Problem
from omloc.search.finding import Finding
from omloc.search.incumbent import Incumbent
from omloc.search.polish import polish

MOST_BOXES = 2_000_000
"""Where branch and bound gives up if there is no time limit."""

_LEAF_WIDTH = 2e-5
_PRESOLVE_WIDTH = 3e-4
_MOST_POINTS_TO_POLISH = 20_000


def minimise(
    problem: Problem,
    tol: float,
    budget: Budget,
    start: Floats | None = None,
    most_boxes: float = MOST_BOXES,
    locate: bool = False,
) -> Finding:
    """The problem's box must be finite. With `locate`, branch and bound also narrows down the optimum."""
    best = Incumbent(problem)
    if problem.is_convex:
        from omloc.search.convex.method import minimise_convex

        best = minimise_convex(problem, tol, budget, start)
        # Otherwise the region has no interior, or is empty, which boxes can show.
        if best.gap <= tol or budget.spent:
            return best.finding("convex")
    elif start is not None:
        best.attempt(start)
    return _branch(best, tol, budget, most_boxes, locate)


def rough_incumbent(problem: Problem, start: Floats | None) -> Incumbent:
    """The best of a few guesses: enough to know the objective's size."""
    best, region = Incumbent(problem), problem.region
    shares = np.vstack(
        [np.full(problem.dimension, 0.5), np.random.default_rng(0).random((15, problem.dimension))]
    )
    for guess in [
        *(region.lower + shares * (region.upper - region.lower)),
        *([] if start is None else [start]),
    ]:
        best.attempt(guess)
    return best


def _branch(best: Incumbent, tol: float, budget: Budget, most_boxes: float, locate: bool) -> Finding:
    from omloc.search.branching.tree import Tree

    problem, region = best.problem, best.problem.region
    if best.point is None:
        best.attempt((region.lower + region.upper) / 2)
    tree = Tree(best, tol, _LEAF_WIDTH * problem.spread if locate else np.inf)
    tree.grow(budget, most_boxes)
    left = tree.remaining()
    best.prove(float(left.bounds.min(initial=np.inf)))
    many = problem.n > _MOST_POINTS_TO_POLISH and isinstance(problem.objective, OrderedMedian)
    if best.point is not None and not many:
        length = problem.spread / 100 if problem.on_sphere else problem.spread
        polished = polish(problem, best.point, length * (1e-3 if best.gap <= tol else 0.1), budget)
        best.point, best.value = polished.point, polished.value
    finding = best.finding("branch and bound")
    if not locate or best.point is None or best.gap > tol:
        return finding
    left = left[left.bounds <= best.value]
    reach = _PRESOLVE_WIDTH * problem.spread / 2
    near = ((left.cells.lower >= best.point - reach) & (left.cells.upper <= best.point + reach)).all(axis=1)
    least = _LEAF_WIDTH * problem.spread / 2
    lower = np.vstack([left.cells.lower[near], np.maximum(best.point - least, region.lower)]).min(axis=0)
    upper = np.vstack([left.cells.upper[near], np.minimum(best.point + least, region.upper)]).max(axis=0)
    return replace(finding, box=(lower, upper), bound_outside=float(left.bounds[~near].min(initial=np.inf)))
