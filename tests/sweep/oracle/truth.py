"""A problem of one site, as the oracle knows it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from tests.sweep.oracle.definitions import EARTH_KM, GREAT_CIRCLE, Definition, defined, distances
from tests.sweep.oracle.territory import Territory
from tests.sweep.oracle.two_ways import exactly, is_exact

_REACH_ULPS = 16


@dataclass(frozen=True, eq=False)
class Truth:
    """`points` is (n, d), with n = 0 for the general problem.

    `hints` are exact places worth a look, such as a planted optimum, and `size` is that of what matters.
    """

    points: np.ndarray
    norm: str
    definition: Definition
    territory: Territory
    hints: tuple
    size: float
    weights: list | None = None

    @property
    def sign(self):
        return -1 if self.definition.maximised else 1

    @cached_property
    def _exact_points(self):
        return exactly(self.points)

    def distances(self, x):
        if not len(self.points):
            return x[:, :0]
        return distances(x, self._exact_points if is_exact(x) else self.points, self.norm)

    def rough_values(self, x):
        """Floats (m, d) -> (m,)."""
        return self.definition.value(x, self.distances(x))

    def value(self, x):
        """At the exact place x (d,); None at a pole."""
        return defined(self.definition, x[None], self.distances(x[None]))

    def sway(self, x, share):
        """How far the value at x moves if each distance is off by this share of itself, or of the globe."""
        u = self.distances(x[None])
        value, errors = self.value(x), share * (u + EARTH_KM * (self.norm == GREAT_CIRCLE))
        # One by one, and all at once: where distances tie, no single one changes a rank's value.
        moved = (*np.eye(u.shape[1], dtype=int).astype(object), 1)
        return sum(
            max(
                abs(defined(self.definition, x[None], abs(u + side * errors * some)) - value)
                for side in (-1, 1)
            )
            for some in moved
        )

    @cached_property
    def _scales(self):
        """(largest coordinate of the median, spread), with and without the points of weight zero."""
        scales = []
        for kept in (slice(None), np.array(self.weights or [1] * len(self.points)) > 0):
            middle = np.median(self.points[kept], axis=0)
            away = self.distances(middle[None])[0, kept]
            scales.append((np.abs(middle).max(), float(np.median(away[away > 0])) if away.any() else 0.0))
        return scales

    def reach(self, location):
        """How far a reported point may be from satisfying a constraint."""
        if len(self.points):
            scale = max(map(sum, self._scales))
        else:
            widths = np.diff(self.territory.ends(len(location)), axis=0)
            scale = 1e-30 * widths[np.isfinite(widths)].max(initial=0)
        return _REACH_ULPS * Fraction(math.ulp(max(scale, *map(abs, location))))

    def floor(self, box):
        """The gap's floor. Where omloc samples a lower quartile, the median covers its luck."""
        if self.definition.floor:
            spread = max(spread or 1.0 for _, spread in self._scales)
            length = 1.0 if self.norm == GREAT_CIRCLE else spread / 1000
            return Fraction(self.definition.floor(length))
        low, high = np.array(box, dtype=float).T
        sizes = abs(self.rough_values(np.random.default_rng(1).uniform(low, high, (200, len(low)))))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
        return Fraction(min(np.median(sizes) / 100, 1.0) if sizes.size else 1e-3)
