"""What linear constraints imply together. HiGHS proposes which to combine; the sum is made in fractions.

A sum of sides with non-negative multipliers is a side, whatever the solver did.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.budget import Budget
from omloc.model.expressions.polynomial import Polynomial


def combined(
    sides: list[Polynomial], open_ends: list[tuple[int, int]], budget: Budget
) -> Iterator[Polynomial]:
    """Sides in one variable for the `open_ends` (variable, sign), or a negative constant."""
    from scipy.optimize import linprog

    sides = [side.times(1 / max(abs(c) for monomial, c in side.terms.items() if monomial)) for side in sides]
    sides = [side for side in sides if abs(side.offset) < 1e19]
    if not sides:
        return
    dimension = 1 + max(*(side.variables[-1] for side in sides), *(j for j, _ in open_ends))
    forms = [side.quadratic_form(dimension) for side in sides]
    slopes, offsets = np.array([form[1] for form in forms]), np.array([form[2] for form in forms])
    # The most room that a point can have from every side.
    with_room, free = np.column_stack([-slopes, np.ones(len(sides))]), [(None, None)] * dimension
    answer = linprog(-np.eye(dimension + 1)[-1], with_room, offsets, bounds=[*free, (None, 1)])
    if answer.status == 0 and answer.x[-1] < 1e-6:
        yield from _cancelling(sides, -answer.ineqlin.marginals, None)
    for j, sign in open_ends:
        if budget.spent:
            return
        # The slack keeps a thin region from being called empty, which would leave no multipliers.
        answer = linprog(sign * np.eye(dimension)[j], -slopes, offsets + 1e-6, bounds=free)
        if answer.status == 0:
            yield from _cancelling(sides, -answer.ineqlin.marginals, j)


def _cancelling(sides: list[Polynomial], multipliers: Floats, kept: int | None) -> Iterator[Polynomial]:
    """The sum of the sides, with multipliers near these at which all variables but `kept` cancel."""
    chosen = [i for i in np.argsort(multipliers) if multipliers[i] > 0]
    variables = {j for i in chosen for j in sides[i].variables} - {kept}
    rows = [[sides[i].terms.get((j,), Fraction(0)) for i in chosen] for j in variables]
    pivots: dict[int, list[Fraction]] = {}
    for column in range(len(chosen)):
        if (pivot := next((row for row in rows if row[column]), None)) is not None:
            pivots[column] = pivot = [entry / pivot[column] for entry in pivot]
            rows = [
                [a - row[column] * b for a, b in zip(row, pivot, strict=True)] if row[column] else row
                for row in rows
            ]
    shares = [Fraction(multipliers[i]) for i in chosen]
    for column, row in reversed(pivots.items()):
        shares[column] -= sum(entry * share for entry, share in zip(row, shares, strict=True))
    if all(share >= 0 for share in shares):
        parts = (sides[i].times(share) for i, share in zip(chosen, shares, strict=True))
        yield Polynomial.collect(term for part in parts for term in part.terms.items())
