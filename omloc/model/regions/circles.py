"""A circle on the globe, to stay in or out of."""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import EPS, ROUNDING, Bools, Floats
from omloc.model.regions.fence import Fence
from omloc.model.spaces import globe

_TURN = np.array([360.0, 0.0])
_BLUR = 8 * EPS
"""Radians that the rounding of positions and angles amounts to."""


@dataclass(frozen=True, eq=False)
class Circle(Fence):
    """`centre` is (longitude, latitude), and `angle` the radius in radians."""

    centre: Floats
    angle: float
    keeps_in: bool
    text: str = ""
    why_no_relaxation = "a circle on the globe is not polynomial"

    def _room(self, points: Floats) -> Floats:
        """(m,): by what angle each is on the allowed side."""
        angles = globe.angles(globe.unit_vectors(points), globe.unit_vectors(self.centre))
        return self.angle - angles if self.keeps_in else angles - self.angle

    def contains(self, points: Floats) -> Bools:
        return self._room(points) >= -_BLUR

    def admits(self, points: Floats) -> Bools:
        return self._room(points) >= 0

    def may_meet(self, lower: Floats, upper: Floats) -> Bools:
        """A box has most room where it is nearest to the middle of the allowed side."""
        lon, lat = self.centre if self.keeps_in else (self.centre[0] + 180, -self.centre[1])
        middles = (lower[:, 0] + upper[:, 0]) / 2
        lons = np.clip(lon + 360 * np.round((middles - lon) / 360), lower[:, 0], upper[:, 0])
        foot = np.arctan2(np.sin(np.radians(lat)), np.cos(np.radians(lat)) * np.cos(np.radians(lons - lon)))
        lats = lower[:, 1], upper[:, 1], np.clip(np.degrees(foot), lower[:, 1], upper[:, 1])
        return np.max([self._room(np.column_stack([lons, each])) for each in lats], axis=0) >= -2 * _BLUR

    def half_planes(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The tangent of 1 - cos(angle), which is smooth everywhere, less its second-order part."""
        centres, (across, up) = (lower + upper) / 2, np.radians(upper - lower).T / 2
        middle, axes, sign = (
            globe.unit_vectors(self.centre),
            globe.local_axes(centres),
            1 if self.keeps_in else -1,
        )
        heights, limit = (
            ((axes[:, 2] - middle) ** 2).sum(axis=1) / 2,
            2 * np.sin(min(self.angle, np.pi) / 2) ** 2,
        )
        slopes = -(axes[:, :2] @ middle) * np.column_stack(
            [np.cos(np.radians(centres[:, 1])), np.ones(len(up))]
        )
        parallel, widest = np.cos(
            np.radians([np.full(len(up), self.centre[1]), np.clip(0, lower[:, 1], upper[:, 1])])
        )
        turn = np.minimum(np.abs(np.sin(np.radians(centres[:, 0] - self.centre[0]))) + across, 1)
        bend = (parallel * across * (widest * across + 2 * turn * up) + up**2) / 2
        rounding = 2 * _BLUR * (np.sqrt(2 * np.maximum(heights, limit)) + across + up) + ROUNDING * bend
        return sign * np.radians(slopes)[:, None], (sign * (limit - heights) + bend + rounding)[:, None]

    def _towards(self, x: Floats, angles: Floats) -> Floats:
        """(m, 2): at these angles from the centre, on the way to x."""
        heading = globe.bearings(self.centre, globe.unit_vectors(x)[None])[1].T
        places = self._at(angles, heading)
        return places + _TURN * np.round((x - places) / 360)

    def _at(self, angles: Floats, headings: Floats) -> Floats:
        local = np.column_stack([np.sin(angles)[:, None] * headings, np.cos(angles)])
        return globe.positions(local @ globe.local_axes(self.centre))

    def nearest(self, x: Floats) -> Floats:
        return self._towards(x, np.array([self.angle]))[0]

    def footholds(self, x: Floats) -> Floats:
        steps = EPS * 2.0 ** np.arange(8) * (-1 if self.keeps_in else 1)
        middle = self.centre + _TURN * np.round((x - self.centre) / 360)
        return np.vstack([self._towards(x, self.angle + steps), *[middle] * (self.angle < _BLUR)])

    def outline(self) -> list[Floats]:
        turns = np.linspace(0, 2 * np.pi, 361)
        line = self._at(
            np.full(len(turns), min(self.angle, np.pi)), np.column_stack([np.cos(turns), np.sin(turns)])
        )
        line[:, 0] = np.unwrap(line[:, 0], period=360)
        return [line]

    def narrowed(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        (lon, lat), up = self.centre, np.degrees(self.angle) * (1 + 1e-9) + 1e-12
        west, east = lower[0], upper[0]
        if abs(lat) + up < 89:
            across = np.degrees(np.arcsin(np.sin(np.radians(up)) / np.cos(np.radians(lat))))
            first, last = np.ceil((west - lon - across) / 360), np.floor((east - lon + across) / 360)
            west, east = max(west, lon + 360 * first - across), min(east, lon + 360 * last + across)
        return np.array([west, max(lower[1], lat - up)]), np.array([east, min(upper[1], lat + up)])
