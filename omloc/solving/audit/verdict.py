"""The last stage of a solve: which of the stages' claims stand."""

import sys
from dataclasses import dataclass, field, replace

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.problem import Problem
from omloc.solving.audit.measuring import measured
from omloc.solving.audit.placement import placed
from omloc.solving.outcome import Outcome
from omloc.solving.preparation import Prepared

LEAST_SLACK = 1e-9
DISAGREEMENT = 1e-6


@dataclass(frozen=True, eq=False)
class Verdict:
    """`location` and `distances` are the user's; `value` and `bound` are in the engines' unit.

    With `doubts`, the solve is neither optimal nor infeasible.
    """

    bound: float
    location: Floats | None = None
    value: float = np.inf
    gap: float | None = None
    distances: Floats = field(default_factory=lambda: np.zeros(0))
    ceiling: float = np.inf
    """A bound above this contradicts a feasible point."""
    correction: float = 0.0
    doubts: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def admitted(self, bound: float) -> float:
        return min(bound - self.correction, self.value) if bound <= self.ceiling else -np.inf


@np.errstate(all="ignore")
def objective_at(problem: Problem, x: Floats) -> tuple[float, Floats]:
    """The objective as it is minimised, and the distances. It is inf on a pole."""
    distances = measured(problem.points, x, problem.space)
    try:
        return problem.objective.defined(distances, problem.weights, x), distances
    except (ZeroDivisionError, OverflowError):
        return np.inf, distances


def located(task: Prepared, point: Floats) -> Floats | None:
    """The feasible position in the user's coordinates for an engine's point, if there is one."""
    found = placed(task.region, task.position(point), task.grain)
    return None if found is None else task.problem.space.standard(found + 0.0)


def audit(task: Prepared, known: Outcome) -> Verdict:
    if known.point is None or (location := located(task, known.point)) is None:
        return _without_point(task, known)
    inner, tol = task.inner, task.settings.tol
    value, distances = objective_at(task.problem, location)
    if not np.isfinite(value := value / abs(task.frame.value)):
        return _without_point(task, known)
    unit, claimed, doubts = inner.gap_unit(value), known.value, []
    if abs(value - claimed) > tol * unit / 8:
        claimed = inner.value(task.frame.inward(location))
    if not abs(value - claimed) <= max(tol, DISAGREEMENT) * unit:
        doubts.append("the engines' objective differs from the definition's at the location")
    # Centring the points rounds them, and what that added to the engines' value it added to their bounds.
    correction = min(claimed - value, sys.float_info.max) if claimed > value else 0.0
    ceiling = max(value, known.value) + max(tol, LEAST_SLACK) * unit
    verdict = Verdict(-np.inf, location, value, None, distances, ceiling, correction)
    if known.bound > ceiling:
        doubts.append("an engine's bound contradicts a feasible point, and is not used")
    bound = max(*map(verdict.admitted, known.bounds), min(inner.objective.least, value))
    verdict = replace(verdict, bound=bound, gap=inner.gap(value, bound), doubts=tuple(doubts))
    if inner.gap(value, bound) > tol and task.is_closed(known.value, known.bound) and not doubts:
        rounding = np.spacing(np.abs(location)) * 4 >= np.abs(task.position(known.point) - location)
        if rounding.all() and task.frame.centre.any() and value - claimed <= tol * unit / 2:
            warning = "the coordinates are so far from the origin that rounding the location exceeds tol"
            return replace(verdict, gap=inner.gap(known.value, known.bound), warnings=(warning,))
        return replace(
            verdict, doubts=("rounding keeps the gap open at the audited location; give a larger tol",)
        )
    return verdict


def _without_point(task: Prepared, known: Outcome) -> Verdict:
    if known.bound < np.inf:
        doubts = (
            () if known.point is None else ("the point that was found is not in the region, or is on a pole",)
        )
        return Verdict(known.bound, doubts=doubts)
    region = task.region
    starts = [task.problem.middle, *([(region.lower + region.upper) / 2] if region.has_finite_box else [])]
    if all(placed(region, start, task.grain) is None for start in starts):
        return Verdict(np.inf)
    doubt = "an engine calls the region empty, but it has a point; give bounds to search within"
    return Verdict(-np.inf, ceiling=-np.inf, doubts=(doubt,))
