"""Local improvement of a position, for any objective, smooth or not.

Central cuts need only the direction of the gradient, so they keep gaining digits of the position
long after differences in value have sunk into rounding.
"""

from dataclasses import replace
from itertools import compress

import numpy as np

from omloc.model.arrays import EPS, ROUNDING, Bools, Floats
from omloc.model.budget import Budget
from omloc.model.expressions.tape import Reading
from omloc.model.problem import Problem
from omloc.search.ellipsoid import Ellipsoid
from omloc.search.feasibility import project, tangent_basis
from omloc.search.incumbent import Incumbent
from omloc.search.many_starts import converged

_MOST_WORK = 3e7
_MOST_CUTS = 6000
_MOST_ROUNDS = 6
_ROUGH = 1e-4
_FEW_DIMENSIONS = 4
_LEVEL = 1e-7


def polish(
    problem: Problem,
    start: Floats,
    radius: float,
    budget: Budget,
    precision: float = 1e-11,
    goal: float = -np.inf,
) -> Incumbent:
    """Looks for a local minimum within about `radius` of `start`, which need not be feasible.

    `precision` is that of the position, as a share of the points' span. A value of `goal` ends it.
    """
    best = Incumbent(problem)
    best.attempt(start)
    if not _settles_by_descent(best, budget):
        _cut_in_rounds(best, radius, precision, goal, budget)
    snap(best)
    return best


@np.errstate(all="ignore")
def _settles_by_descent(best: Incumbent, budget: Budget) -> bool:
    """In many dimensions cuts take seconds. True if a descent reaches level ground without them."""
    problem, region, objective = best.problem, best.problem.region, best.problem.objective
    kinked = objective.steps > 1 or objective.formulas or problem.norm.ratio in (1, None) or region.fences
    if problem.dimension <= _FEW_DIMENSIONS or kinked or best.point is None:
        return False
    best.attempt(converged(problem, best.point, budget))
    held = region.equalities | _touched(region.read(best.point), 1e-9 * problem.span)
    slope = problem.value_and_slope(best.point)[1] @ tangent_basis(region, best.point, held)
    return bool(np.linalg.norm(slope) * problem.span <= _LEVEL * problem.gap_unit(best.value))


def _cut_in_rounds(best: Incumbent, radius: float, precision: float, goal: float, budget: Budget) -> None:
    problem, pinned = best.problem, best.problem.region.equalities
    for _ in range(_MOST_ROUNDS):
        if (origin := best.point) is None or best.value <= goal or budget.spent:
            break
        if _is_balanced(problem, origin):
            break
        before = best.value
        _cut_around(best, radius, precision, goal, pinned, budget)
        assert best.point is not None
        moved = float(np.linalg.norm(best.point - origin))
        # Cuts along a curved border can shave off the optimum, so follow the border instead.
        touched = ~pinned & _touched(problem.region.read(best.point), 1e-6 * radius)
        if not touched.any() and (moved < radius / 2 or problem.gap(before, best.value) < 1e-11):
            break
        pinned = pinned | touched


@np.errstate(all="ignore")
def _is_balanced(problem: Problem, x: Floats) -> bool:
    """Whether the constraints that x is on cancel the slope, to rounding. Cuts would then follow noise."""
    region = problem.region
    reading = region.read(x)
    held = region.equalities | _touched(reading, ROUNDING * problem.span)
    if not held.any():
        return False
    normals, slope = reading.slopes[held].T, problem.value_and_slope(x)[1]
    if not (np.isfinite(normals).all() and np.isfinite(slope).all()):
        return False
    forces = np.linalg.lstsq(normals, slope)[0]
    pushing = (forces >= 0) | region.equalities[held]
    return bool(pushing.all() and np.abs(slope - normals @ forces).max() <= ROUNDING * np.abs(slope).max())


