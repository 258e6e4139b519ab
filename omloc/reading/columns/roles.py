"""Which columns are the coordinates, the weight, the points' names and their groups."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from omloc.model.demand import MOST_DIMENSIONS, Columns
from omloc.model.errors import InputError, quoted
from omloc.reading.columns import axis_names, column_names, probe_columns
from omloc.reading.columns.column_names import folded
from omloc.reading.columns.coordinates import Axes, find_axes, given_axes
from omloc.reading.columns.evidence import Column, are_unit_vectors, flag, headings
from omloc.reading.columns.lookup import locate, locate_coordinates, only
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB
from omloc.reading.tables.sample_line import cell_text
from omloc.reading.tables.table import Table

LABELLED_BYTES = 32 * MIB


@dataclass(frozen=True)
class Roles:
    """If `geographic`, the axes are (longitude, latitude). `others` play no part in the solve."""

    axes: Axes
    weight: Column | None = None
    attraction: Column | None = None
    label: Column | None = None
    group: Column | None = None
    geographic: bool = False
    others: tuple[Column, ...] = ()

    @property
    def coordinates(self) -> tuple[Column, ...]:
        return self.axes.columns

    @property
    def numeric(self) -> list[Column]:
        return [*self.coordinates, *filter(None, (self.weight, self.attraction))]

    @property
    def textual(self) -> list[Column]:
        return [column for column in (self.label, self.group) if column]

    @property
    def unused(self) -> list[Column]:
        """The numeric columns among the others, but for an index without a name."""
        return [c for c in self.others if c.is_quantity and (c.heading or c.index or c.table.header is None)]

    def named(self) -> Columns:
        return Columns(
            tuple(column.name for column in self.coordinates),
            self.weight.name if self.weight else None,
            tuple(column.name for column in self.unused),
        )


def choose_roles(table: Table, options: ReadOptions) -> Roles:
    if table.width > 2 * MOST_DIMENSIONS:
        raise InputError(
            f"{table.origin.label} has {table.width:,} columns, but a point has at most {MOST_DIMENSIONS} "
            "coordinates; give one point per row"
        )
    if not table.width:
        raise table.origin.no_points()
    columns = [Column(table, j) for j in range(table.width)]
    asked = {"group-by": options.group_by, "label": options.label, "attraction": options.attraction}
    group, label, attraction = (
        None if name is None else locate(columns, name, key) for key, name in asked.items()
    )
    given, latitude = locate_coordinates(columns, options.coords or ())
    weight = _weight(columns, options, {group, label, attraction, *given})
    if len({*given, weight}) <= len(given):
        raise InputError("--coords and --weight name the same column twice")
    free = [column for column in columns if column not in (group, label, weight, attraction)]
    axes: Axes | None = Axes(tuple(given), latitude)
    if latitude is None and (chosen := given or [columns[j] for j in table.axes or ()]):
        axes = given_axes(chosen, options.in_degrees)
    elif latitude is None and free and options.measured:
        axes = probe_columns.measured_axes(free, options.polar)
    elif latitude is None:
        axes = find_axes(free, options.in_degrees) if free else None
    if axes is None:
        raise InputError(
            f"{table.origin.label} has no column of coordinates; add x and y, or lat and lon, "
            "or name the columns with --coords"
        )
    axes, geographic = _oriented(axes, options.in_degrees)
    if options.measured:
        axes = probe_columns.angle_first(axes, options.polar)
    _check_units(axes.columns)
    taken = {column.index for column in axes.columns}
    if label is None and (table.size < LABELLED_BYTES or options.all_labels):
        rest = [column for column in free if column.index not in taken]
        if options.measured:
            label = _label(probe_columns.point_names(rest)) or probe_columns.numbering(rest, axes)
        else:
            label = _label(rest)
    others = tuple(c for c in columns if c.index not in taken and c not in (weight, attraction, group))
    return Roles(axes, weight, attraction, label, group, geographic, others)


def _weight(columns: Sequence[Column], options: ReadOptions, taken: set[Column | None]) -> Column | None:
    if options.weight is not None:
        unweighted = folded(options.weight) == "none" and "none" not in map(folded, headings(columns))
        return None if unweighted else locate(columns, options.weight, "weight")
    named = [column for column in columns if column not in taken and column_names.is_weight(column.heading)]
    found = [column for column in named if not _is_component(column, columns, taken)]
    return only(found, "the weight", "weight") if found else None


def vector_of(column: Column, columns: Sequence[Column]) -> list[Column]:
    """The columns U, V and W, if this is the W."""
    letters = {" ".join(column_names.words(other.heading)[:1]): other for other in columns}
    whole = letters.get("w") is column and {"u", "v"} <= set(letters)
    return [letters[letter] for letter in "uvw"] if whole else []


def _is_component(column: Column, columns: Sequence[Column], taken: set[Column | None]) -> bool:
    """Beside the coordinates, U, V and W of length 1 are a normal; and no weight is negative."""
    vector = vector_of(column, columns)
    if not vector or vector[0] in taken or not (any(taken) or axis_names.axis_families(headings(columns))):
        return False
    return are_unit_vectors(vector) or bool((column.finite < 0).any())


def _oriented(axes: Axes, in_degrees: bool | None) -> tuple[Axes, bool]:
    """On the sphere the longitude comes first, whatever the order in the file or in --coords."""
    columns, origin = axes.columns, axes.columns[0].table.origin
    if in_degrees is False or (in_degrees is None and axes.latitude is None):
        return axes, False
    if len(columns) != 2:
        raise origin.error(
            None,
            f"great-circle distances need longitude and latitude alone, not {len(columns)} coordinates; "
            "choose two with --coords, or give --metric planar",
        )
    if axes.latitude is None:
        origin.note(
            f"{columns[0].name} is the longitude and {columns[1].name} the latitude; --coords swaps them"
        )
    return Axes(columns[::-1] if axes.latitude == 0 else columns, 1, axes.guessed), True


def _check_units(coordinates: Sequence[Column]) -> None:
    """A word beside a coordinate may be a direction, which must not be dropped like a unit."""
    for column in coordinates:
        unit = folded(column.shared_unit)
        if unit and not column_names.is_unit(unit):
            raise column.table.origin.error(
                None,
                f"the coordinate {quoted(column.name)} has {quoted(column.shared_unit)} beside its numbers, "
                "which is no known unit; leave it out, and write directions as a sign or as N, S, E or W",
            )
        if len(coordinates) > 1 and column.parts and not column.is_numeric:
            raise column.table.origin.error(
                None, f"each cell of {quoted(column.name)} is a whole point; give {flag('coords', column)}"
            )


def _label(others: Sequence[Column]) -> Column | None:
    """A column called name or the like, else the most varied text, else an id."""

    def merit(column: Column) -> tuple[bool, bool, bool, int]:
        words = column_names.words(column.name) or [""]
        variety = len(set(map(cell_text, column.cells)))
        return words == ["name"], words[-1] in column_names.LABELS, not column.is_numeric, variety

    def names_points(column: Column) -> bool:
        if column.is_numeric:
            return column.table.header is not None and column_names.is_id(column.heading)
        return any(re.search(r"\S", str(cell)) for cell in column.cells)

    return max(filter(names_points, others), key=merit, default=None)
