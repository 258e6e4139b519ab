"""Objectives that are smooth in the distances.

Each is bounded by an affine function of the distances. Distances with a positive factor are then
replaced by tangents; the others are concave as they stand.
"""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.objectives.objective import PointSum
from omloc.search.branching.landscape import Cells, Landscape, Minorants


@dataclass(frozen=True, eq=False)
class SumLandscape(Landscape):
    objective: PointSum

    def over(self, cells: Cells) -> Minorants:
        objective, weights, cloud = self.objective, self.problem.weights, self.problem.cloud
        near, far = cloud.ranges(cells.lower, cells.upper)
        at_vertices = cells.vertex_distances(cloud)
        chords = None if objective.convex_in_distances else self._chords(near, far)

        @np.errstate(all="ignore")
        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            x = cells.positions(chosen, places)
            offsets = cloud.offsets(x)
            distances = cloud.lengths(offsets)
            if chords is None:
                base = objective.touching(distances, far[chosen])
                terms, factors = objective.shares(base, weights), objective.slopes(base, weights)
            else:
                base, terms, factors = near[chosen], chords[0][chosen], chords[1][chosen]
            rising, falling = np.maximum(factors, 0), np.minimum(factors, 0)
            value = (terms + rising * (distances - base)).sum(axis=1)
            row = cells.affine(chosen, x, value, cloud.slope(offsets, distances, rising))
            row += ((at_vertices[chosen] - base[:, None]) @ falling[:, :, None])[..., 0]
            row -= ROUNDING * (np.abs(terms) + np.abs(factors) * far[chosen]).sum(axis=1, keepdims=True)
            return np.where(np.isnan(row), -np.inf, row), objective.value(distances, weights, x)

        return Minorants(self._floor(cells, near, far), tight_at)

    def _floor(self, cells: Cells, near: Floats, far: Floats) -> Floats:
        least = self.objective.least_shares(near, far, self.problem.weights)
        return np.where(least > 0, least * (1 - ROUNDING), least * (1 + ROUNDING)).sum(axis=1)

    @np.errstate(all="ignore")
    def _chords(self, near: Floats, far: Floats) -> tuple[Floats, Floats]:
        """Per term, the value at `near` and the slope of a line that stays below it up to `far`."""
        objective, weights, span = self.objective, self.problem.weights, far - near
        first, last = objective.shares(near, weights), objective.shares(far, weights)
        slopes = np.where(span > 0, (last - first) / span, 0.0)
        if (ranges := objective.slope_ranges(near, far, weights)) is None:
            return first, slopes  # Concave, so above its chord.
        # A curve whose slope stays within [least, most] sags below its chord by no more than this.
        (least, most), steepness = ranges, np.clip(slopes, *ranges)
        sag = np.where(most > least, span * (steepness - least) * (most - steepness) / (most - least), 0.0)
        return first - np.where(np.isfinite(most - least), sag, np.inf), slopes


class VarianceLandscape(SumLandscape):
    def _floor(self, cells: Cells, near: Floats, far: Floats) -> Floats:
        if (drifts := self.problem.cloud.drifts(near, cells.radii)) is None:
            return np.zeros(len(cells))
        # The root of the variance is a seminorm that ignores what all distances have in common.
        errors = np.sqrt((self.problem.weights * (drifts + ROUNDING * far) ** 2).sum(axis=1))
        return np.maximum(np.sqrt(self.problem.values(cells.centres)) - errors, 0) ** 2 * (1 - ROUNDING)
