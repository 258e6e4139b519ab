"""Moving a few sites downhill by BFGS with a weak Wolfe line search, which also converges at kinks.

`lambdas` is empty for the sum of the costs, and else weighs the largest costs in turn; the rest count zero.
"""

import math
from typing import NamedTuple

import numpy as np

from omloc.facilities.kernels import metric
from omloc.facilities.kernels.metric import CAP, SMOOTH, WEIGHT, Rule, cost, length, rate, slope
from omloc.model.arrays import Floats, Ints
from omloc.runtime.compiled import cached_kernel, routine

MOST_SITES = 24
"""That one descent moves together."""

_X, _SLOPE, _TRIAL, _TRIAL_SLOPE, _DIRECTION, _IMAGE, _INVERSE = range(7)
_MOST_TRIALS = 30


class Workspace(NamedTuple):
    vectors: Floats
    costs: Floats
    indices: Ints


def workspace(n: int) -> Workspace:
    return Workspace(
        np.zeros((_INVERSE + 3 * MOST_SITES, 3 * MOST_SITES)), np.zeros(n), np.zeros((2, n), int)
    )


@routine
def _sum_at(rule: Rule, rows: Floats, x: Floats, gradient: Floats) -> tuple[float, float]:
    """The capped sum at one site, and the length of a good step per unit of slope."""
    value = served = rates = beneath = gx = gy = gz = 0.0
    for i in range(len(rows)):
        dx, dy, dz = x[0] - rows[i, 0], x[1] - rows[i, 1], x[2] - rows[i, 2]
        d = length(rule[0], dx, dy, dz)
        paid = cost(rule, rows[i, WEIGHT], d)
        if paid >= rows[i, CAP]:
            value += rows[i, CAP]
        elif paid > 0.0:
            pull = rate(rule, rows[i, WEIGHT], d)
            sx, sy, sz = slope(rule[0], dx, dy, dz, d)
            served, rates = served + paid, rates + pull
            gx, gy, gz = gx + pull * sx, gy + pull * sy, gz + pull * sz
        elif rule[2] == 0.0:
            beneath += rate(rule, rows[i, WEIGHT], d)
    keep = 1.0
    if beneath > 0.0 and rule[0] in SMOOTH:
        # On a demand point the shortest subgradient is the way down.
        size = math.sqrt(gx * gx + gy * gy + gz * gz)
        keep = 1.0 - beneath / size if size > beneath else 0.0
    gradient[0], gradient[1], gradient[2] = keep * gx, keep * gy, keep * gz
    return value + served, 1.5 * served / (rates * rates) if rates > 0.0 else 0.0


@routine
def _rank(costs: Floats, order: Ints, n: int) -> None:
    """Shell's sort into decreasing order, which gains from the order that the last call left."""
    gap = 1
    while 9 * gap < n:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, n):
            item, j = order[i], i
            while j >= gap and costs[order[j - gap]] < costs[item]:
                order[j] = order[j - gap]
                j -= gap
            order[j] = item
        gap //= 3


@routine
def _ordered_at(
    rule: Rule, rows: Floats, lambdas: Floats, x: Floats, gradient: Floats, space: Workspace
) -> tuple[float, float]:
    costs, nearest, order, worst = space.costs, space.indices[0], space.indices[1], 0
    for i in range(len(rows)):
        least = math.inf
        for j in range(0, len(x), 3):
            d = length(rule[0], x[j] - rows[i, 0], x[j + 1] - rows[i, 1], x[j + 2] - rows[i, 2])
            if d < least:
                least, nearest[i] = d, j
        costs[i] = cost(rule, rows[i, WEIGHT], least)
        if costs[i] > rows[i, CAP]:
            costs[i] = rows[i, CAP]
        if costs[i] > costs[worst]:
            worst = i
    if len(lambdas) == 1:
        order[0] = worst
    else:
        _rank(costs, order, len(rows))
    for j in range(len(x)):
        gradient[j] = 0.0
    value = served = rates = 0.0
    for rank in range(len(lambdas)):
        i = order[rank]
        value += lambdas[rank] * costs[i]
        if lambdas[rank] > 0.0 and 0.0 < costs[i] < rows[i, CAP]:
            j = nearest[i]
            dx, dy, dz = x[j] - rows[i, 0], x[j + 1] - rows[i, 1], x[j + 2] - rows[i, 2]
            d = length(rule[0], dx, dy, dz)
            pull = lambdas[rank] * rate(rule, rows[i, WEIGHT], d)
            sx, sy, sz = slope(rule[0], dx, dy, dz, d)
            gradient[j] += pull * sx
            gradient[j + 1] += pull * sy
            gradient[j + 2] += pull * sz
            served, rates = served + lambdas[rank] * costs[i], rates + pull
    return value, 0.1 * len(x) * served / (rates * rates) if rates > 0.0 else 0.0


