"""The coordinates among the columns of a probe's export: not its point numbers, normals or nominal values.

A fit has two or three coordinates, so it takes the reading of which a solve could only warn.
"""

from collections.abc import Sequence

import numpy as np

from omloc.model.errors import quoted
from omloc.reading.columns import axis_names, column_names
from omloc.reading.columns.coordinates import LEAST_COUNT, Axes, find_axes
from omloc.reading.columns.evidence import Column, are_unit_vectors, flag, headings
from omloc.reading.tables.sample_line import cell_text

_FEATURES = column_names.vocabulary("feature element merkmal hole bore bohrung part level section trace scan")


def measured_axes(free: Sequence[Column], polar: bool | None) -> Axes | None:
    numeric = [column for column in free if column.is_quantity]
    families = [[numeric[j] for j in found] for found in axis_names.axis_families(headings(numeric))]
    trace = axis_names.polar_columns(headings(numeric))
    if trace and (polar or (polar is None and not families)):
        return Axes(tuple(numeric[j] for j in trace))
    if len(families) > 1 and axis_names.is_measured(families[0][0].heading):
        listed = ", ".join(column.name for column in families[0])
        free[0].table.origin.note(f"taking the measured {listed} as the coordinates; --coords chooses others")
        return Axes(tuple(families[0]))
    if families:
        return find_axes(free, in_degrees=False)
    others = _beside_coordinates([c for c in numeric if not _is_named_id(c, numeric)], bool(polar))
    return find_axes([column for column in free if column not in others], in_degrees=False)


def _is_named_id(column: Column, numeric: Sequence[Column]) -> bool:
    return bool(column.heading) and column_names.is_id(column.heading) and not _in_normal(column, numeric)


def _in_normal(column: Column, columns: Sequence[Column]) -> bool:
    """The i of i, j, k."""
    start = list(columns).index(column)
    return are_unit_vectors(columns[start : start + 3])


def _beside_coordinates(columns: list[Column], polar: bool) -> list[Column]:
    """Where no names tell: point numbers before the coordinates, and normals with whatever follows them."""
    others: list[Column] = []
    if len(columns) > 2 and _numbers_points(columns[0], columns[1:]) and (not polar or _rises(columns[1])):
        others.append(columns.pop(0))
        origin, remark = others[0].table.origin, f"{others[0].name} numbers the points"
        if len(columns) == 2 and not polar:
            origin.warn(f"{remark}; if it is a coordinate, give {flag('coords', *others, *columns)}")
        else:
            origin.note(f"{remark}, so it is no coordinate")
    for start in (3, 2):
        if are_unit_vectors(normal := columns[start : start + 3]):
            normal[0].table.origin.note(
                f"{', '.join(c.name for c in normal)} are normals, and no coordinates"
            )
            return others + columns[start:]
    return others


def _rises(column: Column) -> bool:
    """Nearly throughout, since each feature may start again."""
    return len(column.finite) >= LEAST_COUNT and bool(np.mean(np.diff(column.finite) > 0) >= 0.7)


def _numbers_points(first: Column, others: Sequence[Column]) -> bool:
    if not (first.is_whole and first.within(1e15) and _rises(first)):
        return False
    return bool(np.mean(np.diff(first.finite) == 1) >= 0.7) or sum(c.has_fractions for c in others[:3]) >= 2


def angle_first(axes: Axes, polar: bool | None) -> Axes:
    reversed_trace = len(axes.columns) == 2 and axis_names.polar_columns(headings(axes.columns)) == (1, 0)
    return Axes(axes.columns[::-1]) if reversed_trace and polar is not False else axes


def point_names(others: Sequence[Column]) -> list[Column]:
    """The columns that may name a point: no component of a normal, and no name that a feature shares."""
    names = [c for c in others if (c.is_whole and not _in_normal(c, others)) or not c.is_numeric]
    return [column for column in names if 2 * len(set(map(cell_text, column.filled))) > len(column.filled)]


def numbering(others: Sequence[Column], axes: Axes) -> Column | None:
    """Point numbers before the coordinates, which need no name to be known."""
    before = [column for column in others if column.index < axes.columns[0].index and column.is_numeric]
    return next((column for column in before if _numbers_points(column, axes.columns)), None)


def several_features(others: Sequence[Column]) -> str | None:
    """A warning if a column seems to tell features apart: its values come in a few long runs."""
    for column in others:
        cells = [text for text in map(cell_text, column.cells) if text]
        runs = 1 + sum(a != b for a, b in zip(cells, cells[1:], strict=False))
        named = not _FEATURES.isdisjoint(column_names.bare_words(column.heading))
        if 1 < len(set(cells)) <= len(cells) / 3 and (
            named or (not column.is_numeric and runs == len(set(cells)))
        ):
            return (
                f"all points are fitted as one feature, though {quoted(column.name)} has several values; "
                f"for a fit of each, give {flag('group-by', column)}"
            )
    return None


def angles_as_lengths(coordinates: Sequence[Column]) -> str | None:
    angles = [c for c in coordinates if axis_names.polar_columns([c.heading, "radius"]) == (0, 1)]
    if not angles or (len(coordinates) == 2 and axis_names.polar_columns(headings(coordinates))):
        return None
    return (
        f"{quoted(angles[0].name)} is taken as a length; for an angle and a radius, give --polar and --coords"
    )
