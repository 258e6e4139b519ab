"""Reference systems, and moving points and polygons between them. Longitude or easting comes first."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError, quoted

DEGREES = "EPSG:4326"
_PLAIN_DEGREES = re.compile(r"(urn:ogc:def:crs:)?(EPSG:[:\d.]*\b4326|OGC:[:\d.]*CRS:?84|CRS:?84)", re.I)
_STEP_METRES = 1000
_MOST_ADDED_VERTICES = 200_000
_METRES_PER_DEGREE = 111_195


def from_extra(module: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"{purpose} needs the extra omloc[gis]; run: pip install pyogrio pyproj") from None


def standard_name(name: str) -> str:
    """One name for plain longitude and latitude, which need no library."""
    return DEGREES if _PLAIN_DEGREES.fullmatch(name.strip()) else name


def fit_degrees(positions: Floats) -> bool:
    return bool((np.abs(positions) <= [360, 90]).all())


@lru_cache(maxsize=16)
def system(name: str) -> Any:
    pyproj = from_extra("pyproj", f"the reference system {quoted(name)}")
    try:
        return pyproj.CRS.from_user_input(name).to_2d()
    except pyproj.exceptions.CRSError:
        raise InputError(f"the reference system {quoted(name)} is not known") from None


def title(name: str) -> str:
    return "longitude and latitude" if name == DEGREES else quoted(system(name).name)


def is_in_degrees(name: str) -> bool:
    """Longitude from Greenwich and latitude, on whichever datum."""
    if name == DEGREES:
        return True
    known = system(name)
    return known.is_geographic and not known.prime_meridian.longitude and _unit_size(name) > 1.1e5


def _unit_size(name: str) -> float:
    """About how many metres one unit of a coordinate is."""
    factor = float(system(name).axis_info[0].unit_conversion_factor)
    return np.degrees(factor) * _METRES_PER_DEGREE if system(name).is_geographic else factor


def are_same(first: str, second: str) -> bool:
    return first == second or system(first).equals(system(second), ignore_axis_order=True)


@contextmanager
def _offline() -> Iterator[Any]:
    """PROJ would fetch datum grids if the environment let it."""
    pyproj = from_extra("pyproj", "changing the reference system")
    before = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield pyproj
    finally:
        pyproj.network.set_network_enabled(before)


def moved(positions: Floats, source: str, target: str) -> Floats:
    """(m, 2) -> (m, 2). A projection gives nonsense far from its home, which the way back shows."""
    with _offline() as pyproj:
        try:
            way = pyproj.Transformer.from_crs(system(source), system(target), always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"no way is known from {title(source)} to {title(target)}") from None
        found = np.column_stack(way.transform(*positions.T))
        back = np.column_stack(way.transform(*found.T, direction="INVERSE"))
    with np.errstate(invalid="ignore"):
        misses = back - positions
        if is_in_degrees(source):
            misses[:, 0] = ((misses[:, 0] + 180) % 360 - 180) * np.cos(np.radians(positions[:, 1]))
        lost = ~(np.abs(misses).max(axis=1) * _unit_size(source) < _STEP_METRES)
    for x, y in positions[lost & np.isfinite(positions).all(axis=1)][:1]:
        raise InputError(
            f"({x:.10g}, {y:.10g}) cannot be brought from {title(source)} to {title(target)}; "
            "check the reference system, or cut the data down to where both hold"
        )
    return found


def moved_polygons(parts: Any, source: str, target: str) -> Any:
    """Edges are straight in their own system only, so long ones get vertices between their ends."""
    import shapely

    from omloc.model.regions.rings import unrolled

    step = max(_STEP_METRES / _unit_size(source), shapely.length(parts).sum() / _MOST_ADDED_VERTICES)
    parts = shapely.transform(shapely.segmentize(parts, step), lambda xy: moved(xy, source, target))
    if is_in_degrees(target):
        west, _, east, _ = shapely.bounds(parts).T
        for i in np.flatnonzero(east - west > 180):
            shell, *holes = (
                shapely.Polygon(unrolled(np.array(r.coords))) for r in shapely.get_rings(parts[i])
            )
            holes = [
                shapely.transform(h, np.array([turn, 0]).__add__) for h in holes for turn in (-360, 0, 360)
            ]
            whole, cut = (shapely.make_valid(shapes, method="structure") for shapes in (shell, holes))
            parts[i] = whole.difference(shapely.union_all(cut)) if holes else whole
    return parts


def stretch(positions: Floats, name: str) -> float:
    """The factor, farthest from 1, by which a projection changes short distances at these positions."""
    if not system(name).is_projected or system(name).geodetic_crs is None:
        return 1.0
    step = 10 / _unit_size(name)
    try:
        here, *others = (moved(positions + way, name, DEGREES) for way in ([0, 0], [step, 0], [0, step]))
    except InputError:
        return 1.0
    factors = 10 / np.concatenate([system(DEGREES).get_geod().inv(*here.T, *end.T)[2] for end in others])
    return float(factors[np.abs(np.log(factors)).argmax()])
