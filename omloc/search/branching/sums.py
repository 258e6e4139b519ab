"""Objectives that are smooth in the distances: variance, obnoxious, Huff, and a user's term.

Each is bounded by an affine function of the distances. Distances with a positive factor are then
replaced by tangents; the others are concave as they stand.
"""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.objectives import Huff, Obnoxious, PointSum, TermSum, Variance
from omloc.search.branching.landscape import Cells, Landscape, Minorants
from omloc.search.cloud import Cloud
from omloc.search.slopes import by_distance


@dataclass(frozen=True, eq=False)
class SumLandscape(Landscape):
    def over(self, cells: Cells) -> Minorants:
        objective, weights = self.problem.objective, self.problem.weights
        assert isinstance(objective, PointSum)
        cloud = Cloud(self.problem.points.T, self.problem.norm)
        near, far = cloud.ranges(cells.lower, cells.upper)
        at_vertices = cells.vertex_distances(cloud)
        chords = None if isinstance(objective, Variance | Obnoxious) else self._chords(objective, near, far)

        @np.errstate(all="ignore")
        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            x = cells.positions(chosen, places)
            offsets = cloud.offsets(x)
            distances = cloud.lengths(offsets)
            if chords is None:
                # Convex in the distances, so any tangent serves; one too near a pole would be useless.
                base = (
                    np.maximum(distances, far[chosen] / 2) if isinstance(objective, Obnoxious) else distances
                )
                terms, factors = objective.shares(base, weights), by_distance(objective, base, weights)
            else:
                base, terms, factors = near[chosen], chords[0][chosen], chords[1][chosen]
            rising, falling = np.maximum(factors, 0), np.minimum(factors, 0)
            value = (terms + rising * (distances - base)).sum(axis=1)
            row = cells.affine(chosen, x, value, cloud.slope(offsets, distances, rising))
            row += ((at_vertices[chosen] - base[:, None]) @ falling[:, :, None])[..., 0]
            row -= ROUNDING * (np.abs(terms) + np.abs(factors) * far[chosen]).sum(axis=1, keepdims=True)
            return np.where(np.isnan(row), -np.inf, row), objective.value(distances, weights, x)

        floor = self._floor(objective, near, far)
        if isinstance(objective, Variance) and (drifts := cloud.drifts(near, cells.radii)) is not None:
            # The root of the variance is a seminorm that ignores what all distances have in common.
            errors = np.sqrt((weights * (drifts + ROUNDING * far) ** 2).sum(axis=1))
            floor = np.maximum(np.sqrt(self.problem.values(cells.centres)) - errors, 0) ** 2 * (1 - ROUNDING)
        return Minorants(floor, tight_at)

    def _arguments(self, distances: Floats) -> Floats:
        return np.stack(np.broadcast_arrays(distances, self.problem.weights), axis=-1)

    def _floor(self, objective: PointSum, near: Floats, far: Floats) -> Floats:
        if isinstance(objective, Variance):
            return np.zeros(len(near))
        if isinstance(objective, TermSum):
            least = objective.term.interval(self._arguments(near), self._arguments(far))[0]
        else:
            least = objective.shares(near if objective.grows else far, self.problem.weights)
        return np.where(least > 0, least * (1 - ROUNDING), least * (1 + ROUNDING)).sum(axis=1)

    @np.errstate(all="ignore")
    def _chords(self, objective: PointSum, near: Floats, far: Floats) -> tuple[Floats, Floats]:
        """Per term, the value at `near` and the slope of a line that stays below it up to `far`."""
        weights, span = self.problem.weights, far - near
        first, last = objective.shares(near, weights), objective.shares(far, weights)
        slopes = np.where(span > 0, (last - first) / span, 0.0)
        if isinstance(objective, TermSum):
            least, most = objective.term.slope_interval(0, self._arguments(near), self._arguments(far))
        elif isinstance(objective, Huff) and (decay := float(objective.decay)) > 1:
            steepest = (objective.attraction * (decay - 1) / (decay + 1)) ** (1 / decay)
            most = by_distance(objective, np.clip(steepest, near, far), weights)
            least = np.minimum(by_distance(objective, near, weights), by_distance(objective, far, weights))
            least = np.where(near >= steepest, most, least)
        else:
            return first, slopes  # Concave, so above its chord.
        # A curve whose slope stays within [least, most] sags below its chord by no more than this.
        steepness = np.clip(slopes, least, most)
        sag = np.where(most > least, span * (steepness - least) * (most - steepness) / (most - least), 0.0)
        return first - np.where(np.isfinite(most - least), sag, np.inf), slopes
