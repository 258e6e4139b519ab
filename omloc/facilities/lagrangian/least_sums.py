"""Weber and centroid: a short search, the bound, and longer searches only while a gap is left."""

from dataclasses import replace

import numpy as np

from omloc.facilities.enumerating.partitions import MOST_POINTS, close_by_partitions
from omloc.facilities.ground.instance import Instance, Siting
from omloc.facilities.lagrangian.pricing import Pricer, first_prices
from omloc.facilities.placing.lone_site import finished
from omloc.facilities.placing.shuffling import Placement, Shuffler
from omloc.model.arrays import Floats

_SEARCH_WORK, _PRICING_WORK = 4e8, 2.5e9
"""In distances. A core measures about 1e8 a second."""
_SEARCHED_POINTS, _PRICED_POINTS = 3000, 8000
_POINTS_PER_SITE = 40
_ROUNDINGS, _ROUNDING_WORK = 12, 5e6
_MOST_FAILURES = 3


def least_sum(instance: Instance) -> Siting:
    clients, search = instance.clients, SumSearch(instance)
    instance.report("placing", np.inf, 0.0)
    best = search.first()
    if instance.is_done(best):
        return best
    pricer = priced(instance, best.sites, _PRICING_WORK * instance.effort, best.value)
    failures = 0
    while search.rough.work < _SEARCH_WORK * instance.effort * 4:
        best = replace(best, bound=max(best.bound, pricer.bound), steps=pricer.boxes)
        if instance.is_done(best):
            return best
        instance.report("placing", best.value, best.bound, best.steps)
        found = search.guided(best, pricer)
        gain, best = best.value - found.value, best.then(found)
        if gain < 0.01 * (best.value - best.bound):
            if (failures := failures + 1) == _MOST_FAILURES or len(clients) <= MOST_POINTS:
                break
        elif not instance.is_done(best) and pricer.work < _PRICING_WORK * instance.effort:
            # Prices near an optimum that has been found are much the easier to settle.
            pricer.lean_on(best.sites, min(100 * (best.value - best.bound) / best.value, 0.01))
            _run(instance, pricer, best.value, _PRICING_WORK * instance.effort - pricer.work, best.bound)
    best = replace(best, bound=max(best.bound, pricer.bound), steps=pricer.boxes)
    if len(clients) <= MOST_POINTS and not instance.is_done(best) and pricer.proof is not None:
        return close_by_partitions(instance, best, *pricer.proof)
    return best


class SumSearch:
    """Many points are searched through fewer that stand in for them."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.exact = self.rough = Shuffler(instance)
        most = max(_SEARCHED_POINTS, _POINTS_PER_SITE * instance.count)
        if len(instance.clients) > 1.5 * most:
            self.rough = Shuffler(replace(instance, clients=instance.clients.merged(most)[0]))

    def first(self) -> Siting:
        start = self.rough.settled(self.rough.seeded(self.instance.kept))
        return self._from(start, 15 * self.instance.count, 0.0, None)

    def guided(self, best: Siting, pricer: Pricer) -> Siting:
        """The sites that the bound opens in part show where better ones may be."""
        hints, count = pricer.pool[pricer.openings > 0.01], self.instance.count
        hints = np.vstack([hints, best.sites])
        draws = min(_ROUNDINGS, int(_ROUNDING_WORK / (count * len(self.rough.clients))) + 1)
        roundings = (_rounded(self.rough, pricer) for _ in range(draws))
        rounded = min(
            (self.rough.settled(self.rough.seeded(sites)) for sites in roundings), key=lambda p: p.value
        )
        found = self._from(rounded, 15 * count + 50, 0.0, hints)
        better = found if found.value < best.value else best
        if self.instance.is_done(replace(better, bound=best.bound)):
            return better
        start = self.rough.settled(better.sites)
        return found.then(self._from(start, 40 * count + 200, 0.01, hints))

    def _from(self, start: Placement, trials: int, heat: float, hints: Floats | None) -> Siting:
        found = self.rough.shuffled(start, trials + 30, _SEARCH_WORK * self.instance.effort, heat, hints)
        return finished(self.instance, self.exact, found.sites)


def _rounded(shuffler: Shuffler, pricer: Pricer) -> Floats:
    """At most P of the sites that are partly open, drawn by their shares. None stands in for another."""
    opened = np.flatnonzero(pricer.openings > 0)
    sites, shares, chosen = pricer.pool[opened], pricer.openings[opened].copy(), list[int]()
    while len(chosen) < pricer.count and shares.max() > 1e-9:
        chosen.append(int((shares**2 / shuffler.random.exponential(size=len(shares))).argmax()))
        order = np.argsort(shuffler.clients.terrain.distances(sites, sites[chosen[-1]]), kind="stable")
        shares[order] = np.clip(np.cumsum(shares[order]) - 1, 0, shares[order])
        shares[chosen[-1]] = 0
    return sites[chosen]


def priced(instance: Instance, sites: Floats, most_work: float, value: float) -> Pricer:
    """Works on the bound from these sites, which cost `value`."""
    clients, count = instance.clients, instance.count
    most = max(_PRICED_POINTS, 2 * _POINTS_PER_SITE * count)
    if len(clients) > 2 * most and not instance.budget.spent:
        few, stand_in = clients.merged(most)
        rough = replace(instance, clients=few, tol=max(instance.tol, 1e-4), auxiliary=True)
        coarse = priced(rough, sites, most_work / 3, float(few.paid(sites).sum()))
        prices = clients.costs(few.reaches(coarse.best_prices)[stand_in])
        pricer = coarse.moved_to(clients, prices, 0.02, value)
        pricer.work = coarse.work
        pricer.prove(1e-3 * value, most_work / 10)
    else:
        shuffler = Shuffler(instance)
        placement = shuffler.allocated(sites)
        prices = first_prices(placement.owner, shuffler.two_costs(placement), count)
        pricer = Pricer(clients, sites, prices, value, instance.budget)
    _run(instance, pricer, value, most_work - pricer.work, 0.0)
    return pricer


def _run(instance: Instance, pricer: Pricer, value: float, most_work: float, known: float) -> None:
    def watch() -> None:
        instance.report("bounding", value, max(pricer.bound, known), pricer.boxes)

    pricer.run(value, instance.close(value), most_work, watch)
