"""What the library takes as points: a path, a DataFrame, named columns, records, or an array."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.demand import Demand, point_array
from omloc.model.errors import InputError
from omloc.model.option import canonical, dashed, spellings
from omloc.model.settings import Settings
from omloc.reading.point_file import PointFile
from omloc.reading.read_options import READ_KEYS, ReadOptions
from omloc.reading.solve_input import Inputs, inputs_of, reading_for, with_polygons


class Frame(Protocol):
    """A DataFrame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...


Points = ArrayLike | os.PathLike[str] | Frame | Mapping[str, Any] | Sequence[Mapping[str, Any]]
_FILE_KEYS = ("delimiter", "encoding", "sheet", "header", "skip")


def library_inputs(points: Any, keywords: Mapping[str, Any], at: Any = None) -> Inputs:
    given, reading, weights = split_keywords(keywords, "solve")
    settings = Settings.from_mapping(given)
    if points is None and weights is not None:
        raise InputError("there are weights but no points")
    if points is None and reading:
        raise InputError(f"{next(iter(reading))} needs points, and none are given")
    if points is None:
        return Inputs(*with_polygons(None, settings))
    options = reading_for(reading, settings, weights is not None)
    return inputs_of(read_given(points, options), settings, weights, at, options)


def split_keywords(keywords: Mapping[str, Any], function: str) -> tuple[dict[str, Any], dict[str, Any], Any]:
    """The function's own, those of reading, and the weights. `weight` is a column, or the numbers."""
    given = dict(keywords)
    weights = [value for key in ("weights", "weight") if (value := given.pop(key, None)) is not None]
    if len(weights) > 1:
        raise InputError("give either weight or weights, not both")
    if weights and isinstance(weights[0], str | int):
        given["weight"] = weights.pop()
    known = spellings(READ_KEYS)
    reading = canonical(
        {key: given.pop(key) for key in list(given) if dashed(key.lower()) in known}, READ_KEYS
    )
    if "group_by" in reading:
        raise InputError(
            f"group_by gives several results; call {function} for each group, or use omloc.batch"
        )
    return given, reading, weights[0] if weights else None


def read_given(points: Any, options: ReadOptions) -> PointFile:
    """An array is all coordinates, unless `options` names columns of it by position."""
    is_path = isinstance(points, str | os.PathLike)
    for key in () if is_path else _FILE_KEYS:
        if getattr(options, key) != getattr(ReadOptions, key):
            raise InputError(f"{key} is for reading a file, and the points are none")
    is_records = isinstance(points, list | tuple) and points and isinstance(points[0], Mapping)
    weight = None if options.weight == "none" else options.weight
    plain = replace(options, metric=None, weight=weight, measured=False, polar=None) == ReadOptions()
    if plain and not (is_path or is_records or _has_columns(points)):
        return PointFile(Demand(point_array(points)))
    from omloc.reading.formats.frames import table_of_frame
    from omloc.reading.points import inline_points, points_of, read_points

    if is_path:
        return read_points(os.fspath(points), options)
    if is_records:
        return inline_points(points, options)
    if not _has_columns(points):
        return points_of(table_of_frame(point_array(points)), options)
    file = points_of(table_of_frame(points), options)
    return (
        _in_frame_order(file, points.columns) if hasattr(points, "columns") and not options.coords else file
    )


def _in_frame_order(file: PointFile, columns: Any) -> PointFile:
    """A frame of nothing but coordinates is also an array, whose caller expects the location in its order."""
    demand, names = file.demand, tuple(map(str, columns))
    if (
        demand.columns is None
        or names == (read := demand.columns.coordinates)
        or sorted(names) != sorted(read)
    ):
        return file
    if demand.geographic:
        note = "points: the location is longitude, latitude, which is not the order of the columns"
        return replace(file, demand=replace(demand, notes=(*demand.notes, note)))
    order = [read.index(name) for name in names]
    latitude = None if demand.latitude_axis is None else order.index(demand.latitude_axis)
    units = tuple(demand.units[j] for j in order) if demand.units else demand.units
    columns = replace(demand.columns, coordinates=names)
    moved = replace(
        demand, points=demand.points[:, order], columns=columns, units=units, latitude_axis=latitude
    )
    return replace(file, demand=moved)


def _has_columns(points: Any) -> bool:
    """Frames are known by what they can do, so that pandas is never imported. Numbers are no names."""
    if hasattr(points, "columns"):
        return any(isinstance(name, str | tuple) for name in points.columns)
    return isinstance(points, Mapping) or (isinstance(points, np.ndarray) and points.dtype.names is not None)
