"""The search for good sites: move a few to demand points, let all settle, and keep what is not much worse."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from omloc.facilities.ground.instance import Instance
from omloc.facilities.kernels import exchange
from omloc.facilities.kernels.descent import workspace
from omloc.facilities.kernels.exchange import MOVED, STALE, Allocation
from omloc.model.arrays import Floats, Ints

SUM, LARGEST = np.zeros(0), np.ones(1)
"""The two objectives, as the kernels' lambdas."""

LEFT_FOR_THE_BOUND = 0.7
"""The share of the remaining time that no search may take."""

_ROUGH, _FINE = 1e-5, 1e-14
_WORK_PER_TRIAL = 4000
"""What the interpreter costs, in distances."""
_WORK_BETWEEN_POLLS = 3e7
_CANDIDATES = 4
_TIE_BREAK = 0.3
"""The share of the mean cost that is added to the largest, so that the search can cross its plateaus."""


@dataclass(frozen=True, eq=False)
class Placement:
    """`score` guides the search, and for a sum is the `value`."""

    allocation: Allocation
    value: float
    score: float

    @property
    def sites(self) -> Floats:
        return self.allocation.sites


class Shuffler:
    """`work` counts distances, so that where a search ends does not depend on the machine."""

    def __init__(self, instance: Instance, lambdas: Floats = SUM) -> None:
        clients, count, raster = instance.clients, instance.count, instance.raster
        self.clients, self.count, self.raster, self.budget = clients, count, raster, instance.budget
        self.lambdas, self.random, self.work = lambdas, np.random.default_rng(0), 0.0
        self._room = exchange.lists(len(clients), count), workspace(len(clients))
        self._rule = clients.rule
        self.stands = clients.places.copy()
        """(n, 3): where a site goes that is sent to a point."""
        if raster.cells.size and (barred := ~clients.terrain.allows(self.stands)).any():
            self.stands[barred] = self.stands_near(self.stands[barred])

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self.raster.stands)

    def stands_near(self, places: Floats) -> Floats:
        """(m, 3): allowed places for barred ones."""
        return self.raster.stands[self._tree.query(places)[1]]

    def allocated(self, sites: Floats) -> Allocation:
        self.work += 2 * len(self.clients) * len(sites)
        return Allocation(
            np.array(sites, order="C"), *self.clients.nearest(sites), np.full(len(sites), STALE)
        )

    def settled(self, sites: Floats, finely: bool = False) -> Placement:
        return self._settle(self.allocated(sites), _FINE if finely else _ROUGH)

    def _settle(self, now: Allocation, tol: float) -> Placement:
        problem = self._rule, self.clients.table, self.lambdas, self.raster
        for _ in range(20):
            total, largest, work = exchange.settle(*problem, now, tol, _WORK_BETWEEN_POLLS, *self._room)
            self.work += work + _WORK_PER_TRIAL
            if work < _WORK_BETWEEN_POLLS or self.budget.spent:
                break
        if len(self.lambdas):
            return Placement(now, largest, largest + _TIE_BREAK * total / len(self.clients))
        return Placement(now, total, total)

    def seeded(self, kept: Floats) -> Floats:
        """`count` sites: those `kept`, and further ones among the points that pay most."""
        clients, sites = self.clients, list(kept)
        paid = clients.paid(kept)
        while len(sites) < self.count:
            if not np.isfinite(paid).all():
                drawn = self._drawn(np.cumsum(clients.weights), 1)
            else:
                drawn = (
                    np.array([paid.argmax()])
                    if len(self.lambdas)
                    else self._drawn(np.cumsum(paid), _CANDIDATES)
                )
            if self.budget.spent:
                return np.vstack(
                    [*sites, self.stands[self.random.integers(len(paid), size=self.count - len(sites))]]
                )
            offers = clients.costs(clients.terrain.distances(self.stands[drawn, None], clients.places))
            best = np.minimum(offers, paid).sum(axis=1).argmin()
            sites.append(self.stands[drawn[best]])
            paid = np.minimum(offers[best], paid)
        return np.array(sites)

    def _drawn(self, cumulated: Floats, count: int) -> Ints:
        return cumulated.searchsorted(self.random.random(count) * cumulated[-1])

    def two_costs(self, allocation: Allocation) -> Floats:
        """(2, n): what each point pays, and what it would pay without its site."""
        costs = np.empty((2, len(self.clients)))
        exchange.runners_up(self._rule, self.clients.table, allocation, costs)
        self.work += len(self.clients) * self.count // 2
        return costs

    def shuffled(
        self, start: Placement, trials: int, most_work: float, heat: float = 0.0, hints: Floats | None = None
    ) -> Placement:
        """The best placement seen. At first a loss of `heat` times one site's share is often accepted.

        Many of the moves go to the `hints` (m, 3), if there are any.
        """
        best = current = start
        begun, measured, reserve = self.work, None, LEFT_FOR_THE_BOUND * self.budget.remaining
        for trial in range(trials):
            done = max(trial / trials, (self.work - begun) / most_work)
            if done >= 1 or self.budget.spent or self.budget.remaining < reserve or best.value == 0:
                break
            if measured is not current:
                costs, measured = self.two_costs(current.allocation), current
                odds = np.cumsum((costs[0] / current.value) ** 12 if len(self.lambdas) else costs[0])
            tried = self._settle(self._shaken(current, costs, odds, hints), _ROUGH)
            allowance = heat * (1 - done) * self.random.exponential() / self.count
            change = tried.score / current.score - 1
            if change < allowance and abs(change) > 1e-7 / self.count:
                current = tried
            if tried.value < best.value:
                best = tried
        return best

    def _rows_of(self, now: Allocation, sites: Ints) -> Ints:
        """A random point of each of these sites, or any point if it has none."""
        return ((now.owner == sites[:, None]) + self.random.random(len(now.owner))).argmax(axis=1)

    def _shaken(self, current: Placement, costs: Floats, odds: Floats, hints: Floats | None) -> Allocation:
        now = Allocation._make(map(np.copy, current.allocation))
        kind, hinted, again = self.random.random(3)
        drawn = self._drawn(odds, _CANDIDATES)
        candidates, owners = self.stands[drawn], now.owner[drawn]
        if hinted > 0.8 and not self.raster.cells.size:
            # Many local optima differ only in a few points on the borders between neighbours.
            near = np.square(now.sites - candidates[0]).sum(axis=1).argsort()[: 1 + int(4 * again)]
            jolted = now.sites[near] + 0.25 * kind * (self.stands[self._rows_of(now, near)] - now.sites[near])
            now.sites[near], now.flags[near] = self.clients.terrain.nearest_places(jolted), MOVED | STALE
            return now
        if hints is not None and hinted < 0.4:
            candidates = hints[self.random.integers(len(hints), size=_CANDIDATES)]
            kind = 0.3 + 0.7 * kind
        if kind < 0.15:
            chosen, site = 0, owners[0]
        elif kind < 0.3:
            chosen, site = 0, self.random.integers(self.count)
        else:
            changes = np.zeros((_CANDIDATES, self.count))
            exchange.exchanges(self._rule, self.clients.table, now.owner, costs, candidates, changes)
            self.work += _CANDIDATES * len(self.clients)
            if kind < 0.65:
                changes[np.arange(_CANDIDATES), owners] = np.inf
                changes += self.random.exponential(0.1 * costs[0].sum() / self.count, changes.shape)
            changes[np.abs(changes) < 1e-4 * current.value / self.count] = np.inf
            chosen, site = divmod(int(changes.argmin()), self.count)
        now.sites[site], now.flags[site] = candidates[chosen], MOVED | STALE
        # Some optima are left only if several neighbours move at once.
        for _ in range(0 if again < 0.6 else 1 if again < 0.85 else 3):
            offsets = self.clients.places[rows := self.random.integers(len(odds), size=self.count // 2 + 1)]
            row = rows[np.square(offsets - candidates[chosen]).sum(axis=1).argmin()]
            if not now.flags[now.owner[row]]:
                now.sites[now.owner[row]], now.flags[now.owner[row]] = self.stands[row], MOVED | STALE
        return now
