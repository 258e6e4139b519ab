"""The layers of a Shapefile, GeoPackage, KML or GPX file, read by GDAL.

GDAL also opens addresses, and files that point to addresses. So it sees only a copy under a plain name,
whose first bytes no other driver of it would claim.
"""

import os
import re
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.reading.columns.column_names import folded
from omloc.reading.decoding import text_encoding, whole_text
from omloc.reading.geography.systems import from_extra, standard_name
from omloc.reading.source import MIB, MOST_BYTES, Source, check_size

_KINDS = {"shp": "a shapefile", "gpkg": "a GeoPackage", "kml": "a KML file", "gpx": "a GPX file"}
_MARKS = {"shp": b"\0\0\x27\x0a", "gpkg": b"SQLite format 3\0"}
_COMPANIONS = {"shp": (".shx", ".dbf", ".prj", ".cpg"), "gpkg": (".gpkg-wal",)}
_ROOT = re.compile(
    r"(?s)\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^<>]*>)\s*)*+(<(?:\w+:)?(kml|gpx)\b[^<>]*>)"
)
_MOST_XML_BYTES = 256 * MIB
_BEYOND_DETECTION = 2**16
_GPX_LAYERS = ("waypoints", "route_points", "track_points")
_STYLE_FIELDS = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "snippet"}


@dataclass(frozen=True, eq=False)
class Layer:
    """`shapes` (m,) are Shapely geometries or None, and each of `fields` is (m,)."""

    name: str
    shapes: Any
    fields: dict[str, np.ndarray]
    system: str | None


def read_layers(source: Source, wanted: str | None, encoding: str | None = None) -> list[Layer] | None:
    """Those that hold features, or the `wanted` one. None if this is no GIS file."""
    layers: list[Layer] = []
    with tempfile.TemporaryDirectory(prefix="omloc-") as folder:
        if not (files := list(_copies(source, Path(folder), encoding))):
            return None
        for name, path in files:
            kind = path.suffix[1:]
            pyogrio = from_extra("pyogrio", f"{source.label} is {_KINDS[kind]}, which")
            with _as_input_error(source.label, path):
                names = [layer for layer, shape in pyogrio.list_layers(path) if shape]
                for layer in (layer for layer in names if kind != "gpx" or layer in _GPX_LAYERS):
                    found = _layer(pyogrio, path, layer, encoding if kind == "shp" else None)
                    layers.append(Layer(name if kind == "shp" else layer, *found))
    if wanted is not None:
        if not (chosen := [layer for layer in layers if folded(layer.name) == folded(wanted)]):
            raise InputError(f"{source.label}: {unknown_name('layer', wanted, [la.name for la in layers])}")
        layers = chosen
    layers = [layer for layer in layers if len(layer.shapes)]
    kinds = {path.suffix for _, path in files}
    if kinds == {".kml"} and len(layers) > 1:
        return [_joined(layers)]
    return layers[:1] if kinds == {".gpx"} else layers


@contextmanager
def _as_input_error(label: str, copy: Path) -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import ShapelyError

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except UnicodeDecodeError:
        raise InputError(f"{label} has text in another code page; name it with --encoding") from None
    except (DataSourceError, DataLayerError, ShapelyError, LookupError, ValueError) as error:
        cause = re.sub(r"(?s)[.; ]*It might help.*", "", str(error)).replace(str(copy), label)
        raise InputError(
            f"{label} is {_KINDS[copy.suffix[1:]]} that cannot be read: {quoted(cause, 150)}"
        ) from None


def _layer(
    pyogrio: Any, path: Path, name: str, encoding: str | None
) -> tuple[Any, dict[str, Any], str | None]:
    import shapely

    facts, _, shapes, columns = pyogrio.raw.read(path, layer=name, encoding=encoding, datetime_as_string=True)
    fields = dict(zip(facts["fields"], columns, strict=True))
    if path.suffix in (".kml", ".gpx"):
        fields = {
            key: column for key, column in fields.items() if key not in _STYLE_FIELDS and _is_used(column)
        }
    stated = facts["crs"] and "Undefined" not in facts["crs"][:40]
    return shapely.from_wkb(shapes, on_invalid="fix"), fields, standard_name(facts["crs"]) if stated else None


