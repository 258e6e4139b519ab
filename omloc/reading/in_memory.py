"""What the library takes as points: a path, a DataFrame, named columns, records, or an array."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from omloc.model.arrays import Floats
from omloc.model.demand import Demand, point_array
from omloc.model.errors import InputError
from omloc.model.option import canonical, dashed, spellings
from omloc.model.settings import Settings
from omloc.reading.points import PointFile, inline_points, points_of, read_points
from omloc.reading.read_options import READ_KEYS, ReadOptions
from omloc.reading.solve_input import Job, job_of, reading_for
from omloc.reading.tables.numerals import Cell, as_cell
from omloc.reading.tables.sample_line import cell_text
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table
from omloc.reading.tables.table_end import is_labelled_total


class Frame(Protocol):
    """A DataFrame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...


Points = ArrayLike | os.PathLike[str] | Frame | Mapping[str, Any] | Sequence[Mapping[str, Any]]
_FILE_KEYS = ("delimiter", "encoding", "sheet", "header", "skip")


def library_job(points: Any, keywords: Mapping[str, Any], at: Any = None) -> Job:
    """`weight` is a column, or the numbers themselves like `weights`."""
    given, weights = _split_weights(keywords)
    known = spellings(READ_KEYS)
    reading = canonical(
        {key: given.pop(key) for key in list(given) if dashed(key.lower()) in known}, READ_KEYS
    )
    settings = Settings.from_mapping(given)
    if "group_by" in reading:
        raise InputError("group_by gives several results; call solve for each group, or use omloc.batch")
    if points is None and weights is not None:
        raise InputError("there are weights but no points")
    if points is None and reading:
        raise InputError(f"{next(iter(reading))} needs points, and none are given")
    if points is None:
        return Job(None, settings)
    options = reading_for(reading, settings, weights is not None)
    return job_of(read_given(points, options), settings, weights, at)


def _split_weights(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Any]:
    """The keywords with `weight` only if it names a column, and the weights that were given as numbers."""
    given = dict(keywords)
    values = [value for key in ("weights", "weight") if (value := given.pop(key, None)) is not None]
    if len(values) > 1:
        raise InputError("give either weight or weights, not both")
    if values and isinstance(values[0], str | int):
        return given | {"weight": values[0]}, None
    return given, values[0] if values else None


def read_given(points: Any, options: ReadOptions) -> PointFile:
    """An array is all coordinates, unless `options` names columns of it by position."""
    if isinstance(points, str | os.PathLike):
        return read_points(os.fspath(points), options)
    for key in _FILE_KEYS:
        if getattr(options, key) != getattr(ReadOptions, key):
            raise InputError(f"{key} is for reading a file, and the points are none")
    if isinstance(points, list | tuple) and points and isinstance(points[0], Mapping):
        return inline_points(points, options)
    if (named := _named_columns(points)) is not None:
        return points_of(_table(*named), options)
    weight = None if options.weight == "none" else options.weight
    if replace(options, metric=None, weight=weight) == ReadOptions():
        return PointFile(Demand(point_array(points)))
    array = point_array(points)
    if array.ndim != 2:
        raise InputError(f"points must have one row per point, not the shape {array.shape}")
    return points_of(_table(None, list(array.T)), options)


def _named_columns(points: Any) -> tuple[list[str] | None, list[np.ndarray]] | None:
    """Frames are known by what they can do, so that pandas is never imported, and Polars serves too."""
    if isinstance(points, Mapping):
        names, columns = list(points), list(points.values())
    elif isinstance(points, np.ndarray) and points.dtype.names:
        names, columns = list(points.dtype.names), [points[name] for name in points.dtype.names]
    elif hasattr(points, "columns"):
        names = list(points.columns)
        columns = [
            points.iloc[:, j] if hasattr(points, "iloc") else points[name] for j, name in enumerate(names)
        ]
    else:
        return None
    if not any(isinstance(name, str | tuple) for name in names):
        return None if not isinstance(points, Mapping) else (None, list(map(_column, columns)))
    header = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in names]
    if hasattr(points, "iloc") and points.index.nlevels == 1 and points.index.dtype.kind == "O":
        header, columns = [*header, "index"], [*columns, points.index]
    return header, list(map(_column, columns))


def _column(values: Any) -> np.ndarray:
    """Numbers, or objects with None for what is missing."""
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.fromiter(values, object)
    if array.ndim == 0:
        raise InputError("each column of the points must be a list")
    if array.ndim == 1 and array.dtype.kind in "fiu":
        return array
    cells = np.fromiter(array.astype(str).tolist() if array.dtype.kind in "mM" else array.tolist(), object)
    if hasattr(values, "isna"):
        cells[np.asarray(values.isna())] = None
    return cells


def _table(header: list[str] | None, columns: list[np.ndarray]) -> Table:
    if len({len(column) for column in columns}) > 1:
        raise InputError("the columns of the points must be equally long")
    if not columns or not len(columns[0]):
        raise InputError("there are no demand points")

    def row(i: int) -> Row:
        return i + 1, [_cell(column[i]) for column in columns]

    def bulk(numeric: Sequence[int], textual: Sequence[int]) -> tuple[Floats, list[list[str]]] | None:
        if any(columns[j].dtype.kind == "O" for j in numeric) or is_labelled_total(
            row(len(columns[0]) - 1)[1]
        ):
            return None
        texts = [[x if type(x) is str else cell_text(_cell(x)) for x in columns[j].tolist()] for j in textual]
        return np.column_stack([columns[j] for j in numeric]).astype(float, copy=False), texts

    rest = map(row, range(len(columns[0])))
    sample = list(islice(rest, max(min(SAMPLE_ROWS, 20_000 // len(columns)), 1)))
    names = None if header is None else tuple(header)
    return Table(Origin("points", "row"), names, len(columns), sample, rest, bulk=bulk, free_form=bool(names))


def _cell(value: object) -> Cell:
    """NaN is how arrays say that a cell is empty."""
    cell = as_cell(value.tolist() if isinstance(value, np.generic | np.ndarray) else value)
    return "" if cell != cell else cell
