"""Expressions that know both their text and their value, so that the oracle needs no parser."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from functools import reduce

import numpy as np

from tests.sweep.oracle.two_ways import is_exact

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_ALL_DIGITS = Context(prec=2000, traps=[Inexact])


def decimal_text(value):
    """Of a fraction whose decimals end."""
    digits = _ALL_DIGITS.divide(Decimal(value.numerator), value.denominator).normalize(_ALL_DIGITS)
    return format(digits, "f" if -5 < digits.adjusted() < 7 else "e")


def _operation(symbol, function, level, swapped=False):
    def method(self, other):
        other = other if isinstance(other, Formula) else number(other)
        left, right = (other, self) if swapped else (self, other)
        return Formula(
            left.bracketed(level) + symbol + right.bracketed(level + 1),
            lambda names, exact: function(left.value(names, exact), right.value(names, exact)),
            level,
        )

    return method


@dataclass(frozen=True)
class Formula:
    text: str
    value: Callable
    level: int = _ATOM

    __add__, __radd__ = (_operation(" + ", operator.add, _SUM, swapped) for swapped in (False, True))
    __sub__, __rsub__ = (_operation(" - ", operator.sub, _SUM, swapped) for swapped in (False, True))
    __mul__, __rmul__ = (_operation("*", operator.mul, _PRODUCT, swapped) for swapped in (False, True))
    __truediv__, __rtruediv__ = (_operation("/", operator.truediv, _PRODUCT, swap) for swap in (False, True))

    def __pow__(self, exponent):
        text = f"{self.bracketed(_ATOM)}^{exponent}"
        return Formula(text, lambda names, exact: self.value(names, exact) ** exponent, _POWER)

    def __neg__(self):
        return Formula(f"-{self.bracketed(_POWER)}", lambda names, exact: -self.value(names, exact), _PRODUCT)

    def bracketed(self, level):
        return self.text if self.level >= level else f"({self.text})"

    def at(self, x, **others):
        """(m, d) -> (m,). `others` are the values of further variables."""
        names = {f"x{j + 1}": column for j, column in enumerate(x.T)} | others
        return self.value(names, is_exact(x)) + np.zeros(len(x), dtype=x.dtype)


def number(value):
    value = Fraction(value)
    if value < 0:
        return -number(-value)
    rounded = np.float64(value) if value < 10**300 else np.float64(np.inf)
    return Formula(decimal_text(value), lambda names, exact: value if exact else rounded)


def variable(name):
    return Formula(name, lambda names, exact: names[name])


def offsets(centre):
    """x1 - c1, x2 - c2, ..."""
    coordinates = [variable(f"x{j + 1}") for j in range(len(centre))]
    return [x - c if c > 0 else x + -c if c else x for x, c in zip(coordinates, centre, strict=True)]


def total(terms):
    return reduce(operator.add, terms)
