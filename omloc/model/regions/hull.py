"""The demand points' convex hull, as a limit on the region."""

from fractions import Fraction

import numpy as np
import shapely

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.errors import InputError
from omloc.model.expressions.expression import Expression
from omloc.model.regions.area import Area, polygons_in
from omloc.model.regions.polygons import Polygons
from omloc.model.regions.region import Constraint
from omloc.model.spaces.space import Space

NAME = "the points' hull"
_MOST_FACETS = 1000
_MOST_DIMENSIONS = 4


def hull_limits(points: Floats, space: Space) -> tuple[tuple[Constraint, ...], tuple[Polygons, ...]]:
    """A polygon where the hull is one, and otherwise linear constraints."""
    if points.shape[1] == 2:
        hull = shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]])))
        if len(parts := polygons_in(hull)):
            return (), (Polygons.within(Area(NAME, parts), space),)
        points = shapely.get_coordinates(hull)
    return _segment(points) if points.shape[1] <= 2 else _facets(points), ()


def _side(normal: list[Fraction], offset: Fraction, equality: bool = False) -> Constraint:
    terms = tuple((j, -value) for j, value in enumerate(normal) if value)
    return Constraint(Expression(offset, terms), equality, f"within {NAME}")


def _segment(points: Floats) -> tuple[Constraint, ...]:
    sides = []
    for axis, column in zip(np.eye(points.shape[1], dtype=int), points.T, strict=True):
        sides += [_side([*map(Fraction, (s * axis).tolist())], Fraction((s * column).max())) for s in (1, -1)]
    if points.shape == (2, 2):
        a, b, c, d = map(Fraction, points.ravel().tolist())
        sides.append(_side([d - b, a - c], a * d - b * c, equality=True))
    return tuple(sides)


def _facets(points: Floats) -> tuple[Constraint, ...]:
    from scipy.spatial import ConvexHull, QhullError

    if points.shape[1] > _MOST_DIMENSIONS:
        raise InputError(f"within hull takes at most {_MOST_DIMENSIONS} coordinates; give bounds")
    try:
        hull = ConvexHull(points - points[0])
    except QhullError:
        raise InputError("the points' hull is flat; leave out a coordinate, or give bounds") from None
    if len(normals := np.unique(hull.equations[:, :-1], axis=0)) > _MOST_FACETS:
        raise InputError(f"the points' hull has more than the limit of {_MOST_FACETS} faces; give bounds")
    corners = points[hull.vertices]
    offsets = (corners @ normals.T + ROUNDING * np.abs(corners) @ np.abs(normals.T)).max(axis=0)
    return tuple(_side([*map(Fraction, n)], Fraction(h)) for n, h in zip(normals, offsets, strict=True))
