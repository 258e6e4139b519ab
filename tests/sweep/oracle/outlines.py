"""Polygons by the crossing rule, in floats or in fractions, without Shapely."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tests.sweep.oracle.two_ways import exactly, like


def sides_of(rings, x):
    """(m, 2) -> (m,) strictly inside, and (m,) on the border."""
    a, b = (like(x, np.vstack([np.roll(ring, shift, axis=0) for ring in rings]))[None] for shift in (0, -1))
    x = x[:, None]
    turn = (b[..., 0] - a[..., 0]) * (x[..., 1] - a[..., 1]) - (b[..., 1] - a[..., 1]) * (
        x[..., 0] - a[..., 0]
    )
    on = ((turn == 0) & ((x >= np.minimum(a, b)) & (x <= np.maximum(a, b))).all(axis=2)).any(axis=1)
    above = b[..., 1] > x[..., 1]
    crossed = ((a[..., 1] > x[..., 1]) != above) & ((turn > 0) == above)
    return (crossed.sum(axis=1) % 2 == 1) & ~on, on


@dataclass(frozen=True)
class Outlines:
    """A condition of a Territory. Each of `polygons` is a list of open rings (k, 2), the shell first."""

    option: str
    polygons: list
    on_sphere: bool
    onto = None

    @property
    def entry(self):
        closed = [[[*ring.tolist(), ring[0].tolist()] for ring in rings] for rings in self.polygons]
        return {"type": "MultiPolygon", "coordinates": closed}

    def holds(self, x):
        turns = [like(x, [turn, 0]) for turn in ((-360, 0, 360) if self.on_sphere else (0,))]
        inside, on = np.any([sides_of(rings, x + turn) for rings in self.polygons for turn in turns], axis=0)
        return inside | on if self.option == "within" else ~inside

    def holds_within(self, x, reach):
        """Polygons allow for no rounding."""
        return self.holds(x[None])[0]

    def border_points(self, steps=32):
        """Exact points (m, 2) along every edge."""
        shares = exactly([Fraction(i, steps) for i in range(steps)])[:, None, None]
        rings = [exactly(ring) for rings in self.polygons for ring in rings]
        return np.vstack([(r + shares * (np.roll(r, -1, axis=0) - r)).reshape(-1, 2) for r in rings])
