"""Ordered medians of great-circle distances, on boxes of longitude and latitude.

Each box is mapped to the plane that touches its centre, keeping distances and headings from there.
A distance is at most the flat one in that plane (the sphere's curvature is positive), and at least
its tangent less what cot(distance), its second derivative, can take away beyond a quarter turn.
"""

from dataclasses import dataclass, replace

import numpy as np

from omloc.model.arrays import EPS, ROUNDING, Floats, Ints
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.objective import Objective
from omloc.model.problem import Problem
from omloc.model.spaces import globe
from omloc.search.branching.landscape import Cells, Landscape, Minorants, unit_vertices
from omloc.search.branching.ordered import assured, drifting_floor, interval_floor

_ANGLE_ERROR = 4 * EPS


def _widest_parallel(cells: Cells) -> Floats:
    return np.cos(np.radians(np.clip(0, cells.lower[:, 1], cells.upper[:, 1])))


def _reach(cells: Cells) -> tuple[Floats, Floats]:
    """Radians: each box's greatest distance from its centre (B,), and its (east, north) extent (B, 2)."""
    (lon, lat), middle = np.radians(cells.halves).T, np.radians(cells.centres[:, 1])
    parallel, turn = _widest_parallel(cells), np.sin(lon / 2) ** 2
    radii = 2 * np.arcsin(np.sqrt(np.minimum(np.sin(lat / 2) ** 2 + parallel * np.cos(middle) * turn, 1)))
    east, north = (
        parallel * np.sin(np.minimum(lon, np.pi / 2)),
        np.sin(lat) + 2 * parallel * np.abs(np.sin(middle)) * turn,
    )
    extents = np.column_stack([east, north]) / np.maximum(np.sinc(radii / np.pi), 1e-9)[:, None]
    return radii + _ANGLE_ERROR, np.minimum(extents, radii[:, None]) + _ANGLE_ERROR


@dataclass(frozen=True, eq=False)
class SphericalLandscape(Landscape):
    """`vectors` (m, 3) are the points still in play, `weights` are per radian, and `base` is added."""

    vectors: Floats
    weights: Floats
    lambdas: Lambda
    base: float = 0.0
    sheds_points = True

    @classmethod
    def whole(cls, problem: Problem, objective: Objective) -> "SphericalLandscape":
        lambdas, weights = objective.lambdas, problem.weights * globe.EARTH_RADIUS_KM
        whole = cls(problem, problem.embedded, weights, lambdas)
        return whole._without_antipodes() if len(lambdas.values) == 1 else whole

    def _without_antipodes(self) -> "SphericalLandscape":
        """Distances to opposite points add up to half a turn: flat, which no second-order bound can show."""
        keys = np.round(self.vectors * 1e13)
        signs = np.sign(keys[np.arange(len(keys)), (keys != 0).argmax(axis=1)])
        _, first, axis = np.unique(
            keys * signs[:, None] + 0.0, axis=0, return_index=True, return_inverse=True
        )
        sides = np.array([np.bincount(axis.ravel(), self.weights * (signs == sign)) for sign in (1, -1)])
        if not (paired := float(sides.min(axis=0).sum())):
            return self
        vectors = self.vectors[first] * (signs[first] * np.where(sides[0] >= sides[1], 1, -1))[:, None]
        factor = float(self.lambdas.values[0])
        base = factor * np.pi * paired - 4e-13 * abs(factor) * float(self.weights.sum())
        lambdas = Lambda.from_runs([factor], [len(first)])
        return replace(self, vectors=vectors, weights=np.abs(sides[0] - sides[1]), lambdas=lambdas, base=base)

    @property
    def size(self) -> int:
        return len(self.vectors)

    def widths(self, cells: Cells) -> Floats:
        stretch = np.column_stack([_widest_parallel(cells), np.ones(len(cells))])
        return 2 * globe.EARTH_RADIUS_KM * np.radians(cells.halves) * stretch

    def _ranges(self, angles: Floats, radii: Floats) -> tuple[Floats, Floats]:
        return self.weights * np.maximum(angles - radii, 0), self.weights * np.minimum(angles + radii, np.pi)

    def narrowed(self, cells: Cells, slack: float) -> Landscape:
        if self.size <= 16 or self.lambdas.values.all():
            return self
        hull = Cells(cells.lower.min(axis=0)[None], cells.upper.max(axis=0)[None])
        angles = globe.bearings(hull.centres[0], self.vectors)[0]
        first, last = self.lambdas.possible_runs(*self._ranges(angles, _reach(hull)[0]))
        gone = (first == last) & (self.lambdas.values[first] == 0)
        gone[0] &= not gone.all()
        lambdas = self.lambdas.without(first, gone)
        return replace(self, vectors=self.vectors[~gone], weights=self.weights[~gone], lambdas=lambdas)

    def _floor_from_afar(self, angles: Floats, radii: Floats) -> Floats:
        """From afar, distances move together: each leaves the first at the rate of their parallax."""
        apart = globe.angles(self.vectors, self.vectors[0])
        away = np.minimum(angles[:, :1], np.pi - angles[:, :1]) - radii
        sines = np.sin(apart) / np.sin(np.maximum(away, 1e-100))
        drift = radii * np.where(apart < away, np.arcsin(np.minimum(sines, 1)), 2.0) + _ANGLE_ERROR
        return self.weights[0] * drifting_floor(self.lambdas, angles, drift, radii[:, 0])

    def over(self, cells: Cells) -> Minorants:
        (plus, minus), (radii, extents) = self.lambdas.split(), _reach(cells)
        angles, headings = globe.bearings(cells.centres, self.vectors)
        radii, corners = radii[:, None], extents[:, None] * unit_vertices(2)
        low, high = self._ranges(angles, radii)
        bend = np.tan(np.clip(angles + radii - np.pi / 2, 0, np.pi / 2))
        at_centres = self.weights * (angles - np.minimum(2 * radii, radii**2 * bend / 2) - _ANGLE_ERROR)
        if concave := bool(minus.values.any()):
            flat = corners[:, :, :, None] - (headings * angles[:, None])[:, None]
            above = self.weights * (np.sqrt((flat**2).sum(axis=2)) + _ANGLE_ERROR)
            losses, sure_losses = minus.ordered_sum(above), assured(minus, low, high)

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            values = self.weights * globe.bearings(cells.positions(chosen, places), self.vectors)[0]
            gains, row = plus.by_rank(values), np.full((len(chosen), 4), self.base)
            if concave:
                common = np.minimum(gains, sure_losses[chosen])
                gains -= common
                row += (above[chosen] @ common[:, :, None])[..., 0] - losses[chosen] * (1 + 4 * ROUNDING)
            slopes = -headings[chosen] @ (gains * self.weights)[:, :, None]
            tangent = (gains * at_centres[chosen]).sum(axis=1, keepdims=True) + (corners[chosen] @ slopes)[
                ..., 0
            ]
            return row + tangent - ROUNDING * np.abs(tangent), self.base + self.lambdas.ordered_sum(values)

        floor = interval_floor(self.lambdas, low, high)
        if concave and (self.weights == self.weights[0]).all():
            floor = np.maximum(floor, self._floor_from_afar(angles, radii))
        if self.size == 2 and self.lambdas.nonnegative:
            # The triangle inequality; between two points of equal weight the objective can be flat.
            apart = globe.angles(*self.vectors) * (1 - ROUNDING) - _ANGLE_ERROR
            floor = np.maximum(floor, self.lambdas.values.min() * self.weights.min() * apart)
        return Minorants(self.base + floor, tight_at)
