"""The optimum of several facilities on a few points, by trying every partition of them."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np

from tests.sweep.oracle.definitions import Definition, distances
from tests.sweep.oracle.territory import Territory

_ROUNDS, _TRIES = 45, 48
_JOINT_ROUNDS, _JOINT_TRIES, _JOINT_STARTS = 70, 64, 6


def partitions(items, most):
    """Into at most `most` parts, none empty."""
    if not items:
        yield ()
        return
    first, rest = items[0], items[1:]
    for size in range(len(rest) + 1) if most else ():
        for others in combinations(rest, size):
            left = tuple(item for item in rest if item not in others)
            yield from (((first, *others), *parts) for parts in partitions(left, most - 1))


@dataclass(frozen=True, eq=False)
class Network:
    """`lone(u, rows)` is what the points `rows` cost at the distances u (m, len(rows)) from one site.

    The best site for each part by that measure is the best for the whole if the problem is `separable`.
    """

    points: np.ndarray
    existing: np.ndarray
    norm: str
    definition: Definition
    territory: Territory
    lone: object
    separable: bool
    size: float

    def nearest(self, sites):
        """Sites (..., P, d) -> distances (..., n)."""
        every = distances(sites.reshape(-1, self.points.shape[1]), self.points, self.norm)
        least = every.reshape(*sites.shape[:-1], len(self.points)).min(axis=-2, initial=np.inf)
        if len(self.existing):
            least = np.minimum(least, distances(self.existing, self.points, self.norm).min(axis=0))
        return least

    def values(self, sites):
        """(m, P, d) -> (m,); inf where a site is outside the region."""
        inside = self.territory.holds(sites.reshape(-1, sites.shape[2])).reshape(sites.shape[:2]).all(axis=1)
        return np.where(inside, self.definition.value(None, self.nearest(sites)), np.inf)

    def _moved(self, places):
        ends = self.territory.ends(places.shape[-1])
        return np.clip(places, ends[0], ends[1])

    def _evolved(self, start, value, rounds, tries, random):
        """The best of a cloud that follows its better half, and stretches along their valley."""
        best, least = start, value(start[None])[0]
        cloud = start + self.size * random.standard_normal((tries, *start.shape))
        for _ in range(rounds):
            cloud = self._moved(cloud)
            values = value(cloud)
            order = np.argsort(values)[: tries // 4]
            if values[order[0]] < least:
                best, least = cloud[order[0]], values[order[0]]
            mixes = random.standard_normal((tries, len(order))) / len(order) ** 0.5
            cloud = best + 1.3 * np.tensordot(mixes, cloud[order] - best, 1)
        return best

    def best_sites(self, count):
        """The best `count` sites that were found, and their value."""
        random, n = np.random.default_rng(0), len(self.points)
        planted = np.array(self.territory.planted, dtype=float).reshape(-1, self.points.shape[1])

        @cache
        def site(rows):
            def value(x):
                costs = self.lone(distances(x, self.points[list(rows)], self.norm), list(rows))
                return np.where(self.territory.holds(x), costs, np.inf)

            starts = self._moved(np.vstack([self.points[list(rows)], planted]))
            return self._evolved(starts[value(starts).argmin()], value, _ROUNDS, _TRIES, random)

        candidates = []
        # Points that are left out go to an existing facility, or to whichever site is nearest.
        optional = len(self.existing) or not self.separable
        for kept in product([True, False], repeat=n) if optional else [[True] * n]:
            for parts in partitions(tuple(np.flatnonzero(kept).tolist()), count):
                candidates += [[site(parts[j % len(parts)]) for j in range(count)]] if parts else []
        candidates = np.array(candidates)
        found = candidates[np.argsort(self.values(candidates), kind="stable")[:_JOINT_STARTS]]
        if not self.separable:
            found = np.array(
                [self._evolved(x, self.values, _JOINT_ROUNDS, _JOINT_TRIES, random) for x in found]
            )
        values = self.values(found)
        return found[values.argmin()], float(values.min())
