"""The box that a region's constraints imply."""

from itertools import combinations

import numpy as np
from numpy.polynomial import Polynomial as Univariate

from omloc.model.arrays import Floats
from omloc.model.boxes import halve
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.regions.region import Region

_PAD = 1e-6
_SWEEPS = 4
_MOST_TO_COMBINE = 6
_MOST_BOXES = 2048


def implied_box(region: Region) -> Region | None:
    """The region in as small a box as is easily proved, or None if it is proved empty."""
    sides = [c.polynomial for c in region.constraints] + [
        -c.polynomial for c in region.constraints if c.equality
    ]
    sides += _combinations(sides) if len(sides) <= _MOST_TO_COMBINE else []
    lower, upper = region.lower.copy(), region.upper.copy()
    for side in sides:
        _by_leading_form(side, lower, upper)
    for sweep in range(_SWEEPS):
        for side in sides:
            if (lower > upper).any() or not _by_separate_terms(side, lower, upper):
                return None
        if sweep == 0 and not _by_linear_program([s for s in sides if s.degree == 1], lower, upper):
            return None
    if (lower > upper).any():
        return None
    narrowed = region.within(lower, upper)
    return _shaved(narrowed) if narrowed.has_finite_box else narrowed


def _combinations(sides: list[Polynomial]) -> list[Polynomial]:
    """Positive combinations of two sides in which a term cancels, as for a parabola and a line."""
    combined = []
    for first, second in combinations(sides, 2):
        pairs = [(c, second.terms.get(monomial, 0)) for monomial, c in first.terms.items() if monomial]
        if max(first.degree, second.degree) > 1:
            ratios = sorted({-a / b for a, b in pairs if a * b < 0})[:_MOST_TO_COMBINE]
            combined += [first + second.times(ratio) for ratio in ratios]
    return combined


def _narrow(
    lower: Floats, upper: Floats, index: int | list[int], low: Floats | float, high: Floats | float
) -> None:
    """Each end is padded against the rounding of roots and eigenvalues."""
    lower[index] = np.maximum(lower[index], low - _PAD * (1e-3 + np.abs(low)))
    upper[index] = np.minimum(upper[index], high + _PAD * (1e-3 + np.abs(high)))


def _by_leading_form(side: Polynomial, lower: Floats, upper: Floats) -> None:
    """A polynomial whose highest form is negative definite is negative far out."""
    used = list(side.variables)
    if side.degree == 2:
        square, linear, constant = side.quadratic_form(len(lower))
        square, linear = -square[np.ix_(used, used)], linear[used]
        curvatures = np.linalg.eigvalsh(square)
        if curvatures[0] > 1e-8 * curvatures[-1] > 0:
            inverse = np.linalg.inv(square)
            centre = inverse @ linear / 2
            reach = np.sqrt(max(constant + float(centre @ linear) / 2, 0) * np.diag(inverse)) * (1 + _PAD)
            _narrow(lower, upper, used, centre - reach, centre + reach)
    elif side.degree > 2 and side.degree % 2 == 0:
        leading = Polynomial({m: c for m, c in side.terms.items() if len(m) == side.degree})
        if (fall := _least_fall(leading, used, len(lower))) > 0:
            sizes = np.zeros(side.degree + 1)
            for monomial, coefficient in side.terms.items():
                sizes[len(monomial)] += abs(float(coefficient))
            sizes[-1] = -fall
            radius = float(np.abs(Univariate(sizes).roots()).max())
            _narrow(lower, upper, used, -radius, radius)


def _least_fall(form: Polynomial, used: list[int], dimension: int) -> float:
    """m > 0 such that the even form is at most -m on the unit cube's surface, or 0."""
    lower: Floats = np.zeros((len(used), dimension))
    upper = lower.copy()
    lower[:, used], upper[:, used] = -1, 1
    lower[np.arange(len(used)), used] = 1
    fall = np.inf
    while 0 < len(lower) <= 16 * _MOST_BOXES:
        middle, high = form((lower + upper) / 2), form.interval(lower, upper)[1]
        if (middle > -1e-9).any():
            return 0.0
        proved = high < middle / 4
        fall = min(fall, -float(high[proved].max(initial=-np.inf)))
        lower, upper = halve(lower[~proved], upper[~proved])
    return 0.0 if len(lower) else float(fall)