def _is_used(column: np.ndarray) -> bool:
    return any(value is not None and value == value and value != "" for value in column.tolist())


def _joined(layers: list[Layer]) -> Layer:
    """The folders of a KML file are one set of places."""
    fields = {
        key: np.concatenate([layer.fields.get(key, np.full(len(layer.shapes), None)) for layer in layers])
        for key in dict.fromkeys(key for layer in layers for key in layer.fields)
    }
    fields.setdefault("folder", np.concatenate([np.full(len(la.shapes), la.name, object) for la in layers]))
    return Layer("all folders", np.concatenate([layer.shapes for layer in layers]), fields, layers[0].system)


def _copies(source: Source, folder: Path, encoding: str | None) -> Iterator[tuple[str, Path]]:
    """Each data set in the source: its name, and its copy in `folder`."""
    start, copy = source.head(8192), folder / "data"
    if start.startswith(b"PK\x03\x04"):
        for member in _unzipped(source, folder):
            label = f"{source.label}: {member.name}"
            yield from _copies(
                Source(member, label, source.stack), Path(tempfile.mkdtemp(dir=folder)), encoding
            )
    elif kind := next((kind for kind, mark in _MARKS.items() if start.startswith(mark)), None):
        stem = source.path.stem.lower()
        beside = {name.lower(): source.path.with_name(name) for name in os.listdir(source.path.parent)}
        if kind == "shp" and f"{stem}.shx" not in beside:
            raise InputError(
                f"{source.label} is a shapefile without its .shx file beside it; zip them together"
            )
        shutil.copyfile(
            beside.get(f"{stem}.shp", source.path) if kind == "shp" else source.path, f"{copy}.{kind}"
        )
        for suffix in (suffix for suffix in _COMPANIONS[kind] if stem + suffix in beside):
            shutil.copyfile(beside[stem + suffix], f"{copy}{suffix}")
        with open(f"{copy}.{kind}", "rb") as file:
            if file.read(len(_MARKS[kind])) != _MARKS[kind]:
                raise InputError(f"{source.label} belongs to a damaged shapefile")
        yield source.path.stem, copy.with_suffix(f".{kind}")
    elif re.search(rb"<(\w+:)?(kml|gpx)\b", start.replace(b"\0", b"")):
        check_size(source.label, source.size, _MOST_XML_BYTES)
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([-\w]+)", start, re.I)
        text = whole_text(
            source, text_encoding(source, encoding or (declared[1].decode() if declared else None))
        )
        if root := _ROOT.match(text):
            head = f'<?xml version="1.0" encoding="UTF-8"?>{root[1]}{" " * _BEYOND_DETECTION}'
            copy.with_suffix(f".{root[2]}").write_text(head + text[root.end() :], "utf-8")
            yield source.path.stem, copy.with_suffix(f".{root[2]}")


def _unzipped(source: Source, folder: Path) -> list[Path]:
    """The GIS files of an archive, unpacked with their companions under names that cannot leave `folder`."""
    main = tuple(f".{kind}" for kind in _KINDS)
    try:
        if not zipfile.is_zipfile(source.path):
            return []
        with zipfile.ZipFile(source.path) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(main + _COMPANIONS["shp"])
                and "__MACOSX" not in member.filename
            ]
            check_size(source.label, sum(member.file_size for member in members), MOST_BYTES, source.size)
            places: dict[PurePosixPath, Path] = {}
            found = []
            for member in members:
                name = PurePosixPath(member.filename.replace("\\", "/"))
                (place := places.setdefault(name.parent, folder / f"part{len(places)}")).mkdir(exist_ok=True)
                with (
                    archive.open(member) as packed,
                    open(path := place / name.name.replace(":", "_"), "wb") as file,
                ):
                    shutil.copyfileobj(packed, file)
                with open(path, "rb") as file:
                    found += [path] * (path.suffix.lower() in main and file.read(2) != b"PK")
            return found
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise InputError(
            f"{source.label} is a zip archive that cannot be read: {quoted(error, 100)}"
        ) from None
