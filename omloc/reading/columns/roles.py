"""Which columns are the coordinates, the weight, the points' names and their groups."""

import re
from dataclasses import dataclass

from omloc.model import column_names
from omloc.model.column_names import folded, geographic_columns
from omloc.model.demand import MOST_DIMENSIONS, Columns
from omloc.model.errors import InputError, quoted, unknown_name
from omloc.reading.read_options import ReadOptions
from omloc.reading.source import MIB
from omloc.reading.tables.numerals import is_blank, is_gap, is_number
from omloc.reading.tables.table import Table
from omloc.reading.tables.table_start import cell_text, counts_up, is_comment

LABELLED_BYTES = 32 * MIB
_TYPED_ROWS = 40
_LEAST_COUNT = 4


@dataclass(frozen=True)
class Roles:
    """0-based columns. If `geographic`, `coordinates` is (longitude, latitude)."""

    coordinates: tuple[int, ...]
    weight: int | None = None
    label: int | None = None
    group: int | None = None
    geographic: bool = False
    unused: tuple[int, ...] = ()

    @property
    def numeric(self) -> list[int]:
        return [*self.coordinates, *([] if self.weight is None else [self.weight])]

    @property
    def textual(self) -> list[int]:
        return [column for column in (self.label, self.group) if column is not None]

    def named(self, table: Table) -> Columns:
        return Columns(
            tuple(map(table.name, self.coordinates)),
            None if self.weight is None else table.name(self.weight),
            tuple(map(table.name, self.unused)),
        )


def choose_roles(table: Table, options: ReadOptions) -> Roles:
    if table.width > 2 * MOST_DIMENSIONS:
        raise InputError(
            f"{table.origin.label} has {table.width:,} columns, but a point has at most {MOST_DIMENSIONS} "
            "coordinates; give one point per row"
        )
    names = table.header or ("",) * table.width
    numeric = [j for j in range(table.width) if _is_numeric(table, j)]
    group = None if options.group_by is None else _locate(table, options.group_by, "--group-by")
    label = None if options.label is None else _locate(table, options.label, "--label")
    given = [_locate(table, name, "--coords") for name in options.coords or ()]
    weight = _weight(table, options, {group, label, *given})
    if len({*given, weight}) <= len(given):
        raise InputError("--coords and --weight name the same column twice")
    free = [j for j in range(table.width) if j not in (group, label, weight)]
    coordinates = given or list(table.axes or ()) or _named_axes(table, free, options.metric)
    coordinates = coordinates or _numeric_axes(table, [j for j in free if j in numeric], free)
    coordinates, geographic = _oriented(table, coordinates, options)
    if label is None and (table.size < LABELLED_BYTES or options.all_labels):
        label = _label(table, [j for j in free if j not in coordinates], numeric)
    used = {*coordinates, weight, group}
    unused = tuple(j for j in numeric if j not in used and (names[j] or table.header is None))
    return Roles(tuple(coordinates), weight, label, group, geographic, unused)


def _is_numeric(table: Table, column: int) -> bool:
    """A few bad cells leave a column numeric, so that they are reported and the column is not lost."""
    rows = [cells for _, cells in table.sample if column < len(cells) and not is_comment(cells)]
    cells = [cells[column] for cells in rows if not is_blank(cells[column])][:_TYPED_ROWS]
    return bool(cells) and 2 * sum(is_number(cell) or is_gap(cell) for cell in cells) >= len(cells)


def _locate(table: Table, name: str, flag: str) -> int:
    """The column with this name or, failing that, at this 1-based position."""
    label, header = table.origin.label, table.header or ()
    # Under pandas' names 0, 1, ... a digit still means a position, as it does everywhere else.
    if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= table.width:
        return int(name) - 1
    for form in (str, folded, column_names.words):
        found = [j for j, other in enumerate(header) if other and form(other) == form(name)]
        if len(found) > 1:
            raise InputError(f"{label} has several columns named {quoted(name)}; give {flag} a position")
        if found:
            return found[0]
    if name.isdigit():
        raise InputError(f"{flag}: {label} has the columns 1 to {table.width}, and no column {name[:20]}")
    if not header:
        raise InputError(f"{flag}: {label} has no header, so no column {quoted(name)}; give a position")
    raise InputError(
        f"{flag}: {label}: {unknown_name('column', name, map(folded, filter(None, header[:50])))}"
    )


def _only(table: Table, found: list[int], what: str, flag: str) -> int:
    if len(found) > 1:
        listed = " or ".join(quoted(table.name(j)) for j in found[:5])
        raise InputError(f"{table.origin.label}: {what} could be {listed}; choose with {flag}")
    return found[0]


def _weight(table: Table, options: ReadOptions, taken: set[int | None]) -> int | None:
    header = table.header or ()
    if options.weight is not None:
        unweighted = folded(options.weight) == "none" and "none" not in map(folded, header)
        return None if unweighted else _locate(table, options.weight, "--weight")
    found = [j for j, name in enumerate(header) if j not in taken and column_names.is_weight(name)]
    return _only(table, found, "the weight", "--weight") if found else None


