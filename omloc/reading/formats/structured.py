"""Points in nested data: JSON, and the rows typed into a spec."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from omloc.model.errors import InputError, quoted, unknown_name
from omloc.reading.columns.axis_names import names_coordinates
from omloc.reading.columns.column_names import folded
from omloc.reading.decoding import text_encoding, whole_text
from omloc.reading.formats import geojson, tuples
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB, Source, check_size
from omloc.reading.tables.numerals import as_cell, is_gap, is_number
from omloc.reading.tables.table import Origin, Row, Table

MOST_JSON_BYTES = 256 * MIB
_DEEPEST_KEY = 3


def read(source: Source, options: ReadOptions) -> Table:
    check_size(source.label, source.size, MOST_JSON_BYTES)
    try:
        data = json_in(whole_text(source, text_encoding(source, options.encoding)))
    except json.JSONDecodeError as error:
        if table := tuples.read(source, options):
            return table
        raise InputError(f"{source.label}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source.label} is nested too deeply") from None
    if isinstance(data, dict) and not geojson.is_geojson(data) and not _rows_in(data):
        return _under_a_key(data, source.label, options.sheet, options.in_degrees)
    if options.sheet is not None:
        raise InputError(f"--sheet chooses among lists under keys, and {source.label} has none")
    return _table(data, Origin(source.label, "point"), options.in_degrees)


def json_in(text: str) -> Any:
    """One value, or a list of the values on each line."""
    # A code fence or a comment line comes along when the text is copied from a page.
    text = re.sub(r"(?m)^(```|//).*", "", text)
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        try:
            values = [json.loads(line, parse_int=float) for line in text.split("\n") if line.strip()]
        except json.JSONDecodeError:
            raise error from None
        if len(values) < 2:
            raise
        return values


def _table(data: Any, origin: Origin, on_globe: bool | None) -> Table:
    if geojson.is_geojson(data):
        return geojson.table_of_features(data, Origin(origin.label, "feature", origin.notes), on_globe)
    return table_of_rows(_rows_in(data) or [], origin)


def _rows_in(data: Any) -> list[Any] | None:
    """A list; or a mapping of columns, of pandas' columns and data, or of named points."""
    if not isinstance(data, dict):
        return data if isinstance(data, list) else None
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        return [list(map(str, data["columns"])), *data["data"]]
    values = list(data.values())
    if names_coordinates(list(data)[:100]):
        if all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values):
            return [{name: column[key] for name, column in data.items()} for key in values[0]]
        columns = {name: value for name, value in data.items() if isinstance(value, list)}
        if names_coordinates(list(columns)[:100]) and len(set(map(len, columns.values()))) == 1:
            return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return None
    if len(values) > 1 and all(isinstance(v, dict) and _is_point(v) for v in values):
        return [{"name": name, **value} for name, value in data.items()]
    if len(values) > 2 and all(_is_position(value) for value in values):
        return [[*value, name] for name, value in data.items()]
    return None


def _is_position(value: Any) -> bool:
    return isinstance(value, list) and len(value) in (2, 3) and all(isinstance(x, float) for x in value)


def _is_point(record: Mapping[str, Any]) -> bool:
    return names_coordinates([key for key, value in record.items() if isinstance(value, float | str)][:100])


def _lists(data: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """Whatever may hold points: its dotted key, itself, and the mapping that it stands in."""
    for key, value in data.items():
        rows = _rows_in(value)
        if geojson.is_geojson(value) or (rows and isinstance(rows[0], list | dict)):
            yield ".".join((*path, key)), value, data
        elif isinstance(value, dict) and len(path) < _DEEPEST_KEY:
            yield from _lists(value, (*path, key))


def _under_a_key(data: dict[str, Any], label: str, asked: str | None, on_globe: bool | None) -> Table:
    found = {key: (value, holder) for key, value, holder in _lists(data)}
    if not found:
        raise InputError(
            f"{label} is not GeoJSON, and holds no list of points; "
            'write them as [[1, 2], [3, 4]], or as [{"x": 1, "y": 2}], under any key'
        )
    keys = [key for key in found if asked is None or folded(key) == folded(asked)]
    if not keys:
        raise InputError(f"{label}: {unknown_name('key', asked, map(folded, found))}")
    keys = [key for key in keys if _may_be_points(found[key][0])] or keys
    if len(keys) > 1:
        listed = ", ".join(map(quoted, keys[:8]))
        example = f": for one, give --sheet {keys[0]}" if re.fullmatch(r"[\w.]+", keys[0]) else ""
        raise InputError(f"{label} has lists under the keys {listed}; choose with --sheet{example}")
    value, holder = found[keys[0]]
    origin = Origin(f"{label}, key {quoted(keys[0])}", "point")
    if len(found) > 1 and asked is None:
        origin.note("other keys hold lists too; --sheet chooses another")
    return _table(_with_lists_beside(value, holder), origin, on_globe)


def _may_be_points(value: Any) -> bool:
    first = (_rows_in(value) or [None])[0]
    return (
        geojson.is_geojson(value)
        or isinstance(first, list)
        or (isinstance(first, dict) and _is_point(_flat(first)))
    )


def _with_lists_beside(points: Any, holder: dict[str, Any]) -> Any:
    """In {"points": [[0, 0], [4, 3]], "weights": [1, 2]}, the second list is a column."""
    if not isinstance(points, list) or geojson.is_geojson(points):
        return points
    beside = {
        re.sub(r"^(demand|name|label)s$", r"\1", key): value
        for key, value in holder.items()
        if isinstance(value, list)
        and len(value) == len(points)
        and all(isinstance(x, float | str) for x in value)
    }
    if not beside or not all(isinstance(point, dict) or _is_position(point) for point in points):
        return points
    records = [
        point if isinstance(point, dict) else dict(zip("xyz", point, strict=False)) for point in points
    ]
    return [{key: column[i] for key, column in beside.items()} | record for i, record in enumerate(records)]


def table_of_rows(points: Sequence[Any], origin: Origin) -> Table:
    """Each point is a list of numbers, one number, or a mapping from column names to values."""
    if all(isinstance(point, Mapping) for point in points):
        return Table.of_records(origin, [(i, _flat(point)) for i, point in enumerate(points, 1)])
    rows: list[Row] = []
    for i, point in enumerate(points, 1):
        if isinstance(point, str):
            point = re.split(r"\s*,\s*|\s+", point.strip())
        if isinstance(point, Mapping) or point == []:
            raise origin.error(i, f"expected a list of numbers, not {quoted(point)}")
        rows.append((i, list(map(as_cell, point if isinstance(point, list | tuple) else [point]))))
    if len(rows) > 1 and not any(is_number(cell) or is_gap(cell) for cell in rows[0][1]):
        return Table.of_rows(origin, list(map(str, rows[0][1])), [(i - 1, cells) for i, cells in rows[1:]])
    return Table.of_rows(origin, None, rows)


def _flat(record: Mapping[Any, Any], depth: int = 2) -> Mapping[str, Any]:
    """{"location": {"lat": 1}} has the column location.lat, unless there are plain coordinates."""
    if not depth or not any(isinstance(value, Mapping) for value in record.values()):
        return record
    if depth == 2 and names_coordinates(list(map(str, record))[:100]):
        return record
    flat: dict[str, Any] = {}
    for key, value in record.items():
        inner = _flat(value, depth - 1) if isinstance(value, Mapping) else None
        flat |= {key: value} if inner is None else {f"{key}.{name}": entry for name, entry in inner.items()}
    return flat
