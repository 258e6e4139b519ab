"""Distances, costs and their slopes. A `rule` is (p, power, free): the cost is max(0, w d^power - free)."""

import math

from omloc.model.arrays import Floats
from omloc.runtime.compiled import routine

GREAT_CIRCLE = 0.0
"""The p that stands for angles between unit vectors."""
SMOOTH = 2.0, GREAT_CIRCLE
"""The p whose length has no kink but at zero."""
WEIGHT, CAP = 3, 4
_FAR_SIDE = 3.0
"""Radians beyond which an angle's tangent is of no use, and the angle itself has lost digits."""
_LOST_DIGITS = 1e-7

Rule = tuple[float, float, float]
Plane = tuple[float, float, float, float]


@routine
def length(p: float, x: float, y: float, z: float) -> float:
    if p == 2.0:
        return math.sqrt(x * x + y * y + z * z)
    return _other_length(p, x, y, z)


@routine
def _other_length(p: float, x: float, y: float, z: float) -> float:
    if p == GREAT_CIRCLE:
        half_chord = 0.5 * math.sqrt(x * x + y * y + z * z)
        return 2.0 * math.asin(half_chord) if half_chord < 1.0 else math.pi
    x, y, z = abs(x), abs(y), abs(z)
    if p == 1.0:
        return x + y + z
    if y > x:
        x, y = y, x
    if z > x:
        x, z = z, x
    if p == math.inf or y + z == 0.0:
        return x
    return x * (1.0 + (y / x) ** p + ((z / x) ** p if z > 0.0 else 0.0)) ** (1.0 / p)


@routine
def slope(p: float, x: float, y: float, z: float, d: float) -> tuple[float, float, float]:
    """A subgradient of the length d > 0. On the globe only its part along the surface counts."""
    if p == 2.0:
        scale = 1.0 / d
        return x * scale, y * scale, z * scale
    return _other_slope(p, x, y, z, d)


@routine
def _other_slope(p: float, x: float, y: float, z: float, d: float) -> tuple[float, float, float]:
    if p == GREAT_CIRCLE:
        square = x * x + y * y + z * z
        scale = 1.0 / math.sqrt(square * (1.0 - 0.25 * square)) if square < 4.0 else 0.0
        return x * scale, y * scale, z * scale
    a, b, c = abs(x), abs(y), abs(z)
    if p == 1.0:
        a, b, c = 1.0 if a else 0.0, 1.0 if b else 0.0, 1.0 if c else 0.0
    elif p == math.inf:
        a, b, c = (1.0, 0.0, 0.0) if a == d else (0.0, 1.0, 0.0) if b == d else (0.0, 0.0, 1.0)
    else:
        a, b, c = (a / d) ** (p - 1.0), (b / d) ** (p - 1.0), (c / d) ** (p - 1.0) if c else 0.0
    return math.copysign(a, x), math.copysign(b, y), math.copysign(c, z)


@routine
def to_box(p: float, x: float, y: float, z: float, d: float, box: Floats) -> float:
    """No more than the distance to a box (7,) whose centre is at this offset, of length d."""
    if p == GREAT_CIRCLE:
        return d - box[6]
    x, y, z = abs(x) - box[3], abs(y) - box[4], abs(z) - box[5]
    return length(p, x if x > 0.0 else 0.0, y if y > 0.0 else 0.0, z if z > 0.0 else 0.0)


@routine
def position(p: float, x: Floats, west: float) -> tuple[float, float, float]:
    """The region's coordinates for a place. Longitudes start at `west`."""
    if p != GREAT_CIRCLE:
        return x[0], x[1], x[2]
    east = (math.degrees(math.atan2(x[1], x[0])) - west) % 360.0 + west
    return east, math.degrees(math.atan2(x[2], math.sqrt(x[0] * x[0] + x[1] * x[1]))), 0.0


@routine
def onto_surface(p: float, x: Floats) -> None:
    """Brings the sites x (3m,) back to the space that a step has left."""
    for j in range(0, len(x) if p == GREAT_CIRCLE else 0, 3):
        size = math.sqrt(x[j] * x[j] + x[j + 1] * x[j + 1] + x[j + 2] * x[j + 2])
        for k in range(j, j + 3):
            x[k] /= size


@routine
def along_surface(p: float, x: Floats, gradient: Floats) -> None:
    """Takes from the gradient at the sites x (3m,) the part that leads out of the space."""
    for j in range(0, len(x) if p == GREAT_CIRCLE else 0, 3):
        upward = x[j] * gradient[j] + x[j + 1] * gradient[j + 1] + x[j + 2] * gradient[j + 2]
        for k in range(j, j + 3):
            gradient[k] -= upward * x[k]


@routine
def tangent_plane(x: Floats) -> Plane:
    """At a unit vector: the x and y of east, and the sine and cosine of the latitude."""
    level = math.sqrt(x[0] * x[0] + x[1] * x[1])
    east_x, east_y = (-x[1] / level, x[0] / level) if level > 0.0 else (0.0, 1.0)
    return east_x, east_y, x[2], level


@routine
def along_box(p: float, x: float, y: float, z: float, plane: Plane) -> tuple[float, float, float]:
    """A slope along the sides of a box, which on the globe run east and north in `plane`."""
    if p != GREAT_CIRCLE:
        return x, y, z
    east_x, east_y, height, level = plane
    return x * east_x + y * east_y, height * (y * east_x - x * east_y) + z * level, 0.0


@routine
def bending(p: float, pull: float, d: float, radius: float) -> float:
    """What lowers a tangent of slope `pull` at the length d, so that it stays below within `radius`."""
    if p == GREAT_CIRCLE and d + radius > 0.5 * math.pi:
        # Beyond a quarter turn the angle bends down, by its cotangent.
        return 0.5 * pull * radius * radius / math.tan(d + radius)
    return 0.0


@routine
def is_far_side(p: float, d: float) -> bool:
    return p == GREAT_CIRCLE and d > _FAR_SIDE


@routine
def lost_digits(p: float) -> float:
    return _LOST_DIGITS if p == GREAT_CIRCLE else 0.0


@routine
def cost(rule: Rule, weight: float, d: float) -> float:
    value = (weight * d if rule[1] == 1.0 else weight * d * d) - rule[2]
    return value if value > 0.0 else 0.0


@routine
def rate(rule: Rule, weight: float, d: float) -> float:
    """The derivative of the cost, where the cost is positive."""
    return weight if rule[1] == 1.0 else 2.0 * weight * d
