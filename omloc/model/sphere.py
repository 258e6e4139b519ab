"""Great-circle geometry. Positions are (longitude, latitude) in degrees."""

import numpy as np

from omloc.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def unit_vectors(positions: Floats) -> Floats:
    """(..., 2) -> (..., 3)."""
    lon, lat = np.radians(positions[..., 0]), np.radians(positions[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def angles(first: Floats, second: Floats) -> Floats:
    """Radians between unit vectors; unlike the arc cosine, accurate near 0 and pi."""
    return 2 * np.arctan2(np.linalg.norm(first - second, axis=-1), np.linalg.norm(first + second, axis=-1))


def local_axes(positions: Floats) -> Floats:
    """(..., 2) -> (..., 3, 3): the unit vectors east, north and up."""
    lon, lat = np.radians(positions[..., 0]), np.radians(positions[..., 1])
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros(lon.shape)], axis=-1)
    north = np.stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)], axis=-1)
    return np.stack([east, north, unit_vectors(positions)], axis=-2)


def bearings(origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """Angles (..., n) and unit (east, north) headings (..., 2, n) from positions to unit vectors (n, 3)."""
    local = local_axes(origins) @ targets.T
    level = np.sqrt(local[..., 0, :] ** 2 + local[..., 1, :] ** 2)
    local[..., 0, :] += level == 0  # Straight up or down, any heading is right.
    return np.arctan2(level, local[..., 2, :]), local[..., :2, :] / np.where(level > 0, level, 1)[
        ..., None, :
    ]


def wrapped(position: Floats) -> Floats:
    """The same place with its longitude in (-180, 180]; a hair east of the date line counts as on it."""
    lon = position[0] if -180 < position[0] <= 180 else 180 - (180 - position[0]) % 360
    return np.array([180.0 if lon < -180 + 1e-11 else lon, position[1]])
