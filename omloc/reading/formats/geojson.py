"""GeoJSON's features as points. Polygons count at their centroids."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from omloc.model.errors import InputError, quoted
from omloc.reading.geography.located import located
from omloc.reading.geography.systems import standard_name
from omloc.reading.tables.numerals import as_cell
from omloc.reading.tables.reference_systems import is_geographic
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table

_SHAPES = ("polygon", "multipolygon", "linestring", "multilinestring")
AT_CENTROIDS = "polygons count as points at their centroids"
SHARED_PROPERTIES = "each point of a MultiPoint has all the feature's properties, its weight too"
NO_LINES = (
    "its geometry is a line; only points and polygons are read, so export points, for example with QGIS"
)


class _NoPosition(Exception):
    """A feature's own flaw, which leaves the others usable."""


def _kind(item: Any) -> str:
    return str(item.get("type")).strip().lower() if isinstance(item, dict) else ""


def is_geojson(data: Any) -> bool:
    if isinstance(data, list):
        return bool(data) and _kind(data[0]) == "feature"
    kinds = ("featurecollection", "feature", "geometrycollection", "point", "multipoint", *_SHAPES)
    return _kind(data) in kinds and (_kind(data) in kinds[:3] or "coordinates" in data)


def features_of(data: Any, label: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each feature's geometry and properties."""
    features = data if isinstance(data, list) else [data]
    if _kind(data) == "featurecollection":
        features = data.get("features")
    if not isinstance(features, list | tuple):
        raise InputError(f"{label}: a FeatureCollection needs a list of features")
    for feature in features:
        is_feature = _kind(feature) == "feature" or (isinstance(feature, dict) and "geometry" in feature)
        properties = feature.get("properties") if is_feature else None
        named = dict(properties) if isinstance(properties, dict) else {}
        if is_feature and "id" in feature:
            named.setdefault("id", feature["id"])
        yield feature.get("geometry") if is_feature else feature, named


def system_of(data: Any) -> str | None:
    """Before RFC 7946 a file could name its reference system, and GIS programs still do."""
    crs = data.get("crs") if isinstance(data, dict) else None
    facts = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(facts, dict):
        crs = facts.get("name") or f"EPSG:{str(facts.get('code')).removesuffix('.0')}"
    return None if crs is None else standard_name(str(crs).removesuffix(".0"))


def table_of_features(data: Any, origin: Origin, on_globe: bool | None) -> Table:
    records, positions, flaws, system = [], [], {}, system_of(data)
    in_degrees = system is None or is_geographic(system, True)
    for i, (geometry, named) in enumerate(features_of(data, origin.label), 1):
        try:
            found = list(_positions(geometry, in_degrees, origin))
        except _NoPosition as flaw:
            found, flaws[i] = [[]], str(flaw)
        if len(found) > 1 and named:
            origin.note(SHARED_PROPERTIES)
        records += [(i, named)] * len(found)
        positions += found
    axes, system = _axes(system, positions, on_globe, origin)
    axes += ("altitude",) * any(len(position) > 2 for position in positions)
    table = Table.of_records(origin, records)
    rows: list[Row] = [
        (i, [*map(as_cell, [*position, None, None, None][: len(axes)]), *cells])
        for position, (i, cells) in zip(positions, [*table.sample, *table.rest], strict=True)
    ]
    table = Table.of_rows(origin, (*axes, *(table.header or ())), rows)
    return replace(table, axes=(0, 1), flaws=flaws, system=system)


def _axes(
    system: str | None, positions: list[list[Any]], on_globe: bool | None, origin: Origin
) -> tuple[tuple[str, ...], str | None]:
    """The axes' names and their system. The positions are moved into it."""
    pairs = [p[:2] for p in positions[:SAMPLE_ROWS] if p and all(isinstance(value, float) for value in p[:2])]
    fit_degrees = not any(360 < abs(x) < math.inf or 90 < abs(y) < math.inf for x, y in pairs)
    if system is None or is_geographic(system, fit_degrees):
        return ("lon", "lat"), system
    usable = [p for p in positions if p and all(isinstance(value, float) for value in p[:2])]
    try:
        axes, moved, system = located(
            np.array([p[:2] for p in usable]).reshape(-1, 2), system, on_globe, origin
        )
    except InputError:
        if on_globe:
            raise
        origin.note(
            "its crs is not known as longitude and latitude, so distances are planar, in its own unit"
        )
        return ("x", "y"), system
    for position, place in zip(usable, moved.tolist(), strict=True):
        position[:2] = place
    return axes, system


def _centroid(geometry: Any, in_degrees: bool, origin: Origin) -> list[Any]:
    from omloc.reading.geography.geometries import centroid, shape_of

    try:
        position = list(centroid(shape_of(geometry), in_degrees))
    except InputError as error:
        raise _NoPosition(str(error)) from None
    origin.note(AT_CENTROIDS)
    return position


def _positions(geometry: Any, in_degrees: bool, origin: Origin, nested: bool = False) -> Iterator[list[Any]]:
    kind = _kind(geometry)
    if kind == "geometrycollection" and not nested and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"] or [None]:
            yield from _positions(part, in_degrees, origin, nested=True)
        return
    if not kind:
        raise _NoPosition("it has no geometry")
    if kind in _SHAPES[:2]:
        yield _centroid(geometry, in_degrees, origin)
        return
    if kind not in ("point", "multipoint"):
        other = f"its geometry is {quoted(geometry.get('type'))}; only points and polygons are read"
        raise _NoPosition(NO_LINES if kind in _SHAPES else other)
    coordinates = geometry.get("coordinates")
    several = kind == "multipoint" and isinstance(coordinates, list) and coordinates
    for position in coordinates if several else [coordinates]:
        if not isinstance(position, list) or len(position) < 2:
            raise _NoPosition(f"coordinates must be [longitude, latitude], not {quoted(position)}")
        yield position
