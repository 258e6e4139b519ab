"""Great-circle geometry. Positions are (longitude, latitude) in degrees."""

import numpy as np

from omloc.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def unit_vectors(positions: Floats) -> Floats:
    """(..., 2) -> (..., 3)."""
    lon, lat = np.radians(positions[..., 0]), np.radians(positions[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def positions(vectors: Floats) -> Floats:
    """(..., 3) -> (..., 2), with longitudes in (-180, 180]."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    lon = np.degrees(np.arctan2(y, x))
    return np.stack([np.where(lon == -180, 180.0, lon), np.degrees(np.arctan2(z, np.hypot(x, y)))], axis=-1)


def angles(first: Floats, second: Floats) -> Floats:
    """Radians between unit vectors; unlike the arc cosine, accurate near 0 and pi."""
    return 2 * np.arctan2(np.linalg.norm(first - second, axis=-1), np.linalg.norm(first + second, axis=-1))