def _named_axes(table: Table, free: list[int], metric: str | None) -> list[int]:
    names = [name if j in free else "" for j, name in enumerate(table.header or ())]
    longitudes, latitudes = geographic_columns(names)
    planar = _planar_axes(table, names)
    if longitudes and latitudes and longitudes != latitudes:
        if len(planar) > 1 and metric is None:
            raise InputError(
                f"{table.origin.label} has both planar coordinates and latitude and longitude; "
                "choose with --coords or --metric"
            )
        if len(planar) < 2 or metric == "greatcircle":
            pair = (longitudes, "the longitude"), (latitudes, "the latitude")
            return sorted(_only(table, found, what, "--coords") for found, what in pair)
    alone = [j for j in longitudes + latitudes if len(column_names.words(names[j])) == 1]
    if alone and not planar:
        raise InputError(
            f"{table.origin.label} has the column {quoted(names[alone[0]])} but not its partner in "
            "latitude and longitude; name both with --coords"
        )
    return planar


def _planar_axes(table: Table, names: list[str]) -> list[int]:
    found: dict[str, list[int]] = {}
    for j, name in enumerate(names):
        if axis := column_names.axis(name):
            found.setdefault(axis, []).append(j)
    axes = [axis for axis in "xyz" if axis in found]
    if len(axes) > 2 and all(map(is_blank, table.cells(found["z"][0]))):
        table.origin.note(f"column {quoted(table.name(found['z'][0]))} is empty, and left out")
        axes.pop()
    # R calls the column of row names X, which then stands before x and y.
    if len(found.get("x", ())) == 2 and names[0] == "X" and counts_up(table.cells(0)):
        found["x"].pop(0)
    numbered = sorted((axis for axis in found if axis[1:]), key=lambda axis: int(axis[1:]))
    if len(axes) < 2 and numbered and not any(re.fullmatch(r"y_?\d+", folded(name)) for name in names):
        axes = numbered
        if not counts_up([axis[1:] for axis in axes]):
            raise InputError(
                f"{table.origin.label}: the columns {axes[0]} to {axes[-1]} are not all of x1, x2, ...; "
                "choose with --coords"
            )
    elif axes in (["y"], ["z"]):
        return []
    return [_only(table, found[axis], f"the coordinate {axis}", "--coords") for axis in axes]


def _numeric_axes(table: Table, numeric: list[int], free: list[int]) -> list[int]:
    """Without names that say so, the coordinates are the numeric columns, but for ids."""
    origin = table.origin
    if table.header is not None:
        numeric = [j for j in numeric if not column_names.is_id(table.header[j])]
    else:
        for j in free:
            if j not in numeric and any(map(is_number, table.cells(j))):
                numeric = sorted([*numeric, j])  # Its first word is then reported, with its line.
            elif j not in numeric and not all(map(is_blank, table.cells(j))):
                origin.note(f"{table.name(j)} holds text, so it is no coordinate")
    if not numeric:
        raise InputError(f"{origin.label} has no column of coordinates; name them with --coords")
    if table.header is not None and len(numeric) == 1 and len(free) > 1:
        origin.note(f"{quoted(table.name(numeric[0]))} is the only coordinate, so the points lie on a line")
    counter = table.cells(numeric[0])
    if table.free_form and len(numeric) > 1 and len(counter) >= _LEAST_COUNT and counts_up(counter):
        name = table.name(numeric[0])
        if table.header is not None and len(numeric) > 2:
            origin.note(f"{quoted(name)} counts the rows, so it is an id; --coords can make it a coordinate")
            numeric = numeric[1:]
        else:
            others = ",".join(str(j + 1) for j in numeric[1:4])
            origin.note(
                f"{name} counts the rows but is used as a coordinate; for an id, give --coords {others}"
            )
    if table.header is not None and len(numeric) > 2:
        listed = ", ".join(map(table.name, numeric[:8])) + (", ..." if len(numeric) > 8 else "")
        origin.note(f"taking {listed} as {len(numeric)} coordinates; --coords and --weight choose others")
    return numeric


def _oriented(table: Table, coordinates: list[int], options: ReadOptions) -> tuple[list[int], bool]:
    """On the sphere the longitude comes first, whatever the order in the file or in --coords."""
    if options.metric == "planar":
        return coordinates, False
    longitudes, latitudes = geographic_columns([table.name(j) for j in coordinates])
    if options.metric is None and not (longitudes and latitudes and longitudes != latitudes):
        return coordinates, False
    if len(coordinates) != 2:
        raise InputError(
            f"{table.origin.label}: great-circle distances need longitude and latitude alone, not "
            f"{len(coordinates)} coordinates; choose two with --coords, or use --metric planar"
        )
    if not longitudes and not latitudes:
        longitude, latitude = (table.name(j) for j in coordinates)
        table.origin.note(f"{longitude} is the longitude and {latitude} the latitude; --coords swaps them")
    return coordinates[::-1] if latitudes == [0] or longitudes == [1] else coordinates, True


def _label(table: Table, others: list[int], numeric: list[int]) -> int | None:
    """A column called name or the like, else the most varied text, else an id."""

    def merit(j: int) -> tuple[bool, bool, bool, int]:
        words = column_names.words(table.name(j)) or [""]
        variety = len(set(map(cell_text, table.cells(j))))
        return words == ["name"], words[-1] in column_names.LABELS, j not in numeric, variety

    ids = [j for j in others if table.header is not None and column_names.is_id(table.header[j])]
    filled = [j for j in others if (j in ids or j not in numeric) and not all(map(is_blank, table.cells(j)))]
    return max(filled, key=merit, default=None)
