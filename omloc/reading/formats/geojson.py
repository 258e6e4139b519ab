"""GeoJSON's Point and MultiPoint features."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from omloc.model.errors import InputError, quoted
from omloc.reading.tables.numerals import as_cell
from omloc.reading.tables.reference_systems import is_geographic
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table

_SHAPES = ("polygon", "multipolygon", "linestring", "multilinestring")


class _NoPosition(Exception):
    """A feature's own flaw, which leaves the others usable."""


def _kind(item: Any) -> str:
    return str(item.get("type")).strip().lower() if isinstance(item, dict) else ""


def is_geojson(data: Any) -> bool:
    if isinstance(data, list):
        return bool(data) and _kind(data[0]) == "feature"
    kinds = ("featurecollection", "feature", "geometrycollection", "point", "multipoint", *_SHAPES)
    return _kind(data) in kinds and (_kind(data) in kinds[:3] or "coordinates" in data)


def table_of_features(data: Any, origin: Origin) -> Table:
    features = data if isinstance(data, list) else [data]
    if _kind(data) == "featurecollection":
        features = data.get("features")
    if not isinstance(features, list):
        raise InputError(f"{origin.label}: a FeatureCollection needs a list of features")
    records, positions, flaws = [], [], {}
    for i, feature in enumerate(features, 1):
        is_feature = _kind(feature) == "feature" or (isinstance(feature, dict) and "geometry" in feature)
        properties = feature.get("properties") if is_feature else None
        named = dict(properties) if isinstance(properties, dict) else {}
        if is_feature and "id" in feature:
            named.setdefault("id", feature["id"])
        try:
            found = list(_positions(feature.get("geometry") if is_feature else feature))
        except _NoPosition as flaw:
            found, flaws[i] = [[]], str(flaw)
        if len(found) > 1 and named:
            origin.note("each point of a MultiPoint has all the feature's properties, its weight too")
        records += [(i, named)] * len(found)
        positions += found
    axes = _axes(data.get("crs") if isinstance(data, dict) else None, positions, origin)
    axes += ("altitude",) * any(len(position) > 2 for position in positions)
    table = Table.of_records(origin, records)
    rows: list[Row] = [
        (i, [*map(as_cell, [*position, None, None, None][: len(axes)]), *cells])
        for position, (i, cells) in zip(positions, [*table.sample, *table.rest], strict=True)
    ]
    return replace(Table.of_rows(origin, (*axes, *(table.header or ())), rows), axes=(0, 1), flaws=flaws)


def _axes(crs: Any, positions: list[list[Any]], origin: Origin) -> tuple[str, ...]:
    """Before RFC 7946 a file could name its reference system, and GIS programs still do."""
    pairs = [p[:2] for p in positions[:SAMPLE_ROWS] if p and all(isinstance(value, float) for value in p[:2])]
    fit_degrees = not any(360 < abs(x) < math.inf or 90 < abs(y) < math.inf for x, y in pairs)
    if crs is None or is_geographic(str(crs), fit_degrees):
        return "lon", "lat"
    origin.note("its crs is not known as longitude and latitude, so distances are planar, in its own unit")
    return "x", "y"


def _positions(geometry: Any, nested: bool = False) -> Iterator[list[Any]]:
    kind = _kind(geometry)
    if kind == "geometrycollection" and not nested and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"] or [None]:
            yield from _positions(part, nested=True)
        return
    if not kind:
        raise _NoPosition("it has no geometry")
    if kind not in ("point", "multipoint"):
        raise _NoPosition(
            f"its geometry is {quoted(geometry.get('type'))}; only Point and MultiPoint are read, "
            "so export the centroids, for example with QGIS"
        )
    coordinates = geometry.get("coordinates")
    several = kind == "multipoint" and isinstance(coordinates, list) and coordinates
    for position in coordinates if several else [coordinates]:
        if not isinstance(position, list) or len(position) < 2:
            raise _NoPosition(f"coordinates must be [longitude, latitude], not {quoted(position)}")
        yield position
