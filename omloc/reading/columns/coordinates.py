"""Finding the coordinates. Each finder weighs one kind of evidence; the first that finds any decides."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from omloc.model.errors import InputError, quoted
from omloc.reading.columns import axis_names, column_names
from omloc.reading.columns.evidence import Column, flag, globe_flag, headings
from omloc.reading.columns.lookup import only
from omloc.reading.columns.packed_points import latitude_in, packed_column
from omloc.reading.tables.numerals import is_number
from omloc.reading.tables.sample_line import counts_up

LEAST_COUNT = 4
"""Fewer rows than this count up by chance."""


@dataclass(frozen=True)
class Axes:
    """`latitude` is its place in `columns`. If `guessed`, they are coordinates just for being numbers."""

    columns: tuple[Column, ...]
    latitude: int | None = None
    guessed: bool = False


def find_axes(free: Sequence[Column], in_degrees: bool | None) -> Axes | None:
    return next((axes for finder in _FINDERS if (axes := finder(free, in_degrees))), None)


def given_axes(columns: Sequence[Column], in_degrees: bool | None) -> Axes:
    """What the names and cells say about columns that a flag or the format has chosen."""
    if len(columns) == 1 and columns[0].parts:
        return _unpacked(columns[0], in_degrees)
    longitudes, latitudes = axis_names.geographic_columns(headings(columns))
    if (longitudes and latitudes and longitudes != latitudes) or (in_degrees and latitudes):
        return Axes(tuple(columns), latitudes[0])
    if in_degrees and longitudes and len(columns) == 2:
        return Axes(tuple(columns), 1 - longitudes[0])
    found = _by_hints_of_degrees(columns, in_degrees) if len(columns) == 2 else None
    return Axes(tuple(columns), found.latitude if found else None)


def _pair(longitude: Column, latitude: Column) -> Axes:
    """In the order of the file, which `--metric planar` keeps."""
    first = latitude.index < longitude.index
    return Axes((latitude, longitude), 0) if first else Axes((longitude, latitude), 1)


def _by_plain_names(free: Sequence[Column], in_degrees: bool | None) -> Axes | None:
    longitudes, latitudes = (
        [free[j] for j in found] for found in axis_names.geographic_columns(headings(free))
    )
    planar, origin = _planar_axes(free), free[0].table.origin
    if longitudes and latitudes and longitudes != latitudes:
        example = globe_flag(latitudes[0], longitudes[0])
        if len(planar) > 1 and in_degrees is None:
            raise InputError(
                f"{origin.label} has both planar coordinates and latitude and longitude; "
                "choose with --coords or --metric: give --metric planar, or give --metric greatcircle"
            )
        if len(planar) < 2 or in_degrees:
            longitude = only(longitudes, "the longitude", "coords", example)
            return _pair(longitude, only(latitudes, "the latitude", "coords", example))
    alone = [column for column in longitudes + latitudes if len(column_names.words(column.heading)) == 1]
    if alone and not planar and not alone[0].parts:
        raise InputError(
            f"{origin.label} has the column {quoted(alone[0].name)} but not its partner in "
            "latitude and longitude; name both with --coords, as lat=A,lon=B"
        )
    return Axes(tuple(planar)) if planar else None


def _planar_axes(free: Sequence[Column]) -> list[Column]:
    found: dict[str, list[Column]] = {}
    origin, names = free[0].table.origin, headings(free)
    for column in free:
        if axis := axis_names.axis(column.heading):
            found.setdefault(axis, []).append(column)
    axes = [axis for axis in "xyz" if axis in found]
    if len(axes) > 2 and not found["z"][0].filled:
        origin.note(f"column {quoted(found['z'][0].name)} is empty, and left out")
        axes.pop()
    # R calls the column of row names X, which then stands before x and y.
    if len(found.get("x", ())) == 2 and (free[0].index, names[0]) == (0, "X") and counts_up(free[0].cells):
        found["x"].pop(0)
    numbered = sorted((axis for axis in found if axis[1:]), key=lambda axis: int(axis[1:]))
    if len(axes) < 2 and numbered and not any(re.fullmatch(r"y_?\d+", column_names.folded(n)) for n in names):
        axes = numbered
        if not counts_up([axis[1:] for axis in axes]):
            way = flag("coords", *(found[axis][0] for axis in axes))
            raise origin.error(
                None,
                f"the columns {axes[0]} to {axes[-1]} are not all of x1, x2, ...; "
                f"if they are meant, give {way}",
            )
    elif axes in (["y"], ["z"]):
        return []
    example = ""
    if any(len(found[axis]) > 1 for axis in axes):
        likeliest = (max(found[axis], key=lambda c: axis_names.is_measured(c.heading)) for axis in axes)
        example = flag("coords", *likeliest)
    return [only(found[axis], f"the coordinate {axis}", "coords", example) for axis in axes]


def _by_hints_of_degrees(free: Sequence[Column], in_degrees: bool | None) -> Axes | None:
    """Names that may mean latitude and longitude count if the numbers agree."""
    names = headings(free)
    glued = [(free[j], free[k]) for j, k in axis_names.glued_pairs(names)]
    # Length and width are sizes as well, which have a unit or a height, and few decimals.
    worded = [
        pair
        for pair in ((free[j], free[k]) for j, k in axis_names.length_and_width(names))
        if not any(re.fullmatch(column_names.LENGTH_UNIT, column.unit) for column in pair)
        if in_degrees
        or "geo" in pair[0].heading.lower()
        or all(column.has_decimals(3 + any(map(axis_names.is_height, names))) for column in pair)
    ]
    pairs = [pair for pair in glued + worded if pair[0].within(360) and pair[1].within(90)]
    if not pairs:
        return None
    longitude, latitude = pairs[0]
    only([pair[1] for pair in pairs], "the latitude", "coords", globe_flag(latitude, longitude))
    if not glued and in_degrees is None:
        free[0].table.origin.note(
            f"{quoted(latitude.name)} is the latitude and {quoted(longitude.name)} the longitude; "
            "if they are sizes, give --metric planar"
        )
    return _pair(longitude, latitude)


def _by_longer_names(free: Sequence[Column], in_degrees: bool | None) -> Axes | None:
    """One x and one y that share the rest of their names. Of several such pairs, none is chosen unasked."""
    numeric = [column for column in free if column.is_quantity and not column_names.is_id(column.heading)]
    families = axis_names.axis_families(headings(numeric))
    if len(families) != 1:
        return None
    family = [numeric[j] for j in families[0]]
    others = [column for column in numeric if column not in family]
    if len(family) == 2 and len(others) == 1 and axis_names.is_height(others[0].heading):
        others = []
    if others:
        listed = ", ".join(column.name for column in family)
        family[0].table.origin.note(f"taking {listed} as the coordinates; --coords chooses others")
    return Axes(tuple(family if others or in_degrees else numeric))


def _by_packed_cells(free: Sequence[Column], in_degrees: bool | None) -> Axes | None:
    column = packed_column(free)
    return _unpacked(column, in_degrees) if column else None


def _unpacked(column: Column, in_degrees: bool | None) -> Axes:
    latitude = latitude_in(column, in_degrees)
    return Axes(column.parts if latitude is None or in_degrees is False else column.parts[:2], latitude)


def _by_type(free: Sequence[Column], in_degrees: bool | None) -> Axes | None:
    """Without names that say so, the coordinates are the numeric columns, but for ids."""
    table, origin = free[0].table, free[0].table.origin
    named = table.header is not None
    usable = [column for column in free if not (named and column_names.is_id(column.heading))]
    # Without a header, one number makes a column numeric, so that its first word is reported with its line.
    numeric = [c for c in usable if c.is_numeric or (not named and any(map(is_number, c.cells)))]
    if len(numeric) < 2 and len(measured := [c for c in usable if c.is_quantity and c not in numeric]) > 1:
        numeric = measured
    for column in free:
        if not named and column not in numeric and column.filled:
            origin.note(f"{column.name} holds text, so it is no coordinate")
    if not numeric:
        return None
    _refuse_addresses(free, numeric)
    if named and len(numeric) == 1 and len(free) > 1:
        origin.note(f"{quoted(numeric[0].name)} is the only coordinate, so the points lie on a line")
    first = numeric[0]
    if (
        named
        and table.free_form
        and len(numeric) > 2
        and len(first.cells) >= LEAST_COUNT
        and counts_up(first.cells)
    ):
        origin.note(
            f"{quoted(first.name)} counts the rows, so it is an id; --coords can make it a coordinate"
        )
        numeric = numeric[1:]
    if named and len(numeric) > 2:
        listed = ", ".join(column.name for column in numeric[:8]) + (", ..." if len(numeric) > 8 else "")
        origin.note(f"taking {listed} as {len(numeric)} coordinates; --coords and --weight choose others")
    return Axes(tuple(numeric), given_axes(numeric, in_degrees).latitude, guessed=True)


def _refuse_addresses(free: Sequence[Column], numeric: Sequence[Column]) -> None:
    """Beside addresses, numbers that count or weigh things are no position."""
    address = next((column for column in free if column_names.is_address(column.heading)), None)
    amounts = [column for column in numeric if column_names.is_amount(column.heading)]
    others = [column for column in numeric if column not in amounts]
    # Two other columns may be a position: on a grid, if nothing else is counted; or with fractions.
    may_be_position = len(others) >= 2 and (
        len(amounts) == 1 or not all(c.is_whole and c.within(9999) for c in others)
    )
    if address and amounts and not may_be_position:
        listed = ", ".join(quoted(column.name) for column in numeric[:4])
        raise InputError(
            f"{address.table.origin.label} has no coordinates: {quoted(address.name)} is an address, "
            f"which omloc does not look up, and the numbers are amounts ({listed}). Add the columns "
            f"lat and lon; or, if the amounts are meant, give {flag('coords', *numeric)}"
        )


_FINDERS: tuple[Callable[[Sequence[Column], bool | None], Axes | None], ...] = (
    _by_plain_names,
    _by_hints_of_degrees,
    _by_longer_names,
    _by_packed_cells,
    _by_type,
)
