"""Columns in memory: a DataFrame, a mapping of columns, or an array."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import InputError
from omloc.reading.tables.numerals import Cell, as_cell
from omloc.reading.tables.sample_line import cell_text
from omloc.reading.tables.table import SAMPLE_ROWS, Origin, Row, Table
from omloc.reading.tables.table_end import is_labelled_total


def table_of_frame(points: Any) -> Table:
    """An index of text comes last, so that the positions are those of the frame's columns."""
    if isinstance(points, np.ndarray) and not points.dtype.names:
        if points.ndim != 2:
            raise InputError(f"points must have one row per point, not the shape {points.shape}")
        return _table(None, list(points.T))
    if hasattr(points, "iloc"):
        named = [(name, points.iloc[:, j]) for j, name in enumerate(points.columns)]
        if points.index.nlevels == 1 and points.index.dtype.kind == "O":
            named.append(("index", points.index))
    elif isinstance(points, Mapping):
        named = list(points.items())
    else:
        names = points.dtype.names if isinstance(points, np.ndarray) else points.columns
        named = [(name, points[name]) for name in names or ()]
    header = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name, _ in named]
    return _table(header, [_column(values) for _, values in named])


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
