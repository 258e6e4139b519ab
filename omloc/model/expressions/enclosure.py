"""What expressions can do over boxes, rounding included: their ranges, and affine functions below them.

Ranges go up the tree by interval arithmetic. A minorant goes down it: each power or product is replaced
by a line on the side that its multiplier calls for, a tangent where it is convex and else a chord.
Its error is of second order in the box's width, and the linear parts of all terms cancel as they should.
"""

import numpy as np

from omloc.model.arrays import ROUNDING, Floats, Ints
from omloc.model.expressions.tape import Tape

Range = tuple[Floats, Floats]
_UNDERFLOW = 1e-300
_OVERFLOW = 1e300


def interval_product(low: Floats, high: Floats, left: Floats, right: Floats) -> Range:
    """The range of a * b for a in [low, high] and b in [left, right]."""
    corners = np.array([low * left, low * right, high * left, high * right])
    return corners.min(axis=0), corners.max(axis=0)


def ranges(tape: Tape, lower: Floats, upper: Floats) -> Range:
    """(..., m) over boxes (..., a); infinite where a denominator may not be positive."""
    shape, count = (*lower.shape[:-1], len(tape.expressions)), lower.size // lower.shape[-1]
    lower, upper = lower.reshape(count, lower.shape[-1]), upper.reshape(count, lower.shape[-1])
    parts = [Enclosure(tape, lower[part], upper[part]).tightened() for part in tape.chunks(count)]
    low, high = (np.concatenate(ends).reshape(shape) for ends in zip(*parts, strict=True))
    return low, high


class Enclosure:
    """Over boxes (B, a). `low` and `high` (B, m) are the plain intervals."""

    @np.errstate(all="ignore")
    def __init__(self, tape: Tape, lower: Floats, upper: Floats) -> None:
        self._tape, self._lower, self._upper = tape, lower, upper
        least, most = tape.leaves(lower), tape.leaves(upper)
        low = high = np.zeros((0, len(lower)))
        self._operands: list[Range] = []
        self._errors: list[Floats] = []
        for level in reversed(tape.levels):
            self._operands.insert(0, (low, high))
            (a, b, c), (x, y, z) = level.operands(low), level.operands(high)
            (p, q), (r, s) = _power_range(a, x, level.exponents), interval_product(b, y, c, z)
            first = level.terms(least, p, r - _UNDERFLOW)
            second = level.terms(most, q, s + _UNDERFLOW)
            small, large = np.minimum(first, second), np.maximum(first, second)
            error = level.errors * np.maximum(large, -small) + 4 * ROUNDING * (large - small)
            self._errors.insert(0, error / np.maximum(np.abs(level.coefficients), _UNDERFLOW))
            small, large = np.minimum(small, _OVERFLOW), np.maximum(large, -_OVERFLOW)
            low = np.fmax(level.summed(small - level.errors * np.abs(small)), -np.inf)
            high = np.fmin(level.summed(large + level.errors * np.abs(large)), np.inf)
        self.low, self.high = low.T, high.T

    @np.errstate(all="ignore")
    def below(self, at: Floats, chosen: Ints | slice = slice(None), sign: int = 1) -> tuple[Floats, Floats]:
        """Values (b, m) and slopes (b, m, variables): sign * f(y) >= value + slopes . (y - at) in each box.

        `at` (b, a) lies in the chosen boxes. A value is -inf, with slopes of zero, where none is known.
        """
        tape = self._tape
        sums = tape.forward(at)[1]

        def rule(depth: int, multipliers: Floats) -> tuple[Floats, Floats]:
            level, (low, high) = tape.levels[depth], self._operands[depth]
            ends = low[:, chosen], sums[depth + 1], high[:, chosen]
            bases, left, right = zip(*map(level.operands, ends), strict=True)
            losses = np.abs(multipliers) * self._errors[depth][:, chosen]
            by_base, loss = _power_line(multipliers[level.powers], bases, level.exponents)
            losses[level.powers] += loss
            by_left, by_right, loss = _product_plane(multipliers[level.products], left, right)
            losses[level.products] += loss
            return np.concatenate([by_base, by_left, by_right]), losses

        slopes, losses = tape.backward(np.full(sums[0].shape, float(sign)), rule)
        values = sign * sums[0].T - losses * (1 + ROUNDING)
        known = np.isfinite(values) & np.isfinite(slopes).all(axis=2)
        return np.where(known, values, -np.inf), np.where(known[..., None], slopes, 0.0)

    @np.errstate(all="ignore")
    def noise(self) -> Floats:
        """(B, m): for polynomials, a bound on the rounding of any value or tangent in the box."""

        def rule(depth: int, multipliers: Floats) -> tuple[Floats, Floats]:
            level, (low, high), sizes = self._tape.levels[depth], self._operands[depth], np.abs(multipliers)
            return level.chained(sizes, np.maximum(high, -low)), sizes * self._errors[depth]

        return self._tape.backward(np.ones(self.low.T.shape), rule)[1]

    @np.errstate(all="ignore")
    def tightened(self) -> Range:
        """The intervals, cut by the least and the most of the affine bounds."""
        if len(self._tape.levels) == 1:
            return self.low, self.high
        middle = (self._lower + self._upper) / 2
        reach = np.maximum(self._upper - middle, middle - self._lower)[:, self._tape.variables, None]
        least, most = (
            values - (np.abs(slopes) @ reach)[..., 0] * (1 + ROUNDING)
            for values, slopes in (self.below(middle), self.below(middle, sign=-1))
        )
        return np.fmax(self.low, least), np.fmin(self.high, -most)


