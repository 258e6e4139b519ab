"""Distances from their definition, in the user's own coordinates."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.spaces.globe import EARTH_RADIUS_KM
from omloc.model.spaces.space import Space

_CHUNK_VALUES = 2**15
_SAFE_TO_SQUARE = 1e100


def measured(points: Floats, x: Floats, space: Space) -> Floats:
    """(n, d), (d,) -> (n,)."""
    distances, step = np.empty(len(points)), max(_CHUNK_VALUES // len(x), 1)
    for start in range(0, len(points), step):
        part = slice(start, start + step)
        distances[part] = _METRICS[space.metric](points[part].T, x[:, None], space.norm.p)
    return distances


def _flat(columns: Floats, x: Floats, p: float) -> Floats:
    offsets = np.subtract(columns, x, order="C" if len(x) < 16 else "K")
    if p == 2:
        lengths = np.sqrt(np.einsum("jm,jm->m", offsets, offsets))
        if 1 / _SAFE_TO_SQUARE < lengths.max() < _SAFE_TO_SQUARE:
            return lengths
    sizes = np.abs(offsets)
    if p in (1, np.inf):
        return sizes.sum(axis=0) if p == 1 else sizes.max(axis=0)
    longest = sizes.max(axis=0)
    return longest * ((sizes / np.where(longest > 0, longest, 1)) ** p).sum(axis=0) ** (1 / p)


def _great_circle(columns: Floats, x: Floats, p: float) -> Floats:
    """The haversine formula, to the point and to its antipode, which keeps the digits at both ends."""
    turn, climb, total = np.radians([columns[0] - x[0], columns[1] - x[1], columns[1] + x[1]]) / 2
    across, parallels = np.sin(turn) ** 2, np.cos(np.radians(columns[1])) * np.cos(np.radians(x[1]))
    near = np.sin(climb) ** 2 + parallels * across
    far = np.sin(total) ** 2 + parallels * np.cos(turn) ** 2
    return 2 * EARTH_RADIUS_KM * np.arctan2(np.sqrt(near), np.sqrt(far))


_METRICS = {"planar": _flat, "greatcircle": _great_circle}
