"""Other readings of a table that are likely to be the one that was meant.

Each doubt looks at the chosen roles and returns a warning, which ends with the flags for its reading. A flag
that settles the matter either way silences it.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np

from omloc.model.errors import quoted
from omloc.reading.columns import axis_names, column_names
from omloc.reading.columns.coordinates import LEAST_COUNT
from omloc.reading.columns.degrees import degrees_in
from omloc.reading.columns.evidence import Column, are_unit_vectors, flag, globe_flag, headings
from omloc.reading.columns.roles import Roles, vector_of
from omloc.reading.read_options import ReadOptions
from omloc.reading.tables.sample_line import cell_text, counts_up

_Doubt = Callable[[Roles, ReadOptions], str | None]
_MOST_LISTED = 12


def warn_of_rivals(roles: Roles, options: ReadOptions) -> None:
    origin = roles.coordinates[0].table.origin
    for doubt in _DOUBTS:
        if warning := doubt(roles, options):
            origin.warn(warning)


def _listed(columns: Sequence[Column]) -> str:
    names = [quoted(column.name, 30) if column.heading else column.name for column in columns[:_MOST_LISTED]]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _can_weigh(column: Column) -> bool:
    """Weights that are all the same change nothing."""
    return len(set(column.finite)) > 1 and column.finite.min() >= 0


def _amounts(columns: Sequence[Column]) -> list[Column]:
    found = [column for column in columns if column_names.is_amount(column.heading) and _can_weigh(column)]
    return sorted(found, key=lambda column: not re.search("demand|weight|bedarf", column.heading.lower()))


def _unused_weight(roles: Roles, options: ReadOptions) -> str | None:
    if roles.weight or options.weight is not None or not (amounts := _amounts(roles.others)):
        return None
    more = f" rather than {_listed(amounts[1:4])}" if amounts[1:] else ""
    way = flag("weight", amounts[0])
    return f"every point counts the same; to weight by {_listed(amounts[:1])}{more}, give {way}"


def _doubtful_w(roles: Roles, options: ReadOptions) -> str | None:
    weight = roles.weight
    if weight is None or options.weight is not None or column_names.words(weight.heading)[:1] != ["w"]:
        return None
    if vector_of(weight, [weight, *roles.others]):
        return f"{_listed([weight])} is the weight; if it belongs to U and V, give --weight none"
    if any(column.heading.lower() == "h" for column in roles.unused):
        return f"{_listed([weight])} is the weight; if it is a width, give --weight none"
    return None


def _measured_beside(roles: Roles, options: ReadOptions) -> str | None:
    """Plain X and Y, with the measured values in other columns."""
    if (
        options.coords
        or roles.axes.guessed
        or any(axis_names.is_measured(c.heading) for c in roles.coordinates)
    ):
        return None
    unused = roles.unused
    for family in ([unused[j] for j in found] for found in axis_names.axis_families(headings(unused))[:1]):
        if axis_names.is_measured(family[0].heading):
            way = flag("coords", *family)
            return f"the coordinates are {_listed(roles.coordinates)}; for the measured ones, give {way}"
    return None


def _mixed_columns(roles: Roles, options: ReadOptions) -> str | None:
    """Columns that are coordinates just for being numbers, of which some seem to be something else."""
    columns = list(roles.coordinates)
    if not roles.axes.guessed or not (columns[0].table.free_form or columns[0].heading):
        return None
    taken = f"all {len(columns)} numeric columns are coordinates"
    if len(families := axis_names.axis_families(headings(columns))) > 1 and len(families) <= 3:
        family = [columns[j] for j in families[0]]
        return f"{taken}; if {_listed(family)} alone are meant, give {flag('coords', *family)}"
    reasons, weight = [], None
    if len(columns) > 1 and _numbers_the_points(columns[0], columns[1:]):
        reasons.append(f"{_listed([columns.pop(0)])} numbers the points")
    if len(columns) in (5, 6) and are_unit_vectors(columns[-3:]):
        reasons.append("the last three are normals")
        del columns[-3:]
    elif weight := _weight_among(columns):
        columns = [column for column in columns if column is not weight and column not in _amounts(columns)]
        reasons.append(
            f"{_listed([weight])} is {'no coordinate' if options.weight or roles.weight else 'the weight'}"
        )
    way = flag("coords", *columns)
    if options.metric is None and (pair := degrees_in(columns, roles.others)):
        if not reasons:
            return None
        reasons.append(f"{_listed(pair)} are latitude and longitude")
        way = globe_flag(*pair)
    if weight and not (options.weight or roles.weight):
        way += f" {flag('weight', weight)}"
    return f"{taken}; if {', and '.join(reasons)}, give {way}" if reasons else None


def _numbers_the_points(first: Column, others: Sequence[Column]) -> bool:
    """1, 2, 3, ...; or rising whole numbers, such as 101, 102, 201, beside fractions."""
    if len(first.finite) < LEAST_COUNT:
        return False
    if counts_up(first.cells):
        return True
    steps = np.diff(first.finite) if first.is_whole and first.within(1e15) else np.zeros(1)
    fractions = sum(column.has_fractions for column in others[:3])
    return bool((steps > 0).all()) and len(others) <= 7 and fractions >= 2


def _weight_among(columns: Sequence[Column]) -> Column | None:
    """An amount beside two other columns; or, without names, whole numbers beside two with fractions."""
    if columns[0].heading:
        amounts = _amounts(columns)
        rest = [column for column in columns if column not in amounts]
        features = any(map(column_names.is_measure, headings(rest)))
        return amounts[0] if amounts and len(rest) == 2 and not features else None
    whole = [column for column in columns if not column.has_fractions]
    if len(columns) != 3 or len(whole) != 1 or whole[0] is columns[1]:
        return None
    return whole[0] if whole[0].is_whole and _can_weigh(whole[0]) else None


def _only_amounts(roles: Roles, options: ReadOptions) -> str | None:
    columns = roles.coordinates
    if not roles.axes.guessed or not roles.label or not all(map(column_names.is_amount, headings(columns))):
        return None
    return (
        f"the coordinates are amounts ({_listed(columns)}), and no column gives a position; "
        f"add x and y, or lat and lon; if the amounts are meant, give {flag('coords', *columns)}"
    )


def _planar_degrees(roles: Roles, options: ReadOptions) -> str | None:
    if (
        roles.geographic
        or options.metric is not None
        or not (pair := degrees_in(roles.coordinates, roles.others))
    ):
        return None
    way = globe_flag(*pair)
    remark = f"distances are planar, but {_listed(pair)} look like latitude and longitude; if so, give {way}"
    # Plain x and y are omloc's own names for the plane, so it takes other columns to make this a warning.
    if headings(pair) == ["y", "x"] and not roles.weight and not roles.unused:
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
                f"{_listed([column])} is marked {letters[1]}, but is read as it stands, as {letters[0]}; "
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
    return f"{_listed(pair)} look like polar coordinates, but are read as x and y; convert them first"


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
        f"{_listed([roles.group])} names each group once, and the rows where it is empty form a group of "
        "their own; if they belong to the group above, fill them in"
    )


_DOUBTS: tuple[_Doubt, ...] = (
    _mixed_columns,
    _measured_beside,
    _only_amounts,
    _planar_degrees,
    _hemispheres_apart,
    _polar,
    _mixed_units,
    _unused_weight,
    _doubtful_w,
    _merged_groups,
)
