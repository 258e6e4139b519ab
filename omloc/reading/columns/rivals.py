"""Other readings of a table that are likely to be the one that was meant.

Each doubt looks at the chosen roles and returns a warning, which ends with the flags for its reading. A flag
that settles the matter either way silences it.
"""

import re
from collections.abc import Callable

from omloc.model.errors import quoted
from omloc.reading.columns import axis_names, column_names, probe_columns
from omloc.reading.columns.degrees import degrees_in
from omloc.reading.columns.evidence import Column, flag, globe_flag, headings
from omloc.reading.columns.likelier import amounts, likelier, listed
from omloc.reading.columns.roles import Roles, vector_of
from omloc.reading.read_options import ReadOptions
from omloc.reading.tables.numerals import POINT
from omloc.reading.tables.sample_line import cell_text

_Doubt = Callable[[Roles, ReadOptions], str | None]


def warn_of_rivals(roles: Roles, options: ReadOptions) -> None:
    origin = roles.coordinates[0].table.origin
    for doubt in _FIT_DOUBTS if options.measured else _DOUBTS:
        if warning := doubt(roles, options):
            origin.warn(warning)


def _unused_weight(roles: Roles, options: ReadOptions) -> str | None:
    if roles.weight or options.weight is not None or not (found := amounts(roles.others)):
        return None
    more = f" rather than {listed(found[1:4])}" if found[1:] else ""
    way = flag("weight", found[0])
    return f"every point counts the same; to weight by {listed(found[:1])}{more}, give {way}"


def _doubtful_w(roles: Roles, options: ReadOptions) -> str | None:
    weight = roles.weight
    if weight is None or options.weight is not None or column_names.words(weight.heading)[:1] != ["w"]:
        return None
    if vector_of(weight, [weight, *roles.others]):
        return f"{listed([weight])} is the weight; if it belongs to U and V, give --weight none"
    if any(column.heading.lower() == "h" for column in roles.unused):
        return f"{listed([weight])} is the weight; if it is a width, give --weight none"
    return None


def _grouped_thousands(roles: Roles, options: ReadOptions) -> str | None:
    """5.200 among the weights 300 and 900."""
    if (
        not roles.weight
        or options.decimal
        or roles.weight.mark
        or any(c.mark != POINT for c in roles.coordinates)
    ):
        return None
    texts = [cell for cell in roles.weight.cells if isinstance(cell, str)]
    dotted = [text.strip() for text in texts if POINT in text]
    if not dotted or not any(text.isdigit() and len(text) == 3 for text in map(str.strip, texts)):
        return None
    return f"the weight {quoted(dotted[0])} is read with a decimal point; if it groups thousands, remove it"


def _other_coordinates(roles: Roles, options: ReadOptions) -> str | None:
    if options.coords or not (rival := likelier(roles)):
        return None
    reasons, way = list(rival.reasons), flag("coords", *rival.columns)
    weight = (
        f" {flag('weight', rival.weight)}" if rival.weight and not (options.weight or roles.weight) else ""
    )
    way += weight
    if options.in_degrees is None and (pair := degrees_in(rival.columns, roles.others)):
        reasons.append(f"{listed(pair)} are latitude and longitude")
        way = _globe_flags(*pair, weight)
    return f"the coordinates are {listed(roles.coordinates)}; if {', and '.join(reasons)}, give {way}"


def _globe_flags(latitude: Column, longitude: Column, more: str = "") -> str:
    """Numbers alone rarely tell which is which."""
    way = globe_flag(latitude, longitude) + more
    if longitude.within(90) and not latitude.table.axes:
        way += f"; for the other order, give {globe_flag(longitude, latitude)}{more}"
    return way


def _only_amounts(roles: Roles, options: ReadOptions) -> str | None:
    columns = roles.coordinates
    if not roles.axes.guessed or not roles.label or not all(map(column_names.is_amount, headings(columns))):
        return None
    return (
        f"the coordinates are amounts ({listed(columns)}), and no column gives a position; "
        f"add x and y, or lat and lon; if the amounts are meant, give {flag('coords', *columns)}"
    )


def _planar_degrees(roles: Roles, options: ReadOptions) -> str | None:
    if (
        roles.geographic
        or options.in_degrees is not None
        or not (pair := degrees_in(roles.coordinates, roles.others))
    ):
        return None
    way = _globe_flags(*pair)
    remark = f"distances are planar, but {listed(pair)} look like latitude and longitude; if so, give {way}"
    # Plain x and y are omloc's own names for the plane, so it takes other columns to make this a warning.
    if headings(pair) == ["y", "x"] and not (roles.weight or roles.unused or pair[0].table.axes):
        pair[0].table.origin.note(remark)
        return None
    return remark


def _hemispheres_apart(roles: Roles, options: ReadOptions) -> str | None:
    """South and west in a column of their own, or in the heading, where the numbers have no sign."""
    for column, letters in zip(roles.coordinates, ("EW", "NS"), strict=False) if roles.geographic else ():
        after = [other for other in roles.others if other.index == column.index + 1 and not other.is_numeric]
        marks = {cell_text(cell).upper() for other in after for cell in other.filled}
        stated = re.search(rf"[(\[°] ?(?:deg\w* )?{letters[1]}(?:est|outh)?\b", column.heading)
        if (stated or letters[1] in marks and marks <= set(letters)) and (column.finite > 0).all():
            return (
                f"{listed([column])} is marked {letters[1]}, but is read as it stands, as {letters[0]}; "
                f"write such values with a minus sign, or with {letters[1]} in the same cell"
            )
    return None


def _polar(roles: Roles, options: ReadOptions) -> str | None:
    if (
        options.coords
        or len(roles.coordinates) > 3
        or not (found := axis_names.polar_columns(headings(roles.coordinates)))
    ):
        return None
    pair = [roles.coordinates[j] for j in found]
    return (
        f"{listed(pair)} look like polar coordinates, but are read as x and y; convert them, or use omloc fit"
    )


def _mixed_units(roles: Roles, options: ReadOptions) -> str | None:
    units = {c.unit[:2]: c.unit for c in roles.coordinates if re.fullmatch(column_names.LENGTH_UNIT, c.unit)}
    if len(units) < 2 or roles.axes.guessed and roles.coordinates[0].heading:
        return None
    return f"the coordinates are in {' and '.join(units.values())}; convert them to one unit first"


def _merged_groups(roles: Roles, options: ReadOptions) -> str | None:
    """A spreadsheet's merged cells leave a CSV file with each group's name in its first row alone."""
    names = list(map(cell_text, roles.group.cells)) if roles.group else []
    filled = list(filter(None, names))
    if (
        not roles.group
        or not names[:1]
        or not names[0]
        or not 1 < len(set(filled)) == len(filled) < len(names)
    ):
        return None
    return (
        f"{listed([roles.group])} names each group once, and the rows where it is empty form a group of "
        "their own; if they belong to the group above, fill them in"
    )


_DOUBTS: tuple[_Doubt, ...] = (
    _other_coordinates,
    _only_amounts,
    _planar_degrees,
    _hemispheres_apart,
    _polar,
    _mixed_units,
    _unused_weight,
    _doubtful_w,
    _grouped_thousands,
    _merged_groups,
)
_FIT_DOUBTS: tuple[_Doubt, ...] = (
    lambda roles, options: (
        None if options.polar is not None else probe_columns.angles_as_lengths(roles.coordinates)
    ),
    lambda roles, options: None if roles.group else probe_columns.several_features(roles.others),
    _doubtful_w,
    _merged_groups,
)
