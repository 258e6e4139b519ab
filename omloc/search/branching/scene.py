"""The points that are still in play, and what a batch of boxes knows of the distances to them.

Over a box, a distance lies between an affine function and a convex one. Each is held by its vertex values.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.problem import Problem
from omloc.model.spaces.cloud import Cloud
from omloc.search.branching.cells import Cells
from omloc.search.branching.taylor import TaylorSum

Under = Callable[[Floats], Floats]
"""From factors (b, m) >= 0 to the vertex values (b, V) of an affine minorant of the weighted sum."""


@dataclass(frozen=True, eq=False)
class Scene:
    """In flat space. A curved one overrides what differs, here and in `Sight`."""

    cloud: Cloud

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(Cloud(problem.embedded.T, problem.norm))

    @property
    def size(self) -> int:
        return self.cloud.size

    def keeping(self, kept: Ints) -> Self:
        return replace(self, cloud=replace(self.cloud, columns=self.cloud.columns.take(kept, axis=1)))

    def sight(self, cells: Cells) -> "Sight":
        return Sight(self, cells)

    @staticmethod
    def widths(cells: Cells) -> Floats:
        return 2 * cells.halves

    @staticmethod
    def radii(cells: Cells) -> Floats:
        return cells.radii

    @staticmethod
    def footprint(cells: Cells) -> tuple[Floats, Floats]:
        return cells.vertices, np.zeros(cells.lower.shape)

    @staticmethod
    def steps(origin: Floats, x: Floats) -> Floats:
        """Positions (..., d), in the chart in which a sum about `origin` is quadratic."""
        return x - origin


class Sight:
    """`near` and `far` (B, m) are the least and the greatest distances from each box."""

    def __init__(self, scene: Scene, cells: Cells) -> None:
        self.scene, self.cells = scene, cells
        self.near, self.far = scene.cloud.ranges(cells.lower, cells.upper)

    @cached_property
    def above(self) -> Floats:
        """(B, V, m): a convex majorant of each distance."""
        return self.cells.vertex_distances(self.scene.cloud)

    def from_places(self, chosen: Ints, x: Floats) -> tuple[Floats, Under]:
        """The distances (b, m) from a position in each chosen box, and minorants that are good there."""
        cloud = self.scene.cloud
        distances = cloud.lengths(offsets := cloud.offsets(x))

        def under(factors: Floats) -> Floats:
            values = (factors * distances).sum(axis=1)
            return self.cells.affine(chosen, x, values, cloud.slope(offsets, distances, factors))

        return distances, under

    def drifts(self) -> tuple[Floats, Floats, Floats] | None:
        """From afar: the distances at the centres, how far each can leave the first, and the boxes' radii."""
        cloud, cells = self.scene.cloud, self.cells
        drifts = cloud.drifts(self.near, cells.radii)
        return None if drifts is None else (cloud.lengths(cloud.offsets(cells.centres)), drifts, cells.radii)

    @property
    def clearance(self) -> Floats:
        """(m,), for one box: how far it keeps from where each distance is not smooth."""
        return self.near[0]

    def summed(self, points: Ints, factors: Floats) -> TaylorSum:
        """For one box, under the Euclidean norm."""
        centre = self.cells.centres[0]
        offsets = centre[:, None] - self.scene.cloud.columns.take(points, axis=1)
        distances = np.sqrt(np.einsum("jm,jm->m", offsets, offsets))
        offsets /= distances
        return TaylorSum.of(centre, factors, distances, offsets, factors / distances, self.clearance[points])

    def under_sum(self, part: TaylorSum, chosen: Ints, steps: Floats) -> Floats:
        """(b, V): a concave minorant that is good at `steps` (b, d) from the sum's centre."""
        return part.minorant(steps, self.cells.vertices[chosen] - part.centre)
