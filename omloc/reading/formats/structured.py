"""Points in nested data: GeoJSON, plain JSON, and the rows typed into a spec."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from omloc.model.errors import InputError, quoted
from omloc.reading.decoding import text_encoding, whole_text
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB, Source, check_size
from omloc.reading.tables.numerals import as_cell, is_gap, is_number
from omloc.reading.tables.table import MOST_CELLS, SAMPLE_ROWS, Origin, Row, Table

MOST_JSON_BYTES = 256 * MIB
_LON_LAT_CRS = re.compile(r"CRS:?84|\b(4326|4269|4258)\b")


def read(source: Source, options: ReadOptions) -> Table:
    check_size(source.label, source.size, MOST_JSON_BYTES)
    text, label = whole_text(source, text_encoding(source, options.encoding)), source.label
    try:
        # A code fence or a comment line comes along when the text is copied from a page.
        data = json.loads(re.sub(r"(?m)^(```|//).*", "", text), parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"{label}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{label} is nested too deeply") from None
    if isinstance(data, list) and not (data and _kind(data[0]) == "feature"):
        return table_of_rows(data, Origin(label, "point"))
    return _geojson(data, Origin(label, "feature"))


def table_of_rows(points: Sequence[Any], origin: Origin) -> Table:
    """Each point is a list of numbers, one number, or a mapping from column names to values."""
    if all(isinstance(point, Mapping) for point in points):
        return _records([(i, (), point) for i, point in enumerate(points, 1)], (), origin)
    rows: list[Row] = []
    for i, point in enumerate(points, 1):
        if isinstance(point, str):
            point = re.split(r"\s*,\s*|\s+", point.strip())
        if isinstance(point, Mapping) or point == []:
            raise origin.error(i, f"expected a list of numbers, not {quoted(point)}")
        rows.append(
            (i, [as_cell(value) for value in (point if isinstance(point, list | tuple) else [point])])
        )
    header = None
    if len(rows) > 1 and not any(is_number(cell) or is_gap(cell) for cell in rows[0][1]):
        header, rows = tuple(map(str, rows[0][1])), [(i - 1, cells) for i, cells in rows[1:]]
    return Table(origin, header, len(header or rows[0][1]), rows[:SAMPLE_ROWS], rows[SAMPLE_ROWS:])


def _records(
    records: Sequence[tuple[int, Sequence[Any], Mapping[str, Any]]], axes: tuple[str, ...], origin: Origin
) -> Table:
    """Each record is its number, its values under `axes`, and its other values by name."""
    if not records:
        raise InputError(f"{origin.label} has no points")
    keys = list(dict.fromkeys(key for _, _, named in records for key in named))
    if len(keys) * len(records) > MOST_CELLS:
        raise InputError(f"{origin.label} holds more than the limit of {MOST_CELLS:,} values")
    rows: list[Row] = [
        (i, [*map(as_cell, [*position, None][: len(axes)]), *(as_cell(named.get(key)) for key in keys)])
        for i, position, named in records
    ]
    header = (*axes, *map(str, keys))
    fixed = (0, 1) if axes else None
    return Table(origin, header, len(header), rows[:SAMPLE_ROWS], rows[SAMPLE_ROWS:], axes=fixed)


def _kind(item: Any) -> str:
    return str(item.get("type")).strip().lower() if isinstance(item, dict) else ""


def _geojson(data: Any, origin: Origin) -> Table:
    features = data if isinstance(data, list) else [data]
    if _kind(data) == "featurecollection":
        features = data.get("features")
    elif (
        isinstance(data, dict) and _kind(data) != "feature" and not {"coordinates", "geometries"} & set(data)
    ):
        raise InputError(
            f"{origin.label} is not GeoJSON: its type is {quoted(data.get('type'))}, "
            "not FeatureCollection, Feature, Point or MultiPoint"
        )
    if not isinstance(features, list):
        raise InputError(f"{origin.label}: a FeatureCollection needs a list of features")
    records = []
    for i, feature in enumerate(features, 1):
        is_feature = isinstance(feature, dict) and "geometry" in feature
        properties = feature.get("properties") if is_feature else None
        named = dict(properties) if isinstance(properties, dict) else {}
        if is_feature and "id" in feature:
            named.setdefault("id", feature["id"])
        positions = list(_positions(feature["geometry"] if is_feature else feature, i, origin))
        if len(positions) > 1 and named:
            origin.note("each point of a MultiPoint has all the feature's properties, its weight too")
        records += [(i, position, named) for position in positions]
    # Before RFC 7946 a file could name its projection, and GIS programs still do.
    crs = data.get("crs") if isinstance(data, dict) else None
    projected = crs is not None and not _LON_LAT_CRS.search(str(crs))
    if projected:
        origin.note("its crs is not longitude and latitude, so distances are planar, in its own unit")
    axes: tuple[str, ...] = ("x", "y") if projected else ("lon", "lat")
    has_altitude = any(len(position) > 2 for _, position, _ in records)
    return _records(records, axes + ("altitude",) * has_altitude, origin)


def _positions(geometry: Any, feature: int, origin: Origin, nested: bool = False) -> Iterator[list[Any]]:
    kind = _kind(geometry)
    if kind == "geometrycollection" and not nested and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"] or [None]:
            yield from _positions(part, feature, origin, nested=True)
        return
    if kind not in ("point", "multipoint"):
        found = f"its geometry is {quoted(geometry.get('type'))}" if kind else "it has no geometry"
        raise origin.error(feature, f"{found}; only Point and MultiPoint are read")
    coordinates = geometry.get("coordinates")
    several = kind == "multipoint" and isinstance(coordinates, list) and coordinates
    for position in coordinates if several else [coordinates]:
        if not isinstance(position, list) or len(position) < 2:
            raise origin.error(feature, f"coordinates must be [longitude, latitude], not {quoted(position)}")
        yield position
