"""Objectives that are smooth in the distances.

Each is bounded by an affine function of the distances. Distances with a positive factor are then
replaced by tangents; the others are concave as they stand.
"""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.objectives.objective import PointSum
from omloc.search.branching.cells import Cells
from omloc.search.branching.landscape import Landscape, Minorants


@dataclass(frozen=True, eq=False)
class SumLandscape(Landscape):
    objective: PointSum

    @property
    def size(self) -> int:
        return self.problem.n * (1 + sum(formula.degree for formula in self.objective.formulas))

    def over(self, cells: Cells) -> Minorants:
        objective, weights = self.objective, self.problem.weights
        sight = self.geometry.of(self.problem).sight(cells)
        near, far = sight.near * (1 - ROUNDING), sight.far * (1 + ROUNDING)
        lines = objective.lines(near, far, weights)

        @np.errstate(all="ignore")
        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            distances, under = sight.from_places(chosen, x := cells.positions(chosen, places))
            base, terms, factors = lines(chosen, distances)
            rising, falling = np.maximum(factors, 0), np.minimum(factors, 0)
            row = under(rising) + (terms - rising * base).sum(axis=1, keepdims=True)
            if falling.any():
                row += ((sight.above[chosen] - base[:, None]) @ falling[:, :, None])[..., 0]
            row -= ROUNDING * (np.abs(terms) + np.abs(factors) * far[chosen]).sum(axis=1, keepdims=True)
            return np.where(np.isfinite(row), row, -np.inf), objective.value(distances, weights, x)

        return Minorants(self._floor(cells, near, far), tight_at)

    def plainly_over(self, cells: Cells) -> Minorants:
        """The floor alone, for rising terms in flat space. It is ten times cheaper, and estimates nothing."""
        near, vertices = self.problem.cloud.nearest(cells.lower, cells.upper), cells.vertices.shape[1]
        floor = self._floor(cells, near * (1 - ROUNDING), np.broadcast_to(np.inf, near.shape))
        return Minorants(
            floor, lambda chosen, _: (np.full((len(chosen), vertices), -np.inf), np.full(len(chosen), np.inf))
        )

    @np.errstate(all="ignore")
    def _floor(self, cells: Cells, near: Floats, far: Floats) -> Floats:
        least = self.objective.least_shares(near, far, self.problem.weights)
        return np.minimum(least * (1 - ROUNDING), least * (1 + ROUNDING)).sum(axis=1)


class VarianceLandscape(SumLandscape):
    def _floor(self, cells: Cells, near: Floats, far: Floats) -> Floats:
        if (drifts := self.problem.cloud.drifts(near, cells.radii)) is None:
            return np.zeros(len(cells))
        # The root of the variance is a seminorm that ignores what all distances have in common.
        errors = np.sqrt((self.problem.weights * (drifts + ROUNDING * far) ** 2).sum(axis=1))
        return np.maximum(np.sqrt(self.problem.values(cells.centres)) - errors, 0) ** 2 * (1 - ROUNDING)
