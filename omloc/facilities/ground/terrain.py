"""Where sites may stand and how far apart things are, in the form that the compiled loops take.

A position is (d,), as the region knows it. A place is (3,): padded with zeros, or on the globe a unit vector.
Distances are in the unit of the space's `scale`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from omloc.facilities.kernels.metric import GREAT_CIRCLE
from omloc.model.arrays import EPS, Bools, Floats
from omloc.model.boxes import cut
from omloc.model.problem import Problem
from omloc.model.regions.region import Region
from omloc.model.spaces import globe
from omloc.search.feasibility import project

WORK_PER_PROJECTION = 1.5e5
"""In distances, the unit of all counted work."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """A flat space. The `problem` has a finite box, which holds the position `foothold` of the region.

    If `open`, that box is only where optima lie, and no site gains by leaving it.
    """

    problem: Problem
    foothold: Floats
    open: bool

    @property
    def region(self) -> Region:
        return self.problem.region

    @cached_property
    def p(self) -> float:
        # On a line all norms agree, and this one has its kinks looked after.
        return self.problem.norm.p if self.region.dimension > 1 else 1.0

    def places(self, positions: Floats) -> Floats:
        places, embedded = np.zeros((*positions.shape[:-1], 3)), self.problem.space.embedded(positions)
        places[..., : embedded.shape[-1]] = embedded
        return places

    def positions(self, places: Floats) -> Floats:
        return places[..., : self.region.dimension].copy()

    def nearest_places(self, vectors: Floats) -> Floats:
        """Means of places need not be places."""
        return vectors

    def distances(self, first: Floats, second: Floats) -> Floats:
        """Between places (..., 3)."""
        return self.problem.norm.lengths(first - second)

    def blur(self, places: Floats, distances: Floats) -> Floats:
        """How far rounding can put off such distances from these places, their own rounding included."""
        return 64 * EPS * (np.abs(places).max(axis=-1) + distances)

    def least_distances(self, places: Floats, others: Floats) -> Floats:
        """No more than the true ones, in spite of rounding."""
        distances = self.distances(places, others)
        return distances - self.blur(places, distances)

    def widths(self, lower: Floats, upper: Floats) -> Floats:
        """(B, d) -> (B, d), in one unit along every axis."""
        return upper - lower

    def boxes(self, lower: Floats, upper: Floats) -> Floats:
        """(B, d) -> (B, 7): the centre, the half widths, and a radius that holds the box."""
        halves = self.places((upper - lower) / 2)
        return np.column_stack([self.places((lower + upper) / 2), halves, self.problem.norm.lengths(halves)])

    def allows(self, places: Floats) -> Bools:
        return self.region.contains(self.positions(places))

    def allowed(self, places: Floats) -> tuple[Floats, Bools]:
        """(m, 3) -> (m, 3), (m,): nearby places in the region, and for which of them one was found."""
        positions, places = self.positions(places), places.copy()
        boxed = np.clip(positions, self.region.lower, self.region.upper)
        moved, found = (boxed != positions).any(axis=1), self.region.contains(boxed)
        for j in np.flatnonzero(~found):
            if (position := project(self.region, boxed[j])) is not None:
                boxed[j], moved[j], found[j] = position, True, True
        places[moved] = self.places(boxed[moved])
        return places, found

    def surely_allowed(self, places: Floats, others: Floats | None = None) -> Floats:
        """As `allowed`. What cannot be moved into the region gives way to `others`, or to the foothold."""
        moved, found = self.allowed(places)
        return np.where(found[:, None], moved, self.places(self.foothold) if others is None else others)

    def halved(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The halves of boxes (B, d) that may meet the region."""
        lower, upper = cut(lower, upper, self.widths(lower, upper).argmax(axis=1))
        possible = self.region.may_meet(lower, upper)
        return lower[possible], upper[possible]

    def raster_box(self, places: Floats) -> tuple[Floats, Floats]:
        """The part of the region that is worth a picture: about these places, with a margin."""
        positions = self.positions(places)
        lower, upper = positions.min(axis=0), positions.max(axis=0)
        margin = 0.1 * (upper - lower).max() or 1.0
        return lower - margin, upper + margin


class RoundTerrain(Terrain):
    """The globe. Positions are (longitude, latitude), and distances angles."""

    p = GREAT_CIRCLE

    def blur(self, places: Floats, distances: Floats) -> Floats:
        # Near a half turn the chord has lost half its digits.
        return super().blur(places, distances) + 1e-7 * (distances > 3)

    def positions(self, places: Floats) -> Floats:
        positions = globe.positions(places)
        west = (self.region.lower[0] + self.region.upper[0]) / 2 - 180
        positions[..., 0] -= 360 * np.floor((positions[..., 0] - west) / 360)
        return positions

    def nearest_places(self, vectors: Floats) -> Floats:
        sizes = np.linalg.norm(vectors, axis=-1, keepdims=True)
        return np.where(sizes > 1e-9, vectors / np.maximum(sizes, 1e-9), [1.0, 0.0, 0.0])

    def distances(self, first: Floats, second: Floats) -> Floats:
        return globe.angles(first, second)

    def raster_box(self, places: Floats) -> tuple[Floats, Floats]:
        lower, upper = super().raster_box(places)
        west = (self.region.lower[0] + self.region.upper[0]) / 2 - 180
        return np.maximum(lower, [west, -90]), np.minimum(upper, [west + 360, 90])

    def widths(self, lower: Floats, upper: Floats) -> Floats:
        widths = upper - lower
        widths[:, 0] *= np.cos(np.radians(np.clip(0, lower[:, 1], upper[:, 1])))
        return widths

    def boxes(self, lower: Floats, upper: Floats) -> Floats:
        """The half widths are of a rectangle that holds the box, in the equidistant map about its centre."""
        middle, (across, up) = (lower + upper) / 2, np.radians(upper - lower).T / 2
        latitude = np.radians(middle[:, 1])
        widest = np.cos(np.maximum(np.abs(latitude) - up, 0))
        turn = np.sin(across / 2) ** 2
        radius = 2 * np.arcsin(np.sqrt(np.minimum(np.sin(up / 2) ** 2 + np.cos(latitude) * widest * turn, 1)))
        radius = np.where(radius > 3, np.pi, radius * (1 + 1e-12))
        stretch = 1 / np.maximum(np.sinc(radius / np.pi), 1e-9)
        east = widest * np.sin(np.minimum(across, np.pi / 2))
        north = np.sin(up) + 2 * np.abs(np.sin(latitude)) * widest * turn
        halves = np.minimum(np.array([east, north, 0 * east]) * stretch, radius)
        return np.column_stack([self.places(middle), halves.T, radius])


TERRAINS = {"planar": Terrain, "greatcircle": RoundTerrain}
