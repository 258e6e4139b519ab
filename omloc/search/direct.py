"""The direct search's entry point: a convex method where one applies, and boxes for what it leaves."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.frame import Frame
from omloc.model.problem import Problem
from omloc.search.finding import Finding
from omloc.search.incumbent import Incumbent

MOST_BOXES = 2_000_000
"""Where branch and bound gives up if there is no time limit."""

_BOXES_WITHOUT_FENCES = 5000


def minimise(
    problem: Problem,
    tol: float,
    budget: Budget,
    start: Floats | None = None,
    most_boxes: float = MOST_BOXES,
    locate: bool = False,
) -> Finding:
    """The box must be finite and `start` feasible. With `locate`, the optimum is also boxed in."""
    space, length = problem.space.usual
    if length != 1:
        objective, unit = problem.objective.inward(Frame(np.zeros(problem.dimension), length))
        usual = replace(problem, space=space, objective=objective)
        return minimise(usual, 0.99 * tol, budget, start, most_boxes, locate).times(unit)
    best = Incumbent(problem)
    if problem.is_convex:
        from omloc.search.convex.minimiser import minimise_convex

        best = minimise_convex(problem, tol, budget, start)
        # Otherwise the region has no interior, or is empty, which boxes can show.
        if best.gap <= tol or budget.spent:
            return best.finding("convex")
    elif problem.objective.is_convex and not problem.space.affine:
        from omloc.search.convex.cap import minimise_on_cap

        best = minimise_on_cap(problem, tol, budget)
        if best.gap <= tol:
            return best.finding("convex")
    elif (unfenced := replace(problem, region=replace(problem.region, fences=()))).is_convex:
        # If the optimum without the fences is allowed it is the answer, and its bound holds in any case.
        free = minimise(unfenced, tol, budget, None, _BOXES_WITHOUT_FENCES)
        best.prove(free.bound)
        if free.point is not None:
            if problem.region.contains(free.point):
                return free
            best.attempt(free.point)
    if start is not None and best.point is None:
        best.offer(start, problem.value(start))
    from omloc.search.branching.branch_and_bound import branch_and_bound

    return branch_and_bound(best, tol, budget, most_boxes, locate)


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
