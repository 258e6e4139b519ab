"""A finite box that holds an optimum, which both engines need."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.errors import InputError
from omloc.model.problem import Problem
from omloc.model.regions.region import Region
from omloc.model.result import RegionKind
from omloc.search.feasibility import project
from omloc.search.incumbent import Incumbent

_STARTS = 200
_FAR = 1e3
_ENOUGH_POINTS = 8


@dataclass(frozen=True, eq=False)
class Extent:
    """`problem` has a finite box. It is None if the region is `empty`, or if no point of it was found."""

    problem: Problem | None
    kind: RegionKind
    start: Floats | None = None
    empty: bool = False


def enclose(problem: Problem, default_box: tuple[Floats, Floats] | None, budget: Budget) -> Extent:
    """`default_box` closes the open sides where the objective does not grow with every distance."""
    region = problem.region
    kind = RegionKind.EVERYWHERE if region.is_everywhere else RegionKind.GIVEN
    if (whole := problem.space.whole) is not None:
        return Extent(problem.within(*whole) if region.is_everywhere else problem, kind)
    if region.constraints:
        from omloc.search.enclosure.constraint_box import implied_box

        if (implied := implied_box(region)) is None:
            return Extent(None, kind, empty=True)
        region = implied
    if problem.objective.grows:
        return _by_growth(problem, region, kind, budget)
    if region.has_finite_box:
        return Extent(problem.within(region.lower, region.upper), kind)
    if default_box is None:
        raise InputError("the region cannot be shown bounded; give bounds, or a ball among the constraints")
    given = problem.region
    lower = np.where(np.isinf(given.lower), default_box[0], given.lower)
    upper = np.where(np.isinf(given.upper), default_box[1], given.upper)
    if (lower > upper).any():
        raise InputError(
            f"problem {problem.name} needs finite bounds here: they miss the points' bounding box"
        )
    return Extent(problem.within(lower, upper), RegionKind.BOUNDING_BOX)


def _by_growth(problem: Problem, region: Region, kind: RegionKind, budget: Budget) -> Extent:
    if not region.constraints:
        # Moving a coordinate towards the points' bounding box shortens every l_p distance.
        return Extent(problem.within(*np.clip(problem.bounding_box, region.lower, region.upper)), kind)
    best = _feasible_point(problem, region, budget)
    if best.point is None:
        return Extent(problem.within(region.lower, region.upper) if region.has_finite_box else None, kind)
    # A better position must be nearer than this one to some point.
    distances = problem.distances(best.point)[:, None] * (1 + 1e-9)
    lower, upper = (problem.points - distances).min(axis=0), (problem.points + distances).max(axis=0)
    reach = problem.objective.reach(best.value, problem.weights) * (1 + 1e-9)
    lower = np.maximum(lower, problem.bounding_box[0] - reach)
    upper = np.minimum(upper, problem.bounding_box[1] + reach)
    region = region.within(np.minimum(lower, best.point), np.maximum(upper, best.point))
    return Extent(problem.within(region.lower, region.upper), kind, best.point)


def _feasible_point(problem: Problem, region: Region, budget: Budget) -> Incumbent:
    best, found = Incumbent(problem), 0
    random = np.random.default_rng(0)
    for attempt in range(_STARTS):
        spread = problem.spread * 2.0 ** (attempt // 8) if attempt else 0.0
        with np.errstate(over="ignore", invalid="ignore"):
            point = project(region, spread * random.standard_normal(problem.dimension))
        if point is not None and (np.abs(point).max() < _FAR or _strictly_inside(region, point)):
            best.offer(point, problem.value(point))
            found += 1
        if found == _ENOUGH_POINTS or (budget.spent and attempt >= _ENOUGH_POINTS):
            break
    return best


def _strictly_inside(region: Region, point: Floats) -> bool:
    """Far out, terms are so large that the allowance for rounding could hide an empty region."""
    return all(c.equality or c.polynomial(point) >= 0 for c in region.constraints)
