"""A problem with several facilities, of which each point uses the nearest."""

from dataclasses import replace

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.demand import LARGEST
from omloc.model.errors import InputError, quoted
from omloc.model.named_problems import PROBLEMS
from omloc.model.network_options import Sites
from omloc.model.problem import Problem, unit_weights
from omloc.model.settings import Settings

MOST_DIMENSIONS = 3


def check_network(problem: Problem, settings: Settings) -> None:
    if not settings.lists_facilities:
        return
    objective, power = problem.objective, PROBLEMS[problem.name].power
    if power == 1 and not (objective.steps and objective.grows and not objective.formulas):
        cause = ", since a lambda is negative" if objective.steps and not objective.formulas else ""
        raise InputError(
            f"problem {problem.name} is not solved for several facilities{cause}; those that are: "
            "weber, center, kcentrum, trimmed, centdian, centroid, and ordered with no negative lambda"
        )
    if settings.several and problem.dimension > MOST_DIMENSIONS:
        raise InputError(
            f"several facilities need at most {MOST_DIMENSIONS} dimensions, not {problem.dimension}; "
            "choose the columns with coords"
        )
    positions_of(settings.existing, problem, "existing")


def positions_of(sites: object, problem: Problem, name: str) -> Floats:
    """(m, d), checked against the problem. None is no sites."""
    if sites is None:
        return np.zeros((0, problem.dimension))
    if not isinstance(sites, Sites):
        raise InputError(f"{name} must be rows of coordinates here, not {quoted(sites)}")
    positions = np.array(sites.positions)
    if problem.dimension == 1 and len(positions) == 1:
        positions = positions.T  # As for the points, a flat list is sites on a line.
    if positions.shape[1] != problem.dimension:
        raise InputError(
            f"{name} has {positions.shape[1]} coordinates, but the points have {problem.dimension}"
        )
    if np.abs(positions).max() > LARGEST:
        raise InputError(f"the coordinates of {name} must be within ±{LARGEST:g}")
    for position in positions:
        try:
            problem.space.check_site(position)
        except InputError as error:
            raise InputError(f"{name} {str(error).removeprefix('at ')}") from None
    return positions


def minimised(problem: Problem, settings: Settings) -> Problem:
    """Under `max_distance` every point counts alike."""
    return problem if settings.max_distance is None else replace(problem, weights=unit_weights(problem.n))


def served(problem: Problem, sites: Floats) -> tuple[Ints, Floats]:
    """Each point's nearest site, of equally near ones the first, and its distance."""
    owner, least = np.zeros(problem.n, dtype=int), np.full(problem.n, np.inf)
    for j, site in enumerate(sites):
        distances = problem.distances(site)
        owner[distances < least] = j
        np.minimum(least, distances, out=least)
    return owner, least
