"""The best partition of a few points for a sum of costs.

Every set of points starts with the bound that the prices give it. The sets of the cheapest partition are
then solved, until the cheapest has only solved sets.
"""

from dataclasses import replace

import numpy as np

from omloc.facilities.ground.instance import Instance, Siting
from omloc.facilities.placing.lone_site import lone_site
from omloc.facilities.placing.shuffling import SUM
from omloc.model.arrays import EPS, Floats, Ints

MOST_POINTS = 12
_MOST_SOLVES = 400


def close_by_partitions(instance: Instance, best: Siting, prices: Floats, gain: float) -> Siting:
    """No site gains more than `gain` at these prices."""
    clients, n = instance.clients, len(instance.clients)
    sets = np.arange(1 << n)
    members = (sets[:, None] >> np.arange(n) & 1).astype(bool)
    bounds = np.maximum(members @ prices - gain, 0.0)
    unserved, splits = np.where(members, clients.caps, 0.0).sum(axis=1), _splits(n)
    solved: dict[int, Floats] = {}
    while len(solved) < _MOST_SOLVES and not instance.is_done(best):
        least, parts = _cheapest(bounds, unserved, splits, instance.count)
        best = replace(best, bound=max(best.bound, least * (1 - 64 * EPS)))
        fresh = [part for part in parts if part not in solved]
        if not fresh:
            sites = np.vstack([*(solved[part] for part in parts), best.sites])[: instance.count]
            return best.then(Siting(sites, float(clients.paid(sites).sum())))
        for part in fresh:
            own = clients.subset(np.flatnonzero(members[part]))
            start = clients.terrain.nearest_places(own.places.mean(axis=0))
            found = lone_site(own, SUM, start, instance.budget, instance.tol / 10)
            solved[part], holding = found.sites, sets & part == part
            # A larger set costs at least as much as this one and the rest of it apart.
            bounds[holding] = np.maximum(bounds[holding], found.bound + bounds[sets[holding] ^ part])
    return best


def _splits(n: int) -> tuple[Ints, Ints, Ints]:
    """Every set beside each of its subsets, in the order of the sets, and where each set starts."""
    wholes, parts = np.zeros(1, dtype=int), np.zeros(1, dtype=int)
    for bit in 1 << np.arange(n):
        wholes, parts = np.r_[wholes, wholes | bit, wholes | bit], np.r_[parts, parts, parts | bit]
    order = np.argsort(wholes, kind="stable")
    return wholes[order], parts[order], np.append(0, np.cumsum(np.bincount(wholes)))


def _cheapest(
    bounds: Floats, unserved: Floats, splits: tuple[Ints, Ints, Ints], count: int
) -> tuple[float, list[int]]:
    wholes, parts, starts = splits
    rests, tables = wholes ^ parts, [unserved]
    for _ in range(count):
        tables.append(np.minimum.reduceat(bounds[parts] + tables[-1][rests], starts[:-1]))
    left, chosen = len(bounds) - 1, []
    for table in tables[-2::-1]:
        own = parts[starts[left] : starts[left + 1]]
        chosen.append(int(own[(bounds[own] + table[left ^ own]).argmin()]))
        left ^= chosen[-1]
    return float(tables[-1][-1]), [part for part in chosen if part]
