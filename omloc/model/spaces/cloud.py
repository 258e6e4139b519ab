"""Distances from many positions to many points, with the points on the last axis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.spaces.norms import Norm

_TINY = 1e-300
_AFAR = 8.0
"""The points lie in [-1, 1]^d."""
_CHUNK = 8192
"""Points whose temporary arrays stay in the cache."""
_MOST_PLAIN_POWER = 16


@dataclass(frozen=True, eq=False)
class Cloud:
    """`columns` is (d, m)."""

    columns: Floats
    norm: Norm

    @property
    def size(self) -> int:
        return self.columns.shape[1]

    def lengths(self, offsets: Floats) -> Floats:
        """(..., d, m) -> (..., m)."""
        if self.norm.ratio == 2:
            squares = np.einsum("...jm,...jm->...m", offsets, offsets)
            return np.sqrt(squares, out=squares)
        return self.norm.lengths(np.swapaxes(offsets, -1, -2))

    def offsets(self, x: Floats) -> Floats:
        """(..., d) -> (..., d, m)."""
        return x[..., None] - self.columns

    def slope(self, offsets: Floats, distances: Floats, factors: Floats) -> Floats:
        """(..., d): a subgradient of sum_i factors_i distance_i, to which a distance of zero adds nothing."""
        if self.norm.ratio == 2:
            return (offsets @ (factors / np.where(distances > 0, distances, np.inf))[..., None])[..., 0]
        return (self.directions(offsets, distances) @ factors[..., None])[..., 0]

    def directions(self, offsets: Floats, distances: Floats) -> Floats:
        """(..., d, m): a subgradient of each distance."""
        if self.norm.ratio == 1:
            return np.sign(offsets)
        shares = offsets / np.maximum(distances, _TINY)[..., None, :]
        if self.norm.ratio == 2:
            return shares
        if self.norm.ratio is None:
            longest = np.abs(shares) == 1
            return shares * longest / np.maximum(longest.sum(axis=-2, keepdims=True), 1)
        directions = np.sign(shares) * np.abs(shares) ** (self.norm.p - 1)
        if self.norm.p > _MOST_PLAIN_POWER:
            # A high power magnifies rounding, and a direction longer than 1 would be no subgradient.
            directions /= np.maximum(self.norm.dual.lengths(np.swapaxes(directions, -1, -2)), 1)[..., None, :]
        return directions

    def nearest(self, lower: Floats, upper: Floats) -> Floats:
        """The first of `ranges`, in under half the time."""
        offsets = np.maximum(self.columns, lower[..., None])
        np.minimum(offsets, upper[..., None], out=offsets)
        offsets -= self.columns
        return self.lengths(offsets)

    def ranges(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Least and greatest distances (..., m) over boxes (..., d)."""
        if self.size > _CHUNK:
            near, far = np.empty((2, *lower.shape[:-1], self.size))
            for start in range(0, self.size, _CHUNK):
                part = slice(start, start + _CHUNK)
                near[..., part], far[..., part] = Cloud(self.columns[:, part], self.norm).ranges(lower, upper)
            return near, far
        below, above = self.offsets(lower), self.offsets(upper)
        np.negative(above, out=above)
        nearest = np.maximum(below, above)
        return self.lengths(np.maximum(nearest, 0, out=nearest)), self.lengths(
            np.minimum(below, above, out=below)
        )

    def drifts(self, near: Floats, radii: Floats) -> Floats | None:
        """(B, m): how much each distance less the first can change over boxes, if some are far away.

        From afar distances rise and fall together, which ranges and tangents do not show. Euclidean
        directions differ by at most 2 |a_i - a_0| / (d_i + d_0), the inequality of Dunkl and Williams.
        """
        if self.norm.ratio != 2 or not (near[:, 0] > _AFAR).any():
            return None
        apart = self.lengths(self.columns - self.columns[:, :1])
        return (
            radii[:, None] * np.minimum(2 * apart / np.maximum(near + near[:, :1], 1e-100), 2) * (1 + 1e-12)
        )

    def at_corners(self, lower: Floats, upper: Floats) -> Floats:
        """(B, 2^d, m), the first coordinate varying slowest. Each axis is raised to its power only twice."""
        ends = self.offsets(np.stack([lower, upper], axis=1))
        p = self.norm.p
        join: Callable[[Floats, Floats], Floats]
        if p > _MOST_PLAIN_POWER:
            sizes, join = np.abs(ends), np.maximum if p == np.inf else self._joined
        else:
            sizes, join = (np.square(ends, out=ends) if p == 2 else np.abs(ends) ** p), np.add
        total = sizes[:, :, 0]
        for axis in range(1, len(self.columns)):
            total = join(total[:, :, None], sizes[:, None, :, axis]).reshape(len(lower), -1, self.size)
        if p == 2:
            return np.sqrt(total, out=total)
        return total ** (1 / p) if 1 < p <= _MOST_PLAIN_POWER else total

    def _joined(self, first: Floats, second: Floats) -> Floats:
        return self.norm.lengths(np.stack(np.broadcast_arrays(first, second), axis=-1))
