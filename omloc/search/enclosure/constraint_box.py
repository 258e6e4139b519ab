"""The box that a region's constraints imply. Every cut is proved in fractions or by intervals.

A *side* is a polynomial that is not negative on the region.
"""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.boxes import halve
from omloc.model.budget import Budget
from omloc.model.expressions.polynomial import Monomial, Polynomial
from omloc.model.regions.region import Region
from omloc.search.enclosure import curves
from omloc.search.enclosure.curves import Curve, End, finite
from omloc.search.enclosure.leading_form import confining_cube
from omloc.search.enclosure.linear_sides import combined

_PAD = 1e-6
_SWEEPS = 4
_MOST_TO_COMBINE = 6
_MOST_BOXES = 512
_MOST_HALVINGS = 200
_LARGEST = 10**300


class _Box:
    """Its ends are floats, rounded outward."""

    def __init__(self, region: Region) -> None:
        self.lower, self.upper = region.lower.copy(), region.upper.copy()

    def __getitem__(self, j: int) -> tuple[End, End]:
        low, high = (
            Fraction(end) if math.isfinite(end) else float(end) for end in (self.lower[j], self.upper[j])
        )
        return low, high

    def narrow(self, j: int, low: End, high: End) -> None:
        self.lower[j] = max(self.lower[j], -_rounded_up(-low))
        self.upper[j] = min(self.upper[j], _rounded_up(high))

    @property
    def is_empty(self) -> bool:
        return bool((self.lower > self.upper).any())

    @property
    def open_ends(self) -> list[tuple[int, int]]:
        ends = ((1, self.lower), (-1, self.upper))
        return [(j, sign) for sign, values in ends for j in np.flatnonzero(np.isinf(values)).tolist()]

    @property
    def sides(self) -> list[Polynomial]:
        return [
            (Polynomial.variable(j) + Polynomial.constant(-end)).times(sign)
            for j in range(len(self.lower))
            for sign, end in zip((1, -1), self[j], strict=True)
            if finite(end)
        ]


def _rounded_up(end: End) -> float:
    if end > _LARGEST:
        return math.inf
    nearest = float(max(end, Fraction(-_LARGEST)))
    return nearest if nearest >= end else math.nextafter(nearest, math.inf)


def implied_box(region: Region, budget: Budget, with_programs: bool = True) -> Region | None:
    """The region in as small a box as is easily proved, or None if it is proved empty."""
    box, sides = _Box(region), list[Polynomial]()
    for constraint in region.constraints:
        if not budget.spent and (side := constraint.polynomial) is not None:
            sides += [side, -side] if constraint.equality else [side]
    sides += _combinations(sides) if len(sides) <= _MOST_TO_COMBINE else []
    for side in sides:
        if not budget.spent and (cube := confining_cube(side, budget)) is not None and finite(cube[1]):
            for j in side.variables:
                box.narrow(j, Fraction(cube[0][j]) - cube[1], Fraction(cube[0][j]) + cube[1])
    for sweep in range(_SWEEPS):
        before = np.array([box.lower, box.upper])
        if not all(budget.spent or _by_separate_terms(side, box) for side in sides):
            return None
        linear = [side for side in sides if side.degree == 1]
        if with_programs and sweep == 0 and box.open_ends and len(linear) > 1:
            if not all(
                _by_separate_terms(s, box) for s in combined(linear + box.sides, box.open_ends, budget)
            ):
                return None
        elif (before == [box.lower, box.upper]).all():
            break
    narrowed = region.within(*_padded(box.lower, box.upper, region.grain))
    return _shaved(narrowed, budget) if narrowed.has_finite_box else narrowed


def _padded(lower: Floats, upper: Floats, grain: float) -> tuple[Floats, Floats]:
    """So that a region as thin as a point still holds floats, and its relaxation has an interior."""
    return lower - _PAD * (grain + np.abs(lower)), upper + _PAD * (grain + np.abs(upper))


def _combinations(sides: list[Polynomial]) -> list[Polynomial]:
    """Positive combinations of two sides in which a term cancels, as for a parabola and a line."""
    sums = []
    for first, second in combinations(sides, 2):
        pairs = [(c, second.terms.get(monomial, 0)) for monomial, c in first.terms.items() if monomial]
        if max(first.degree, second.degree) > 1:
            ratios = sorted({-a / b for a, b in pairs if a * b < 0})[:_MOST_TO_COMBINE]
            sums += [first + second.times(ratio) for ratio in ratios]
    return sums


def _by_separate_terms(side: Polynomial, box: _Box) -> bool:
    """Writes side = sum_j q_j(x_j) + mixed, and bounds each x_j by the most that the others can add.

    False if no point of the box is left.
    """
    if box.is_empty:
        return False
    parts: dict[int, Curve] = {}
    rest: list[End] = [side.offset]
    for monomial, coefficient in side.terms.items():
        if len(set(monomial)) == 1:
            curve = parts.setdefault(monomial[0], [])
            curve += [Fraction(0)] * (len(monomial) + 1 - len(curve))
            curve[len(monomial)] = coefficient
        elif monomial:
            rest.append(_most_of_product(monomial, coefficient, box))
    most = {j: curves.most(curve, *box[j]) for j, curve in parts.items()}
    unbounded = [j for j, value in most.items() if not finite(value)]
    if len(unbounded) > 1 or not all(map(finite, rest)):
        return True
    room = sum((Fraction(value) for value in (*rest, *most.values()) if finite(value)), Fraction(0))
    if room < 0 and not unbounded:
        return False
    for j in unbounded or parts:
        curve = [room if unbounded else room - Fraction(most[j]), *parts[j][1:]]
        low, high = box[j]
        first = -curves.last_nonnegative(curves.mirrored(curve), -high, -low)
        box.narrow(j, first, curves.last_nonnegative(curve, low, high))
    return not box.is_empty


def _most_of_product(monomial: Monomial, coefficient: Fraction, box: _Box) -> End:
    values: list[End] = [coefficient]
    for j in set(monomial):
        low, high = box[j]
        ends = [end ** monomial.count(j) for end in (low, high, min(max(Fraction(0), low), high))]
        products = [_times(value, end) for value in values for end in ends]
        values = [min(products), max(products)]
    return max(values)


def _times(a: End, b: End) -> End:
    if finite(a) and finite(b):
        return a * b
    return Fraction(0) if not (a and b) else math.inf if (a > 0) == (b > 0) else -math.inf


def _shaved(region: Region, budget: Budget) -> Region | None:
    lower, upper = region.lower[None], region.upper[None]
    for _ in range(_MOST_HALVINGS):
        possible = region.may_meet(lower, upper)
        lower, upper = lower[possible], upper[possible]
        if not 0 < len(lower) <= _MOST_BOXES or budget.spent or (upper - lower).max() < _PAD * region.grain:
            break
        while len(lower) <= _MOST_BOXES // 32:  # A few boxes take as long as one.
            lower, upper = halve(lower, upper)
        lower, upper = halve(lower, upper)
    return region.within(*_padded(lower.min(axis=0), upper.max(axis=0), region.grain)) if len(lower) else None
