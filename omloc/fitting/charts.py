"""Coordinates for centres, near the points and far from them.

Zone and least squares see the distances only up to a shift and a sign that all have in common. A chart
gives such `radii` for each of its places, with slopes and a bound on how far they bend from their tangents.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from omloc.model.arrays import Floats

_NEAR = 1.25
_TINY = 1e-150
# The second derivative of y / |y| along a unit vector is at most 2 / (sqrt(3) |y|^2); Taylor halves it.
_HALF_BEND = 0.57736


@dataclass(frozen=True, eq=False)
class Chart(ABC):
    """`columns` is (d, n), within the unit ball. A place p (d,) is the centre `base + p @ steps`."""

    columns: Floats
    stretch: ClassVar[float]
    """How fast |u - kappa a| can change with the place."""

    @property
    @abstractmethod
    def basis(self) -> Floats:
        """(d + 1, d + 1): the steps, and then the base. It is orthogonal."""

    @abstractmethod
    def radii(self, places: Floats) -> Floats:
        """(..., d) -> (..., n)."""

    @abstractmethod
    def linearised(self, places: Floats) -> tuple[Floats, Floats]:
        """The radii (..., n) and their slopes (..., d, n)."""

    @abstractmethod
    def bends(self, place: Floats, radii: Floats, reach: float) -> Floats:
        """(n,): after a step s of at most `reach`, a radius is within this times |s|^2 of its tangent."""

    @abstractmethod
    def covers(self, place: Floats, reach: float) -> bool:
        """Whether a box of this half width is one that the chart serves well."""

    def centre(self, place: Floats) -> Floats:
        return self.basis[-1] + place @ self.basis[:-1]

    def place(self, centre: Floats) -> Floats:
        parts = self.basis @ centre
        return parts[:-1] / parts[-1]


@dataclass(frozen=True, eq=False)
class NearChart(Chart):
    """The place is the centre's position, and the radii are the distances."""

    stretch = 1.0

    @cached_property
    def basis(self) -> Floats:
        return np.eye(len(self.columns) + 1)

    def radii(self, places: Floats) -> Floats:
        return _lengths(places[..., None] - self.columns)

    def linearised(self, places: Floats) -> tuple[Floats, Floats]:
        offsets = places[..., None] - self.columns
        distances = _lengths(offsets)
        offsets /= np.maximum(distances, _TINY)[..., None, :]
        return distances, offsets

    def bends(self, place: Floats, radii: Floats, reach: float) -> Floats:
        # sqrt(z^2 + t) <= z + t / (2 z), however long the step.
        return 0.5 / np.maximum(radii, _TINY)

    def covers(self, place: Floats, reach: float) -> bool:
        return bool(np.abs(place).max() + reach <= 2)


@dataclass(frozen=True, eq=False)
class FarChart(Chart):
    """The place (v, t) is the centre u / t with u = (v, 1) @ axes, and t = 0 is a line or a plane.

    The radii are (|u - t a| - |u|) / t = (t |a|^2 - 2 u.a) / (|u - t a| + |u|), smooth through t = 0.
    """

    axes: Floats
    stretch = 1.4143

    @classmethod
    def towards(cls, columns: Floats, direction: Floats) -> "FarChart":
        return cls(columns, np.linalg.svd(direction[None])[2][::-1])

    @cached_property
    def basis(self) -> Floats:
        d = len(self.axes)
        basis = np.zeros((d + 1, d + 1))
        basis[: d - 1, :d], basis[d - 1, d], basis[d, :d] = self.axes[:-1], 1, self.axes[-1]
        return basis

    @cached_property
    def _turned(self) -> Floats:
        return self.axes @ self.columns

    @cached_property
    def _squares(self) -> Floats:
        return np.einsum("jn,jn->n", self.columns, self.columns)

    @cached_property
    def _depth(self) -> float:
        return float(np.abs(self._turned[-1]).max())

    def _parts(self, places: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The radii, u - t a, its lengths, and |u|."""
        u, t = places.copy(), places[..., -1:]
        u[..., -1] = 1
        offsets = u[..., None] - t[..., None] * self._turned
        lengths, size = _lengths(offsets), _lengths(u[..., None])
        return (t * self._squares - 2 * u @ self._turned) / (lengths + size), offsets, lengths, size

    def radii(self, places: Floats) -> Floats:
        return self._parts(places)[0]

    def linearised(self, places: Floats) -> tuple[Floats, Floats]:
        radii, slopes, lengths, size = self._parts(places)
        slopes /= np.maximum(lengths, _TINY)[..., None, :]
        by_curvature = self._squares + radii * np.einsum("...jn,jn->...n", slopes, self._turned)
        slopes += (places / size)[..., None]
        slopes *= -radii[..., None, :]
        slopes -= 2 * self._turned
        slopes[..., -1, :] = by_curvature
        slopes /= (lengths + size)[..., None, :]
        return radii, slopes

    @cached_property
    def flat_bends(self) -> Floats:
        """(n,): the bends at t = 0. A radius is the mean of -a.y / |y| over y = u - tau t a, 0 < tau < 1."""
        return _HALF_BEND * np.sqrt(self._squares) * (1 + self._squares / 3)

    def steepening(self, curvatures: Floats | float) -> Floats:
        """The factor on `flat_bends` up to this |t|, since |y| is at least its last coordinate."""
        return np.maximum(1 - curvatures * self._depth, 1e-50) ** -2

    def bends(self, place: Floats, radii: Floats, reach: float) -> Floats:
        return self.flat_bends * self.steepening(abs(place[-1]) + reach)

    def covers(self, place: Floats, reach: float) -> bool:
        return bool(np.abs(place).max() + reach <= 1.5 and (abs(place[-1]) + reach) * self._depth <= 0.85)


def home_of(columns: Floats, centre: Floats) -> tuple[Chart, Floats]:
    """The chart in which the radii are most nearly linear about this centre, and its place there."""
    near = np.sqrt(centre[:-1] @ centre[:-1]) <= _NEAR * abs(centre[-1])
    chart = NearChart(columns) if near else FarChart.towards(columns, centre[:-1])
    return chart, chart.place(centre)


def radii_about(columns: Floats, centre: Floats) -> Floats:
    chart, place = home_of(columns, centre)
    return chart.radii(place)


def _lengths(offsets: Floats) -> Floats:
    squares = np.einsum("...jn,...jn->...n", offsets, offsets)
    return np.sqrt(squares, out=squares)
