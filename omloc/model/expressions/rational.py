"""Rational functions, kept as sums of fractions: one common denominator would have a high degree."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.expressions.polynomial import Polynomial, interval_product

ONE = Polynomial.constant(1)


@dataclass(frozen=True, eq=False)
class Quotient:
    numerator: Polynomial
    denominator: Polynomial = ONE

    def interval(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Bounds over boxes (..., variables); infinite where the denominator may not be positive."""
        top = self.numerator.interval(lower, upper)
        return _divided(top, self.denominator.interval(lower, upper)) if self.denominator.degree else top

    def slope_interval(self, index: int, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Bounds on one partial derivative, (p' - q' p / q) / q."""
        zero = Polynomial({})
        low, high = self.numerator.partials.get(index, zero).interval(lower, upper)
        if not self.denominator.degree:
            return low, high
        with np.errstate(invalid="ignore"):
            least, most = interval_product(
                *self.interval(lower, upper),
                *self.denominator.partials.get(index, zero).interval(lower, upper),
            )
        return _divided((low - most, high - least), self.denominator.interval(lower, upper))


def _divided(top: tuple[Floats, Floats], bottom: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = interval_product(*top, 1 / bottom[1], 1 / bottom[0])
    return np.where(bottom[0] > 0, low, -np.inf), np.where(bottom[0] > 0, high, np.inf)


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

    def gradient(self, points: Floats) -> Floats:
        """(..., variables) -> (..., variables)."""
        slopes = np.zeros(points.shape)
        with np.errstate(divide="ignore", invalid="ignore"):
            for q in self.quotients:
                top, bottom = q.numerator(points)[..., None], q.denominator(points)[..., None]
                slopes += (
                    q.numerator.gradient(points) - top / bottom * q.denominator.gradient(points)
                ) / bottom
        return slopes

    def interval(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        low, high = np.sum([q.interval(lower, upper) for q in self.quotients], axis=0)
        return low, high

    def slope_interval(self, index: int, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        low, high = np.sum([q.slope_interval(index, lower, upper) for q in self.quotients], axis=0)
        return low, high
