"""A column whose cells each hold a whole point, and the order of the numbers in them."""

import re
from collections.abc import Sequence

from omloc.model.errors import quoted
from omloc.reading.columns import axis_names, column_names
from omloc.reading.columns.evidence import Column, globe_flag
from omloc.reading.columns.lookup import only
from omloc.reading.tables.compound_cells import is_wkt, other_geometry, split_point, srid
from omloc.reading.tables.reference_systems import is_geographic


def packed_column(free: Sequence[Column]) -> Column | None:
    """Two numbers in a cell may be a size or a telephone number, so it takes more than that to be a point."""
    numeric = [
        c for c in free if c.is_numeric and not c.parts and not (c.heading and column_names.is_id(c.heading))
    ]
    found = [
        column
        for column in free
        if column.parts
        and (
            any(map(is_wkt, column.filled))
            or axis_names.names_a_place(column.heading)
            or all(part.has_decimals(3) for part in column.parts[:2])
            or not numeric
        )
    ]
    if found:
        return only(found, "the points", "coords")
    for column in free:
        if column.filled and not column.is_numeric and (kind := other_geometry(column.filled[0])):
            raise column.table.origin.error(
                None,
                f"{quoted(column.name)} holds {kind} geometry, and only a POINT in WKT is read; "
                "export the points or centroids in that form, or as two columns",
            )
    return None


def latitude_in(column: Column, in_degrees: bool | None) -> int | None:
    """Which of the first two numbers in the cells is the latitude; None in the plane. A note says which."""
    first, second = column.parts[:2]
    example = next(cell for cell in column.filled if split_point(cell))
    stated = _stated_latitude(column, str(example))
    # People write the latitude first, while WKT and JSON's lists have the longitude first.
    usual = 1 if is_wkt(example) or str(example).lstrip().startswith("[") else 0
    orders = (usual,) if is_wkt(example) else (usual, 1 - usual)
    fitting = [k for k in orders if column.parts[k].within(90) and column.parts[1 - k].within(180)]
    latitude = stated if stated is not None else next(iter(fitting), None)
    if code := srid(example):
        latitude = 1 if is_geographic(code, bool(fitting)) else None
    elif stated is None and not _suggests_degrees(column, is_wkt(example)):
        latitude = None
    if in_degrees is False:
        return latitude
    if in_degrees and latitude is None:
        latitude = next(iter(fitting), usual)
    what = f"{quoted(column.name)} is read as"
    if latitude is None:
        way = "; for degrees, give --metric greatcircle" if fitting and not code else ""
        column.table.origin.note(f"{what} planar {', '.join('xyz'[: len(column.parts)])}{way}")
        return None
    ways = [] if in_degrees is not None else ["for x and y, give --metric planar"]
    if column.parts[1 - latitude].within(90):
        swapped = globe_flag(first, second) if latitude else globe_flag(second, first)
        ways.insert(0, f"for the other order, give {swapped}")
    order = "longitude, latitude" if latitude else "latitude, longitude"
    column.table.origin.note("; ".join([f"{what} {order}", *ways]))
    return latitude


def _stated_latitude(column: Column, example: str) -> int | None:
    """By the hemispheres in a cell, or by the column's name."""
    for k, part in enumerate((split_point(example) or ())[:2]):
        if "°" in part and re.search("[NS]", part):
            return k
    first = axis_names.latitude_first(column.heading)
    return None if first is None else int(not first)


def _suggests_degrees(column: Column, wkt: bool) -> bool:
    """Degrees have decimals; "xy" and a unit of length say that these are none."""
    named_planar = bool({"x", "xy", "xyz"} & set(column_names.bare_words(column.heading.replace("(", " "))))
    if (
        named_planar
        or re.fullmatch(column_names.LENGTH_UNIT, column.unit)
        or (len(column.parts) > 2 and not wkt)
    ):
        return False
    return any(part.has_decimals(1 if wkt else 2) for part in column.parts[:2])
