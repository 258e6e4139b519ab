"""Rows without usable numbers: why, how many, and whether to go on without them."""

import math
from dataclasses import dataclass, field

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.demand import LARGEST
from omloc.model.errors import quoted
from omloc.reading.columns.evidence import Column, globe_flag
from omloc.reading.columns.roles import Roles
from omloc.reading.tables.numerals import COMMA, UNCOMPUTED, is_blank, is_number
from omloc.reading.tables.sample_line import cell_text, filled_width, is_comment
from omloc.reading.tables.table import Origin, Row, Table

SKIPPING = "; to solve the rest, give --skip-bad-rows"


@dataclass(frozen=True)
class Fault:
    """`alone` says that it is this row's own, so that leaving the row out is a way forward."""

    cause: str
    alone: bool = True


@dataclass
class BadRows:
    """`places` counts from 0 among all rows of points; `lines` are their numbers in the file."""

    first: Fault | None = None
    lines: list[int] = field(default_factory=list)
    places: list[int] = field(default_factory=list)

    def settle(self, origin: Origin, rows: int, skip: bool) -> None:
        """Refuses the table, or warns that it is solved without these rows."""
        if self.first is None:
            return
        count, cause = len(self.lines), self.first.cause
        share = f"{count:,} of {rows:,} {'features' if origin.unit == 'feature' else 'rows'}"
        if count == rows or not (skip or self.first.alone):
            raise origin.error(
                self.lines[0], cause + "; no row is usable" * (count == rows > 1 and self.first.alone)
            )
        where = f" ({origin.listed(self.lines)})" if count > 1 else ""
        if not skip:
            raise origin.error(self.lines[0], f"{cause}. {share} cannot be used{where}{SKIPPING}")
        origin.warn(f"{cause}. Left out {share}{where}", self.lines[0])


def title(column: Column) -> str:
    return f"column {quoted(column.name)}" if not column.name.startswith("column ") else column.name


def ragged_fault(table: Table, row: Row) -> Fault | None:
    cells, width = row[1], table.width
    if len(cells) > width and (filled_width(cells) <= width or is_comment(cells[width:])):
        return None
    count = len(cells) if len(cells) < width else filled_width(cells)
    expected = "the header has" if table.header else "the table has"
    hint = "; quote cells that hold the separator, name every column, or check --delimiter" * (count > width)
    return Fault(f"{count} cell{'s' * (count != 1)}, but {expected} {width}{hint}")


def cell_fault(roles: Roles, column: Column, row: Row, value: float, mark: str) -> Fault:
    """Why `value`, read from this column of `row` with the decimal `mark`, is outside its limits."""
    cell, (read,) = row[1][column.index], column.read([row])
    shown = f"{quoted(cell_text(cell))} in {title(column)}"
    if column is roles.weight and not column.filled:
        return Fault(f"the weight {title(column)} is empty; for equal weights, give --weight none", False)
    if is_blank(cell):
        flaw = column.table.flaws.get(row[0]) if column in roles.coordinates else None
        return Fault(flaw or f"{title(column)} is empty")
    if cell == UNCOMPUTED or str(cell).startswith("="):
        return uncomputed(column)
    if math.isnan(value) and isinstance(read, str) and is_number(read):
        word = "comma" if mark == COMMA else "point"
        return Fault(f"{shown} does not fit the decimal {word} in use; mend it, or check --decimal", False)
    if math.isnan(value) and column.part:
        return Fault(f"{shown} is no point with {column.part[1]} coordinates")
    if math.isnan(value) and column.shared_unit:
        return Fault(f"{shown} is no number in {quoted(column.shared_unit)}, as the others are")
    if not math.isfinite(value):
        return Fault(f"{shown} is not a finite number")
    if abs(value) > LARGEST:
        return Fault(f"{shown} is beyond ±{LARGEST:g}")
    if column is roles.weight:
        return Fault(f"the weight {shown} is negative")
    if column is roles.attraction:
        return Fault(f"the attraction {shown} is not positive")
    return _off_the_globe(roles, column, shown)


def uncomputed(column: Column) -> Fault:
    way = "open the file in a spreadsheet, recalculate it and save it"
    return Fault(f"{title(column)} holds a formula that was never computed; {way}", False)


def _off_the_globe(roles: Roles, column: Column, shown: str) -> Fault:
    longitude, latitude = roles.coordinates
    cause = (
        f"the latitude {shown} is outside ±90"
        if column is latitude
        else f"the longitude {shown} is outside ±360"
    )
    if column is latitude and not latitude.within(90) and latitude.within(360) and longitude.within(90):
        return Fault(f"{cause}; if the two are swapped, give {globe_flag(longitude, latitude)}", False)
    if latitude.within(90) and longitude.within(360):
        return Fault(cause)
    return Fault(f"{cause}; if these are no degrees, give --metric planar", False)


def placeholders(points: Floats, roles: Roles) -> Bools | None:
    """Which of the (n, 2) points are 0, 0 and far from the others, as where a geocoder failed."""
    if points.shape[1] != 2 or not (zero := points[:, 0] == 0).any():
        return None
    zero &= points[:, 1] == 0
    if not zero.any() or len(others := points[~zero]) < 2:
        return None
    nearest = np.abs(others).max(axis=1).min()
    if roles.axes.latitude is not None:
        # Whole degrees are made up, and a grid may pass through 0, 0.
        return zero if nearest > 3 and (others != np.round(others)).any() else None
    return zero if nearest > 10 * np.ptp(others, axis=0).max() > 0 and len(others) > 2 else None


def warn_of_placeholders(origin: Origin, lines: list[int], names: list[str], skip: bool) -> None:
    rows = origin.listed(lines) + (f" ({', '.join(quoted(name, 25) for name in names)})" if names else "")
    way = "such rows are left out" if skip else "to leave such rows out, give --skip-bad-rows"
    origin.warn(f"0, 0 in {rows} is far from all other points, as when an address was not found; {way}")
