"""What branch and bound needs to know of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import ClassVar

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats, Ints
from omloc.model.boxes import cut
from omloc.model.problem import Problem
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


@dataclass(frozen=True, eq=False)
class Minorants:
    """`floor` (B,) is a plain bound per box.

    `tight_at(chosen, places)` gives, for some boxes and a place in each, the vertex values (b, V) of a
    concave minorant that is good near the place, and an estimate (b,) of the objective there.
    """

    floor: Floats
    tight_at: Callable[[Ints, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Landscape(ABC):
    problem: Problem
    sheds_points: ClassVar[bool] = False
    """Small boxes need few of the points, so a pass over all of them is dear by comparison."""

    @abstractmethod
    def over(self, cells: Cells) -> Minorants: ...

    @property
    def size(self) -> int:
        """The points that each box still has to look at."""
        return self.problem.n

    def narrowed(self, cells: Cells, slack: float) -> "Landscape":
        """A cheaper landscape that is valid on these boxes. It may err by a part of `slack`."""
        return self

    def too_coarse(self, cells: Cells) -> Bools:
        """The boxes that this landscape's own approximations keep from being settled."""
        return np.zeros(len(cells), dtype=bool)

    def widths(self, cells: Cells) -> Floats:
        """(B, d), in the unit of distances."""
        return 2 * cells.halves

    def halved(self, cells: Cells) -> Cells:
        axes = self.widths(cells).argmax(axis=1)
        places = None
        if self.problem.norm.ratio == 1 and self.problem.n:
            # Cutting at the points' own coordinates puts the kinks of l_1 on the boxes' faces.
            rows = np.arange(len(cells))
            middles, coordinates = cells.centres[rows, axes], self.problem.points[:1000].T[axes]
            nearest = coordinates[rows, np.abs(coordinates - middles[:, None]).argmin(axis=1)]
            places = np.where(np.abs(nearest - middles) < 0.999 * cells.halves[rows, axes], nearest, middles)
        return Cells(*cut(cells.lower, cells.upper, axes, places))
