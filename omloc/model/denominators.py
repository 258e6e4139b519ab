"""Proving that the denominators of a user's functions are positive on the region."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.boxes import halve
from omloc.model.errors import InputError, quoted
from omloc.model.problem import Problem

_MOST_BOXES = 20_000
_MOST_VALUES = 4_000_000
_MOST_HALVINGS = 200


def argument_ranges(problem: Problem, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Ranges (B, uses, variables) of the formulas' arguments over boxes (B, d)."""
    (near, far), arguments = problem.cloud.ranges(lower, upper), problem.objective.arguments
    return arguments(near, problem.weights, lower), arguments(far, problem.weights, upper)


def positive_cover(problem: Problem, least_boxes: int = 1) -> tuple[Floats, Floats]:
    """Boxes (B, d) that cover the region, on each of which every denominator is shown positive."""
    functions = problem.objective.formulas
    checks = [(divisor.polynomial, divisor.text) for f in functions for divisor in f.divisors]
    checks += [(q.denominator, f.divisors[0].text) for f in functions if f.divisors for q in f.quotients]
    lower, upper = problem.region.lower[None], problem.region.upper[None]
    most = max(min(_MOST_BOXES, _MOST_VALUES // (problem.n + problem.dimension)), 16)
    while len(lower) < min(least_boxes, most // 2):
        lower, upper = halve(lower, upper)
    proved_lower, proved_upper = [], []
    for _ in range(_MOST_HALVINGS):
        possible = problem.region.may_meet(lower, upper)
        lower, upper = lower[possible], upper[possible]
        ranges = argument_ranges(problem, lower, upper)
        doubtful = np.zeros(len(lower), dtype=bool)
        for polynomial, text in reversed(checks):
            if (unproved := ~(polynomial.interval(*ranges)[0] > 0).all(axis=1)).any():
                doubtful, culprit = doubtful | unproved, text
        proved_lower.append(lower[~doubtful])
        proved_upper.append(upper[~doubtful])
        if not doubtful.any():
            return np.concatenate(proved_lower), np.concatenate(proved_upper)
        if doubtful.sum() > most:
            break
        lower, upper = halve(lower[doubtful], upper[doubtful])
    raise InputError(
        f"the denominator {quoted(culprit)} cannot be shown positive on the region; "
        "narrow the region, or move its sign to the numerator"
    )
