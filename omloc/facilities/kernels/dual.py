"""The smoothed dual of the choice of P sites from a pool, and L-BFGS on it.

With h a hinge that is rounded over `widths`, and G_j = sum_i h(price_i - cost_ij), the function minimised is

    sum_i (h(price_i - cap_i) - price_i) + max_y (y.G - |y - anchor|^2 / (2 stiffness))

where the openings y are non-negative and sum to P.
"""

from typing import NamedTuple

from omloc.model.arrays import Floats, Ints
from omloc.runtime.compiled import cached_kernel, routine

MEMORY = 8
PRICES, CAPS, WIDTHS, _SHARPNESS, _SLOPE, _TRIAL, _TRIAL_SLOPE, _DIRECTION, _HISTORY = range(9)
POINT_ROWS = _HISTORY + 2 * MEMORY
ANCHOR, OPENINGS, GAINS = range(3)


class Offers(NamedTuple):
    """Site j may serve `points[ends[j]:ends[j + 1]]`, at the `costs` in the same places."""

    ends: Ints
    points: Ints
    costs: Floats


@routine
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@routine
def _add(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@routine
def _hinge(excess: float, sharpness: float) -> tuple[float, float]:
    """The value and the slope."""
    ramp = excess * sharpness + 0.5
    ramp = 0.0 if ramp < 0.0 else ramp
    ramp = 1.0 if ramp > 1.0 else ramp
    return ramp * (excess + 0.5 * (1.0 - ramp) / sharpness), ramp


@routine
def _dual_at(offers: Offers, by_point: Floats, by_site: Floats, count: float, stiffness: float) -> float:
    ends, points, costs = offers
    prices, slopes, sharpness = by_point[_TRIAL], by_point[_TRIAL_SLOPE], by_point[_SHARPNESS]
    anchor, openings, gains = by_site[ANCHOR], by_site[OPENINGS], by_site[GAINS]
    value, widths = 0.0, by_point[WIDTHS]
    for i in range(len(prices)):
        over, ramp = _hinge(prices[i] - by_point[CAPS, i], sharpness[i])
        value, slopes[i] = value + over - prices[i], ramp - 1.0
    for j in range(len(gains)):
        gain = 0.0
        for at in range(ends[j], ends[j + 1]):
            i = points[at]
            excess = prices[i] - costs[at]
            ramp = _hinge(excess, sharpness[i])[1]
            gain += ramp * (excess + 0.5 * (1.0 - ramp) * widths[i])
        gains[j], openings[j] = gain, anchor[j] + stiffness * gain
    level, kept = -1.0, -1
    while True:  # Michelot's projection on the simplex.
        total, above = 0.0, 0
        for j in range(len(gains)):
            if openings[j] > level:
                total, above = total + openings[j], above + 1
        if above == kept or not above or (total - count) / above < level and kept >= 0:
            break
        level, kept = (total - count) / above, above
    for j in range(len(gains)):
        y = openings[j] = openings[j] - level if openings[j] > level else 0.0
        value += y * gains[j] - 0.5 * (y - anchor[j]) ** 2 / stiffness
        for at in range(ends[j], ends[j + 1] if y > 0.0 else 0):
            i = points[at]
            slopes[i] += y * _hinge(prices[i] - costs[at], sharpness[i])[1]
    return value


@cached_kernel
def improve_prices(
    offers: Offers,
    by_point: Floats,
    by_site: Floats,
    count: float,
    stiffness: float,
    steps: int,
    notes: Floats,
) -> int:
    """Counts its evaluations. `by_point` is (POINT_ROWS, n), `by_site` (3, m), `notes` (2, MEMORY)."""
    prices, slope, trial, trial_slope = (
        by_point[PRICES],
        by_point[_SLOPE],
        by_point[_TRIAL],
        by_point[_TRIAL_SLOPE],
    )
    direction, widths, n = by_point[_DIRECTION], by_point[WIDTHS], by_point.shape[1]
    for i in range(n):
        by_point[_SHARPNESS, i], direction[i] = 1.0 / widths[i], 0.0
    value, scale, stored, evaluations, t, fall = 0.0, 0.2, 0, 0, 1.0, 0.0
    while evaluations < steps:
        for i in range(n):
            trial[i] = prices[i] + t * direction[i]
        reached = _dual_at(offers, by_point, by_site, count, stiffness)
        evaluations += 1
        still = -_dot(trial_slope, direction)
        # Near the end the values differ by rounding alone, but the slope along the line still tells.
        level = still >= -0.9 * fall and reached <= value + 1e-12 * abs(value)
        if evaluations > 1 and not level and not reached < value - 1e-4 * t * fall:
            t *= 0.05 + 0.5 * fall / (fall + abs(still))
            continue
        if evaluations > 1 and fall - still > 1e-9 * fall:
            slot = stored % MEMORY
            step, change, spread = by_point[_HISTORY + 2 * slot], by_point[_HISTORY + 2 * slot + 1], 0.0
            for i in range(n):
                step[i], change[i] = t * direction[i], trial_slope[i] - slope[i]
                spread += change[i] * change[i] * widths[i]
            notes[0, slot], stored = t * (fall - still), stored + 1
            scale = notes[0, slot] / spread
        elif evaluations > 1:
            scale *= 4.0
        for i in range(n):
            prices[i], slope[i], direction[i] = trial[i], trial_slope[i], -trial_slope[i]
        oldest = stored - MEMORY if stored > MEMORY else 0
        for past in range(stored - 1, oldest - 1, -1):
            slot = past % MEMORY
            notes[1, slot] = _dot(by_point[_HISTORY + 2 * slot], direction) / notes[0, slot]
            _add(direction, -notes[1, slot], by_point[_HISTORY + 2 * slot + 1])
        for i in range(n):
            direction[i] *= scale * widths[i]
        for past in range(oldest, stored):
            slot = past % MEMORY
            back = _dot(by_point[_HISTORY + 2 * slot + 1], direction) / notes[0, slot]
            _add(direction, notes[1, slot] - back, by_point[_HISTORY + 2 * slot])
        value, t, fall = reached, 1.0, -_dot(slope, direction)
        if not fall > 1e-13 * abs(value):
            break
    for i in range(n):
        trial[i] = prices[i]
    _dual_at(offers, by_point, by_site, count, stiffness)
    return evaluations
