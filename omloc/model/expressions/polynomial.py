"""Polynomials multiplied out, with exact coefficients."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.expressions.expression import Expression

Monomial = tuple[int, ...]
"""Variable indices in increasing order, one per power: x0^2 x3 is (0, 0, 3)."""


@dataclass(frozen=True, eq=False)
class Polynomial:
    terms: Mapping[Monomial, Fraction]

    @classmethod
    def collect(cls, terms: Iterable[tuple[Monomial, Fraction]]) -> "Polynomial":
        sums: dict[Monomial, Fraction] = defaultdict(Fraction)
        for monomial, coefficient in terms:
            sums[monomial] += coefficient
        return cls({monomial: value for monomial, value in sums.items() if value})

    @classmethod
    def constant(cls, value: Fraction | float) -> "Polynomial":
        return cls.collect([((), Fraction(value))])

    @classmethod
    def variable(cls, index: int) -> "Polynomial":
        return cls({(index,): Fraction(1)})

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial.collect([*self.terms.items(), *other.terms.items()])

    def __neg__(self) -> "Polynomial":
        return self.times(-1)

    def __pow__(self, exponent: int) -> "Polynomial":
        return reduce(Polynomial.__mul__, [self] * exponent)

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial.collect(
            (tuple(sorted(left + right)), a * b)
            for left, a in self.terms.items()
            for right, b in other.terms.items()
        )

    def times(self, factor: Fraction | float) -> "Polynomial":
        return Polynomial.collect((monomial, c * Fraction(factor)) for monomial, c in self.terms.items())

    @cached_property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    @cached_property
    def variables(self) -> tuple[int, ...]:
        return tuple(sorted({index for monomial in self.terms for index in monomial}))

    @property
    def offset(self) -> Fraction:
        """The constant term."""
        return self.terms.get((), Fraction(0))

    def quadratic_form(self, dimension: int) -> tuple[Floats, Floats, float]:
        """(Q, b, c) with Q symmetric and p(x) = x'Qx + b'x + c. The degree must be at most 2."""
        square, linear = np.zeros((dimension, dimension)), np.zeros(dimension)
        for monomial, coefficient in self.terms.items():
            if monomial:
                (linear if len(monomial) == 1 else square)[monomial] = float(coefficient)
        return (square + square.T) / 2, linear, float(self.offset)

    def expression(self, images: Mapping[int, Expression] | None = None) -> Expression:
        """As a tree, with each variable replaced by its image if there are `images`."""

        def term(monomial: Monomial) -> Expression:
            powers = [(images[j] if images else Expression.of(j)) ** k for j, k in Counter(monomial).items()]
            return reduce(Expression.__mul__, powers, Expression.constant(1))

        return Expression.total(term(monomial).times(c) for monomial, c in self.terms.items())
