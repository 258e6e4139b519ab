"""The largest sets of points that one site can serve within a cost, under any distance and in any region.

Boxes are halved until all who may be served from a box are known to be served from some one site. What is
left after that is in doubt, until a one-facility solve finds its site or a few points that no site serves.
"""

from dataclasses import dataclass

import numpy as np

from omloc.facilities.ground.clients import Clients
from omloc.facilities.kernels.masks import mark_loose, mark_within
from omloc.facilities.placing.lone_site import free_site, lone_site
from omloc.facilities.placing.shuffling import LARGEST
from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.budget import Budget

_MOST_OPEN = 20_000
_FINEST = 3e-4
"""The radius of the smallest box, as a share of the shortest reach."""
_MOST_LEVELS = 150


@dataclass(frozen=True, eq=False)
class ReachSets:
    """`serves` is (K, m). Whoever a site serves within the inner cost lies in one row.

    Where `sure` (K,), the row's site (K, 3) is allowed and serves it within the outer cost.
    """

    serves: Bools
    sites: Floats
    sure: Bools
    work: float = 0.0

    def without(self, clash: Ints) -> "ReachSets":
        """No site serves all these points, so each set that has them all gives way to those that lack one."""
        hit = self.serves[:, clash].all(axis=1) & ~self.sure
        if not hit.any():
            return self
        rows = np.append(np.flatnonzero(~hit), np.flatnonzero(hit).repeat(len(clash)))
        serves = self.serves[rows]
        serves[np.arange(np.count_nonzero(~hit), len(rows)), np.tile(clash, np.count_nonzero(hit))] = False
        kept = _largest(_packed(serves), int(np.count_nonzero(~hit)))[0]
        return ReachSets(serves[kept], self.sites[rows[kept]], self.sure[rows[kept]], self.work)


def _packed(serves: Bools) -> Ints:
    padded = np.pad(serves, ((0, 0), (0, -serves.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)


def _largest(masks: Ints, known: int = 0) -> tuple[Ints, int]:
    """The rows that lie in no other, of equal ones the first, and the work. The first `known` are kept."""
    order = known + np.argsort(-np.bitwise_count(masks[known:]).sum(axis=1, dtype=int), kind="stable")
    loose = np.empty(len(order), dtype=bool)
    work = mark_loose(masks[order], masks.copy(), known, True, loose)
    return np.append(np.arange(known), order[loose]), work


def largest_rows(serves: Bools) -> Ints:
    """The sets that lie in no other."""
    return _largest(_packed(serves))[0]


def _loose(masks: Ints, holders: Ints) -> tuple[Bools, int]:
    loose = np.empty(len(masks), dtype=bool)
    work = mark_loose(masks, holders, len(holders), False, loose)
    return loose & masks.any(axis=1), work


def reach_sets(clients: Clients, inner: float, outer: float, budget: Budget) -> ReachSets | None:
    """None if the budget ran out. The inner cost is below the outer."""
    terrain, places = clients.terrain, np.ascontiguousarray(clients.places)
    radii = np.array([[inner], [outer]]) / clients.weights
    radii[0] += terrain.blur(places, radii[0])
    radii[1] = np.maximum(radii[1], radii[0])
    lower, upper = terrain.region.lower[None], terrain.region.upper[None]
    known, sites, work = np.zeros((0, -(-len(clients) // 64)), dtype=np.uint64), np.zeros((0, 3)), 0.0
    for level in range(_MOST_LEVELS):
        if budget.spent:
            return None
        boxes = terrain.boxes(lower, upper)
        maybe, sure = np.zeros((2, len(boxes), known.shape[1]), dtype=np.uint64)
        mark_within(terrain.p, places, radii, boxes, maybe, sure)
        new, compared = _loose(sure, known)
        new[new] = terrain.region.contains((lower[new] + upper[new]) / 2)
        known, sites = np.vstack([known, sure[new]]), np.vstack([sites, boxes[new, :3]])
        kept, sifted = _largest(known)
        known, sites = known[kept], sites[kept]
        still, tested = _loose(maybe, known)
        work += len(boxes) * (len(clients) / 2 + 30) + (compared + sifted + tested) / 5 + 3e4
        fine = boxes[still, 6].max(initial=0.0) <= _FINEST * radii[0].min()
        if fine or np.count_nonzero(still) > _MOST_OPEN or level == _MOST_LEVELS - 1:
            break
        lower, upper = terrain.halved(lower[still], upper[still])
    masks, sites = np.vstack([known, maybe[still]]), np.vstack([sites, boxes[still, :3]])
    kept = _largest(masks)[0]
    serves = np.unpackbits(masks[kept].view(np.uint8), axis=1, count=len(clients), bitorder="little")
    return ReachSets(serves.astype(bool), sites[kept], kept < len(known), work)


@dataclass(frozen=True, eq=False)
class Verdict:
    """A `site` (3,) that serves a set, or a few `rows` of it that cost at least `bound` from any site."""

    site: Floats | None
    rows: Ints
    bound: float = 0.0


def judge(clients: Clients, start: Floats, inner: float, outer: float, budget: Budget) -> Verdict | None:
    """On whether one site serves all these points. None if it is too close to call."""
    clients, terrain = clients.capped(np.inf), clients.terrain
    # The triangle inequality settles pairs in any space.
    apart = terrain.least_distances(clients.places, clients.places[:, None])
    pairs = apart / np.add.outer(1 / clients.weights, 1 / clients.weights)
    if pairs.max() > inner:
        return Verdict(None, np.array(np.unravel_index(pairs.argmax(), pairs.shape)), float(pairs.max()))
    site = free_site(clients, LARGEST, start)[None]
    paid = clients.paid(site)
    if paid.max() <= outer and terrain.allows(site)[0]:
        return Verdict(site[0], np.zeros(0, dtype=int))
    rows = np.flatnonzero(paid >= paid.max() * (1 - 1e-7))
    rows = rows if len(rows) <= terrain.region.dimension + 1 else np.array([paid.argmax()])
    while not budget.spent:
        found = lone_site(
            clients.subset(rows), LARGEST, site[0], budget, max((outer - inner) / outer / 4, 1e-12)
        )
        if found.bound > inner:
            return Verdict(None, rows, found.bound)
        site, paid = found.sites, clients.paid(found.sites)
        if paid.max() <= outer:
            return Verdict(site[0], np.zeros(0, dtype=int))
        if paid.argmax() in rows:
            break
        rows = np.append(rows, paid.argmax())
    return None
