"""Polynomials with one coefficient per clique, in variables that range over [-1, 1]."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from omloc.model.expressions.expression import Expression
from omloc.model.expressions.polynomial import Monomial

Coefficient = Any
"""A number, or an array (count,)."""


def product(left: Monomial, right: Monomial) -> Monomial:
    return tuple(sorted(left + right))


def monomials(variables: Iterable[int], degree: int) -> list[Monomial]:
    """All of at most this degree, lowest degree first."""
    ordered = sorted(variables)
    return [monomial for d in range(degree + 1) for monomial in combinations_with_replacement(ordered, d)]


class Poly:
    __array_ufunc__ = None  # So that array * Poly is one Poly, not an array of them.

    def __init__(self, terms: dict[Monomial, Coefficient]) -> None:
        self.terms = terms

    @staticmethod
    def of(value: "Poly | Coefficient") -> "Poly":
        return value if isinstance(value, Poly) else Poly({(): value})

    @staticmethod
    def composed(polynomial: Expression, arguments: "Sequence[Poly] | dict[int, Poly]") -> "Poly":
        """Multiplied out exactly about the box in hand, and only then rounded. Raises OverflowError."""
        exact = {j: arguments[j].mapped(np.frompyfunc(Fraction, 1, 1)) for j in polynomial.variables}
        return polynomial.at(exact, Poly.of).mapped(lambda c: np.asarray(c, dtype=float)[()])

    def mapped(self, function: Callable[[Coefficient], Coefficient]) -> "Poly":
        return Poly({monomial: function(coefficient) for monomial, coefficient in self.terms.items()})

    def __add__(self, other: "Poly | Coefficient") -> "Poly":
        return total([self, Poly.of(other)])

    def __mul__(self, other: "Poly | Coefficient") -> "Poly":
        if not isinstance(other, Poly):
            return Poly({monomial: a * other for monomial, a in self.terms.items()})
        return total(
            Poly({product(left, right): a * b for right, b in other.terms.items()})
            for left, a in self.terms.items()
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Poly":
        return self * -1.0

    def __sub__(self, other: "Poly | Coefficient") -> "Poly":
        return self + -other

    def __rsub__(self, other: Coefficient) -> "Poly":
        return -self + other

    def __pow__(self, exponent: int) -> "Poly":
        return reduce(Poly.__mul__, [self] * exponent) if exponent else Poly.of(1.0)

    def pruned(self) -> "Poly":
        return Poly({monomial: c for monomial, c in self.terms.items() if np.count_nonzero(c)})

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    @property
    def variables(self) -> set[int]:
        return {index for monomial in self.terms for index in monomial}

    @property
    def size(self) -> Coefficient:
        """The largest coefficient."""
        return reduce(np.maximum, map(np.abs, self.terms.values()), 0.0)

    @property
    def range(self) -> tuple[Coefficient, Coefficient]:
        reach = sum(np.abs(c) for monomial, c in self.terms.items() if monomial)
        return self.terms.get((), 0.0) - reach, self.terms.get((), 0.0) + reach


def total(polys: Iterable[Poly]) -> Poly:
    terms: dict[Monomial, Coefficient] = {}
    for poly in polys:
        for monomial, coefficient in poly.terms.items():
            terms[monomial] = terms[monomial] + coefficient if monomial in terms else coefficient
    return Poly(terms)
