"""Polynomials in one variable. A root finder proposes, and Sturm's theorem confirms in fractions."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

Curve = list[Fraction]
"""Coefficients, lowest power first. The last is not zero."""
End = Fraction | float
"""A float only where it is infinite."""

_PADS = (Fraction(1, 2**40), Fraction(1, 2**20), Fraction(1, 2**6), Fraction(1))


def finite(end: End) -> bool:
    return isinstance(end, Fraction)


def most(curve: Curve, low: End, high: End) -> End:
    """An upper bound over [low, high]."""
    if len(curve) <= 2:
        return max(_at(curve, low), _at(curve, high))
    slope = _derivative(curve)
    turns = [-slope[0] / slope[1]] if len(slope) == 2 else [Fraction(0), *(x for x, _ in _roots(slope))]
    top = max(_at(curve, x) for x in (low, high, *(min(max(x, low), high) for x in turns)))
    if len(slope) == 2 or not finite(top):
        return top
    for pad in _PADS:
        level = top + pad * (abs(Fraction(top)) or pad**4 * max(abs(c) for c in curve))
        if is_negative([curve[0] - Fraction(level), *curve[1:]], low, high):
            return level
    return math.inf


def last_nonnegative(curve: Curve, low: End, high: End) -> End:
    """An upper bound on the x in [low, high] at which the curve is not negative."""
    if not _at(curve, high) < 0:
        return high
    if len(curve) == 2:
        return -curve[0] / curve[1]
    # A multiple root splits into a complex cluster, which the imaginary parts cover.
    for root, cluster in sorted(_roots(curve), key=lambda pair: -pair[0]):
        if root < high and cluster <= abs(root) / 2:
            proposals = (root + pad * (abs(root) or pad) + cluster for pad in _PADS)
            cut = next((x for x in proposals if x < high and is_negative(curve, x, high)), high)
            if cut == high:
                break
            high = cut
    return high


def mirrored(curve: Curve) -> Curve:
    return [coefficient * (-1) ** power for power, coefficient in enumerate(curve)]


def is_negative(curve: Curve, low: End, high: End) -> bool:
    """Throughout [low, high]."""
    if not (_at(curve, low) < 0 and _at(curve, high) < 0):
        return False
    chain = list(_sturm_chain(curve))
    return _sign_changes(chain, low) == _sign_changes(chain, high)


def _at(curve: Curve, x: End) -> End:
    if not finite(x) and len(curve) > 1:
        return x ** (len(curve) - 1) * (1 if curve[-1] > 0 else -1)
    value: End = curve[-1]
    for coefficient in curve[-2::-1]:
        value = value * x + coefficient
    return value


def _derivative(curve: Curve) -> Curve:
    return [power * coefficient for power, coefficient in enumerate(curve)][1:]


def _roots(curve: Curve) -> list[tuple[Fraction, Fraction]]:
    """Guesses at the real parts, and the sizes of the imaginary ones. Small roots come from the reverse."""
    largest = max(map(abs, curve))
    coefficients = np.array([float(coefficient / largest) for coefficient in curve])
    with np.errstate(all="ignore"):
        try:
            roots = np.concatenate([np.roots(coefficients[::-1]), 1 / np.roots(coefficients)])
        except np.linalg.LinAlgError:
            return []
    return [(Fraction(root.real), Fraction(abs(root.imag))) for root in roots[np.isfinite(roots)].tolist()]


def _sturm_chain(curve: Curve) -> Iterator[Curve]:
    following = _derivative(curve)
    yield curve
    while following:
        yield following
        rest = list(curve)
        while len(rest) >= len(following):
            factor, shift = rest[-1] / following[-1], len(rest) - len(following)
            rest[shift:] = [a - factor * b for a, b in zip(rest[shift:], following, strict=True)]
            while rest and not rest[-1]:
                rest.pop()
        curve, following = following, [-coefficient / abs(rest[-1]) for coefficient in rest]


def _sign_changes(chain: list[Curve], x: End) -> int:
    signs = [value > 0 for curve in chain if (value := _at(curve, x))]
    return sum(first != second for first, second in zip(signs, signs[1:], strict=False))
