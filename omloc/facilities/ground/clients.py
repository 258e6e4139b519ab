"""The demand points as the engines see them: a table in blocks of neighbours."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from omloc.facilities.ground.terrain import Terrain
from omloc.facilities.kernels.gains import Market
from omloc.facilities.kernels.metric import CAP, WEIGHT, Rule
from omloc.model.arrays import Floats, Ints

_ENTRIES_AT_ONCE = 1 << 19


def cells(places: Floats, masses: Floats, count: int) -> Ints:
    """(n,): labels of at most `count` compact groups, made by cutting those of most mass times spread."""
    labels, made = np.zeros(len(places), dtype=int), 1
    while made < count:
        mass = np.bincount(labels, masses, made)
        middles = np.array([np.bincount(labels, masses * x, made) for x in places.T]) / mass
        offsets = places.T - middles[:, labels]
        spreads = np.array([np.bincount(labels, masses * x * x, made) for x in offsets])
        beyond = offsets[spreads.argmax(axis=0)[labels], np.arange(len(places))] > 0
        share = np.bincount(labels, beyond, made) / np.bincount(labels, minlength=made)
        need = spreads.sum(axis=0) * mass * ((share > 0) & (share < 1))
        cut = np.argsort(-need, kind="stable")[: min(count - made, (made + 1) // 2, np.count_nonzero(need))]
        if not len(cut):
            break
        new = np.arange(made)
        new[cut] = made + np.arange(len(cut))
        labels, made = np.where(beyond, new[labels], labels), made + len(cut)
    return labels


@dataclass(frozen=True, eq=False)
class Clients:
    """Point i pays min(cap_i, max(0, w_i d^power - free)), with d its distance to the nearest site.

    `table` is (n, 5), with positive weights. Block b holds the rows `starts[b]:starts[b + 1]`.
    """

    terrain: Terrain
    table: Floats
    starts: Ints
    power: float = 1.0
    free: float = 0.0

    @classmethod
    def of(
        cls, terrain: Terrain, places: Floats, weights: Floats, caps: Floats, power: float = 1.0
    ) -> "Clients":
        labels = cells(places, np.ones(len(places)), int(2.5 * len(places) ** 0.5))
        table = np.column_stack([places, weights, caps])[np.argsort(labels, kind="stable")]
        return cls(terrain, table, np.append(0, np.cumsum(np.bincount(labels))), power)

    def __len__(self) -> int:
        return len(self.table)

    @property
    def rule(self) -> Rule:
        return self.terrain.p, float(self.power), float(self.free)

    @property
    def places(self) -> Floats:
        return self.table[:, :3]

    @property
    def weights(self) -> Floats:
        return self.table[:, WEIGHT]

    @property
    def caps(self) -> Floats:
        return self.table[:, CAP]

    def capped(self, caps: Floats | float) -> "Clients":
        return replace(self, table=np.column_stack([self.table[:, :CAP], np.full(len(self), caps)]))

    def subset(self, rows: Ints) -> "Clients":
        """In one block."""
        return replace(self, table=self.table[rows], starts=np.array([0, len(rows)]))

    def costs(self, distances: Floats) -> Floats:
        """(..., n) -> (..., n)."""
        return np.clip(self.weights * distances**self.power - self.free, 0, self.caps)

    def reaches(self, prices: Floats) -> Floats:
        """(n,): the distances at which the uncapped costs are the prices."""
        return ((prices + self.free) / self.weights) ** (1 / self.power)

    def nearest(self, sites: Floats) -> tuple[Ints, Floats]:
        """Each point's nearest site, and its distance."""
        owner, least = np.zeros(len(self), dtype=int), np.full(len(self), np.inf)
        step = max(_ENTRIES_AT_ONCE // len(self), 1)
        for first in range(0, len(sites), step):
            distances = self.terrain.distances(sites[first : first + step, None], self.places)
            owner = np.where(distances.min(axis=0) < least, first + distances.argmin(axis=0), owner)
            least = np.minimum(least, distances.min(axis=0))
        return owner, least

    def paid(self, sites: Floats) -> Floats:
        return self.costs(self.nearest(sites)[1])

    def merged(self, count: int) -> tuple["Clients", Ints]:
        """For a sum: at most `count` points that stand in for these, and (n,) the one for each."""
        labels = cells(self.places, self.weights, count)
        mass = np.bincount(labels, self.weights)
        middles = np.column_stack([np.bincount(labels, self.weights * x) / mass for x in self.places.T])
        places = self.terrain.nearest_places(middles)
        blocks = cells(places, np.ones(len(places)), int(2.5 * len(places) ** 0.5))
        order = np.argsort(blocks, kind="stable")
        table = np.column_stack([places, mass, np.bincount(labels, self.caps)])[order]
        starts = np.append(0, np.cumsum(np.bincount(blocks)))
        return replace(self, table=table, starts=starts), np.argsort(order)[labels]

    @cached_property
    def _blocks(self) -> tuple[Floats, Floats]:
        """The blocks' centres, and each point's distance from its own."""
        sizes = np.diff(self.starts)
        centres = self.terrain.nearest_places(np.add.reduceat(self.places, self.starts[:-1]) / sizes[:, None])
        return centres, self.terrain.distances(np.repeat(centres, sizes, axis=0), self.places)

    def market(self, prices: Floats) -> Market:
        centres, offsets = self._blocks
        spans = np.maximum.reduceat(offsets + self.reaches(prices), self.starts[:-1]) * (1 + 1e-9)
        table = np.column_stack([self.table[:, :CAP], prices])
        room = np.empty_like(table), np.empty(len(self), dtype=int)
        return Market(table, np.column_stack([centres, spans]), self.starts, *room)
