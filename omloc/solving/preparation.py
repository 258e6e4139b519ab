"""From the user's problem to the one that engines see: centred, scaled, and in a finite box."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.denominators import positive_cover
from omloc.model.errors import InputError
from omloc.model.frame import Frame
from omloc.model.objectives.objective import Parameters
from omloc.model.problem import Problem
from omloc.model.regions.region import Region
from omloc.model.result import RegionKind
from omloc.model.settings import Settings
from omloc.search.enclosure.extent import Extent, enclose

_WIDEST_BOX = 1e15


@dataclass(frozen=True, eq=False)
class Prepared:
    """`problem` is the user's own, and `frame` leads back to it from the one in `extent`."""

    demand: Demand | None
    settings: Settings
    problem: Problem
    parameters: Parameters
    frame: Frame
    extent: Extent

    @property
    def inner(self) -> Problem:
        assert self.extent.problem is not None
        return self.extent.problem

    @cached_property
    def region(self) -> Region:
        """Over which the answer is claimed, in the user's coordinates."""
        if self.extent.kind is not RegionKind.BOUNDING_BOX:
            return self.problem.region
        given, (lower, upper) = self.problem.region, self.problem.default_box
        return given.within(
            np.where(np.isinf(given.lower), lower, -np.inf), np.where(np.isinf(given.upper), upper, np.inf)
        )

    @property
    def grain(self) -> float:
        """The size that a coordinate near zero counts as, in the test of feasibility."""
        return self.frame.length * self.problem.grain(self.frame) if self.problem.region.is_cut else 0.0

    def position(self, inner: Floats) -> Floats:
        """In the user's coordinates. Rounding must not move it off a demand point, or across a bound."""
        points, frame, position = self.problem.points, self.frame, self.frame.outward(inner)
        if self.inner.n < self.problem.n or (self.inner.points[:, 0] == inner[0]).any():
            near = points[np.abs(points[:, 0] - position[0]) <= 1e-12 * (abs(position[0]) + frame.length)]
            if (same := (frame.inward(near) == inner).all(axis=1)).any():
                position = near[same.argmax()]
        return np.clip(position, self.region.lower, self.region.upper) + 0.0

    def is_closed(self, value: float, bound: float) -> bool:
        return bound == np.inf or self.inner.gap(value, bound) <= self.settings.tol


def prepare(demand: Demand | None, settings: Settings, budget: Budget) -> Prepared:
    problem, parameters = build_problem(demand, settings)
    try:
        inner, frame = problem.normalised()
    except OverflowError:
        raise InputError(
            "the objective overflows at the scale of these coordinates; change their unit"
        ) from None
    default_box = None
    if problem.n and not problem.objective.grows:
        # Points of weight zero are gone from the inner problem, but still span the default region.
        default_box = frame.inward(problem.default_box[0]), frame.inward(problem.default_box[1])
    extent = enclose(inner, default_box, budget)
    return Prepared(demand, settings, problem, parameters, frame, checked(extent, budget))


def checked(extent: Extent, budget: Budget) -> Extent:
    if (problem := extent.problem) is None:
        return extent
    _check_box(problem)
    if problem.region.constraints and not budget.spent:
        problem = replace(problem, region=problem.region.conditioned())
    try:
        if problem.objective.formulas and not len(positive_cover(problem, budget=budget)[0]):
            return Extent(None, extent.kind, empty=True)
    except TimeoutError:
        return Extent(None, extent.kind)
    return replace(extent, problem=problem)


def _check_box(problem: Problem) -> None:
    box = problem.region
    if np.abs([box.lower, box.upper]).max() > _WIDEST_BOX:
        raise InputError(
            f"the region reaches over {_WIDEST_BOX:g} times the points' extent; give closer bounds"
        )
    if (
        (box.lower == box.upper).all()
        and not problem.objective.formulas
        and problem.value(box.lower) == np.inf
    ):
        raise InputError(
            f"the region is just a demand point, where {problem.name} is infinite; give wider bounds"
        )
