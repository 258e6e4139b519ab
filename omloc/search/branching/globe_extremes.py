"""A first sweep over many points all round the globe, where only the farthest and the nearest count.

The farthest points are those nearest to the antipode, so a k-d tree answers both questions for each box.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.problem import Problem
from omloc.model.spaces.globe import EARTH_RADIUS_KM as KM
from omloc.model.spaces.globe import angles, unit_vectors
from omloc.search.branching.cells import Cells
from omloc.search.branching.landscape import Landscape, Minorants

_LEAST_POINTS = 2000
_MOST_RANKS = 32
_MARGIN = 1e-7
"""Radians, for the order of neighbours that the tree's chords blur near the antipode."""


def suits_extremes(problem: Problem) -> bool:
    """From outside a cluster all its distances move together, which intervals do not show."""
    lambdas = problem.objective.lambdas
    middle = lambdas.lengths.argmax()
    few_count = lambdas.values[middle] == 0 and problem.n - lambdas.lengths[middle] <= _MOST_RANKS
    if problem.n < _LEAST_POINTS or not few_count or np.ptp(problem.weights):
        return False
    return bool(np.linalg.norm(problem.embedded.mean(axis=0)) < 0.5)


@dataclass(frozen=True, eq=False)
class GlobeExtremes(Landscape):
    """`head` weighs the largest distances, largest first, and `tail` the smallest, smallest first."""

    tree: Any
    head: Floats
    tail: Floats

    @classmethod
    def of(cls, problem: Problem) -> "GlobeExtremes":
        from scipy.spatial import KDTree

        lambdas = problem.objective.lambdas
        end, length = (each[lambdas.lengths.argmax()] for each in (lambdas.ends, lambdas.lengths))
        factors = KM * problem.weights[0] * lambdas.dense
        return cls(problem, KDTree(problem.embedded), factors[: end - length], factors[end:][::-1])

    @property
    def size(self) -> int:
        return len(self.head) + len(self.tail)

    def over(self, cells: Cells) -> Minorants:
        centres, values = unit_vectors(cells.centres), np.zeros(len(cells))
        for factors, side in ((self.head, -1), (self.tail, 1)):
            if len(factors):
                found = self.tree.query(side * centres, range(1, len(factors) + 1))[1]
                values += angles(centres[:, None], self.problem.embedded[found]) @ factors
        # No order statistic of the distances changes faster than the position.
        rate = np.abs(self.head).sum() + np.abs(self.tail).sum()

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            return np.full((len(chosen), 4), -np.inf), values[chosen]

        return Minorants(values - rate * (self.geometry.radii(cells) / KM + _MARGIN), tight_at)

    def too_coarse(self, cells: Cells) -> Bools:
        return self.geometry.radii(cells) < KM / np.sqrt(self.problem.n) / 16
