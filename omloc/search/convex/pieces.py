"""Newton's method across kinks, for a convex ordered median of Euclidean distances to few points.

Each way to deal lambda out to the points is a smooth convex piece, and the objective is the largest of them.
A step minimises a model of the squares of the pieces met so far; for the plain center that model is exact.
Any mixture of pieces is below the objective everywhere, so the tangent of the step's mixture is a bound.
"""

import math

import numpy as np

from omloc.model.arrays import EPS, ROUNDING, Floats
from omloc.model.budget import Budget
from omloc.search.convex.mixture import best_mixture
from omloc.search.convex.tangents import Oracle, least_over_box
from omloc.search.incumbent import Incumbent
from omloc.search.polish import snap

_PASSES_PER_DIMENSION = 20
_MOST_RETREATS = 8
_SETTLED = 1e-12
"""A gap that is linear in the error of the position, so the position has about as many digits."""
_BESIDE = 1e-9
_RIDGE = 1 + 1e-9


def follow_pieces(oracle: Oracle, x: Floats, best: Incumbent, tol: float, budget: Budget) -> bool:
    """True if it came to rest with the gap closed. It ignores the region, so not if that binds."""
    problem = oracle.problem
    ascending, goal = oracle.lambdas.dense[::-1].copy(), min(_SETTLED, tol / 4)
    pieces = np.empty((_PASSES_PER_DIMENSION * len(x), problem.n))
    count, shares, mixture = 0, {0: 1.0}, np.zeros(len(pieces))
    mixture[0] = 1.0
    origin, step, ceiling, retreats, anchors = x, np.zeros(len(x)), np.inf, 0, set()
    promise = np.inf
    for _ in range(len(pieces)):  # On arrays this small, dot is much quicker than @.
        x, distances, directions, bends, metric = oracle.bearings(x)
        best.steps += 1
        budget.report("convex search", best.steps)
        pieces[count][oracle.weighted(distances).argsort()] = ascending
        if problem.weighted:
            pieces[count] *= problem.weights
        values = pieces[: count + 1].dot(distances)
        *earlier, value = values.tolist()
        if not 0 < value < np.inf or budget.spent or retreats == _MOST_RETREATS:
            return False
        if (modelled := max(earlier, default=0.0)) > ceiling:
            step, retreats = step / 3, retreats + 1
            x = origin + step
            continue
        if value > modelled * (1 + 2 * EPS):
            shares.setdefault(count, 0.0)
            count += 1
        known, ratios, mixed = pieces[:count], values[:count] / value, mixture[:count]
        factors = (mixed * ratios).dot(known)
        if promise <= goal * value:
            bound, rounding = _bound(oracle, x, factors / (mixed @ ratios), distances, directions)
            best.prove(bound - rounding)
            if value - bound <= goal * value or (promise <= EPS**2 * value and value <= modelled):
                return _rests(best, x, value, distances, tol)
        slopes, curving = directions.dot(known.T), factors * bends
        bending = float(factors.dot(bends))
        hessian = _RIDGE * bending * metric - (directions * curving).dot(directions.T)
        hessian += (slopes * (mixed / value)).dot(slopes.T)
        slopes *= ratios
        if (images := _solved(hessian, slopes)) is None:
            return False
        gains = [value * (ratio * ratio - 1) / 2 for ratio in ratios.tolist()]
        shares = best_mixture(gains, slopes.T.dot(images).tolist(), shares, EPS * value)
        mixed[:] = [shares.get(k, 0.0) for k in range(count)]
        origin, step = x, images.dot(-mixed)
        promise = -float(step.dot(slopes).dot(mixed)) - sum(gains[k] * share for k, share in shares.items())
        if not math.isfinite(promise):
            return False
        # Where the pieces curve, a good step along a kink may rise a little.
        ceiling = value * (1 + ROUNDING) + (promise if len(shares) > 1 else 0.0)
        # An optimum on a demand point has no Hessian. Steps overshoot it, or stall on it.
        nearest = int(distances.argmin())
        dominant = 2 * curving[nearest] > bending and nearest not in anchors
        if dominant and distances[nearest] < 2 * math.sqrt(step @ step) + _BESIDE:
            anchors.add(nearest)
            tangent = oracle.tangent(np.array(problem.points[nearest]))
            best.steps += 1
            if not tangent.slope.any():
                best.prove(tangent.bound(problem.region))
                return _rests(best, tangent.x, tangent.value, distances, tol)
        x = origin + step
    return False


def _solved(matrix: Floats, columns: Floats) -> Floats | None:
    if len(matrix) == 2:  # LAPACK's call alone would be a tenth of a step.
        (a, b), (c, d) = matrix.tolist()
        size = a * d - b * c
        return np.array([[d / size, -b / size], [-c / size, a / size]]).dot(columns) if size > 0 else None
    try:
        return np.linalg.solve(matrix, columns)
    except np.linalg.LinAlgError:
        return None


def _bound(
    oracle: Oracle, x: Floats, factors: Floats, distances: Floats, directions: Floats
) -> tuple[float, float]:
    """The least of the tangent of sum_i factors_i distance_i, and what rounding may have added to it.

    An error in the slope acts only as far as the optimum, and sum_i factors_i |x - optimum| is at most the
    sum of the objective at both. So it is charged as a share of the value, like the value's own.
    """
    value = float(factors @ distances)
    drop = -oracle.stretch * least_over_box(oracle.problem.region, x, directions @ factors)
    return value - drop, 2 * (ROUNDING + EPS * int(np.count_nonzero(factors))) * (value + abs(drop))


def _rests(best: Incumbent, x: Floats, value: float, distances: Floats, tol: float) -> bool:
    region = best.problem.region
    if region.is_cut or min(np.minimum(x - region.lower, region.upper - x).min(), distances.min()) < _BESIDE:
        best.attempt(x)
        snap(best)
    else:
        best.offer(x, value)
    return best.gap <= tol / 2 and best.point is not None and bool(np.abs(best.point - x).max() < _BESIDE)
