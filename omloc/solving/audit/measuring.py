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
    metric, p = _METRICS[space.metric], space.norm.p
    for start in range(0, len(points), step):
        part = slice(start, start + step)
        distances[part] = metric(points[part].T, x[:, None], p)
    return distances if (unit := space.usual[1]) == 1 else distances * unit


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
    """The haversine formula; beyond a third of a turn that of the antipode, which keeps the digits there."""
    near = _haversine(columns, x[0], x[1])
    angles, far = 2 * np.arcsin(np.sqrt(np.minimum(near, 1))), near > 0.75
    angles[far] = np.pi - 2 * np.arcsin(
        np.sqrt(_haversine(columns[:, far], x[0] - np.copysign(180, x[0]), -x[1]))
    )
    return EARTH_RADIUS_KM * angles


def _haversine(columns: Floats, lon: Floats, lat: Floats) -> Floats:
    parallels = np.cos(np.radians(columns[1])) * np.cos(np.radians(lat))
    return (
        np.sin((columns[1] - lat) * (np.pi / 360)) ** 2
        + parallels * np.sin((columns[0] - lon) * (np.pi / 360)) ** 2
    )


_METRICS = {"planar": _flat, "greatcircle": _great_circle}
