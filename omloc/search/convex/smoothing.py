"""Newton's method on a smoothed objective, for kinks in high dimension, where cutting planes crawl.

S_k(y) = min_t k t + sum_i max(y_i - t, 0). The hinge and the norm are rounded off by a width that
shrinks to zero. Whatever the width, multipliers from a Newton step give a bound on the true objective.
"""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.budget import Budget
from omloc.model.spaces.norms import Norm
from omloc.search.convex.tangents import Oracle, least_over_box
from omloc.search.incumbent import Incumbent

MOST_STEPS = 16
"""Of lambda: each adds one variable t and one multiplier per point."""
_MOST_ITERATIONS = 400
_LEAST_WIDTH = 1e-13


@dataclass(frozen=True, eq=False)
class _Lengths:
    """Smoothed norms (n,), with gradients (n, d) and Hessians diag(diagonals) - bends g g'."""

    values: Floats
    gradients: Floats
    diagonals: Floats
    bends: Floats


def _smoothed(norm: Norm, offsets: Floats, width: float) -> _Lengths:
    if norm.ratio == 2:
        values = np.sqrt((offsets**2).sum(axis=1) + width**2)
        return _Lengths(values, offsets / values[:, None], 1 / values[:, None], 1 / values)
    if norm.ratio is None:
        largest = np.abs(offsets).max(axis=1, keepdims=True)
        up, down = np.exp((offsets - largest) / width), np.exp((-offsets - largest) / width)
        total = (up + down).sum(axis=1, keepdims=True)
        values = (largest + width * np.log(total))[:, 0]
        return _Lengths(
            values, (up - down) / total, (up + down) / total / width, np.full(len(values), 1 / width)
        )
    p, sizes = norm.p, np.sqrt(offsets**2 + width**2)
    values = norm.lengths(sizes)
    rates = (sizes / values[:, None]) ** (p - 1) / sizes
    return _Lengths(
        values, rates * offsets, rates * ((p - 1) * offsets**2 + width**2) / sizes**2, (p - 1) / values
    )


class _Smoothed:
    """A function of the vector (x, t), with one t per step of lambda below n."""

    def __init__(self, oracle: Oracle) -> None:
        self.problem = oracle.problem
        ranks, deltas = oracle.lambdas.steps
        inner = ranks < self.problem.n
        self.ranks, self.deltas, self.base = ranks[inner], deltas[inner], float(deltas[~inner].sum())
        self.weights = np.array(self.problem.weights)

    def _parts(self, point: Floats, width: float) -> tuple[_Lengths, Floats, Floats]:
        x, levels = np.split(point, [self.problem.dimension])
        lengths = _smoothed(self.problem.norm, x - self.problem.points, width)
        excess = self.weights * lengths.values - levels[:, None]
        return lengths, excess, np.sqrt(excess**2 + width**2)

    def value(self, point: Floats, width: float) -> float:
        lengths, excess, rounded = self._parts(point, width)
        sums = self.ranks * point[self.problem.dimension :] + (excess + rounded).sum(axis=1) / 2
        return float(self.deltas @ sums + self.base * (self.weights @ lengths.values))

    def newton(self, point: Floats, width: float) -> tuple[Floats, float, float]:
        """The step, the decrease that it promises, and a bound on the true optimum."""
        d, weights = self.problem.dimension, self.weights
        lengths, excess, rounded = self._parts(point, width)
        shares, rates = (1 + excess / rounded) / 2, width**2 / (2 * rounded**3)
        factors, pulls = weights * (self.base + self.deltas @ shares), lengths.gradients * weights[:, None]
        hessian = np.zeros((len(point), len(point)))
        outer = weights**2 * (self.deltas @ rates) - factors * lengths.bends
        hessian[:d, :d] = (lengths.gradients.T * outer) @ lengths.gradients + np.eye(d) * (
            factors @ lengths.diagonals
        )
        hessian[d:, :d] = -(self.deltas[:, None] * rates) @ pulls
        hessian[:d, d:] = hessian[d:, :d].T
        hessian[d:, d:] = np.diag(self.deltas * rates.sum(axis=1))
        slope = np.concatenate([factors @ lengths.gradients, self.deltas * (self.ranks - shares.sum(axis=1))])
        step = -np.linalg.solve(hessian + np.diag(1e-15 * np.abs(np.diag(hessian)) + 1e-30), slope)
        # Multipliers carried along the step balance far better than those at the point itself.
        along = lengths.gradients @ step[:d]
        shares = np.clip(shares + rates * (weights * along - step[d:, None]), 0, 1)
        shares *= np.minimum(1, self.ranks / np.maximum(shares.sum(axis=1), 1e-300))[:, None]
        allowed = weights * (self.base + self.deltas @ shares)
        turns = lengths.diagonals * step[:d] - (lengths.bends * along)[:, None] * lengths.gradients
        forces = allowed[:, None] * lengths.gradients + factors[:, None] * turns
        return step, float(-slope @ step), self._bound(point[:d], forces, allowed)

    def _bound(self, x: Floats, forces: Floats, allowed: Floats) -> float:
        """F(y) >= sum_i force_i . (y - a_i) if no force's dual norm is above its allowed factor."""
        sizes = self.problem.norm.dual.lengths(forces)
        forces = forces * np.minimum(1, allowed / np.maximum(sizes, 1e-300))[:, None]
        value = float((forces * (x - self.problem.points)).sum())
        return value - 4 * ROUNDING * abs(value) + least_over_box(self.problem.region, x, forces.sum(axis=0))


def follow_smoothing(oracle: Oracle, start: Floats, best: Incumbent, goal: float, budget: Budget) -> None:
    """Ignores the region, so it closes the gap only if the free optimum is feasible."""
    problem, smoothed = oracle.problem, _Smoothed(oracle)
    point = np.concatenate([start, np.sort(oracle.weighted(oracle.distances(start)))[-smoothed.ranks]])
    width = problem.spread / 20
    for _ in range(_MOST_ITERATIONS):
        step, decrease, bound = smoothed.newton(point, width)
        best.steps += 1
        best.prove(bound)
        value, length = smoothed.value(point, width), 1.0
        while length > 1e-12 and not smoothed.value(point + length * step, width) <= (
            value - 0.1 * length * decrease + ROUNDING * abs(value)
        ):
            length /= 2
        point = point + length * step
        best.attempt(point[: problem.dimension])
        budget.report("convex search", best.steps, best.gap)
        if decrease < 1e-3 * width * oracle.lambdas.values[0] or length <= 1e-12:
            width /= 4
        if best.gap <= goal or budget.spent or width < _LEAST_WIDTH * problem.spread:
            return
