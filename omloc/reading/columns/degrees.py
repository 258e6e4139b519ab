"""Recognising latitude and longitude by their numbers, where no name says so."""

import re
from collections.abc import Sequence

import numpy as np

from omloc.reading.columns import axis_names, column_names
from omloc.reading.columns.evidence import Column, headings

_INHABITED = 75
_WIDEST_REGION = 30
_GIS_NAMES = re.compile(r"fid|objectid|point_[xy]", re.IGNORECASE)


def degrees_in(columns: Sequence[Column], others: Sequence[Column]) -> tuple[Column, Column] | None:
    """(latitude, longitude), if these are two columns that look like places on a map.

    Geocoded places have three or more decimals, and lie in a region away from 0, 0. Made-up and standardised
    data lie around the origin, and probed points on a circle.
    """
    if len(columns) != 2 or any(re.fullmatch(column_names.LENGTH_UNIT, column.unit) for column in columns):
        return None
    if columns[0].table.axes:  # Places on a map, in a system that is not known.
        return (columns[1], columns[0]) if columns[1].within(90) and columns[0].within(180) else None
    names = headings(columns)
    if sizes := axis_names.length_and_width(names):
        longitude, latitude = (columns[j] for j in sizes[0])
        return (
            (latitude, longitude)
            if latitude.has_decimals(2) and longitude.has_fractions and _is_a_region(latitude, longitude)
            else None
        )
    if min(len(column.finite) for column in columns) < 3:
        return None
    named = [[columns[j] for j in family] for family in axis_names.axis_families(names)]
    placed = any(_names_places(column) for column in others) or any(map(_GIS_NAMES.fullmatch, names))
    if (names[0] and not placed and not named) or any(map(column_names.is_measure, names)):
        return None
    least = 2 if placed and named else 4 if names[0] and not named else 3
    # Random numbers fill all their digits; so may geocodes, which then need a name beside them.
    if not all(column.has_decimals(least) and (placed or not column.has_decimals(9)) for column in columns):
        return None
    first, second = named[0][::-1] if named else columns
    orders = [pair for pair in ((first, second), (second, first)) if _is_a_region(*pair)]
    if not named:
        orders.sort(key=lambda pair: pair[0].within(10))  # Few people's data lie on the equator.
    return orders[0] if orders and not _is_round(first, second) else None


def _names_places(column: Column) -> bool:
    """Words that differ from row to row, unlike P1, P2 or the classes of a table of features."""
    if _GIS_NAMES.fullmatch(column.heading) or column_names.is_address(column.heading):
        return True
    words = {re.sub(r"[\d\W_]", "", cell) for cell in column.filled if isinstance(cell, str)}
    return 4 * sum(len(word) > 2 for word in words) > 3 * len(column.filled)


def _is_a_region(latitude: Column, longitude: Column) -> bool:
    if not (latitude.within(_INHABITED) and longitude.within(180)):
        return False
    norths, easts = (np.clip(c.finite[c.finite != 0], -180, 180) for c in (latitude, longitude))
    if not len(norths) or not len(easts):
        return False
    height, width = np.ptp(norths), np.ptp(easts)
    if height > _WIDEST_REGION or width > 2 * _WIDEST_REGION:
        return False
    north, east = np.abs(norths).min(), np.abs(easts).min()
    return bool(north >= max(height, 10) or east >= max(2 * width, 30))


def _is_round(first: Column, second: Column) -> bool:
    """Whether the points lie within 2 % of their extent from one circle."""
    if len(first.values) != len(second.values):
        return False
    points = np.column_stack([first.values, second.values])
    points = points[(np.abs(points) <= 360).all(axis=1)]
    if len(points) < 5:
        return False
    points -= points.mean(axis=0)
    system = np.column_stack([2 * points, np.ones(len(points))])
    centre = np.linalg.lstsq(system, (points**2).sum(axis=1))[0][:2]
    return bool(np.ptp(np.hypot(*(points - centre).T)) <= 0.02 * np.ptp(points, axis=0).max())
