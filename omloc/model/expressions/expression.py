"""An expression as the user wrote it: a tree of sums, products and powers with exact coefficients.

Nothing is multiplied out, so `(x1 - 1)^8` keeps its digits near 1, and squares stay plainly positive.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Power:
    """The exponent is at least 2, or -1: then `base` must be positive, and `text` is how it was written."""

    base: "Expression"
    exponent: int
    text: str = field(default="", compare=False)


@dataclass(frozen=True)
class Product:
    left: "Expression"
    right: "Expression"


Factor = int | Power | Product
"""A number is the variable with that index."""


def operands(factor: Factor) -> tuple["Expression", ...]:
    if isinstance(factor, Product):
        return factor.left, factor.right
    return (factor.base,) if isinstance(factor, Power) else ()


@dataclass(frozen=True)
class Expression:
    """offset + the sum of coefficient * factor."""

    offset: Fraction = Fraction(0)
    terms: tuple[tuple[Factor, Fraction], ...] = ()

    @classmethod
    def constant(cls, value: Fraction | float) -> "Expression":
        return cls(Fraction(value))

    @classmethod
    def of(cls, factor: Factor) -> "Expression":
        return cls(terms=((factor, Fraction(1)),))

    @classmethod
    def total(cls, parts: Iterable["Expression"]) -> "Expression":
        offset, sums = Fraction(0), defaultdict[Factor, Fraction](Fraction)
        for part in parts:
            offset += part.offset
            for factor, coefficient in part.terms:
                sums[factor] += coefficient
        return cls(offset, tuple(term for term in sums.items() if term[1]))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.offset, self.terms))

    def __add__(self, other: "Expression") -> "Expression":
        return Expression.total([self, other])

    def __neg__(self) -> "Expression":
        return self.times(-1)

    def __sub__(self, other: "Expression") -> "Expression":
        return self + -other

    def times(self, number: Fraction | float) -> "Expression":
        scale = Fraction(number)
        return Expression(
            self.offset * scale, tuple((factor, c * scale) for factor, c in self.terms if scale)
        )

    def __mul__(self, other: "Expression") -> "Expression":
        if not (self.terms and other.terms):
            return self.times(other.offset) if self.terms else other.times(self.offset)
        (a, left, i), (b, right, j) = self._as_power(), other._as_power()
        return (left ** (i + j) if left == right else Expression.of(Product(left**i, right**j))).times(a * b)

    def __pow__(self, exponent: int) -> "Expression":
        if not (self.terms and exponent):
            return Expression(self.offset**exponent)
        scale, base, inner = self._as_power()
        power = base if inner * exponent == 1 else Expression.of(Power(base, inner * exponent))
        return power.times(scale**exponent)

    def _as_power(self) -> tuple[Fraction, "Expression", int]:
        """(c, base, k) with self = c * base^k, so that a product of equals is seen to be a square."""
        if self.offset or len(self.terms) > 1:
            return Fraction(1), self, 1
        ((factor, coefficient),) = self.terms
        if isinstance(factor, Power) and factor.exponent > 0:
            return coefficient, factor.base, factor.exponent
        return coefficient, Expression.of(factor), 1

    def inverse(self, text: str = "") -> "Expression":
        """Raises ZeroDivisionError for zero."""
        return Expression.of(Power(self, -1, text)) if self.terms else Expression(1 / self.offset)

    def _parts(self) -> Iterator["Expression"]:
        return (operand for factor, _ in self.terms for operand in operands(factor))

    @cached_property
    def variables(self) -> frozenset[int]:
        own = frozenset(factor for factor, _ in self.terms if isinstance(factor, int))
        return own.union(*(part.variables for part in self._parts()))

    @cached_property
    def divisors(self) -> tuple[Power, ...]:
        """Every reciprocal, inner ones first."""
        own = (factor for factor, _ in self.terms if isinstance(factor, Power) and factor.exponent < 0)
        return (*(divisor for part in self._parts() for divisor in part.divisors), *own)

    @cached_property
    def degrees(self) -> tuple[int, int]:
        """The highest of its fractions' numerators, and of their denominators."""
        pairs = [(0, 0)]
        for factor, _ in self.terms:
            if isinstance(factor, Power):
                top, bottom = (abs(factor.exponent) * degree for degree in factor.base.degrees)
                pairs.append((top, bottom) if factor.exponent > 0 else (bottom, top))
            elif isinstance(factor, Product):
                (a, b), (c, d) = factor.left.degrees, factor.right.degrees
                pairs.append((a + c, b + d))
            else:
                pairs.append((1, 0))
        return max(top for top, _ in pairs), max(bottom for _, bottom in pairs)

    @property
    def degree(self) -> int:
        return max(self.degrees)

    def at(self, values: Any, number: Callable[[Fraction], Any] = Fraction) -> Any:
        """The value in any arithmetic: `values[i]` is variable i, and `number` converts a coefficient."""
        total = number(self.offset)
        for factor, coefficient in self.terms:
            if isinstance(factor, Power):
                value = factor.base.at(values, number) ** factor.exponent
            elif isinstance(factor, Product):
                value = factor.left.at(values, number) * factor.right.at(values, number)
            else:
                value = values[factor]
            total = total + value * number(coefficient)
        return total

    def substituted(self, images: Mapping[int, "Expression"]) -> "Expression":
        """Each variable replaced by its image, if it has one. Sizes move to the top, against overflow."""

        def moved(factor: Factor) -> Expression:
            if isinstance(factor, int):
                return images.get(factor) or Expression.of(factor)
            (a, first), *rest = (operand.substituted(images).normalised() for operand in operands(factor))
            if isinstance(factor, Product):
                return (first * rest[0][1]).times(a * rest[0][0])
            power = first.inverse(factor.text) if factor.exponent < 0 else first**factor.exponent
            return power.times(a**factor.exponent)

        return Expression.total(
            [Expression(self.offset), *(moved(factor).times(c) for factor, c in self.terms)]
        )

    def normalised(self) -> tuple[Fraction, "Expression"]:
        """(s, self / s), for the power of two that brings the largest coefficient near 1."""
        largest = max([abs(self.offset), *(abs(coefficient) for _, coefficient in self.terms)]) or Fraction(1)
        scale = Fraction(2) ** (largest.numerator.bit_length() - largest.denominator.bit_length())
        return scale, self.times(1 / scale)