@routine
def _value_at(
    rule: Rule, rows: Floats, lambdas: Floats, x: Floats, gradient: Floats, space: Workspace
) -> tuple[float, float]:
    metric.onto_surface(rule[0], x)
    if len(lambdas):
        found = _ordered_at(rule, rows, lambdas, x, gradient, space)
    else:
        found = _sum_at(rule, rows, x, gradient)
    metric.along_surface(rule[0], x, gradient)
    return found


@routine
def _learn(vectors: Floats, size: int) -> None:
    """The BFGS update of the inverse Hessian from the step to the trial, which becomes the position."""
    step, change, image = vectors[_DIRECTION], vectors[_SLOPE], vectors[_IMAGE]
    curvature = spread = 0.0
    for j in range(size):
        step[j], change[j] = vectors[_TRIAL, j] - vectors[_X, j], vectors[_TRIAL_SLOPE, j] - change[j]
        curvature += step[j] * change[j]
    for j in range(size):
        image[j] = 0.0
        for k in range(size):
            image[j] += vectors[_INVERSE + j, k] * change[k]
        spread += image[j] * change[j]
    for j in range(size if curvature > 0.0 else 0):
        along, across = (step[j] * (1.0 + spread / curvature) - image[j]) / curvature, step[j] / curvature
        for k in range(size):
            vectors[_INVERSE + j, k] += along * step[k] - across * image[k]
    for j in range(size):
        vectors[_X, j], vectors[_SLOPE, j] = vectors[_TRIAL, j], vectors[_TRIAL_SLOPE, j]


@cached_kernel
def descend(
    rule: Rule, rows: Floats, lambdas: Floats, x: Floats, tol: float, most: int, space: Workspace
) -> tuple[float, int]:
    """Moves the sites x (3m,), of which a sum has one. Gives the value and the evaluations, `most` or so."""
    size, vectors = len(x), space.vectors
    trial, trial_slope = vectors[_TRIAL, :size], vectors[_TRIAL_SLOPE, :size]
    for i in range(len(rows) if len(lambdas) > 1 else 0):
        space.indices[1, i] = i
    for j in range(size):
        trial[j] = x[j]
    value, reach = _value_at(rule, rows, lambdas, trial, trial_slope, space)
    for j in range(size):
        vectors[_X, j], vectors[_SLOPE, j] = x[j], trial_slope[j]
        for k in range(size):
            vectors[_INVERSE + j, k] = reach if j == k else 0.0
    count = 1
    while count < most:
        fall = 0.0
        for j in range(size):
            vectors[_DIRECTION, j] = 0.0
            for k in range(size):
                vectors[_DIRECTION, j] -= vectors[_INVERSE + j, k] * vectors[_SLOPE, k]
            fall -= vectors[_DIRECTION, j] * vectors[_SLOPE, j]
        if not fall > tol * value:
            break
        low, high, t, reached = 0.0, math.inf, 1.0, value
        for _ in range(_MOST_TRIALS):
            for j in range(size):
                trial[j] = vectors[_X, j] + t * vectors[_DIRECTION, j]
            reached = _value_at(rule, rows, lambdas, trial, trial_slope, space)[0]
            count += 1
            still = 0.0
            for j in range(size):
                still -= vectors[_DIRECTION, j] * trial_slope[j]
            if not reached < value - 1e-4 * t * fall:
                high = t
            elif still > 0.7 * fall:
                low = t
            else:
                break
            t = 3.0 * t if high == math.inf else 0.5 * (low + high) if low else 0.3 * t
        if not reached < value:
            break
        _learn(vectors, size)
        value = reached
    for j in range(size):
        x[j] = vectors[_X, j]
    return value, count
