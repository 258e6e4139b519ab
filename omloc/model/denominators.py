"""Proving that the denominators of a user's functions are positive on the region."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.boxes import halve
from omloc.model.errors import InputError, quoted
from omloc.model.expressions.rational import Rational
from omloc.model.objectives import OrderedFunctions, TermSum
from omloc.model.problem import Problem

_MOST_BOXES = 20_000
_MOST_VALUES = 4_000_000
_MOST_HALVINGS = 200


def user_functions(problem: Problem) -> tuple[Rational, ...]:
    if isinstance(problem.objective, TermSum):
        return (problem.objective.term,)
    return problem.objective.functions if isinstance(problem.objective, OrderedFunctions) else ()


def argument_ranges(problem: Problem, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Ranges of the functions' arguments over boxes (B, d): (B, n, 2) for a term, else (B, 1, d + n)."""
    near, far = problem.norm.ranges(problem.points, lower, upper)
    if isinstance(problem.objective, TermSum):
        weights = np.broadcast_to(problem.weights, near.shape)
        return np.stack([near, weights], axis=-1), np.stack([far, weights], axis=-1)
    return np.hstack([lower, near])[:, None], np.hstack([upper, far])[:, None]


def positive_cover(problem: Problem, least_boxes: int = 1) -> tuple[Floats, Floats]:
    """Boxes (B, d) that cover the region, on each of which every denominator is shown positive."""
    functions = user_functions(problem)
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
