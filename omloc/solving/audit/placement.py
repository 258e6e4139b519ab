"""Feasibility as a distance: a point of the region beside a position, by Newton's method in fractions."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from omloc.model.arrays import EPS, Bools, Floats
from omloc.model.expressions.expression import Expression
from omloc.model.regions.region import Region

PLACES = 4
"""A position is feasible within this many units in the last place of a point of the region."""
_CONVERGED = Fraction(EPS) / 10**6
_MOST_STEPS = 100
_PATIENCE = 4
_MOST_TRIES = 200
_RADII = 2.0 ** np.arange(20)
_DIRECTIONS = np.column_stack([f(np.arange(16) * np.pi / 8) for f in (np.cos, np.sin)]).round(3)


@dataclass(frozen=True)
class _Sloped:
    """A number with its derivative by each variable."""

    value: Fraction
    slopes: dict[int, Fraction]

    def __add__(self, other: "_Sloped") -> "_Sloped":
        added = {j: self.slopes.get(j, 0) + slope for j, slope in other.slopes.items()}
        return _Sloped(self.value + other.value, self.slopes | added)

    def __mul__(self, other: "_Sloped") -> "_Sloped":
        return self._chained(self.value * other.value, other.value) + other._chained(Fraction(0), self.value)

    def __pow__(self, exponent: int) -> "_Sloped":
        return self._chained(self.value**exponent, exponent * self.value ** (exponent - 1))

    def _chained(self, value: Fraction, factor: Fraction) -> "_Sloped":
        return _Sloped(value, {j: factor * slope for j, slope in self.slopes.items()})


def is_inside(region: Region, x: Floats, grain: float) -> bool:
    """Coordinates count as no smaller than `grain`. Fences allow for no rounding."""
    found = _on_constraints(region, x, grain)
    return found is not None and _is_beside(found, x, grain) and bool(_admitted(region, x[None])[0])


def _admitted(region: Region, points: Floats) -> Bools:
    admitted = np.ones(len(points), dtype=bool)
    for fence in region.fences:
        admitted[admitted] = fence.admits(points[admitted])
    return admitted


def _is_beside(point: Floats, x: Floats, grain: float) -> bool:
    return bool((np.abs(point - x) <= (PLACES - 1) * np.spacing(np.maximum(np.abs(x), grain))).all())


def placed(region: Region, x: Floats, grain: float) -> Floats | None:
    """x if it is feasible, else a feasible position near it, else None."""
    found = _on_constraints(region, x, grain)
    if found is None or _admitted(region, found[None])[0]:
        return found
    # Fences are in two coordinates, so the floats around the position can be tried.
    steps = (_RADII[:, None, None] * _DIRECTIONS).reshape(-1, 2) * np.spacing(
        np.maximum(np.abs(found), grain)
    )
    tries = np.vstack([found + steps, *(fence.footholds(found) for fence in region.fences)])
    tries = np.clip(tries, region.lower, region.upper)
    tries = tries[np.argsort(np.hypot(*(tries - found).T), kind="stable")]
    for some in np.split(tries, [_MOST_TRIES]):
        some = some[_admitted(region, some)]
        for near in some[region.contains(some)][:_MOST_TRIES]:
            if (moved := _on_constraints(region, near, grain)) is not None and _admitted(region, moved[None])[
                0
            ]:
                return moved
    return None


def _on_constraints(region: Region, x: Floats, grain: float) -> Floats | None:
    x = np.clip(x, region.lower, region.upper)
    if not region.constraints:
        return x
    point, free = [Fraction(value) for value in x.tolist()], region.lower < region.upper
    held, record, waited = set[int](), np.inf, 0
    for _ in range(_MOST_STEPS):
        values = [constraint.expression.at(point) for constraint in region.constraints]
        broken = {i for i, c in enumerate(region.constraints) if values[i] < 0 or (c.equality and values[i])}
        held |= broken | {i for i, c in enumerate(region.constraints) if c.equality and broken}
        chosen = sorted(held if len(held) <= free.sum() else broken) if broken else []
        slopes = [_slopes(region.constraints[i].expression, point) for i in chosen]
        sizes = [sum(abs(s) * max(abs(point[j]), Fraction(grain)) for j, s in row.items()) for row in slopes]
        if all(
            abs(values[i]) <= _CONVERGED * size for i, size in zip(chosen, sizes, strict=True) if i in broken
        ):
            found = np.array(point, dtype=float)
            if broken and (dust := (found != 0) & (np.abs(found) < EPS * grain)).any():
                # Towards a zero, Newton's method never arrives.
                zeroed = placed(region, np.where(dust, 0.0, found), 0.0)
                found = found if zeroed is None else zeroed
            return x if _is_beside(found, x, 0.0) else found
        try:
            step = _newton_step([values[i] for i in chosen], slopes, free)
        except (OverflowError, ZeroDivisionError):
            return None
        length = float(np.abs(step).max())
        record, waited = (length, 0) if length < 0.99 * record else (record, waited + 1)
        if not 0 < length < np.inf or waited == _PATIENCE:
            return None
        for j in np.flatnonzero(step):
            target = point[j] - Fraction(step[j])
            low, high = float(region.lower[j]), float(region.upper[j])
            free[j] = low <= target <= high
            point[j] = target if free[j] else Fraction(low if target < low else high)
    return None


def _slopes(expression: Expression, point: list[Fraction]) -> dict[int, Fraction]:
    variables = {j: _Sloped(point[j], {j: Fraction(1)}) for j in expression.variables}
    return expression.at(variables, lambda number: _Sloped(number, {})).slopes


def _newton_step(values: list[Fraction], slopes: list[dict[int, Fraction]], free: Bools) -> Floats:
    """A proposal, so floats will do: the next round measures what it achieved."""
    matrix, misses = np.zeros((len(values), len(free))), np.zeros(len(values))
    for i, (value, row) in enumerate(zip(values, slopes, strict=True)):
        if value or any(row.values()):
            size = max(map(abs, row.values()), default=Fraction(0))
            matrix[i, list(row)], misses[i] = [slope / size for slope in row.values()], value / size
    return np.linalg.lstsq(matrix * free, misses)[0] * free
