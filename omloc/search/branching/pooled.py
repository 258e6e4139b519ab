"""A first sweep over very many Euclidean points under a sum, with centroids standing in for their groups."""

from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.objectives.lambdas import kth_largest
from omloc.model.objectives.objective import PointSum
from omloc.model.problem import Problem
from omloc.search.branching.cells import Cells
from omloc.search.branching.grouped import group_size, neighbours_together
from omloc.search.branching.landscape import Landscape, Minorants
from omloc.search.branching.sums import SumLandscape

_LEAST_POINTS = 5000
_MOST_DIMENSIONS = 4
_BLUR = 1e-10
"""The share of a value given up for rounding."""
_LEAST_SCATTER = 1e-8
"""With so much, the rounding of a centroid in [-1, 1]^d is lost in the blur."""


def pooled(problem: Problem) -> Landscape | None:
    objective = cast(PointSum, problem.objective)
    if problem.n < _LEAST_POINTS or problem.dimension > _MOST_DIMENSIONS:
        return None
    if objective.convex_in_squares:
        return JensenPools.of(problem)
    return (
        SaggingPools.of(problem) if objective.sag < np.inf and objective.width > problem.spread / 4 else None
    )


@dataclass(frozen=True, eq=False)
class _Pools(Landscape):
    """`centroids` has each group's total weight. `scatter` (g,) is its mean squared distance from there."""

    centroids: Problem
    scatter: Floats

    @classmethod
    def of(cls, problem: Problem) -> Self:
        order = neighbours_together(list(problem.points.T), members := 2 * group_size(problem.n))
        starts, weights = np.arange(0, problem.n, members), problem.weights[order]
        columns, totals = problem.points.T.take(order, axis=1), np.add.reduceat(weights, starts)
        means = np.add.reduceat(columns * weights, starts, axis=1) / totals
        columns -= np.repeat(means, members, axis=1)[:, : problem.n]
        scatter = np.add.reduceat((columns**2).sum(axis=0) * weights, starts) / totals + _LEAST_SCATTER
        objective = problem.objective.keeping(np.arange(problem.n) < len(starts))
        return cls(problem, replace(problem, points=means.T, weights=totals, objective=objective), scatter)

    @property
    def size(self) -> int:
        return self.centroids.n


class JensenPools(_Pools):
    """For terms that fall, and are convex in the squared distance.

    A group's mean squared distance is that of its centroid plus the scatter. By Jensen's inequality
    the term there is at most the group's, and its tangent in the squared distance is concave in x.
    """

    def over(self, cells: Cells) -> Minorants:
        objective = cast(PointSum, self.problem.objective)
        cloud, weights = self.centroids.cloud, self.centroids.weights
        farthest = np.sqrt(cloud.ranges(cells.lower, cells.upper)[1] ** 2 + self.scatter)

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            offsets = cloud.offsets(x := cells.positions(chosen, places))
            squares = np.einsum("bjm,bjm->bm", offsets, offsets) + self.scatter
            # A tangent too near the pole would be useless.
            touching = np.maximum(distances := np.sqrt(squares), 0.7 * farthest[chosen])
            rates = objective.slopes(touching, weights) / (2 * touching)
            values = (objective.shares(touching, weights) + rates * (squares - touching**2)).sum(axis=1)
            row = cells.affine(chosen, x, values * (1 - _BLUR), 2 * (offsets @ rates[..., None])[..., 0])
            row += rates.sum(axis=1)[:, None] * ((cells.vertices[chosen] - x[:, None]) ** 2).sum(axis=2)
            return row, objective.value(distances, weights, x)

        return Minorants(objective.shares(farthest, weights).sum(axis=1) * (1 - _BLUR), tight_at)

    def too_coarse(self, cells: Cells) -> Bools:
        typical = np.sqrt(kth_largest(self.scatter, self.size // 2)[0])
        return cells.radii < max(typical, 1e-3 * self.problem.spread)


class SaggingPools(_Pools):
    """About a centroid the first order cancels, so a unit of weight errs by sag * scatter / 2 at most."""

    def over(self, cells: Cells) -> Minorants:
        objective, weights = cast(PointSum, self.centroids.objective), self.centroids.weights
        error = objective.sag * float(weights @ self.scatter) / 2 + _BLUR * float(weights.sum())
        minorants = SumLandscape(self.centroids, objective).over(cells)

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            rows, estimates = minorants.tight_at(chosen, places)
            return rows - error, estimates

        return Minorants(minorants.floor - error, tight_at)

    def too_coarse(self, cells: Cells) -> Bools:
        return cells.radii**2 < self.centroids.mean(self.scatter) / 4
