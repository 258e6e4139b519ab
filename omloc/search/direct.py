"""The direct search's entry point."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.frame import Frame
from omloc.model.problem import Problem
from omloc.search.finding import Finding
from omloc.search.incumbent import Incumbent
from omloc.search.many_starts import descend_from_many
from omloc.search.newton import newton
from omloc.search.polish import polish, polish_all

MOST_BOXES = 2_000_000
"""Where branch and bound gives up if there is no time limit."""

_LEAF_WIDTH = 2e-6
_PRESOLVE_WIDTH = 3e-4
_MOST_TIES = 8
_BOXES_BEFORE_DESCENT = 300
_BOXES_BEFORE_POLISH = 5000
_MOST_DIMENSIONS_TO_LOCATE = 8
_PLATEAU = 1e-14
_MOST_POINTS_TO_POLISH = 20_000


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
        free = minimise(unfenced, tol, budget, None, _BOXES_BEFORE_POLISH)
        best.prove(free.bound)
        if free.point is not None:
            if problem.region.contains(free.point):
                return free
            best.attempt(free.point)
    if start is not None and best.point is None:
        best.offer(start, problem.value(start))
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
    if problem.objective.formulas:
        descend_from_many(best, budget)
    # Beyond this, boxes cannot close in on a point, and the polish takes thousands of steps.
    vast = problem.dimension > _MOST_DIMENSIONS_TO_LOCATE
    tree = Tree(best, tol, _LEAF_WIDTH * problem.spread if locate and not vast else np.inf)
    # Where boxes need few of the points, the hundreds of passes of a polish would take most of the time.
    smooth = tree.root.sheds_points and not problem.objective.steps
    length, many = problem.span, problem.n > _MOST_POINTS_TO_POLISH and tree.root.sheds_points and not smooth

    def improve(radius: float) -> None:
        if best.point is not None and not many and not (smooth and not budget.spent and newton(best)):
            polished = polish(problem, best.point, radius, budget)
            if polished.point is not None:
                best.point, best.value = polished.point, polished.value

    # A long search is often waiting for a better point, which polishing finds sooner than boxes.
    last, written = best.steps + most_boxes, bool(problem.objective.formulas)
    patience = _BOXES_BEFORE_DESCENT if written else _BOXES_BEFORE_POLISH
    while tree.grow(budget, min(patience + 3 * best.steps, last - best.steps)) and best.steps < last:
        if written and len((left := tree.remaining()).cells):
            descend_from_many(best, budget, left.cells.centres[np.argsort(left.bounds)])
        if best.steps >= _BOXES_BEFORE_POLISH:
            improve(1e-2 * length)
    left = tree.remaining()
    best.prove(float(left.bounds.min(initial=np.inf)))
    if best.gap > tol or not vast:
        improve(length * (1e-3 if best.gap <= tol else 0.1))
    ties: list[Floats] = []
    if best.gap <= tol and not (many or vast):
        ties = _ties(best, left.cells.centres[np.argsort(left.bounds)], 1e-2 * length, tol, budget)
    finding = replace(best.finding("branch and bound"), ties=tuple(ties))
    if not locate or best.point is None or best.gap > tol:
        return finding
    left, least = left[left.bounds <= best.value], _LEAF_WIDTH * problem.spread / 2
    lower, upper = np.maximum(best.point - least, region.lower), np.minimum(best.point + least, region.upper)
    hull = np.vstack([lower, left.cells.lower]).min(axis=0), np.vstack([upper, left.cells.upper]).max(axis=0)
    if (hull[1] - hull[0]).max() <= _PRESOLVE_WIDTH * problem.spread:
        return replace(finding, box=hull)
    # Ties leave boxes far apart. The relaxation then covers one optimum, and the search's bound the rest.
    return replace(finding, box=(lower, upper), bound_outside=float(left.bounds.min()))


def _ties(best: Incumbent, leaves: Floats, radius: float, tol: float, budget: Budget) -> list[Floats]:
    """Optima in the leaves far from the incumbent."""
    problem = best.problem
    assert best.point is not None
    starts = problem.distinct([best.point, *leaves], share=0.05, most=_MOST_TIES)[1:]
    found = [best, *(Incumbent(problem) for _ in starts)]
    for each, start in zip(found[1:], starts, strict=True):
        each.attempt(start)
    # On a plateau the leaves' centres are optima as they stand.
    if not any(problem.gap(each.value, best.value) < _PLATEAU for each in found[1:]):
        found[1:] = polish_all(problem, np.array(starts), radius, budget)
    equals = [(each.point, each.value) for each in found if problem.gap(each.value, best.bound) <= tol]
    points = [point for point, _ in equals if point is not None]
    if problem.space.period:
        # Range and envy are the same at the antipode, where nobody is looking for the answer.
        best.point, best.value = equals[int(problem.distances(np.array(points)).sum(axis=1).argmin())]
    return points
