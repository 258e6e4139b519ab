"""Great-circle geometry. Positions are (longitude, latitude) in degrees, and distances kilometres."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError
from omloc.model.spaces.space import Space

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


@dataclass(frozen=True)
class Globe(Space):
    metric = "greatcircle"
    affine = False
    period = 360.0
    stride = 100.0
    resolution = 1.0  # Angles round relative to the whole globe, however close together the points are.
    whole = np.array([-180.0, -90.0]), np.array([180.0, 90.0])
    coarsest = 1.0  # A millionth of a degree is 0.1 m.
    unit = " km"
    anywhere = "anywhere on the sphere"
    axes = "lon", "lat"

    def embedded(self, points: Floats) -> Floats:
        return unit_vectors(points)

    def distances(self, embedded: Floats, x: Floats) -> Floats:
        return EARTH_RADIUS_KM * angles(unit_vectors(x)[..., None, :], embedded)

    def survey(self, embedded: Floats, x: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        arcs, headings = bearings(x, embedded)
        per_degree = np.radians(EARTH_RADIUS_KM) * np.array([np.cos(np.radians(x[1])), 1.0])
        return EARTH_RADIUS_KM * arcs, lambda factors: -per_degree * (headings @ factors)

    def check_site(self, site: Floats) -> None:
        if abs(site[1]) > 90:
            raise InputError(f"at is longitude,latitude, and the latitude {site[1]:g} is outside ±90")

    def box(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        # A range of longitudes runs eastward, so 170:-170 crosses the date line.
        upper = upper + [360 * (lower[0] > upper[0]), 0]
        if not (np.abs([lower[1], upper[1]]) <= 90).all() or not upper[0] - lower[0] <= 360:
            raise InputError("bounds on the sphere are west:east,south:north, with latitudes within ±90")
        return lower, upper

    def standard(self, position: Floats) -> Floats:
        """The longitude is in (-180, 180]; a hair east of the date line counts as on it."""
        lon = position[0] if -180 < position[0] <= 180 else 180 - (180 - position[0]) % 360
        return np.array([180.0 if lon < -180 + 1e-11 else lon, position[1]])

    def beside(self, positions: Floats, lower: Floats) -> Floats:
        turns = np.nan_to_num(np.ceil((lower[0] - positions[..., :1]) / 360), neginf=0)
        return positions + turns * [360, 0]

    def described(self, dimension: int) -> str:
        return "on the sphere, distances in km"

    def labelled(self, axes: list[str], values: list[str]) -> str:
        return f"lat {values[1]}, lon {values[0]}"
