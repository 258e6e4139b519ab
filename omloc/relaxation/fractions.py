"""Lifting each fraction by itself, f q = p, where one common denominator would have a high degree."""

from omloc.model.arrays import Floats
from omloc.model.expressions.rational import Rational
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.lifted import Cliques

COVER_BOXES = 256
"""The region is cut into this many boxes to find the range of a fraction."""


def lift_rational(
    cliques: Cliques, function: Rational, arguments: dict[int, Poly], lower: Floats, upper: Floats
) -> Poly:
    """`lower` and `upper` (boxes, count or 1, arguments) cover the values that the arguments take."""
    parts = []
    for quotient in function.quotients:
        numerator = Poly.composed(quotient.numerator, arguments)
        if quotient.denominator.degree == 0:
            parts.append(numerator)
            continue
        low, high = quotient.interval(lower, upper)
        parts.append(cliques.variable(low.min(axis=0), high.max(axis=0)))
        cliques.equate(parts[-1] * Poly.composed(quotient.denominator, arguments) - numerator)
    return total(parts)
