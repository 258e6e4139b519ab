"""The demand points' convex hull on the globe, whose sides are great circles."""

import numpy as np
import shapely

from omloc.model.arrays import Floats
from omloc.model.errors import InputError
from omloc.model.regions.area import Area, polygons_in
from omloc.model.regions.hull import NAME
from omloc.model.regions.polygons import Polygons
from omloc.model.regions.region import Constraint
from omloc.model.regions.rings import unrolled
from omloc.model.spaces.globe import angles, positions, unit_vectors
from omloc.model.spaces.space import Space

_STEP = np.radians(0.02)
"""Between these vertices, a straight edge leaves its great circle by 0.1 m at latitude 45."""


def hull_limits(points: Floats, space: Space) -> tuple[tuple[Constraint, ...], tuple[Polygons, ...]]:
    if not len(parts := _parts(points)):
        raise InputError(
            "the points lie on one great circle, so their hull has no area; leave out within hull"
        )
    return (), (Polygons.within(Area(NAME, parts), space),)


def _parts(points: Floats) -> np.ndarray:
    """The hull's polygons, if any. Seen from the globe's centre, great circles are straight."""
    vectors = unit_vectors(points)
    middle = _hemisphere(vectors)
    flat = vectors @ np.linalg.svd(middle[None])[2][1:].T / (vectors @ middle)[:, None]
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([flat, flat[:1]])))
    if hull.area <= 1e-12 * hull.length**2:
        return polygons_in([])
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
