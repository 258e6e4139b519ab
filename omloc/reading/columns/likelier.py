"""The coordinates that a table more likely has than those that were chosen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omloc.model.errors import quoted
from omloc.reading.columns import axis_names, column_names
from omloc.reading.columns.coordinates import LEAST_COUNT
from omloc.reading.columns.evidence import Column, are_unit_vectors, headings
from omloc.reading.columns.roles import Roles
from omloc.reading.tables.sample_line import counts_up

_MOST_LISTED = 12


@dataclass(frozen=True)
class Rival:
    """Each of `reasons` is a clause that holds if this reading is the right one."""

    columns: tuple[Column, ...]
    reasons: tuple[str, ...]
    weight: Column | None = None


def likelier(roles: Roles) -> Rival | None:
    """Measured values for nominal ones; and no point numbers, normals or weights among the coordinates."""
    columns = list(roles.coordinates)
    if not roles.axes.guessed:
        rival = _measured_among(roles.unused)
        return rival if rival and not any(map(axis_names.is_measured, headings(columns))) else None
    if not (columns[0].table.free_form or columns[0].heading):
        return None  # An array is what a program made, not an export.
    if len(families := axis_names.axis_families(headings(columns))) in (2, 3):
        family = tuple(columns[j] for j in families[0])
        return Rival(family, (f"{listed(family)} alone are meant",))
    reasons, weight = [], None
    if len(columns) > 1 and _numbers_the_points(columns[0], columns[1:]):
        reasons.append(f"{listed([columns.pop(0)])} numbers the points")
    if len(columns) in (5, 6) and are_unit_vectors(columns[-3:]):
        reasons.append("the last three are normals")
        del columns[-3:]
    elif weight := _weight_among(columns):
        columns = [column for column in columns if column not in (weight, *amounts(columns))]
        reasons.append(f"{listed([weight])} is a weight")
    return Rival(tuple(columns), tuple(reasons), weight) if reasons else None


def _measured_among(unused: Sequence[Column]) -> Rival | None:
    if len(unused) < 2:
        return None
    families = [tuple(unused[j] for j in found) for found in axis_names.axis_families(headings(unused))]
    if not families or not axis_names.is_measured(families[0][0].heading):
        return None
    return Rival(families[0], (f"the measured {listed(families[0])} are meant",))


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
        found = amounts(columns)
        rest = [column for column in columns if column not in found]
        features = any(map(column_names.is_measure, headings(rest)))
        return found[0] if found and len(rest) == 2 and not features else None
    whole = [column for column in columns if not column.has_fractions]
    if len(columns) != 3 or len(whole) != 1 or whole[0] is columns[1]:
        return None
    return whole[0] if whole[0].is_whole and _can_weigh(whole[0]) else None


def listed(columns: Sequence[Column]) -> str:
    names = [quoted(column.name, 30) if column.heading else column.name for column in columns[:_MOST_LISTED]]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _can_weigh(column: Column) -> bool:
    """Weights that are all the same change nothing."""
    return len(set(column.finite)) > 1 and column.finite.min() >= 0


def amounts(columns: Sequence[Column]) -> list[Column]:
    found = [column for column in columns if column_names.is_amount(column.heading) and _can_weigh(column)]
    return sorted(found, key=lambda column: not re.search("demand|weight|bedarf", column.heading.lower()))
