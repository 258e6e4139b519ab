"""Rational functions, kept as sums of fractions: one common denominator would have a high degree."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.polynomial import Polynomial

ONE = Polynomial.constant(1)


@dataclass(frozen=True, eq=False)
class Quotient:
    numerator: Polynomial
    denominator: Polynomial = ONE


@dataclass(frozen=True, eq=False)
class Divisor:
    """A polynomial that must be positive on the region, and the denominator that the user wrote."""

    polynomial: Polynomial
    text: str


@dataclass(frozen=True, eq=False)
class Rational:
    """The sum of `quotients`. Their denominators are positive wherever all `divisors` are."""

    quotients: tuple[Quotient, ...]
    divisors: tuple[Divisor, ...] = ()

    @classmethod
    def of(cls, polynomial: Polynomial) -> "Rational":
        return cls((Quotient(polynomial),))

    @classmethod
    def collect(cls, quotients: Iterable[Quotient], divisors: Iterable[Divisor]) -> "Rational":
        merged: dict[frozenset[object], Quotient] = {}
        for quotient in quotients:
            top, bottom = quotient.numerator, quotient.denominator
            size = bottom.offset if bottom.degree == 0 else bottom.largest_coefficient
            if size != 1:
                top, bottom = top.times(1 / size), bottom.times(1 / size)
            key = frozenset(bottom.terms.items())
            merged[key] = Quotient(merged[key].numerator + top if key in merged else top, bottom)
        return cls(tuple(merged.values()), tuple(dict.fromkeys(divisors)))

    def __add__(self, other: "Rational") -> "Rational":
        return Rational.collect(self.quotients + other.quotients, self.divisors + other.divisors)

    def __neg__(self) -> "Rational":
        return self * Rational.of(-ONE)

    def __mul__(self, other: "Rational") -> "Rational":
        products = (
            Quotient(a.numerator * b.numerator, a.denominator * b.denominator)
            for a in self.quotients
            for b in other.quotients
        )
        return Rational.collect(products, self.divisors + other.divisors)

    def inverse(self, text: str) -> "Rational":
        """1 / self, where `text` is how the user wrote self. Raises ZeroDivisionError for zero."""
        top, bottom = Polynomial({}), ONE
        for quotient in self.quotients:
            top, bottom = (
                top * quotient.denominator + quotient.numerator * bottom,
                bottom * quotient.denominator,
            )
        if not top.terms:
            raise ZeroDivisionError
        divisors = (*self.divisors, Divisor(top, text)) if top.degree else self.divisors
        return Rational.collect([Quotient(bottom, top)], divisors)

    @property
    def polynomials(self) -> list[Polynomial]:
        return [part for q in self.quotients for part in (q.numerator, q.denominator)]

    @property
    def variables(self) -> set[int]:
        return {index for part in self.polynomials for index in part.variables}

    def substituted(self, images: Mapping[int, Polynomial]) -> "Rational":
        return Rational.collect(
            (
                Quotient(q.numerator.substituted(images), q.denominator.substituted(images))
                for q in self.quotients
            ),
            (Divisor(divisor.polynomial.substituted(images), divisor.text) for divisor in self.divisors),
        )

    def __call__(self, points: Floats) -> Floats:
        """(..., variables) -> (...)."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.sum([q.numerator(points) / q.denominator(points) for q in self.quotients], axis=0)
