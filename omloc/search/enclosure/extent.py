"""A finite box that holds an optimum, which both engines need."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.boxes import halve
from omloc.model.budget import Budget
from omloc.model.errors import InputError
from omloc.model.problem import Problem
from omloc.model.regions.region import Region
from omloc.model.result import RegionKind
from omloc.search.feasibility import project
from omloc.search.incumbent import Incumbent

_STARTS = 200
_FAR = 1e100
_ENOUGH_POINTS = 8
_MOST_HALVINGS = 110
_MOST_BOXES = 4096


@dataclass(frozen=True, eq=False)
class Extent:
    """`problem` has a finite box. It is None if the region is `empty`, or if no point of it was found."""

    problem: Problem | None
    kind: RegionKind
    start: Floats | None = None
    empty: bool = False


def enclose(problem: Problem, default_box: tuple[Floats, Floats] | None, budget: Budget) -> Extent:
    """`default_box` closes the open sides where the objective does not grow with every distance.

    A space that is bounded itself needs it only for an objective that repels.
    """
    region = problem.region
    kind = RegionKind.EVERYWHERE if region.is_everywhere else RegionKind.GIVEN
    if (whole := problem.space.whole) is not None and not region.has_finite_box:
        kept_in = any(fence.keeps_in for fence in region.fences)
        if default_box is not None and problem.objective.repels and not kept_in:
            whole, kind = default_box, RegionKind.BOUNDING_BOX
        region = region.within(*whole)
    start = None
    if region.fences:
        if (fenced := region.fenced_in()) is None:
            return Extent(None, kind, empty=True)
        region = fenced
        start, empty = _foothold(region, problem.middle, budget)
        if empty:
            return Extent(None, kind, empty=True)
    if whole is not None:
        return Extent(problem.within(region.lower, region.upper), kind, start)
    if start is not None and problem.objective.grows:
        return Extent(_nearer_than(Incumbent(problem, start, problem.value(start)), region), kind, start)
    if region.is_cut:
        from omloc.search.enclosure.constraint_box import implied_box

        # A feasible point gives a growing objective its box, which spares the linear programs.
        for thorough in (False, True) if problem.objective.grows else (True,):
            if (implied := implied_box(region, budget, thorough)) is None:
                return Extent(None, kind, empty=True)
            region = implied
            if (
                problem.objective.grows
                and (best := _feasible_point(problem, region, budget)).point is not None
            ):
                return Extent(_nearer_than(best, region), kind, best.point)
        if not region.has_finite_box and (problem.objective.grows or budget.spent):
            return Extent(None, kind)
    elif problem.objective.grows:
        # Moving a coordinate towards the points' bounding box shortens every l_p distance.
        return Extent(problem.within(*np.clip(problem.bounding_box, region.lower, region.upper)), kind)
    if region.has_finite_box:
        return Extent(problem.within(region.lower, region.upper), kind, start)
    if default_box is None:
        raise InputError("the region cannot be shown bounded; give --bounds, or a ball among the constraints")
    given = problem.region
    lower = np.where(np.isinf(given.lower), default_box[0], given.lower)
    upper = np.where(np.isinf(given.upper), default_box[1], given.upper)
    if (lower > upper).any():
        raise InputError(
            f"problem {problem.name} needs finite bounds here: they miss the points' bounding box"
        )
    return Extent(problem.within(lower, upper), RegionKind.BOUNDING_BOX)


def _foothold(region: Region, near: Floats, budget: Budget) -> tuple[Floats | None, bool]:
    """A position in a region with fences, if one is found, and whether there surely is none."""
    if (point := project(region, near)) is not None or not region.has_finite_box:
        return point, False
    lower, upper = region.lower[None], region.upper[None]
    for level in range(_MOST_HALVINGS):
        possible = region.may_meet(lower, upper)
        if not possible.any() or possible.sum() > _MOST_BOXES or budget.spent:
            return None, not possible.any()
        centres = (lower[possible] + upper[possible]) / 2
        if (inside := region.contains(centres)).any():
            return centres[inside.argmax()], False
        if level % 4 == 3 and (point := project(region, centres[len(centres) // 2])) is not None:
            return point, False
        lower, upper = halve(lower[possible], upper[possible])
    return None, False


def _nearer_than(best: Incumbent, region: Region) -> Problem:
    """A better position must be nearer than this one to some point."""
    problem, x = best.problem, best.point
    assert x is not None
    distances = problem.distances(x)[:, None] * (1 + 1e-9)
    reach = problem.objective.reach(best.value, problem.weights) * (1 + 1e-9)
    lower = np.maximum((problem.points - distances).min(axis=0), problem.bounding_box[0] - reach)
    upper = np.minimum((problem.points + distances).max(axis=0), problem.bounding_box[1] + reach)
    lower, upper = np.nextafter(np.minimum(lower, x), -np.inf), np.nextafter(np.maximum(upper, x), np.inf)
    return problem.within(np.maximum(lower, region.lower), np.minimum(upper, region.upper))


def _feasible_point(problem: Problem, region: Region, budget: Budget) -> Incumbent:
    best, found = Incumbent(problem), 0
    random = np.random.default_rng(0)
    for attempt in range(_STARTS if not region.has_finite_box else _STARTS // 8):
        start = problem.middle + problem.spread * 2.0 ** (attempt // 8) * random.standard_normal(
            problem.dimension
        ) * bool(attempt)
        if region.has_finite_box and attempt % 2:
            start = random.uniform(region.lower, region.upper)
        if (point := project(region, start)) is not None and np.abs(point).max() < _FAR:
            best.offer(point, problem.value(point))
            found += 1
        if found == _ENOUGH_POINTS or budget.spent:
            break
    return best
