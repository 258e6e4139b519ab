"""From the options that limit where a facility may go, to a region."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError, quoted, unknown_name
from omloc.model.expressions.expression import Expression
from omloc.model.expressions.parser import coordinate_names, parse_relation
from omloc.model.numbers import exact, items, real
from omloc.model.regions.area import HULL, Area
from omloc.model.regions.circles import Circle
from omloc.model.regions.fence import Fence
from omloc.model.regions.region import Constraint, Region
from omloc.model.settings import Settings
from omloc.model.spaces.space import Space

MOST_CONSTRAINTS = 1000
_SIDES = {"ball": "within {} of {}", "forbidden": "at least {} from {}"}


def build_region(settings: Settings, dimension: int, space: Space, points: Floats | None = None) -> Region:
    """`points` (n, d) are needed for their hull alone."""
    points = np.zeros((0, dimension)) if points is None else points
    texts = entries(settings.constraint)
    balls = [(shape, kind) for kind in _SIDES for shape in entries(getattr(settings, kind))]
    halfspaces = entries(settings.halfspace)
    if len(texts) + len(balls) + len(halfspaces) > MOST_CONSTRAINTS:
        raise InputError(f"a region may have at most {MOST_CONSTRAINTS} constraints")
    circles: tuple[Fence, ...] = ()
    if not space.affine:
        if texts or halfspaces:
            raise InputError(
                "on the sphere a region takes no constraints; give bounds, ball, forbidden or polygons, "
                "or use metric planar"
            )
        circles, balls = tuple(_circle(shape, kind, space) for shape, kind in balls), []
    names = coordinate_names(dimension)
    constraints = (
        *(Constraint(*parse_relation(str(text), names), str(text)) for text in texts),
        *(_ball(shape, dimension, kind) for shape, kind in balls),
        *(_halfspace(shape, dimension) for shape in halfspaces),
    )
    sides, fences = _polygons(sources(settings.within), sources(settings.avoid), points, space)
    box = np.full(dimension, -np.inf), np.full(dimension, np.inf)
    if settings.bounds is not None:
        box = _box(settings.bounds, dimension, space)
    return Region(*box, constraints + sides, fences=fences + circles)


def _polygons(
    within: list[Any], avoid: list[Any], points: Floats, space: Space
) -> tuple[tuple[Constraint, ...], tuple[Fence, ...]]:
    if not within and not avoid:
        return (), ()
    from omloc.model.regions import globe_hull, hull
    from omloc.model.regions.polygons import Polygons

    areas = [entry for entry in within if entry != HULL]
    assert all(isinstance(area, Area) for area in areas + avoid), "files are read before a problem is built"
    if (areas or avoid) and points.shape[1] != 2:
        raise InputError(
            f"polygons need two coordinates, and there are {points.shape[1]}; choose two with coords"
        )
    if HULL in within and not len(points):
        raise InputError("within hull needs demand points")
    hull_limits = hull.hull_limits if space.affine else globe_hull.hull_limits
    sides, fences = hull_limits(points, space) if HULL in within else ((), ())
    fences += tuple(Polygons.within(area, space) for area in areas)
    return sides, fences + ((Polygons.avoiding(avoid, space),) if avoid else ())


def entries(value: Any) -> list[Any]:
    """An option that may be given once or as a list."""
    if value is None:
        return []
    return [value] if isinstance(value, str) else items(value)


def sources(value: Any) -> list[Any]:
    """The entries of `within` or `avoid`. A geometry or a frame is one, though it could be iterated."""
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def _box(bounds: Any, dimension: int, space: Space) -> tuple[Floats, Floats]:
    ranges = [entry.split(":") if isinstance(entry, str) else items(entry) for entry in items(bounds)]
    if any(len(pair) != 2 for pair in ranges):
        raise InputError(f"bounds must be one lo:hi range per coordinate, not {quoted(bounds)}")
    if len(ranges) != dimension:
        raise InputError(f"bounds has {len(ranges)} ranges, but there are {dimension} coordinates")
    lower = np.array([_end(low, -np.inf) for low, _ in ranges])
    upper = np.array([_end(high, np.inf) for _, high in ranges])
    lower, upper = space.box(lower, upper)
    for j in np.flatnonzero(lower > upper):
        raise InputError(f"bounds of coordinate {j + 1} are reversed: {lower[j]:g} is above {upper[j]:g}")
    return lower, upper


def _end(value: object, infinite: float) -> float:
    if value is None or str(value).strip().lstrip("+").replace(".", "") in ("", str(infinite)):
        return infinite
    return real(value, "each end of bounds")


def _fields(
    shape: Any, kind: str, vector: str, scalar: str, dimension: int
) -> tuple[list[Fraction], Fraction]:
    if not isinstance(shape, Mapping):
        raise InputError(f"each {kind} needs the keys {vector} and {scalar}, not {quoted(shape)}")
    given = {str(key).lower().replace("centre", "center"): value for key, value in shape.items()}
    for key in given.keys() - {vector, scalar}:
        raise unknown_name(f"key of {kind}", key, (vector, scalar))
    if len(given) != 2:
        raise InputError(f"each {kind} needs both {vector} and {scalar}")
    values = [exact(value, f"{vector} of {kind}") for value in items(given[vector])]
    if len(values) != dimension:
        raise InputError(
            f"{vector} of {kind} has {len(values)} values, but there are {dimension} coordinates"
        )
    return values, exact(given[scalar], f"{scalar} of {kind}")


def _listed(values: list[Fraction]) -> str:
    return ", ".join(f"{float(value):g}" for value in values)


def _centre_and_radius(shape: Any, dimension: int, kind: str) -> tuple[list[Fraction], Fraction]:
    centre, radius = _fields(shape, kind, "center", "radius", dimension)
    if radius < 0:
        raise InputError(f"radius of {kind} must not be negative")
    return centre, radius


def _circle(shape: Any, kind: str, space: Space) -> Circle:
    centre, radius = _centre_and_radius(shape, 2, kind)
    lon, lat = map(float, centre)
    if abs(lat) > 90 or abs(lon) > 360:
        raise InputError(f"center of {kind} is longitude, latitude, and ({_listed(centre)}) is no such place")
    words = _SIDES[kind].format(f"{float(radius):g}{space.unit}", f"lat {lat:g}, lon {lon:g}")
    return Circle(np.array([lon, lat]), float(radius) / space.scale, kind == "ball", words)


def _ball(shape: Any, dimension: int, kind: str) -> Constraint:
    centre, radius = _centre_and_radius(shape, dimension, kind)
    squares = ((Expression.of(j) - Expression(c)) ** 2 for j, c in enumerate(centre))
    inside = Expression(radius**2) - Expression.total(squares)
    text = _SIDES[kind].format(f"{float(radius):g}", f"({_listed(centre)})")
    return Constraint(inside if kind == "ball" else -inside, False, text)


def _halfspace(shape: Any, dimension: int) -> Constraint:
    normal, offset = _fields(shape, "halfspace", "normal", "offset", dimension)
    slack = Expression(offset, tuple((j, -value) for j, value in enumerate(normal) if value))
    return Constraint(slack, False, f"({_listed(normal)}) . x <= {float(offset):g}")
