"""Proving that the denominators of a user's functions are positive on the region."""

import numpy as np

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.boxes import halve
from omloc.model.budget import Budget
from omloc.model.errors import InputError, quoted
from omloc.model.expressions.enclosure import ranges
from omloc.model.expressions.expression import Expression
from omloc.model.expressions.tape import Tape
from omloc.model.problem import Problem

_MOST_BOXES = 20_000
_MOST_VALUES = 4_000_000
_MOST_HALVINGS = 200


def argument_ranges(problem: Problem, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Ranges (B, uses, variables) of the formulas' arguments over boxes (B, d)."""
    (near, far), arguments = problem.cloud.ranges(lower, upper), problem.objective.arguments
    near, far = near * (1 - ROUNDING), far * (1 + ROUNDING)
    return arguments(near, problem.weights, lower), arguments(far, problem.weights, upper)


def positive_cover(
    problem: Problem, least_boxes: int = 1, budget: Budget | None = None
) -> tuple[Floats, Floats]:
    """Boxes (B, d) that cover the region, on each of which every denominator is shown positive.

    Raises TimeoutError if the budget ends before that is settled.
    """
    divisors = list(
        dict.fromkeys(divisor for formula in problem.objective.formulas for divisor in formula.divisors)
    )
    tape = Tape([divisor.base for divisor in divisors] or [Expression.constant(1)])
    lower, upper = problem.region.lower[None], problem.region.upper[None]
    most = max(min(_MOST_BOXES, _MOST_VALUES // (problem.n + problem.dimension + tape.size)), 16)
    while len(lower) < min(least_boxes, most // 2):
        lower, upper = halve(lower, upper)
    proved_lower, proved_upper = [], []
    for _ in range(_MOST_HALVINGS):
        possible = problem.region.may_meet(lower, upper)
        lower, upper = lower[possible], upper[possible]
        proved = ranges(tape, *argument_ranges(problem, lower, upper))[0] > 0
        doubtful = ~proved.all(axis=(1, 2))
        proved_lower.append(lower[~doubtful])
        proved_upper.append(upper[~doubtful])
        if not doubtful.any():
            return np.concatenate(proved_lower), np.concatenate(proved_upper)
        if budget is not None and budget.spent:
            raise TimeoutError
        if doubtful.sum() > most:
            break
        lower, upper = halve(lower[doubtful], upper[doubtful])
    culprit = divisors[proved.all(axis=(0, 1)).argmin()]
    raise InputError(
        f"the denominator {quoted(culprit.text)} cannot be shown positive on the region; "
        "narrow the region, or move its sign to the numerator"
    )
