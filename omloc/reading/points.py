"""Reading demand points from any file that omloc knows."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from omloc.model.arrays import Floats, Ints
from omloc.model.column_names import folded, geographic_columns
from omloc.model.demand import Demand
from omloc.model.errors import InputError, quoted
from omloc.reading.columns.conversion import extract
from omloc.reading.columns.roles import Roles, choose_roles
from omloc.reading.formats.delimited import read_lines
from omloc.reading.formats.detection import read_table
from omloc.reading.formats.structured import table_of_rows
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import opened
from omloc.reading.tables.table import Origin, Table

MOST_GROUPS = 100_000


@dataclass(frozen=True, eq=False)
class PointFile:
    """`groups` has the rows of each group, in the order in which the groups first appear."""

    demand: Demand
    group_column: str | None = None
    groups: dict[str, Ints] | None = None


def read_points(name: str | Path, options: ReadOptions | None = None) -> PointFile:
    """Reads a file, or standard input for "-". What was skipped or assumed is in `demand.notes`."""
    options = options or ReadOptions()
    with opened(name) as source:
        return _points(read_table(source, options), options)


def inline_points(points: str | Sequence[Any], options: ReadOptions) -> PointFile:
    """The `points` of a spec: a list of rows, or a block of CSV text."""
    if isinstance(points, str):
        return _points(read_lines(points.splitlines(True), Origin("points"), options, None), options)
    return _points(table_of_rows(points, Origin("points", "point")), options)


def read_vector(name: str | Path, options: ReadOptions | None = None) -> tuple[Floats, list[str]]:
    """The numbers of a file with one column or one row, and the notes on reading it."""
    options = options or ReadOptions()
    with opened(name) as source:
        table = read_table(source, options)
        one_row = table.header is None and len(table.sample) == 1
        roles = (
            Roles(tuple(range(table.width))) if one_row else choose_roles(table, ReadOptions(weight="none"))
        )
        if len(roles.coordinates) > 1 and not one_row:
            raise InputError(f"{table.origin.label} must hold one column or one row of numbers")
        return extract(table, roles, options.decimal)[0].ravel(), table.origin.notes


def _points(table: Table, options: ReadOptions) -> PointFile:
    roles = choose_roles(table, options)
    values, texts = extract(table, roles, options.decimal)
    d = len(roles.coordinates)
    groups = None if roles.group is None else _groups(texts[-1], table.origin)
    try:
        demand = Demand(
            np.ascontiguousarray(values[:, :d]),
            None if roles.weight is None else values[:, d].copy(),
            None if roles.label is None else tuple(texts[0]),
            roles.named(table),
            roles.geographic,
            tuple(dict.fromkeys(table.origin.notes)),
            latitude_axis=_latitude_axis(table, roles),
        )
    except InputError as error:
        raise InputError(f"{table.origin.label}: {error}") from None
    return PointFile(demand, None if roles.group is None else table.name(roles.group), groups)


def _latitude_axis(table: Table, roles: Roles) -> int | None:
    longitudes, latitudes = geographic_columns(roles.named(table).coordinates)
    return 1 if roles.geographic else latitudes[0] if longitudes and latitudes else None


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
