"""From a prepared problem to the engine that suits it, and back to positions in its coordinates."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from omloc.facilities.covers.centers import WITHIN, fewest_sites, least_largest
from omloc.facilities.covers.reach_sets import reach_sets
from omloc.facilities.ground.clients import Clients
from omloc.facilities.ground.instance import Instance, Siting
from omloc.facilities.ground.raster import NOWHERE_BARRED, draw_raster
from omloc.facilities.ground.terrain import TERRAINS, Terrain
from omloc.facilities.lagrangian.least_sums import least_sum, priced
from omloc.facilities.lagrangian.rank_bounds import least_ordered
from omloc.facilities.placing.lone_site import free_site, lone_site
from omloc.facilities.placing.shuffling import LARGEST, Shuffler
from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.errors import InputError
from omloc.model.named_problems import PROBLEMS
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.ordered_median import OrderedMedian
from omloc.model.problem import Problem
from omloc.model.regions.region import Region

MOST_FACILITIES = 5000


@dataclass(frozen=True, eq=False)
class Proposal:
    """The new sites `positions` (P, d) and what the engines claim of them. None if no sites will do."""

    positions: Floats | None
    value: float = np.inf
    bound: float = 0.0
    method: str = "none"
    steps: int = 0
    needed: int | None = None
    """Under a limit on the distance, no fewer new sites meet it."""
    stranded: int | None = None
    """A point that no allowed site brings within that limit."""


class Dispatcher:
    """`problem` has a finite box that holds `foothold`, and `existing` is (m, d)."""

    def __init__(self, problem: Problem, foothold: Floats, is_open: bool, existing: Floats) -> None:
        self.problem, self.terrain = problem, TERRAINS[problem.space.metric](problem, foothold, is_open)
        terrain, power = self.terrain, PROBLEMS[problem.name].power
        self._places, weights = terrain.places(problem.points), problem.weights * problem.space.scale**power
        table = np.column_stack([self._places, weights, np.full(problem.n, np.inf)])
        caps = Clients(terrain, table, np.array([0, problem.n]), power).paid(terrain.places(existing))
        # Who stands on an existing facility pays nothing, and so holds one of the last ranks.
        places, weights, caps = self._places[caps > 0], weights[caps > 0], caps[caps > 0]
        self.distinct, same = np.unique(places + 0.0, axis=0, return_inverse=True)
        if not len(places):
            return
        lambdas = (
            problem.objective.lambdas.first(len(places)) if power == 1 else Lambda.from_runs(1, len(places))
        )
        self.scale, self.engine = float(lambdas.values.max()), "ordered"
        if len(lambdas.values) == 1:
            places = self.distinct
            weights, caps = (np.bincount(same, each).astype(float) for each in (weights, caps))
            lambdas, self.engine = Lambda.from_runs(self.scale, len(places)), "sum"
        elif lambdas.ends[0] == 1 and not lambdas.values[1:].any():
            heaviest = np.lexsort((weights, same))[np.cumsum(np.bincount(same)) - 1]
            places, weights, caps = places[heaviest], weights[heaviest], caps[heaviest]
            lambdas, self.engine = lambdas.first(len(places)), "center"
        self.lambdas = Lambda(lambdas.values / self.scale if self.scale else np.ones(1), lambdas.ends)
        self.clients = Clients.of(terrain, places, weights, caps, power)
        self.raster = draw_raster(terrain, self.distinct)
        self._kept: Floats = np.zeros((0, 3))

    def _instance(self, count: int, tol: float, budget: Budget) -> Instance:
        floor = self.problem.gap_floor / self.scale if self.scale else 0.0
        # A little is kept back for the rounding of the positions.
        return Instance(self.clients, count, self.raster, 0.9 * tol, floor, budget, self._kept[:count])

    def _value(self, sites: Floats) -> float:
        return float(self.lambdas.ordered_sum(self.clients.paid(sites)))

    def place(self, count: int, tol: float, budget: Budget) -> Proposal:
        """No worse than the sites of the last call, if there were fewer."""
        if not len(self.distinct):
            return Proposal(np.zeros((0, self.problem.dimension)), 0.0)
        count = min(count, len(self.distinct))
        if count > MOST_FACILITIES:
            raise InputError(f"at most {MOST_FACILITIES:,} facilities are placed, not {count:,}")
        instance = self._instance(count, tol, budget)
        if count == len(self.distinct):
            found, method = self._one_each(instance), "one for each point"
        elif self.engine == "center":
            found, method = least_largest(instance), "set covering"
        else:
            found = least_sum(instance) if self.engine == "sum" else least_ordered(instance, self.lambdas)
            method = "Lagrangian"
        if 0 < len(self._kept) <= count and self._value(self._kept) < found.value:
            spare = self._kept[:1].repeat(count - len(self._kept), axis=0)
            found = found.then(Siting(np.vstack([self._kept, spare]), self._value(self._kept)))
        return self._proposal(found, method)

    def _one_each(self, instance: Instance) -> Siting:
        clients, sites = self.clients, self.distinct.copy()
        least = np.zeros(len(clients))
        for j in np.flatnonzero(~self.terrain.allows(sites)):
            rows = np.flatnonzero((clients.places == sites[j]).all(axis=1))
            found = lone_site(clients.subset(rows[:1]), LARGEST, sites[j], instance.budget, instance.tol / 10)
            sites[j], least[rows] = (
                found.sites[0],
                found.bound * clients.weights[rows] / clients.weights[rows[0]],
            )
        return Siting(
            sites, self._value(sites), float(self.lambdas.ordered_sum(np.minimum(least, clients.caps)))
        )

    def cover(self, limit: float, tol: float, budget: Budget) -> Proposal:
        """The fewest sites that bring every point within `limit`. The problem is the unweighted center."""
        if not len(self.distinct) or self.clients.caps.max() <= limit * (1 + WITHIN):
            largest = float(self.clients.caps.max()) if len(self.distinct) else 0.0
            return Proposal(np.zeros((0, self.problem.dimension)), largest, largest, needed=0)
        clients, sites, paid = self.clients, list[Floats](), self.clients.caps.copy()
        while paid.max() > limit * (1 + WITHIN):
            if len(sites) == MOST_FACILITIES:
                raise InputError(
                    f"max-distance is too short: it takes some {MOST_FACILITIES:,} facilities or more"
                )
            row = np.array([paid.argmax()])
            site, own = self.terrain.surely_allowed(clients.places[row]), clients.subset(row)
            if own.paid(site)[0] > limit:
                found = lone_site(own, LARGEST, site[0], budget, WITHIN / 4)
                if found.value > limit * (1 + WITHIN):
                    stranded = int((self._places == own.places).all(axis=1).argmax())
                    return Proposal(None, bound=np.inf if found.bound > limit else 0.0, stranded=stranded)
                site = found.sites
            sites.append(site[0])
            paid = np.minimum(paid, clients.costs(self.terrain.distances(site, clients.places)))
        fewest = fewest_sites(self._instance(len(sites), tol, budget), limit, np.array(sites))
        instance = self._instance(len(fewest.sites), tol, budget)
        if instance.count == len(self.distinct):
            found = self._one_each(instance).then(Siting(fewest.sites, self._value(fewest.sites)))
        else:
            found = least_largest(instance, fewest.sites, fewest.coverer)
        return replace(self._proposal(found, "set covering"), needed=fewest.needed)

    def _proposal(self, found: Siting, method: str) -> Proposal:
        sites = self._kept = self._all_useful(self.terrain.surely_allowed(found.sites))
        positions = self.terrain.positions(sites)
        for j, site in enumerate(sites):
            # A site on a demand point keeps that point's own digits.
            near = np.flatnonzero(self._places[:, 0] == site[0])
            for row in near[(self._places[near] == site).all(axis=1)][:1]:
                positions[j] = self.problem.space.beside(self.problem.points[row], self.terrain.region.lower)
        return Proposal(
            positions, self.scale * self._value(sites), self.scale * found.bound, method, found.steps
        )

    def _all_useful(self, sites: Floats) -> Floats:
        """A site that serves nobody goes to the point that pays most, and if that is no use is left out."""
        clients = self.clients
        owner, distances = clients.nearest(sites)
        paid = clients.costs(distances)
        useful = list(sites[np.unique(owner[paid < clients.caps])])
        for row in np.argsort(-paid, kind="stable")[: 4 * len(sites)]:
            if len(useful) == len(sites):
                break
            site = self.terrain.surely_allowed(clients.places[row][None])
            if (offered := clients.paid(site))[row] < paid[row] * (1 - 1e-9):
                useful.append(site[0])
                paid = np.minimum(paid, offered)
        return np.array(useful).reshape(-1, 3)


@cache
def load_kernels() -> None:
    """Calls every kernel once. An installation's first run compiles them, outside any time limit."""
    points = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 0.7]])
    region = Region(np.zeros(2), np.ones(2))
    problem = Problem("weber", points, np.ones(4), OrderedMedian(Lambda.from_runs(1, 4)), region)
    terrain, budget = Terrain(problem, points[0], True), Budget()
    clients = Clients.of(terrain, terrain.places(points), np.ones(4), np.full(4, np.inf))
    shuffler = Shuffler(instance := Instance(clients, 2, NOWHERE_BARRED, 0.1, 0.0, budget, np.zeros((0, 3))))
    found = shuffler.shuffled(shuffler.settled(clients.places[:2]), 8, np.inf)
    priced(instance, found.sites, 0.0, found.value)
    free_site(clients, LARGEST, found.sites[0])
    reach_sets(clients, 0.6, 0.7, budget)
