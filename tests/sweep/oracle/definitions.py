"""Distances and objectives as docs/model.md defines them.

An objective's `value` takes places x (m, d) and their distances u (m, n), and gives (m,).
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tests.sweep.oracle.two_ways import irrational, is_exact, like, power

EARTH_KM = Fraction("6371.0088")
GREAT_CIRCLE = "greatcircle"


def distances(x, points, norm):
    """(m, d), (n, d) -> (m, n). `norm` is a fraction as text, "inf" or `GREAT_CIRCLE`."""
    if norm == GREAT_CIRCLE:
        return irrational(_arc, x[:, :1], x[:, 1:], points[:, 0], points[:, 1]) * like(x, [EARTH_KM])
    sides = abs(x[:, None] - points)
    if norm == "inf" or x.shape[1] == 1:
        return sides.max(axis=2)
    return power(power(sides, Fraction(norm)).sum(axis=2), 1 / Fraction(norm))


def _arc(library, lon, lat, other_lon, other_lat):
    sin, cos, degree = library.sin, library.cos, library.pi / 180
    across = cos(lat * degree) * cos(other_lat * degree) * sin((lon - other_lon) * degree / 2) ** 2
    haversine = abs(sin((lat - other_lat) * degree / 2) ** 2 + across)
    return 2 * library.atan2(library.sqrt(haversine), library.sqrt(abs(1 - haversine)))


@dataclass(frozen=True)
class Definition:
    """`floor` gives the gap's floor from a thousandth of the spread; None if it is sampled over the box."""

    value: Callable
    floor: Callable[[float], float] | None = None
    maximised: bool = False


def _ranked(values):
    return np.sort(values, axis=1)[:, ::-1]


def _least(weights):
    return min(weight for weight in weights if weight > 0)


def ordered_median(lambdas, weights):
    return Definition(
        lambda x, u: (_ranked(u * like(u, weights)) * like(u, lambdas)).sum(axis=1),
        lambda length: sum(map(abs, lambdas)) * _least(weights) * length,
    )


def variance(weights):
    def value(x, u):
        w = like(u, weights)
        mean = (u * w).sum(axis=1, keepdims=True) / w.sum()
        return (w * (u - mean) ** 2).sum(axis=1)

    return Definition(value, lambda length: len(weights) * _least(weights) * length**2)


def centroid(weights):
    return Definition(lambda x, u: (like(u, weights) * u**2).sum(axis=1), variance(weights).floor)


def obnoxious(weights):
    kept = np.array(weights) > 0
    return Definition(lambda x, u: (like(u, weights)[kept] / u[:, kept] ** 2).sum(axis=1), lambda length: 0)


def huff(weights, attractions, decay):
    def value(x, u):
        return (like(u, weights) * like(u, attractions) / (like(u, attractions) + power(u, decay))).sum(
            axis=1
        )

    return Definition(value, lambda length: 0, maximised=True)


def term_sum(term, weights):
    def value(x, u):
        return sum(term.at(x, u=column, w=w) for column, w in zip(u.T, like(u, weights), strict=True))

    return Definition(value)


def ordered_functions(functions, lambdas):
    def value(x, u):
        named = {f"u{i + 1}": column for i, column in enumerate(u.T)}
        values = np.stack([function.at(x, **named) for function in functions], axis=1)
        return (_ranked(values) * np.stack([weight.at(x) for weight in lambdas], axis=1)).sum(axis=1)

    return Definition(value)


def defined(definition, x, u):
    """The value at one exact place, or None at a pole."""
    assert is_exact(x) and len(x) == 1
    try:
        return Fraction(definition.value(x, u)[0])
    except ZeroDivisionError:
        return None
