"""From the user's problem to the one that engines see: centred, scaled, and in a finite box."""

from dataclasses import dataclass

import numpy as np

from omloc.model.budget import Budget
from omloc.model.catalogue import build_problem
from omloc.model.demand import Demand
from omloc.model.denominators import positive_cover
from omloc.model.errors import InputError
from omloc.model.frame import Frame
from omloc.model.objectives.objective import Parameters
from omloc.model.problem import Problem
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
        default_box = frame.inward(problem.bounding_box[0]), frame.inward(problem.bounding_box[1])
    extent = enclose(inner, default_box, budget)
    if extent.problem is not None:
        _check_box(extent.problem)
        if problem.objective.formulas and not len(positive_cover(extent.problem)[0]):
            extent = Extent(None, extent.kind, empty=True)
    return Prepared(demand, settings, problem, parameters, frame, extent)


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
