"""The smallest circle or sphere that holds all points: the center problem, by the convex method."""

import numpy as np

from omloc.fitting.candidate import Candidate, finite_centre
from omloc.fitting.criteria import objective_of
from omloc.fitting.specimen import Specimen
from omloc.model.arrays import EPS, ROUNDING
from omloc.model.budget import Budget
from omloc.model.problem import Problem, unit_weights
from omloc.model.regions.region import Region
from omloc.search.direct import minimise

_TOUCHING = 1e-6


def circumscribed(specimen: Specimen, tol: float, budget: Budget) -> Candidate:
    columns, n = specimen.columns, specimen.n
    objective = objective_of("circumscribed", n)
    box = Region(columns.min(axis=1), columns.max(axis=1))
    problem = Problem("center", columns.T, unit_weights(n), objective, box)
    found = minimise(problem, tol / 2, budget)
    point = np.zeros(specimen.dimension) if found.point is None else found.point
    distances = problem.distances(point)
    best = Candidate(finite_centre(point), float(distances.max()), specimen.gap_floor(objective))
    best.prove(found.bound - ROUNDING)
    # Where few points decide, the radius hardly feels a sideways error of the centre, but the form does.
    touching = np.flatnonzero(distances >= best.value * (1 - _TOUCHING))
    if 1 < len(touching) <= 4 * specimen.dimension:
        first, *others = columns.T[touching]
        chords = np.array(others) - first
        exact = first + np.linalg.lstsq(2 * chords, (chords**2).sum(axis=1), rcond=1e-10)[0]
        if (value := problem.value(exact)) <= best.value + 4 * EPS:
            best.centre, best.value = finite_centre(exact), value
    return best
