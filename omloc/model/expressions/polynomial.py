"""Polynomials with exact coefficients, evaluated in floating point at points and over boxes.

Exact coefficients let `(x1 - 1e7)^2` be moved to the data's centre without losing a digit.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import cast

import numpy as np

from omloc.model.arrays import EPS, Floats, Ints
from omloc.model.errors import InputError

Monomial = tuple[int, ...]
"""Variable indices in increasing order, one per power: x0^2 x3 is (0, 0, 3)."""

MOST_TERMS = 6000
_MOST_PRODUCTS = 200_000


@dataclass(frozen=True, eq=False)
class Polynomial:
    terms: Mapping[Monomial, Fraction]

    @classmethod
    def collect(cls, terms: Iterable[tuple[Monomial, Fraction]]) -> "Polynomial":
        sums: dict[Monomial, Fraction] = defaultdict(Fraction)
        for monomial, coefficient in terms:
            sums[monomial] += coefficient
        if len(sums) > MOST_TERMS:
            raise InputError(f"a polynomial expands to more than {MOST_TERMS} terms")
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

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        if len(self.terms) * len(other.terms) > _MOST_PRODUCTS:
            raise InputError(f"a product of polynomials has more than {_MOST_PRODUCTS} terms")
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

    @property
    def largest_coefficient(self) -> Fraction:
        return max(map(abs, self.terms.values()), default=Fraction(1))

    def substituted(self, images: Mapping[int, "Polynomial"]) -> "Polynomial":
        """Each variable replaced by its image; a variable without one stays."""
        expanded: list[tuple[Monomial, Fraction]] = []
        for monomial, coefficient in self.terms.items():
            term = Polynomial.constant(coefficient)
            for index in monomial:
                term *= images.get(index) or Polynomial.variable(index)
            expanded += term.terms.items()
        return Polynomial.collect(expanded)

    @cached_property
    def partials(self) -> dict[int, "Polynomial"]:
        """The derivative by each variable that occurs."""
        terms = defaultdict(list)
        for monomial, coefficient in self.terms.items():
            for place, index in enumerate(monomial):
                terms[index].append((monomial[:place] + monomial[place + 1 :], coefficient))
        return {index: Polynomial.collect(found) for index, found in terms.items()}

    def quadratic_form(self, dimension: int) -> tuple[Floats, Floats, float]:
        """(Q, b, c) with Q symmetric and p(x) = x'Qx + b'x + c. The degree must be at most 2."""
        square, linear = np.zeros((dimension, dimension)), np.zeros(dimension)
        for monomial, coefficient in self.terms.items():
            if monomial:
                (linear if len(monomial) == 1 else square)[monomial] = float(coefficient)
        return (square + square.T) / 2, linear, float(self.offset)

    @cached_property
    def _powers(self) -> list[tuple[float, list[tuple[int, int]]]]:
        return [(float(c), list(Counter(monomial).items())) for monomial, c in self.terms.items()]

    @cached_property
    def _flat(self) -> "_FlatTerms":
        return _FlatTerms.of(list(self.terms.items()))

    @cached_property
    def _flat_partials(self) -> tuple[Ints, "_FlatTerms"]:
        owners = [index for index, partial in self.partials.items() for _ in partial.terms]
        terms = [term for partial in self.partials.values() for term in partial.terms.items()]
        return np.array(owners, dtype=int), _FlatTerms.of(terms)

    def __call__(self, points: Floats) -> Floats:
        """(..., variables) -> (...)."""
        if points.ndim == 1:
            return cast(Floats, self._flat.terms_at(points).sum())
        total = np.zeros(points.shape[:-1])
        for coefficient, powers in self._powers:
            term: Floats | float = coefficient
            for index, power in powers:
                term = term * points[..., index] ** power
            total = total + term
        return total

    @cached_property
    def _absolute(self) -> "Polynomial":
        return Polynomial({monomial: abs(c) for monomial, c in self.terms.items()})

    def magnitude(self, points: Floats) -> Floats:
        """The sum of the terms' sizes, to which rounding errors are proportional."""
        return self._absolute(np.abs(points))

    def gradient(self, points: Floats) -> Floats:
        """(..., variables) -> (..., variables)."""
        if points.ndim == 1:
            owners, flat = self._flat_partials
            return np.bincount(owners, flat.terms_at(points), len(points)).astype(float)
        slopes = np.zeros(points.shape)
        for index, partial in self.partials.items():
            slopes[..., index] = partial(points)
        return slopes

    def interval(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """Bounds over finite boxes (..., variables), rounding included: termwise and mean-value forms."""
        low, high = self._termwise(lower, upper)
        reach = np.maximum(np.abs(lower), np.abs(upper))
        if self.degree > 1:
            middle, spread = (lower + upper) / 2, np.zeros(low.shape)
            for index, partial in self.partials.items():
                least, most = partial._termwise(lower, upper)
                spread = spread + np.maximum(-least, most) * (upper[..., index] - lower[..., index]) / 2
            value = self(middle)
            low, high = np.maximum(low, value - spread), np.minimum(high, value + spread)
        rounding = (len(self.terms) + 2 * self.degree) * EPS * self.magnitude(reach)
        return low - rounding, high + rounding

    def _termwise(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        low = high = np.zeros(lower.shape[:-1])
        for coefficient, powers in self._powers:
            least = most = np.full(low.shape, coefficient)
            for index, power in powers:
                left, right = lower[..., index], upper[..., index]
                if power % 2 == 0:
                    left, right = np.maximum(np.maximum(left, -right), 0), np.maximum(-left, right)
                least, most = interval_product(least, most, left**power, right**power)
            low, high = low + least, high + most
        return low, high


@dataclass(frozen=True, eq=False)
class _FlatTerms:
    """Terms as a table, for one point at a time. Short monomials are padded with index -1, which reads 1."""

    coefficients: Floats
    factors: Ints

    @classmethod
    def of(cls, terms: list[tuple[Monomial, Fraction]]) -> "_FlatTerms":
        degree = max((len(monomial) for monomial, _ in terms), default=0)
        factors = np.array([monomial + (-1,) * (degree - len(monomial)) for monomial, _ in terms], dtype=int)
        return cls(np.array([float(c) for _, c in terms]), factors.reshape(len(terms), degree))

    def terms_at(self, point: Floats) -> Floats:
        return self.coefficients * np.concatenate([point, [1.0]])[self.factors].prod(axis=1)


def interval_product(low: Floats, high: Floats, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The range of a * b for a in [low, high] and b in [left, right]."""
    corners = np.array([low * left, low * right, high * left, high * right])
    return corners.min(axis=0), corners.max(axis=0)
