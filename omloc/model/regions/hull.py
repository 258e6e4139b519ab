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
from omloc.model.regions.rings import unrolled
from omloc.model.spaces.globe import angles, positions, unit_vectors
from omloc.model.spaces.space import Space

NAME = "the points' hull"
_STEP = np.radians(0.02)
"""Between these vertices, a straight edge leaves its great circle by 0.1 m at latitude 45."""
_MOST_FACETS = 1000
_MOST_DIMENSIONS = 4


def hull_limits(points: Floats, space: Space) -> tuple[tuple[Constraint, ...], tuple[Polygons, ...]]:
    """A polygon where the hull is one, and otherwise linear constraints."""
    if not len(points):
        raise InputError("within hull needs demand points")
    if not space.affine:
        return (), (Polygons.within(Area(NAME, _on_globe(points)), space),)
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


def _on_globe(points: Floats) -> np.ndarray:
    """Seen from the globe's centre, great circles are straight."""
    vectors = unit_vectors(points)
    middle = _hemisphere(vectors)
    flat = vectors @ np.linalg.svd(middle[None])[2][1:].T / (vectors @ middle)[:, None]
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([flat, flat[:1]])))
    if hull.area <= 1e-12 * hull.length**2:
        raise InputError(
            "the points lie on one great circle, so their hull has no area; leave out within hull"
        )
    keys = np.ascontiguousarray(flat).view(complex)[:, 0]
    order = np.argsort(keys)
    corners = order[np.searchsorted(keys[order], shapely.get_coordinates(hull).view(complex)[:, 0])]
    ring = []
    for start, end in zip(corners[:-1], corners[1:], strict=True):
        arc = float(angles(vectors[start], vectors[end]))
        steps = np.linspace(0, arc, int(arc / _STEP) + 2)[1:-1, None]
        between = positions(np.sin(arc - steps) * vectors[start] + np.sin(steps) * vectors[end])
        ring += [points[start, None], between]
    polygon = shapely.Polygon(unrolled(np.vstack([*ring, ring[0]])))
    return polygons_in(shapely.make_valid(polygon, method="structure"))


def _hemisphere(vectors: Floats) -> Floats:
    """A direction that is less than a quarter turn from every point."""
    middle = vectors.mean(axis=0)
    if not (vectors @ middle).min() > 1e-3:
        from scipy.optimize import nnls

        # The point of the vectors' hull that is nearest to the centre, up to a factor.
        shares = nnls(np.vstack([vectors.T, np.ones(len(vectors))]), np.array([0.0, 0.0, 0.0, 1.0]))[0]
        middle = shares @ vectors
    if not (vectors @ middle).min() > 1e-12:
        raise InputError(
            "the points lie in no hemisphere, so their hull is everywhere; leave out within hull"
        )
    return middle / np.linalg.norm(middle)