def polish_all(
    problem: Problem, starts: Floats, radius: float, budget: Budget, optimum: float = np.inf
) -> list[Incumbent]:
    """Roughly from each start, then finely from the distinct ones that are about as good as the best.

    `optimum` is the least value, if that is known.
    """
    # Where the pieces are linear, the position has as many digits as the value.
    exact = optimum < np.inf and problem.objective.steps and problem.norm.ratio in (1, None)
    goal = optimum + ROUNDING * problem.gap_unit(optimum) if exact else -np.inf
    rough = sorted(
        (polish(problem, x, radius, budget, _ROUGH, goal) for x in starts), key=lambda found: found.value
    )
    least, fine = min(rough[0].value, optimum), 100 * _ROUGH * problem.span
    points = [
        each.point
        for each in rough
        if each.point is not None and problem.gap(each.value, least) < 100 * _ROUGH
    ]
    return [polish(problem, x, fine, budget, goal=goal) for x in problem.distinct(points)]


def snap(best: Incumbent) -> None:
    """Optima on a demand point or on a face of the box are common, and should come out exact."""
    problem, region = best.problem, best.problem.region
    if (x := best.point) is None:
        return
    close = 1e-6 * (region.upper - region.lower)
    on_faces = np.where(
        x - region.lower < close, region.lower, np.where(region.upper - x < close, region.upper, x)
    )
    candidates = [on_faces] if (on_faces != x).any() else []
    if problem.n and (distances := problem.distances(x)).min() < 1e-4 * problem.spread:
        candidates.append(np.array(problem.points[distances.argmin()]))
    for candidate in candidates:
        if region.contains(candidate):
            _offer_unless_worse(best, candidate, problem.value(candidate))


def _offer_unless_worse(best: Incumbent, point: Floats, value: float, record: float = np.inf) -> None:
    if value <= min(best.value, record) + 8 * EPS * best.problem.gap_unit(best.value) and np.isfinite(value):
        best.point, best.value = point, value


def _touched(reading: Reading, distance: float) -> Bools:
    return reading.values < distance * np.abs(reading.slopes).max(axis=1)


@np.errstate(all="ignore")
def _cut_around(
    best: Incumbent, radius: float, precision: float, goal: float, pinned: Bools, budget: Budget
) -> None:
    problem, region, origin = best.problem, best.problem.region, best.point
    assert origin is not None
    basis = tangent_basis(region, origin, pinned)
    ellipsoid = Ellipsoid(origin, radius * basis)
    loose, surface = (
        replace(region, constraints=tuple(compress(region.constraints, kept)), fences=())
        for kept in (~pinned, pinned)
    )
    all_pinned = np.ones(len(surface.constraints), dtype=bool)
    least = precision * problem.span
    record, last = best.value, None
    # Along a flat direction the ellipsoid never shrinks, so stop when its volume would have sufficed.
    rank = basis.shape[1]
    enough = 10 + 2.5 * rank * (rank + 1) * max(np.log(radius / least + 1), 1)
    for _ in range(int(min(enough, _MOST_CUTS, _MOST_WORK / (problem.n + 1) / problem.dimension))):
        centre = ellipsoid.centre
        outside = (centre > region.upper) * 1.0 - (centre < region.lower)
        if outside.any():
            slope = outside
        elif (x := project(surface, centre, all_pinned) if surface.constraints else centre) is None:
            slope = centre - origin
        elif loose.constraints and (broken := ~((reading := loose.read(x)).values >= 0)).any():
            slope = -reading.slopes[broken.argmax()]
        elif fence := next((fence for fence in region.fences if not fence.contains(x[None])[0]), None):
            slope = x - fence.nearest(x)
        else:
            value, slope = problem.value_and_slope(x)
            best.offer(*(last := (x, float(value))))
            if surface.constraints:
                along = tangent_basis(region, x, pinned)
                slope = along @ (slope @ along)
        if (
            budget.spent
            or best.value <= goal
            or not ellipsoid.cut(slope)
            or np.abs(ellipsoid.axes).max() < least
        ):
            break
    if last is not None:
        # Near a smooth minimum the last centre is the most accurate, whichever value rounded lowest.
        _offer_unless_worse(best, *last, record)
