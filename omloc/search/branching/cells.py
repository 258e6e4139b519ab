"""A batch of boxes, and their vertices."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats, Ints
from omloc.model.spaces.cloud import Cloud

MOST_CORNER_DIMENSIONS = 6


@cache
def unit_vertices(dimension: int) -> Floats:
    """(V, d): the corners of [-1, 1]^d or, where they are too many, a simplex around it."""
    if dimension <= MOST_CORNER_DIMENSIONS:
        return np.array(list(product((-1.0, 1.0), repeat=dimension)))
    return np.vstack([np.zeros(dimension), 2 * dimension * np.eye(dimension)]) - 1


@dataclass(frozen=True, eq=False)
class Cells:
    """Boxes; `lower` and `upper` are (B, d)."""

    lower: Floats
    upper: Floats

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, chosen: Ints | Bools) -> "Cells":
        return Cells(self.lower[chosen], self.upper[chosen])

    @cached_property
    def centres(self) -> Floats:
        return (self.lower + self.upper) / 2

    @cached_property
    def halves(self) -> Floats:
        return (self.upper - self.lower) / 2

    @cached_property
    def radii(self) -> Floats:
        return np.sqrt((self.halves**2).sum(axis=1))

    @cached_property
    def spokes(self) -> Floats:
        """(B, V, d): from each centre to its vertices."""
        return self.vertices - self.centres[:, None]

    @cached_property
    def vertices(self) -> Floats:
        """The very corners, or a simplex that holds them in spite of rounding."""
        units, lower = unit_vertices(d := self.lower.shape[1]), self.lower[:, None]
        far = self.upper
        if d > MOST_CORNER_DIMENSIONS:
            far = np.nextafter(self.lower + 2 * d * self.halves * (1 + ROUNDING), np.inf)
        return np.where(units > 0, far[:, None], lower)

    @property
    def hull(self) -> "Cells":
        return Cells(self.lower.min(axis=0)[None], self.upper.max(axis=0)[None])

    def positions(self, chosen: Ints, places: Floats) -> Floats:
        """(b, d), from coordinates in which each box is [-1, 1]^d."""
        return np.clip(
            self.centres[chosen] + self.halves[chosen] * places, self.lower[chosen], self.upper[chosen]
        )

    def affine(self, chosen: Ints, x: Floats, values: Floats, slopes: Floats) -> Floats:
        """(b, V): at the vertices, the affine functions with these values and slopes at x."""
        return values[:, None] + ((self.vertices[chosen] - x[:, None]) @ slopes[:, :, None])[..., 0]

    def vertex_distances(self, cloud: Cloud) -> Floats:
        """(B, V, m)."""
        if self.lower.shape[1] <= MOST_CORNER_DIMENSIONS:
            return cloud.at_corners(self.lower, self.upper)
        return cloud.lengths(cloud.offsets(self.vertices))
