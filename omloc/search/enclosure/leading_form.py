"""A polynomial whose highest form is negative definite is negative far out."""

import math
from fractions import Fraction

import numpy as np

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.boxes import halve
from omloc.model.budget import Budget
from omloc.model.expressions.enclosure import ranges
from omloc.model.expressions.expansion import QUICK_WORK, expanded, expansion_size
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.expressions.tape import Tape
from omloc.search.enclosure.curves import End, last_nonnegative

_MOST_VALUES = 2**21


def confining_cube(side: Polynomial, budget: Budget) -> tuple[Floats, End] | None:
    """The centre and half width of a cube, in the side's variables, outside which the side is negative."""
    if side.degree % 2 or len(side.variables) < 2 or all(len(set(m)) < 2 for m in side.terms):
        return None
    used, centre = list(side.variables), np.zeros(side.variables[-1] + 1)
    leading = Polynomial({monomial: c for monomial, c in side.terms.items() if len(monomial) == side.degree})
    if leading.variables != side.variables:
        return None
    scale = max(map(abs, leading.terms.values()))
    side, leading = side.times(1 / scale), leading.times(1 / scale)
    if side.degree == 2:
        square = -leading.quadratic_form(len(centre))[0][np.ix_(used, used)]
        fall = _least_curvature(square)
        linear = [side.terms.get((j,), Fraction(0)) for j in used]
        small = max(map(abs, linear)) < 1e100 and expansion_size(side.expression(), True)[1] <= QUICK_WORK
        if fall > 0 and small:
            centre[used] = np.linalg.solve(square, np.array(linear, dtype=float)) / 2
            side = expanded(side.expression(), centre)
    else:
        fall = _least_fall(leading, budget)
    if not fall > 0:
        return None
    sizes = [side.offset, *[Fraction(0)] * (side.degree - 1), -Fraction(fall)]
    for monomial, coefficient in side.terms.items():
        if 0 < len(monomial) < side.degree:
            sizes[len(monomial)] += abs(coefficient)
    sizes[0] = max(sizes[0], Fraction(0))
    return centre, last_nonnegative(sizes, Fraction(0), math.inf)


def _least_curvature(square: Floats) -> float:
    """A lower bound on the least eigenvalue: a proposal, less what a Cholesky factor leaves unexplained."""
    proposal = 0.999 * float(np.linalg.eigvalsh(square)[0])
    shifted = square - proposal * np.eye(len(square))
    try:
        factor = np.linalg.cholesky(shifted)
    except np.linalg.LinAlgError:
        return 0.0
    rounding = ROUNDING * len(square) * (np.abs(factor) @ np.abs(factor).T + np.abs(square))
    return proposal - float(np.linalg.norm(np.abs(shifted - factor @ factor.T) + rounding))


def _least_fall(form: Polynomial, budget: Budget) -> float:
    """m > 0 such that the even form is at most -m on the unit cube's surface, or 0."""
    used, tape = list(form.variables), Tape([form.expression()])
    lower: Floats = np.zeros((len(used), used[-1] + 1))
    upper = lower.copy()
    lower[:, used], upper[:, used] = -1, 1
    lower[np.arange(len(used)), used] = 1
    fall = np.inf
    while 0 < len(lower) * tape.size <= _MOST_VALUES and not budget.spent:
        middle, high = tape((lower + upper) / 2)[:, 0], ranges(tape, lower, upper)[1][:, 0]
        if (middle > -1e-9).any():
            return 0.0
        proved = high < middle / 4
        fall = min(fall, -float(high[proved].max(initial=-np.inf)))
        lower, upper = halve(lower[~proved], upper[~proved])
    return 0.0 if len(lower) else float(fall)
