"""Great-circle geometry. Positions are (longitude, latitude) in degrees, and distances km or miles."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError
from omloc.model.spaces.space import Space

EARTH_RADIUS_KM = 6371.0088
MILE_KM = 1.609344
_FEW_POINTS = 1000
"""Up to here distances take the slower formula, which is exactly zero on a point."""


def unit_vectors(places: Floats) -> Floats:
    """(..., 2) -> (..., 3), stored coordinate by coordinate."""
    lon, lat = np.radians(places[..., 0]), np.radians(places[..., 1])
    parallel = np.cos(lat)
    return np.moveaxis(np.array([parallel * np.cos(lon), parallel * np.sin(lon), np.sin(lat)]), 0, -1)


def positions(vectors: Floats) -> Floats:
    """(..., 3) of any length -> (..., 2)."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def angles(first: Floats, second: Floats) -> Floats:
    """Radians between unit vectors; unlike the arc cosine, accurate near 0 and pi."""
    return 2 * np.arctan2(np.linalg.norm(first - second, axis=-1), np.linalg.norm(first + second, axis=-1))


def local_axes(places: Floats) -> Floats:
    """(..., 2) -> (..., 3, 3): the unit vectors east, north and up."""
    lon, lat = np.radians(places[..., 0]), np.radians(places[..., 1])
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros(lon.shape)], axis=-1)
    north = np.stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)], axis=-1)
    return np.stack([east, north, unit_vectors(places)], axis=-2)


def arcs(origins: Floats, targets: Floats) -> Floats:
    """Angles (..., n) from positions to unit vectors (n, 3)."""
    local = local_axes(origins) @ targets.T
    return np.arctan2(np.sqrt(local[..., 0, :] ** 2 + local[..., 1, :] ** 2), local[..., 2, :])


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
    poles = -90.0, 90.0
    stride = 100.0
    resolution = 1.0  # Angles round relative to the whole globe, however close together the points are.
    whole = np.array([-180.0, -90.0]), np.array([180.0, 90.0])
    coarsest = 1.0  # A millionth of a degree is 0.1 m.
    unit = " km"
    anywhere = "anywhere on the sphere"
    axes = "lon", "lat"
    latitude_axis = 1
    why_no_relaxation = "great-circle distances are not polynomial"
    scale = EARTH_RADIUS_KM

    def embedded(self, points: Floats) -> Floats:
        return unit_vectors(points)

    def distances(self, embedded: Floats, x: Floats) -> Floats:
        if len(embedded) > _FEW_POINTS:
            return self.scale * arcs(x, embedded)
        return self.scale * angles(unit_vectors(x)[..., None, :], embedded)

    def survey(self, embedded: Floats, x: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        turns, headings = bearings(x, embedded)
        per_degree = np.radians(self.scale) * np.array([np.cos(np.radians(x[1])), 1.0])
        return self.scale * turns, lambda factors: -per_degree * (headings @ factors)

    def check_site(self, site: Floats) -> None:
        if abs(site[1]) > 90:
            raise InputError(f"at is longitude,latitude, and the latitude {site[1]:g} is outside ±90")

    def check_relaxable(self, *ways: str) -> None:
        advice = ", or ".join([*ways, "metric planar"])
        raise InputError(f"great-circle distances have no relaxation; use {advice}")

    def favourite(self, embedded: Floats, optima: Floats) -> int:
        """Range and envy are the same at the antipode, where nobody is looking for the answer."""
        return int(self.distances(embedded, optima).sum(axis=1).argmin())

    def box(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        # A range of longitudes runs eastward, so 170:-170 crosses the date line.
        upper = upper + [360 * (lower[0] > upper[0]), 0]
        if not (np.abs([lower[1], upper[1]]) <= 90).all() or not upper[0] - lower[0] <= 360:
            raise InputError("bounds on the sphere are west:east,south:north, with latitudes within ±90")
        return lower, upper

    def enclosing(self, points: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Over the shortest range of longitudes."""
        turned = np.sort(points[:, 0] % 360)
        gaps = np.diff(turned, append=turned[0] + 360)
        if 360 - (upper[0] - lower[0]) >= gaps.max() - 1e-9:
            return lower, upper
        west = turned[(gaps.argmax() + 1) % len(gaps)]
        return np.array([west, lower[1]]), np.array([west + 360 - gaps.max(), upper[1]])

    def standard(self, position: Floats) -> Floats:
        """The longitude is in (-180, 180]; a hair east of the date line counts as on it."""
        lon = position[0] if -180 < position[0] <= 180 else 180 - (180 - position[0]) % 360
        return np.array([180.0 if lon < -180 + 1e-11 else lon, position[1]])

    def beside(self, places: Floats, lower: Floats) -> Floats:
        turns = np.nan_to_num(np.ceil((lower[0] - places[..., :1]) / 360), neginf=0)
        return places + turns * [360, 0]

    def described(self, dimension: int) -> str:
        return f"on the sphere, distances in{self.unit}"

    def labelled(self, axes: list[str], values: list[str]) -> str:
        return f"lat {values[1]}, lon {values[0]}"


@dataclass(frozen=True)
class GlobeInMiles(Globe):
    scale = EARTH_RADIUS_KM / MILE_KM
    stride = Globe.stride / MILE_KM
    resolution = Globe.resolution / MILE_KM
    unit = " mi"

    @property
    def usual(self) -> tuple[Space, float]:
        return Globe(), 1 / MILE_KM
