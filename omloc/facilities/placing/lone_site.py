"""One site for some of the points, from the one-facility engines, which know the region exactly."""

from dataclasses import replace

import numpy as np

from omloc.facilities.ground.clients import Clients
from omloc.facilities.ground.instance import Instance, Siting
from omloc.facilities.kernels.descent import descend, workspace
from omloc.facilities.placing.shuffling import Shuffler
from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.ordered_median import OrderedMedian

_MOST_BOXES = 50_000
_MOST_ROUNDS = 12


def total(paid: Floats, lambdas: Floats) -> float:
    """The sum, or with the lambdas (1,) the largest."""
    return float(paid.max() if len(lambdas) else paid.sum())


def free_site(clients: Clients, lambdas: Floats, start: Floats) -> Floats:
    """(3,): a local optimum that takes no heed of the region."""
    site = clients.terrain.nearest_places(0.99 * start + 0.01 * clients.places.mean(axis=0))
    descend(clients.rule, clients.table, lambdas, site, 1e-16, 400, workspace(len(clients)))
    return site


def lone_site(clients: Clients, lambdas: Floats, start: Floats, budget: Budget, tol: float) -> Siting:
    """The best site in the region, with a bound. Caps are ignored, and `start` (3,) is any place."""
    from omloc.search.direct import minimise

    clients, terrain, n = clients.capped(np.inf), clients.terrain, len(clients)
    objective = terrain.problem.objective
    if clients.power == 1:
        objective = OrderedMedian(Lambda.from_runs([1, 0], [1, n - 1] if len(lambdas) else [n, 0]))
    points, heaviest = terrain.positions(clients.places), float(clients.weights.max())
    problem = replace(terrain.problem, points=points, weights=clients.weights / heaviest, objective=objective)
    known = terrain.surely_allowed(start[None])
    position = np.clip(terrain.positions(known[0]), problem.region.lower, problem.region.upper)
    if problem.space.affine:
        # A better position is nearer than this one to some point.
        reach = problem.distances(position)[:, None] * (1 + 1e-9)
        lower, upper = (points - reach).min(axis=0), (points + reach).max(axis=0)
        problem = problem.within(np.minimum(lower, position), np.maximum(upper, position))
    found = minimise(problem, tol, replace(budget, progress=None), position, _MOST_BOXES)
    site = known if found.point is None else terrain.places(found.point[None])
    value = total(clients.paid(site), lambdas)
    bound = max(found.bound, 0.0) * heaviest / problem.space.scale**clients.power
    return Siting(site, value, min(bound, value), found.steps)


def finished(instance: Instance, shuffler: Shuffler, sites: Floats) -> Siting:
    """The local optimum near these sites, to full accuracy and inside the true region."""
    clients, terrain, lambdas = instance.clients, instance.clients.terrain, shuffler.lambdas
    sites = terrain.surely_allowed(shuffler.settled(sites, finely=True).sites)
    served: dict[int, bytes] = {}
    for _ in range(0 if terrain.open else _MOST_ROUNDS):
        owner, distances = clients.nearest(sites)
        paid, before = clients.costs(distances), dict(served)
        for j in range(len(sites)):
            rows = np.flatnonzero((owner == j) & (paid < clients.caps))
            if not len(rows) or served.get(j) == rows.tobytes() or instance.budget.spent:
                continue
            own, served[j] = clients.subset(rows).capped(np.inf), rows.tobytes()
            site = free_site(own, lambdas, sites[j])[None]
            if not terrain.allows(site)[0]:
                site = lone_site(own, lambdas, sites[j], instance.budget, instance.tol / 100).sites
            if total(own.paid(site), lambdas) < total(paid[rows], lambdas):
                sites[j] = site[0]
        if served == before:
            break
    return Siting(sites, total(clients.paid(sites), lambdas))
