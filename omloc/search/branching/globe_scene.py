"""Great-circle distances over boxes of longitude and latitude.

Each box is mapped to the plane that touches its centre, keeping distances and headings from there, and
its vertices are those of a rectangle round that image. A distance is at most the flat one in that plane
(the sphere's curvature is positive), and at least its tangent less what cot(distance), its second
derivative, can take away beyond a quarter turn.
"""

from functools import cached_property

import numpy as np

from omloc.model.arrays import EPS, Floats, Ints
from omloc.model.spaces import globe
from omloc.model.spaces.globe import EARTH_RADIUS_KM as KM
from omloc.search.branching.cells import Cells, unit_vertices
from omloc.search.branching.scene import Scene, Sight, Under
from omloc.search.branching.taylor import TaylorSum

ANGLE_ERROR = 4 * EPS
_SMALL = 0.4
"""Radians within which charts are nearly flat, and the remainders stated here hold."""


def _widest_parallel(cells: Cells) -> Floats:
    return np.cos(np.radians(np.clip(0, cells.lower[:, 1], cells.upper[:, 1])))


def _reach(cells: Cells) -> tuple[Floats, Floats]:
    """Radians: each box's greatest distance from its centre (B,), and its vertices (B, 4, 2)."""
    (lon, lat), middle = np.radians(cells.halves).T, np.radians(cells.centres[:, 1])
    parallel, turn = _widest_parallel(cells), np.sin(lon / 2) ** 2
    radii = 2 * np.arcsin(np.sqrt(np.minimum(np.sin(lat / 2) ** 2 + parallel * np.cos(middle) * turn, 1)))
    east = parallel * np.sin(np.minimum(lon, np.pi / 2))
    north = np.sin(lat) + 2 * parallel * np.abs(np.sin(middle)) * turn
    extents = np.column_stack([east, north]) / np.maximum(np.sinc(radii / np.pi), 1e-9)[:, None]
    extents = np.minimum(extents, radii[:, None]) + ANGLE_ERROR
    return radii + ANGLE_ERROR, extents[:, None] * unit_vertices(2)


def _charted(origin: Floats, vectors: Floats) -> Floats:
    """Unit vectors (..., 3) -> kilometres (..., 2), true in length and heading from `origin`."""
    angles, headings = globe.bearings(origin, vectors.reshape(-1, 3))
    return KM * (angles * headings).T.reshape(*vectors.shape[:-1], 2)


class GlobeScene(Scene):
    """Its cloud holds unit vectors."""

    def sight(self, cells: Cells) -> "GlobeSight":
        return GlobeSight(self, cells)

    @staticmethod
    def widths(cells: Cells) -> Floats:
        return (
            2
            * KM
            * np.radians(cells.halves)
            * np.column_stack([_widest_parallel(cells), np.ones(len(cells))])
        )

    @staticmethod
    def radii(cells: Cells) -> Floats:
        return KM * _reach(cells)[0]

    @staticmethod
    def footprint(cells: Cells) -> tuple[Floats, Floats]:
        """A straight line in degrees bends on the sphere by at most its acceleration there, halved."""
        (lon, lat), parallel = np.radians(cells.halves).T, _widest_parallel(cells)
        steepest = np.sin(np.radians(np.maximum(-cells.lower[:, 1], cells.upper[:, 1])))
        length = np.hypot(parallel * lon, lat)
        bend = 0.6 * steepest * lon * (2 * lat + parallel * lon) + length**3 + ANGLE_ERROR
        scales = np.column_stack(
            [np.maximum(np.cos(np.radians(cells.centres[:, 1])), EPS), np.ones(len(cells))]
        )
        vertices = cells.centres[:, None] + np.degrees(_reach(cells)[1] / scales[:, None])
        return vertices, np.degrees(np.where(length < _SMALL, bend, np.inf)[:, None] / scales)

    @staticmethod
    def steps(origin: Floats, x: Floats) -> Floats:
        return _charted(origin, globe.unit_vectors(x))

    @cached_property
    def parallaxes(self) -> Floats | None:
        """(m,): the angles from the first point, if all are small."""
        columns = self.cloud.columns
        return (
            globe.angles(columns.T, columns[:, 0])
            if (columns[:, 0] @ columns).min() > np.cos(_SMALL)
            else None
        )


