"""Lifting each fraction by itself, f q = p, where one common denominator would have a high degree."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import TooLargeError
from omloc.model.expressions.enclosure import ranges
from omloc.model.expressions.expansion import fractions
from omloc.model.expressions.expression import Expression
from omloc.model.expressions.tape import Tape
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.lifted import Cliques

COVER_BOXES = 256
"""The region is cut into this many boxes to find the range of a fraction."""


def range_over(function: Expression, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """(count or 1,), over a cover (boxes, count or 1, arguments) of the values that the arguments take."""
    low, high = ranges(Tape([function]), lower, upper)
    if not np.isfinite([low, high]).all():
        raise TooLargeError(
            "a function's range is too wide for a relaxation; narrow the region, or use method direct"
        )
    return low.min(axis=0)[:, 0], high.max(axis=0)[:, 0]


def lift_rational(
    cliques: Cliques, function: Expression, arguments: dict[int, Poly], lower: Floats, upper: Floats
) -> Poly:
    parts = []
    for denominator, numerator in fractions(function).items():
        if not denominator.terms:
            parts.append(Poly.composed(numerator.times(1 / denominator.offset), arguments))
            continue
        parts.append(cliques.variable(*range_over(numerator * denominator.inverse(), lower, upper)))
        top, bottom = (Poly.composed(part, arguments) for part in (numerator, denominator))
        cliques.equate(parts[-1] * bottom - top)
    return total(parts)