def _by_separate_terms(side: Polynomial, lower: Floats, upper: Floats) -> bool:
    """Writes side = sum_j q_j(x_j) + mixed, and bounds each x_j by the most that the others can add."""
    parts = {j: np.zeros(side.degree + 1) for j in side.variables}
    rest = float(side.offset)
    for monomial, coefficient in side.terms.items():
        if len(set(monomial)) == 1:
            parts[monomial[0]][len(monomial)] = float(coefficient)
        elif monomial:
            rest += _most_of_product(monomial, float(coefficient), lower, upper)
    curves = {j: Univariate(part).trim() for j, part in parts.items()}
    most = {j: _most_of_curve(curve, lower[j], upper[j]) for j, curve in curves.items()}
    rounding = 1e-12 * (abs(rest) + sum(abs(value) for value in most.values() if value < np.inf))
    if rest + sum(most.values()) + rounding < 0:
        return False
    for j, curve in curves.items():
        others = rest + rounding + sum(value for i, value in most.items() if i != j)
        if others < np.inf and curve.degree():
            roots = (curve + others).roots()
            # A multiple root splits into a complex cluster, which the imaginary parts cover.
            low, high = (roots.real - np.abs(roots.imag)).min(), (roots.real + np.abs(roots.imag)).max()
            falls_left, falls_right = _limit(curve, -1) < 0, _limit(curve, 1) < 0
            _narrow(lower, upper, j, low if falls_left else -np.inf, high if falls_right else np.inf)
    return True


def _limit(curve: Univariate, sign: int) -> float:
    return float(np.inf * curve.coef[-1] * sign ** curve.degree()) if curve.degree() else 0.0


def _most_of_curve(curve: Univariate, low: float, high: float) -> float:
    places = np.clip([low, high, 0.0, *curve.deriv().roots().real], low, high)
    return max(_limit(curve, int(np.sign(x))) if np.isinf(x) else float(curve(x)) for x in places)


def _most_of_product(monomial: tuple[int, ...], coefficient: float, lower: Floats, upper: Floats) -> float:
    values = {coefficient}
    for j in set(monomial):
        ends = [
            float(end) ** monomial.count(j) for end in (lower[j], upper[j], np.clip(0, lower[j], upper[j]))
        ]
        products = [value * end if value and end else 0.0 for value in values for end in ends]
        values = {min(products), max(products)}
    return max(values)


def _by_linear_program(sides: list[Polynomial], lower: Floats, upper: Floats) -> bool:
    open_ends = [
        (j, sign) for sign, ends in ((1, lower), (-1, upper)) for j in np.flatnonzero(np.isinf(ends))
    ]
    if len(sides) < 2 or not open_ends or all(len(side.variables) == 1 for side in sides):
        return True
    from scipy.optimize import linprog

    forms = [side.quadratic_form(len(lower)) for side in sides]
    slopes, offsets = np.array([form[1] for form in forms]), np.array([form[2] for form in forms])
    # The slack keeps the solver's tolerances from cutting off a thin region or calling it empty.
    sizes = np.abs(slopes).max(axis=1)
    slopes, offsets = slopes / sizes[:, None], offsets / sizes + _PAD
    for j, sign in open_ends:
        answer = linprog(
            sign * np.eye(len(lower))[j], -slopes, offsets, bounds=np.column_stack([lower, upper])
        )
        if answer.status == 2:
            # HiGHS may also say so of an unbounded program, which one without costs cannot be.
            plain = linprog(np.zeros(len(lower)), -slopes, offsets, bounds=np.column_stack([lower, upper]))
            if plain.status == 2:
                return False
        if answer.status == 0:
            _narrow(lower, upper, int(j), *((answer.x[j], np.inf) if sign == 1 else (-np.inf, answer.x[j])))
    return True


def _shaved(region: Region) -> Region | None:
    lower, upper = region.lower[None], region.upper[None]
    for _ in range(40):
        possible = region.may_meet(lower, upper)
        lower, upper = lower[possible], upper[possible]
        if not 0 < len(lower) <= _MOST_BOXES // 2:
            break
        lower, upper = halve(lower, upper)
    return region.within(lower.min(axis=0), upper.max(axis=0)) if len(lower) else None
