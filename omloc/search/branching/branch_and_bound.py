"""Branch and bound from start to end: grow the tree, polish its best point, and say where the optima are."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.search.branching.cells import Cells
from omloc.search.branching.tree import Group, Tree
from omloc.search.finding import Finding
from omloc.search.incumbent import Incumbent
from omloc.search.many_starts import descend_from_many
from omloc.search.newton import newton
from omloc.search.polish import polish, polish_all

_LEAF_WIDTH = 2e-6
_PRESOLVE_WIDTH = 3e-4
_MOST_TIES = 8
_BOXES_BEFORE_DESCENT = 300
_BOXES_BEFORE_POLISH = 5000
_MOST_DIMENSIONS_TO_LOCATE = 8
"""Beyond this, boxes cannot close in on a point, and the polish takes thousands of steps."""
_PLATEAU = 1e-14


def branch_and_bound(best: Incumbent, tol: float, budget: Budget, most_boxes: float, locate: bool) -> Finding:
    problem, region = best.problem, best.problem.region
    if best.point is None:
        best.attempt((region.lower + region.upper) / 2)
    if problem.objective.formulas:
        descend_from_many(best, budget)
    locatable = problem.dimension <= _MOST_DIMENSIONS_TO_LOCATE
    tree = Tree(best, tol, _LEAF_WIDTH * problem.spread if locate and locatable else np.inf)
    _grow(tree, budget, best.steps + most_boxes)
    left = tree.remaining()
    best.prove(float(left.bounds.min(initial=np.inf)))
    if best.gap > tol or locatable:
        _improve(tree, 1e-3 if best.gap <= tol else 0.1, budget)
    if best.gap > tol or best.point is None:
        return best.finding("branch and bound")
    ties = _ties(best, left.best_first, tol, budget) if locatable and tree.root.repays_polish else []
    finding = replace(best.finding("branch and bound"), ties=tuple(ties))
    return _boxed_in(finding, left, best) if locate else finding


def _grow(tree: Tree, budget: Budget, last_box: float) -> None:
    """A long search is often waiting for a better point, which local methods find sooner than boxes."""
    best, formulas = tree.best, tree.best.problem.objective.formulas
    patience = _BOXES_BEFORE_DESCENT if formulas else _BOXES_BEFORE_POLISH
    polished = np.inf
    while tree.grow(budget, min(patience + 3 * best.steps, last_box - best.steps)) and best.steps < last_box:
        if formulas and len(boxes := tree.remaining().best_first):
            descend_from_many(best, budget, boxes.centres)
        if best.steps >= _BOXES_BEFORE_POLISH and best.value < polished:
            before = best.value
            _improve(tree, 1e-2, budget)
            # A polish that still gains may gain again.
            polished = best.value if best.problem.gap(before, best.value) < _PLATEAU else np.inf


def _improve(tree: Tree, reach: float, budget: Budget) -> None:
    """`reach` is a share of the points' span."""
    best = tree.best
    if best.point is None or not tree.root.repays_polish:
        return
    if tree.root.suits_newton and not budget.spent and newton(best):
        return
    polished = polish(best.problem, best.point, reach * best.problem.span, budget)
    if polished.point is not None:
        best.point, best.value = polished.point, polished.value


def _ties(best: Incumbent, leaves: Cells, tol: float, budget: Budget) -> list[Floats]:
    """Optima in the leaves far from the incumbent."""
    problem = best.problem
    assert best.point is not None
    starts = problem.distinct([best.point, *leaves.centres], share=0.05, most=_MOST_TIES)[1:]
    found = [best, *(Incumbent(problem) for _ in starts)]
    for each, start in zip(found[1:], starts, strict=True):
        each.attempt(start)
    # On a plateau the leaves' centres are optima as they stand.
    if starts and not any(problem.gap(each.value, best.value) < _PLATEAU for each in found[1:]):
        # An exact bound ends with wide leaves, and an optimum may be anywhere in one.
        radius = max(1e-2 * problem.span, min(float(leaves.radii.max()), problem.span))
        found[1:] = polish_all(problem, np.array(starts), radius, budget, best.value)
    equals = [(each.point, each.value) for each in found if problem.gap(each.value, best.bound) <= tol]
    points = [point for point, _ in equals if point is not None]
    best.point, best.value = equals[problem.space.favourite(problem.embedded, np.array(points))]
    return points


def _boxed_in(finding: Finding, left: Group, best: Incumbent) -> Finding:
    assert best.point is not None
    region, spread = best.problem.region, best.problem.spread
    left, least = left[left.bounds <= best.value], _LEAF_WIDTH * spread / 2
    lower, upper = np.maximum(best.point - least, region.lower), np.minimum(best.point + least, region.upper)
    hull = np.vstack([lower, left.cells.lower]).min(axis=0), np.vstack([upper, left.cells.upper]).max(axis=0)
    if (hull[1] - hull[0]).max() <= _PRESOLVE_WIDTH * spread:
        return replace(finding, box=hull)
    # Ties leave boxes far apart. The relaxation then covers one optimum, and the search's bound the rest.
    return replace(finding, box=(lower, upper), bound_outside=float(left.bounds.min()))
