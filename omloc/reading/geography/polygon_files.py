"""The polygons in a file or in an object of the library's user, with their reference system."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from omloc.model.errors import InputError, naming, quoted
from omloc.model.regions.area import MOST_VERTICES, polygons_in
from omloc.reading.decoding import is_binary, text_encoding
from omloc.reading.formats import geojson
from omloc.reading.formats.structured import MOST_JSON_BYTES, json_in
from omloc.reading.geography.geometries import are_sound, repaired, shape_of
from omloc.reading.geography.layers import Layer, read_layers
from omloc.reading.geography.systems import standard_name
from omloc.reading.source import Source, check_size, opened, split_layer
from omloc.reading.tables.table import Origin

_FORMATS = "give GeoJSON, WKT, a shapefile, a GeoPackage or KML"
_WKT = re.compile(r"(?i)(?:MULTI)?POLYGON\s*(?:Z|M|ZM)?\s*\([-+\d\s.,e()]*\)")
_MOST_REPAIR_NOTES = 3


@dataclass(frozen=True, eq=False)
class Drawing:
    """Valid polygons. `system` is None where the source names none; GeoJSON is then `likely_degrees`."""

    name: str
    parts: Any
    system: str | None
    likely_degrees: bool
    notes: tuple[str, ...]


def read_drawing(given: Any) -> Drawing:
    """`given` is a path, FILE:LAYER, GeoJSON as a mapping, or anything with a `__geo_interface__`."""
    if isinstance(given, str | os.PathLike):
        path, layer = split_layer(Path(given))
        if not os.path.isfile(path):
            return _of_file.__wrapped__(path, layer, ())
        stamps = tuple((file, file.stat().st_mtime_ns, file.stat().st_size) for file in _family(path))
        return _of_file(path, layer, stamps)
    name, data = "the given polygons", getattr(given, "__geo_interface__", given)
    if not isinstance(data, Mapping):
        raise InputError(f"polygons are a file, a Shapely geometry or GeoJSON, not {quoted(given)}")
    system = getattr(given, "crs", None)
    shapes, named = _of_geojson(dict(data), name)
    return _drawing(name, name, shapes, standard_name(str(system)) if system else named, False)


def _family(path: Path) -> list[Path]:
    return [file.absolute() for file in (path, path.with_suffix(".prj")) if file.exists()]


@lru_cache(maxsize=8)
def _of_file(path: Path, wanted: str | None, stamps: tuple[Any, ...]) -> Drawing:
    """Kept while the file is unchanged, since each job of a batch asks for it."""
    name = path.name + (f":{wanted}" if wanted else "")
    with opened(path) as source:
        if (layers := _layers(source, wanted)) is None:
            if wanted is not None:
                raise InputError(f"{source.label} has no layers, so none is called {quoted(wanted)}")
            return _drawing(name, source.label, *_of_text(source))
    layers = [layer for layer in layers if len(polygons_in(layer.shapes))]
    if len(layers) > 1:
        listed = ", ".join(quoted(layer.name) for layer in layers[:8])
        raise InputError(f"{path} has polygons in the layers {listed}; choose one as {path}:{layers[0].name}")
    shapes, system = (layers[0].shapes, layers[0].system) if layers else ([], None)
    return _drawing(name, str(path), shapes, system, False)


def _layers(source: Source, wanted: str | None) -> list[Layer] | None:
    try:
        return read_layers(source, wanted)
    except InputError as error:
        if "--encoding" not in str(error):
            raise
    # The attributes are not used, so any code page that takes all bytes will do.
    return read_layers(source, wanted, "iso-8859-1")


def _of_text(source: Source) -> tuple[Any, str | None, bool]:
    check_size(source.label, source.size, MOST_JSON_BYTES)
    encoding = text_encoding(source, None)
    if is_binary(source.head(1024).decode(encoding, "ignore")):
        raise InputError(f"{source.label} holds no polygons; {_FORMATS}")
    text = source.path.read_text(encoding, "replace")  # Only the numbers count.
    try:
        if re.match(r"\s*(```\w*\s*|//.*\s*)?[{\[]", text):
            return *_of_geojson(json_in(text), source.label), True
        with np.errstate(all="ignore"):
            shapes = [shapely.from_wkt(found, on_invalid="fix") for found in _WKT.findall(text)]
    except json.JSONDecodeError as error:
        raise InputError(f"{source.label}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source.label} is nested too deeply") from None
    if len(shapes) != len(re.findall(r"(?i)POLYGON\s*[ZM]*\s*\(", text)) or None in shapes:
        raise InputError(f"{source.label} has a polygon that is not valid WKT")
    code = re.search(r"(?i)SRID=(\d+);", text)
    return shapes, f"EPSG:{code[1]}" if code else None, False


def _of_geojson(data: Any, label: str) -> tuple[list[Any], str | None]:
    if not geojson.is_geojson(data):
        raise InputError(f"{label} is not GeoJSON; {_FORMATS}")
    shapes = []
    for i, (geometry, _) in enumerate(geojson.features_of(data, label), 1):
        with naming(f"{label}, feature {i}"):
            shapes.append(shape_of(geometry))
    return shapes, geojson.system_of(data)


def _drawing(name: str, label: str, shapes: Any, system: str | None, likely_degrees: bool) -> Drawing:
    shapes, origin = np.array(shapes, dtype=object), Origin(label, "feature")
    if (count := int(shapely.get_num_coordinates(shapes).sum())) > MOST_VERTICES:
        raise InputError(f"{label} has {count:,} vertices, above the limit of {MOST_VERTICES:,}; simplify it")
    sound = are_sound(shapes)
    parts, others, mended = [shapely.force_2d(polygons_in(shapes[sound]))], [], []
    for i in (np.flatnonzero(~sound) + 1).tolist():
        with naming(f"{label}, feature {i}"):
            found, flaw = repaired(shapes[i - 1])
        parts.append(found)
        others += [i] * (not len(found))
        mended += [i] * (flaw is not None)
        if flaw and len(mended) <= _MOST_REPAIR_NOTES:
            origin.note(f"the polygon is invalid ({flaw}); it is repaired to the area that it encloses", i)
    if len(others) == len(shapes):
        raise InputError(f"{label} holds no polygons; {_FORMATS}, with areas and not their outlines")
    if mended[_MOST_REPAIR_NOTES:]:
        origin.note(f"also repaired: {origin.listed(mended[_MOST_REPAIR_NOTES:])}")
    if others:
        origin.note(f"left out, for holding no polygon: {origin.listed(others)}")
    return Drawing(name, np.concatenate(parts), system, likely_degrees, tuple(origin.notes))
