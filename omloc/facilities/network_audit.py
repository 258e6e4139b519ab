"""Which of the engines' claims on several sites stand, by the audit's arithmetic and none of theirs."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.network import served
from omloc.model.network_options import Sites
from omloc.model.problem import Problem
from omloc.model.result import Facility
from omloc.solving.audit.measuring import measured
from omloc.solving.audit.verdict import DISAGREEMENT, LEAST_SLACK, located
from omloc.solving.preparation import Prepared

_ROUNDED_PLACES = 8


@dataclass(frozen=True, eq=False)
class NetworkVerdict:
    """In the user's units. `new` is (P, d), and `distances` (n,) lead to the nearest of all the sites."""

    new: Floats
    distances: Floats
    value: float
    bound: float
    gap: float
    blur: float
    """How far rounding to the user's coordinates can have moved a site."""
    doubts: tuple[str, ...] = ()
    """With any, the answer is not optimal."""


def network_value(problem: Problem, sites: Floats) -> tuple[float, Floats]:
    """The objective from its definition, and the distances."""
    distances = np.full(problem.n, np.inf)
    for site in sites:
        np.minimum(distances, measured(problem.points, site, problem.space), out=distances)
    return problem.objective.defined(distances, problem.weights, sites[0]), distances


def audit_network(
    task: Prepared, existing: Floats, positions: Floats, claimed: float, bound: float
) -> NetworkVerdict | None:
    """`positions`, `claimed` and `bound` are in the engines' units. None if no site is left."""
    problem, inner, tol, unit = task.problem, task.inner, task.settings.tol, task.frame.value
    found = [x for position in positions if (x := located(task, position)) is not None]
    doubts = (
        []
        if len(found) == len(positions)
        else ["a site that was found is not in the region, and is left out"]
    )
    new = np.array(found).reshape(-1, problem.dimension)
    if not len(existing) + len(new):
        return None
    value, distances = network_value(problem, np.vstack([existing, new]))
    blur = _ROUNDED_PLACES * float(np.spacing(np.abs(new).max(initial=0.0))) * problem.space.stride
    sway = problem.objective.defined(distances + blur, problem.weights, new[:1].ravel()) - value
    size, claimed, bound = inner.gap_unit(value / unit) * unit, claimed * unit, bound * unit
    if not doubts and not abs(value - claimed) <= max(tol, DISAGREEMENT) * size + sway:
        doubts.append("the engines' objective differs from the definition's at the sites")
    if bound > max(value, claimed) + max(tol, LEAST_SLACK) * size or (doubts and bound > value):
        doubts.append("an engine's bound contradicts a feasible answer, and is not used")
        bound = 0.0
    # Centring the points rounds them, and what that added to the engines' value it added to their bound.
    bound = float(np.clip(bound - max(claimed - value, 0.0), 0.0, value))
    return NetworkVerdict(new, distances, value, bound, (value - bound) / size, blur, tuple(doubts))


def facilities_of(
    problem: Problem, existing: Floats, names: Sites | None, new: Floats
) -> tuple[Facility, ...]:
    """The existing ones in their order, and then the new ones from the most weight served to the least."""
    loads = np.bincount(
        served(problem, np.vstack([existing, new]))[0], problem.weights, len(existing) + len(new)
    )
    sites = np.vstack([existing, new[np.lexsort((*new.T[::-1], -loads[len(existing) :]))]])
    owner, distances = served(problem, sites)
    members = np.split(
        np.argsort(owner, kind="stable"), np.cumsum(np.bincount(owner, minlength=len(sites)))[:-1]
    )
    labels, facilities = dict(enumerate(names.names if names else ())), []
    for j, (site, rows) in enumerate(zip(sites.tolist(), members, strict=True)):
        weights, own = problem.weights[rows], distances[rows]
        weight = float(weights.sum())
        mean, largest = (
            float(weights / weight @ own) if weight else None,
            float(own.max()) if len(own) else None,
        )
        facilities.append(
            Facility(tuple(site), j < len(existing), len(rows), weight, mean, largest, labels.get(j) or None)
        )
    return tuple(facilities)
