"""Shapely geometries from GeoJSON, made valid, and reduced to points."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from omloc.model.demand import LARGEST
from omloc.model.errors import InputError, quoted
from omloc.model.regions.area import polygons_in


def shape_of(geometry: Any) -> Any:
    """The polygons of a GeoJSON geometry, as one MultiPolygon that may be empty or invalid."""
    try:
        return shapely.MultiPolygon([shapely.Polygon(rings[0], rings[1:]) for rings in _polygons(geometry)])
    except (TypeError, ValueError, LookupError, RecursionError, shapely.errors.ShapelyError):
        raise InputError("a polygon needs rings of at least three [longitude, latitude] positions") from None


def _polygons(geometry: Any) -> Iterator[list[np.ndarray]]:
    kind = str(geometry.get("type")).strip().lower() if isinstance(geometry, dict) else ""
    if kind == "geometrycollection":
        for part in geometry["geometries"]:
            yield from _polygons(part)
    elif kind in ("polygon", "multipolygon"):
        for rings in [geometry["coordinates"]] if kind == "polygon" else geometry["coordinates"]:
            if len(rings):
                yield [_ring(ring) for ring in rings]


def _ring(positions: Any) -> np.ndarray:
    ring = np.array([position[:2] for position in positions], dtype=float)
    if not np.isfinite(ring).all() or ring.shape[1] != 2:
        raise ValueError
    return ring


def are_sound(shapes: Any) -> Any:
    """Which geometries are valid polygons or multipolygons as they stand."""
    kinds, types = shapely.get_type_id(shapes), shapely.GeometryType
    sized = (np.abs(shapely.bounds(shapes)) <= LARGEST).all(axis=-1)
    return ((kinds == types.POLYGON) | (kinds == types.MULTIPOLYGON)) & sized & shapely.is_valid(shapes)


def repaired(shape: Any) -> tuple[Any, str | None]:
    """A geometry's polygons, each of them valid, and what was wrong if one was not."""
    parts = shapely.force_2d(polygons_in(shape))
    if not (np.abs(shapely.get_coordinates(parts)) <= LARGEST).all():
        raise InputError(f"a polygon's coordinates must be numbers within ±{LARGEST:g}")
    if (valid := shapely.is_valid(parts)).all():
        return parts, None
    reason, _, place = shapely.is_valid_reason(parts[~valid][0]).partition("[")
    flaw = reason.lower() + (f" at ({', '.join(place.rstrip(']').split()[:2])})" if place else "")
    mended = polygons_in(shapely.make_valid(parts[~valid], method="structure"))
    if not len(mended) and not valid.any():
        raise InputError(f"the polygon has no area: {flaw}")
    return np.concatenate([parts[valid], mended]), flaw


def centroid(shape: Any, in_degrees: bool) -> tuple[float, float]:
    """Of the area, in the file's own coordinates. Parts that the date line has split are joined again."""
    if shapely.get_num_geometries(shape) == 1 and are_sound(shape):
        return shape.centroid.coords[0]
    parts = repaired(shape)[0]
    if not len(parts):
        raise InputError(f"its geometry is {quoted(shape.geom_type)}, and empty")
    in_degrees = in_degrees and bool((np.abs(shapely.total_bounds(parts)) <= 360).all())
    centres, areas = shapely.get_coordinates(shapely.centroid(parts)), shapely.area(parts)
    steps = centres - (first := centres[areas.argmax()])
    if in_degrees:
        steps[:, 0] -= 360 * np.round(steps[:, 0] / 360)
    x, y = first + areas @ steps / max(areas.sum(), 1e-300)
    return float(x), float(y)
