"""Reading demand points from any file that omloc knows."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.demand import Demand
from omloc.model.errors import InputError, naming, quoted
from omloc.reading.columns.bad_rows import SKIPPING
from omloc.reading.columns.column_names import folded
from omloc.reading.columns.conversion import Converted, extract
from omloc.reading.columns.coordinates import Axes
from omloc.reading.columns.evidence import Column
from omloc.reading.columns.rivals import warn_of_rivals
from omloc.reading.columns.roles import Roles, choose_roles
from omloc.reading.formats.delimited import read_lines
from omloc.reading.formats.detection import read_table
from omloc.reading.point_file import PointFile
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import opened
from omloc.reading.tables.count_line import check_count, starts_with_count
from omloc.reading.tables.table import Origin, Table

MOST_GROUPS = 100_000


def read_points(name: str | Path, options: ReadOptions | None = None) -> PointFile:
    """Reads a file, or standard input for "-". Remarks on it are the demand's `notes` and `warnings`."""
    options = options or ReadOptions()
    with opened(name) as source:
        return points_of(read_table(source, options), options)


def inline_points(points: str | Sequence[Any], options: ReadOptions) -> PointFile:
    """The `points` of a spec: a list of rows, or a block of CSV text."""
    from omloc.reading.formats.structured import table_of_rows

    if isinstance(points, str):
        return points_of(read_lines(points.splitlines(True), Origin("points"), options, None), options)
    return points_of(table_of_rows(points, Origin("points", "point")), options)


def read_vector(name: str | Path, options: ReadOptions | None = None) -> tuple[Floats, list[str]]:
    """The numbers of a file with one column or one row, and the notes on reading it."""
    options = options or ReadOptions()
    with opened(name) as source:
        table = read_table(source, options)
        one_row = table.header is None and len(table.sample) == 1
        roles = Roles(Axes(tuple(Column(table, j) for j in range(table.width))))
        if not one_row:
            roles = choose_roles(table, ReadOptions(weight="none"))
        if len(roles.coordinates) > 1 and not one_row:
            raise InputError(f"{table.origin.label} must hold one column or one row of numbers")
        try:
            values = extract(table, roles, options).values.ravel()
        except InputError as error:
            # Each number has its place, so none can be left out.
            raise InputError(str(error).removesuffix(SKIPPING)) from None
        check_count(table, len(values))
        return values, table.origin.notes


def points_of(table: Table, options: ReadOptions) -> PointFile:
    roles, origin = choose_roles(table, options), table.origin
    found = extract(table, roles, options)
    check_count(table, found.rows)
    if _may_start_with_count(table, options, found) and starts_with_count(table, found.values, found.rows):
        found = Converted(
            found.values[1:], [texts[1:] for texts in found.texts], [i - 1 for i in found.left_out]
        )
    warn_of_rivals(roles, options)
    for column in roles.numeric[len(roles.coordinates) :]:
        if column.shared_unit:
            origin.note(f"{quoted(column.name)} is read without its {quoted(column.shared_unit)}")
    d, values = len(roles.coordinates), found.values
    groups = _groups(found.texts[-1], origin) if roles.group else None
    with naming(origin.label):
        demand = Demand(
            np.ascontiguousarray(values[:, :d]),
            values[:, d].copy() if roles.weight else None,
            tuple(found.texts[0]) if roles.label else None,
            roles.named(),
            roles.geographic,
            tuple(dict.fromkeys(origin.notes)),
            tuple(dict.fromkeys(origin.warnings)),
            tuple(column.unit for column in roles.coordinates),
            roles.axes.latitude,
            table.system if {column.index for column in roles.coordinates} == set(table.axes or ()) else None,
        )
    attraction = values[:, -1].copy() if roles.attraction else None
    return PointFile(demand, roles.group.name if roles.group else None, groups, attraction, found.left_out)


def _may_start_with_count(table: Table, options: ReadOptions, found: Converted) -> bool:
    unsettled = options.header is None and not options.skip and table.header is None and table.count is None
    return table.free_form and unsettled and 0 not in found.left_out[:1]


def _groups(labels: list[str], origin: Origin) -> dict[str, Ints]:
    codes = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    if len(codes) > MOST_GROUPS:
        raise InputError(f"{origin.label} has {len(codes):,} groups, above the limit of {MOST_GROUPS:,}")
    spellings: dict[str, str] = {}
    for label in codes:
        if (first := spellings.setdefault(folded(label).rstrip("."), label)) != label:
            origin.note(f"{quoted(first)} and {quoted(label)} are spelt differently, so they are two groups")
    coded = np.fromiter(map(codes.__getitem__, labels), np.int64, len(labels))
    members = np.split(np.argsort(coded, kind="stable"), np.cumsum(np.bincount(coded))[:-1])
    return dict(zip(codes, members, strict=True))
