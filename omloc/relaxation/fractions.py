"""Lifting each fraction by itself, f q = p, where one common denominator would have a high degree."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.errors import TooLargeError
from omloc.model.expressions.enclosure import ranges
from omloc.model.expressions.expansion import fractions
from omloc.model.expressions.expression import Expression
from omloc.model.expressions.tape import Tape
from omloc.relaxation.algebra import Poly, total
from omloc.relaxation.lifted import Cliques

_tape = lru_cache(maxsize=512)(Tape)
"""Every box of a tree asks for the same ones."""


def pieces(function: Expression, sparse: bool) -> list[Expression]:
    """Parts that add up to it: one for each denominator and, if `sparse`, for each set of variables."""
    groups: dict[object, list[Expression]] = {}
    for factor, coefficient in function.terms:
        term = Expression.of(factor)
        key = term.divisors, term.variables if sparse else None
        groups.setdefault(key, []).append(term.times(coefficient))
    first, *others = list(groups.values()) or [[]]
    return [Expression.total(terms) for terms in ([Expression(function.offset), *first], *others)]


def ranges_over(functions: Iterable[Expression], lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """(count or 1, functions), over a cover (boxes, count or 1, arguments) of the arguments' values."""
    low, high = ranges(_tape(tuple(functions)), lower, upper)
    if not np.isfinite([low, high]).all():
        raise TooLargeError(
            "a function's range is too wide for a relaxation; narrow the region, or use method direct"
        )
    return low.min(axis=0), high.max(axis=0)


def lift_rational(
    cliques: Cliques, function: Expression, arguments: dict[int, Poly], lower: Floats, upper: Floats
) -> Poly:
    parts = []
    for denominator, numerator in fractions(function).items():
        if not denominator.terms:
            parts.append(Poly.composed(numerator.times(1 / denominator.offset), arguments))
            continue
        low, high = ranges_over([numerator * denominator.inverse()], lower, upper)
        parts.append(cliques.variable(low[:, 0], high[:, 0]))
        top, bottom = (Poly.composed(part, arguments) for part in (numerator, denominator))
        cliques.equate(parts[-1] * bottom - top)
    return total(parts)
