"""Arrays of floats, to hunt for good points, and arrays of fractions, to judge them.

Each definition is written once and takes either.
"""

from fractions import Fraction

import mpmath
import numpy as np

_MP = mpmath.mp.clone()
_MP.dps = 70
OWN_ERROR = Fraction(1, 10**30)
"""Relative, of what is not rational. An arc near the antipode keeps only half of the digits."""


def exactly(values):
    return np.frompyfunc(Fraction, 1, 1)(np.array(values, dtype=object))


def is_exact(array):
    return array.dtype == object


def like(array, values):
    """`values` in the arithmetic of `array`."""
    return exactly(values) if is_exact(array) else np.array(values, dtype=float)


def irrational(formula, *arrays):
    """`formula(library, *numbers)` for each entry: in NumPy for floats, and in mpmath for fractions."""
    if not is_exact(arrays[0]):
        return formula(np, *arrays)

    def entry(*numbers):
        value = formula(_MP, *(_MP.mpf(number.numerator) / number.denominator for number in numbers))
        return int(_MP.sign(value)) * int(value.man) * Fraction(2) ** int(value.exp)

    return np.frompyfunc(entry, len(arrays), 1)(*arrays)


def power(array, exponent):
    """Of numbers that are not negative, to a positive fraction."""
    if exponent.denominator == 1:
        return array ** int(exponent)
    if exponent == Fraction(1, 2):
        return irrational(lambda library, base: library.sqrt(base), array)
    return irrational(lambda _, base, to: base**to, array, like(array, [exponent]))


def shown(number):
    """A fraction of any size, to 17 digits."""
    return _MP.nstr(_MP.mpf(number.numerator) / number.denominator, 17)
