"""Multiplying an expression out, exactly, where a relaxation or a proof needs that."""

from collections.abc import Iterable
from functools import reduce
from math import comb

import numpy as np

from omloc.model.arrays import EPS, Floats
from omloc.model.errors import TooLargeError
from omloc.model.expressions.expression import Expression, Factor, Power, Product
from omloc.model.expressions.polynomial import Polynomial
from omloc.model.expressions.tape import Tape

ONE = Expression.constant(1)
QUICK_WORK = 30_000
"""Products of terms that take about a tenth of a second."""
_MOST_FRACTIONS = 200
_MOST_DEGREE = 32
_WORTH_RECENTRING = 16

Fractions = dict[Expression, Expression]
"""A sum of fractions: the numerator for each denominator. Both are polynomials, still as trees."""


def expansion_size(expression: Expression, shifted: bool = False) -> tuple[int, int]:
    """At most how many terms it has, and how many products give them; if `shifted`, about another origin."""
    terms = work = 0
    for factor, _ in expression.terms:
        count, products = 1 + shifted, 0
        if isinstance(factor, Product):
            (a, first), (b, second) = (expansion_size(side, shifted) for side in (factor.left, factor.right))
            count, products = a * b, first + second + a * b
        elif isinstance(factor, Power):
            (a, first), k = expansion_size(factor.base, shifted), abs(factor.exponent)
            count = min(comb(a + k - 1, k), _monomials(factor.base, k))
            products = first + (k - 1) * a * count // 2
        terms, work = terms + count, work + products + count
    return min(terms + bool(expression.offset), _monomials(expression)), work


def _monomials(expression: Expression, power: int = 1) -> int:
    return comb(len(expression.variables) + power * sum(expression.degrees), len(expression.variables))


def expanded(expression: Expression, centre: Floats | None = None) -> Polynomial:
    """A polynomial, in powers of the variables less `centre`."""
    shifts = {j: Polynomial.constant(0 if centre is None else centre[j]) for j in expression.variables}
    return expression.at(
        {j: Polynomial.variable(j) + shift for j, shift in shifts.items()}, Polynomial.constant
    )


def fractions(expression: Expression) -> Fractions:
    """Fraction by fraction, since one common denominator would have a high degree."""
    plain, dividing = _split(expression)
    parts = [
        (bottom, top.times(c)) for factor, c in dividing.terms for bottom, top in _fractions(factor).items()
    ]
    return _collected([(ONE, plain), *parts])


def _split(expression: Expression) -> tuple[Expression, Expression]:
    """The polynomial terms, and those that divide."""
    dividing = Expression(terms=tuple(term for term in expression.terms if Expression.of(term[0]).divisors))
    return expression - dividing, dividing


def _fractions(factor: Factor) -> Fractions:
    if isinstance(factor, Product):
        return _product(fractions(factor.left), fractions(factor.right))
    assert isinstance(factor, Power)
    if factor.exponent > 0:
        return reduce(_product, [fractions(factor.base)] * factor.exponent)
    whole = Expression(), ONE
    for bottom, top in fractions(factor.base).items():
        whole = whole[0] * bottom + top * whole[1], whole[1] * bottom
        _collected([whole])
    return _collected([whole])


def _product(first: Fractions, second: Fractions) -> Fractions:
    return _collected((p * q, a * b) for p, a in first.items() for q, b in second.items())


def _collected(parts: Iterable[tuple[Expression, Expression]]) -> Fractions:
    sums: Fractions = {}
    for bottom, top in parts:
        if top != Expression():
            sums[bottom] = sums[bottom] + top if bottom in sums else top
        if len(sums) > _MOST_FRACTIONS or max(top.degree, bottom.degree) > _MOST_DEGREE:
            raise TooLargeError(
                "a function's fractions are too many or of too high a degree; use method direct"
            )
    return sums


def conditioned(expression: Expression, lower: Floats, upper: Floats) -> Expression:
    """The expression, or its expansion about the box's middle if that rounds far less there.

    That restores the digits of a polynomial that was typed multiplied out, far from the origin.
    """
    probes = np.array([lower, middle := (lower + upper) / 2, upper])
    reading = Tape([expression]).read(probes)
    with np.errstate(all="ignore"):
        unavoidable = EPS * (
            np.abs(reading.values) + np.abs(reading.slopes[:, 0] * probes).sum(axis=1)[:, None]
        )
        hopeful = reading.noise.max() > _WORTH_RECENTRING**2 * unavoidable.max()
    if not hopeful or expansion_size(expression, shifted=True)[1] > QUICK_WORK:
        return expression
    try:
        noise = Tape([other := _recentred(expression, middle)]).read(probes).noise.max()
    except (OverflowError, ZeroDivisionError):
        return expression
    return other if noise < reading.noise.max() / _WORTH_RECENTRING else expression


def _recentred(expression: Expression, centre: Floats) -> Expression:
    def moved(factor: Factor) -> Expression:
        if isinstance(factor, Product):
            return _recentred(factor.left, centre) * _recentred(factor.right, centre)
        assert isinstance(factor, Power)
        base = _recentred(factor.base, centre)
        return base.inverse(factor.text) if factor.exponent < 0 else base**factor.exponent

    plain, dividing = _split(expression)
    steps = {j: Expression.of(j) - Expression.constant(centre[j]) for j in plain.variables}
    parts = (moved(factor).times(coefficient) for factor, coefficient in dividing.terms)
    return Expression.total([expanded(plain, centre).expression(steps), *parts])
