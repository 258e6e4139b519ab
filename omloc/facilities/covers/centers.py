"""The least largest cost of P sites, and the fewest sites that keep every cost within a limit."""

from dataclasses import dataclass, replace

import numpy as np

from omloc.facilities.covers.covering import Coverer
from omloc.facilities.ground.clients import Clients, cells
from omloc.facilities.ground.instance import Instance, Siting
from omloc.facilities.placing.lone_site import finished
from omloc.facilities.placing.shuffling import LARGEST, Shuffler
from omloc.model.arrays import Floats, Ints

WITHIN = 1e-9
"""The share by which a distance may exceed a limit, since a site halfway between two points is rounded."""

_SEARCH_WORK, _COVERING_WORK = 1.5e8, 4e9
_SEARCHED_POINTS = 1000
_LEAST_STRIDE = 0.05
_CLOSE_CALL = 0.03
"""The gap below which the known sites are tested, rather than the gap halved."""


def searched_center(instance: Instance) -> Siting:
    """Many points are searched through a few that are spread evenly over them."""
    clients, count = instance.clients, instance.count
    exact = rough = Shuffler(instance, LARGEST)
    if len(clients) > 2 * (most := max(_SEARCHED_POINTS, 20 * count)):
        rough = Shuffler(replace(instance, clients=clients.subset(_outermost(clients, most))), LARGEST)
    start = rough.settled(rough.seeded(instance.kept))
    found = rough.shuffled(start, 20 * count + 20, _SEARCH_WORK * instance.effort, 0.1)
    return finished(instance, exact, found.sites)


def _outermost(clients: Clients, count: int) -> Ints:
    """Of each of `count` cells the point that costs most from the middle of all."""
    labels = cells(clients.places, np.ones(len(clients)), count)
    paid = clients.paid(clients.terrain.nearest_places(clients.places.mean(axis=0)[None]))
    return np.sort(np.lexsort((paid, labels))[np.cumsum(np.bincount(labels)) - 1])


def least_largest(instance: Instance, known: Floats | None = None, coverer: Coverer | None = None) -> Siting:
    """The answer is no worse than the `known` sites."""
    instance.report("placing", np.inf, 0.0)
    clients, best = instance.clients, searched_center(instance)
    if known is not None:
        best = best.then(Siting(known, float(clients.paid(known).max())))
    best = replace(best, bound=_far_apart(instance))
    coverer = coverer or Coverer(instance, 0.0)
    coverer.work_left = _COVERING_WORK * instance.effort
    shuffler = Shuffler(instance, LARGEST)
    stride, testing = 0.5, True
    while not instance.is_done(best) and not coverer.spent and stride > _LEAST_STRIDE:
        instance.report("covering", best.value, best.bound, coverer.rounds)
        close, gap = instance.close(best.value), best.value - best.bound
        test = gap < _CLOSE_CALL * best.value and testing or gap < 4 * close
        inner = best.value - close / 4 if test else best.bound + stride * gap
        answer = coverer.ask(best.sites, inner, inner + close / 8, (0.7 if test else 0.4) * coverer.work_left)
        if answer.sites is not None:
            best = best.then(Siting(answer.sites, float(clients.paid(answer.sites).max())))
            best = best.then(finished(instance, shuffler, answer.sites))
        elif answer.needed > instance.count:
            best = replace(best, bound=inner)
        else:
            # A lower radius is easier to refute.
            stride, testing = stride / 2.5, testing and not test
    return replace(best, steps=coverer.rounds)


def _far_apart(instance: Instance) -> float:
    """A bound: of any P + 1 points two share a site, or one pays its cap."""
    clients = instance.clients
    rows, paid = [], clients.costs(clients.terrain.distances(clients.places, clients.places[0]) + 1.0)
    pairs, least = np.full(len(clients), np.inf), np.inf
    for _ in range(instance.count + 1):
        rows.append(row := int(paid.argmax()))
        least = min(least, pairs[row], clients.caps[row] * (1 - 1e-12))
        apart = clients.terrain.least_distances(clients.places, clients.places[row])
        pairs = np.minimum(pairs, apart / (1 / clients.weights + 1 / clients.weights[row]))
        paid = np.minimum(pairs, clients.caps)
    return max(float(least), 0.0)


@dataclass(frozen=True, eq=False)
class Fewest:
    """`sites` (P, 3) meet the limit, and at least `needed` must."""

    sites: Floats
    needed: int
    coverer: Coverer


def fewest_sites(instance: Instance, limit: float, start: Floats) -> Fewest:
    """`start` are allowed sites that meet the limit."""
    sites, needed = start, _apart_from_all(instance.clients, limit * (1 + WITHIN))
    coverer = Coverer(instance, _COVERING_WORK * instance.effort)
    outer, step = limit * (1 + WITHIN), max(len(start) // 8, 1)
    while needed < len(sites) and not coverer.spent:
        instance.report("counting", len(sites), needed, coverer.rounds)
        count = max(len(sites) - step, needed)
        fewer = replace(
            instance, count=count, kept=_thinned(instance, sites, count), effort=instance.effort / 8
        )
        found = searched_center(fewer)
        coverer.work_left -= _SEARCH_WORK * fewer.effort
        if found.value <= outer:
            sites = found.sites
            continue
        share = 0.8 if count == len(sites) - 1 else 0.1
        answer = coverer.ask(
            found.sites, limit * (1 + WITHIN / 4), limit * (1 + WITHIN / 2), share * coverer.work_left
        )
        needed = max(needed, answer.needed)
        if answer.sites is not None:
            sites = answer.sites
        elif count == len(sites) - 1 and answer.needed <= count:
            break
        else:
            step = max(step // 2, 1)
    return Fewest(sites, min(needed, len(sites)), coverer)


def _apart_from_all(clients: Clients, limit: float) -> int:
    """How many unweighted points were found of which no two can share a site, and none has one."""
    left, count = clients.places[clients.caps > limit], 0
    while len(left):
        apart = clients.terrain.least_distances(left, left[left[:, 0].argmin()])
        left, count = left[apart * clients.weights[0] > 2 * limit], count + 1
    return count


def _thinned(instance: Instance, sites: Floats, count: int) -> Floats:
    """The `count` sites with the most points."""
    served = np.bincount(instance.clients.nearest(sites)[0], minlength=len(sites))
    return sites[np.argsort(-served, kind="stable")[:count]]