def _power_range(low: Floats, high: Floats, exponents: Floats | int) -> Range:
    first, second = low**exponents, high**exponents
    even, pole = exponents % 2 == 0, (exponents < 0) & ~(low > 0)
    least = np.where(even & (low < 0) & (high > 0), 0.0, np.minimum(first, second) - _UNDERFLOW * (1 - even))
    return np.where(pole, -np.inf, least), np.where(pole, np.inf, np.maximum(first, second) + _UNDERFLOW)


def _power_line(factor: Floats, base: tuple[Floats, ...], k: Floats | int) -> tuple[Floats, Floats]:
    """(slope, loss) with factor * (t^k - at^k) >= slope * (t - at) - loss for t in `base`: low, at, high."""
    (low, at, high), odd = base, (k % 2 == 1) & (k > 0)
    here, first, last = at**k, low**k, high**k
    convex = np.where(factor >= 0, ~np.asarray(odd) | (low >= 0), odd & (high <= 0))
    slope = np.where(convex | (high <= low), k * at ** (k - 1), (last - first) / (high - low))
    gaps = [factor * (value - here - slope * (t - at)) for t, value in ((low, first), (high, last))]
    if np.any(odd):
        # Across zero an odd power dips below its chord, most of all where their slopes agree.
        dip = np.clip(np.sign(factor) * np.abs(slope / k) ** (1 / (k - 1)), low, high)
        gaps.append(factor * (dip**k - here - slope * (dip - at)))
    return factor * slope, np.where(convex, 0.0, -np.min(gaps, axis=0))


def _product_plane(
    factor: Floats, left: tuple[Floats, ...], right: tuple[Floats, ...]
) -> tuple[Floats, Floats, Floats]:
    """The two slopes and the loss of the mixture of McCormick's planes that suits the position."""
    (a, u, b), (c, v, d), sign = left, right, np.where(factor < 0, -1.0, 1.0)
    across, along = (b - a) / 2, (d - c) / 2
    place = (u - a) / (across + _UNDERFLOW) - 1 + sign * ((v - c) / (along + _UNDERFLOW) - 1)
    mix = np.clip(place / 2, -1, 1)
    p, q = a + (1 + mix) * across, c + (1 + sign * mix) * along
    least = np.min([factor * (s - p) * (t - q) for s in (a, b) for t in (c, d)], axis=0)
    return factor * q, factor * p, factor * (u - p) * (v - q) - least