class GlobeSight(Sight):
    scene: GlobeScene

    def __init__(self, scene: GlobeScene, cells: Cells) -> None:
        self.scene, self.cells = scene, cells
        radii, self.corners = _reach(cells)
        self._radii = radii[:, None]
        local = globe.local_axes(cells.centres) @ scene.cloud.columns
        self._sines, self._cosines = np.sqrt(local[:, 0] ** 2 + local[:, 1] ** 2), local[:, 2]
        local[:, 0] += self._sines == 0  # Straight up or down, any heading is right.
        self._headings = local[:, :2] / np.where(self._sines > 0, self._sines, 1)[:, None]
        self._angles = np.arctan2(self._sines, self._cosines)
        self.near = KM * np.maximum(self._angles - self._radii, 0)
        self.far = KM * np.minimum(self._angles + self._radii, np.pi + ANGLE_ERROR)

    def _shifted(self, sign: int) -> tuple[Floats, Floats]:
        """The sine and cosine of each angle plus or minus its box's radius."""
        sine, cosine = sign * np.sin(self._radii), np.cos(self._radii)
        return self._sines * cosine + self._cosines * sine, self._cosines * cosine - self._sines * sine

    def bends(self, sign: int, reach: Floats | float = 0.0) -> Floats:
        """(B, m): the most that a distance curves down (-1) or up (1); points may move by `reach`."""
        sines, cosines = self._shifted(-sign)
        sines, cosines = sines - reach, np.maximum(sign * cosines + reach, 0)
        smooth = (sines > 0) & (self._radii < np.pi / 2) | (cosines == 0) & (self._radii < np.pi / 4)
        return np.where(smooth, cosines / np.maximum(sines, 1e-100), 1e100)

    @cached_property
    def _lowered(self) -> Floats:
        sag = np.minimum(2 * self._radii, self._radii**2 / 2 * self.bends(-1))
        return KM * (self._angles - sag - ANGLE_ERROR)

    @cached_property
    def above(self) -> Floats:
        east, north = (
            self.corners[:, :, k, None] - (self._headings[:, k] * self._angles)[:, None] for k in (0, 1)
        )
        return KM * (np.sqrt(east**2 + north**2) + ANGLE_ERROR)

    def from_places(self, chosen: Ints, x: Floats) -> tuple[Floats, Under]:
        """The minorants touch at the boxes' centres, wherever x is."""
        centred, vectors = (x == self.cells.centres[chosen]).all(), self.scene.cloud.columns.T
        angles = self._angles[chosen] if centred else globe.arcs(x, vectors)

        def under(factors: Floats) -> Floats:
            slopes = -KM * (self._headings[chosen] @ factors[:, :, None])
            return (factors * self._lowered[chosen]).sum(axis=1, keepdims=True) + (
                self.corners[chosen] @ slopes
            )[..., 0]

        return KM * angles, under

    def drifts(self) -> tuple[Floats, Floats, Floats] | None:
        """Each distance leaves the first at the rate of their parallax."""
        if (apart := self.scene.parallaxes) is None:
            return None
        away = np.minimum(self._angles[:, :1], np.pi - self._angles[:, :1]) - self._radii
        sines = np.sin(apart) / np.sin(np.maximum(away, 1e-100))
        drifts = self._radii * np.where(apart < away, np.arcsin(np.minimum(sines, 1)), 2.0) + ANGLE_ERROR
        return KM * self._angles, KM * drifts, KM * self._radii[:, 0]

    @cached_property
    def clearance(self) -> Floats:
        least = np.minimum(self._shifted(1)[0], self._shifted(-1)[0])[0]
        return KM * np.where((least > self._radii[0]) & (self._radii[0] < _SMALL / 2), least, 0.0)

    def summed(self, points: Ints, factors: Floats) -> TaylorSum:
        bends = factors * self._cosines[0, points] / (KM * self._sines[0, points])
        distances, directions = KM * self._angles[0, points], -self._headings[0].take(points, axis=1)
        return TaylorSum.of(
            self.cells.centres[0], factors, distances, directions, bends, self.clearance[points]
        )

    @cached_property
    def _corner_vectors(self) -> Floats:
        lengths = np.linalg.norm(self.corners, axis=2, keepdims=True)
        local = np.concatenate([self.corners * np.sinc(lengths / np.pi), np.cos(lengths)], axis=2)
        return local @ globe.local_axes(self.cells.centres)

    def under_sum(self, part: TaylorSum, chosen: Ints, steps: Floats) -> Floats:
        """From a box's chart to the sum's, lines bend by less than their distance from the sum's centre."""
        vertices, sizes = (
            _charted(part.centre, self._corner_vectors[chosen]),
            (self.corners[chosen, :1] ** 2).sum(axis=2),
        )
        away = np.linalg.norm(vertices, axis=2).max(axis=1, keepdims=True)
        return part.minorant(steps, vertices) - part.mass * (2 * away * sizes + 2 * KM * ANGLE_ERROR)
