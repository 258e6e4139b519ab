"""sum_j lambda_j (w u)_(j), the weighted distances in decreasing order, and the named lambdas."""

from typing import Any

import numpy as np

from omloc.model.arrays import Bools, Floats
from omloc.model.errors import InputError
from omloc.model.numbers import count, real, reals
from omloc.model.objectives.lambdas import Lambda
from omloc.model.objectives.objective import Built, Objective
from omloc.model.settings import Settings

_MOST_STEPS_TO_PEEL = 4


class OrderedMedian(Objective):
    degree = 1

    def __init__(self, lambdas: Lambda) -> None:
        self.lambdas, self.steps = lambdas, len(lambdas.values)
        self.grows = lambdas.nonnegative
        self.convex_in_distances = lambdas.nonincreasing
        self.is_convex = self.grows and self.convex_in_distances
        self.least = 0.0 if lambdas.never_negative else -np.inf

    def value(self, distances: Floats, weights: Floats, x: Floats) -> Floats:
        return self.lambdas.ordered_sum(distances * weights)

    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        return self.lambdas.by_rank(distances * weights) * weights

    def tangent(self, distances: Floats, weights: Floats) -> tuple[float, Floats]:
        factors = self.lambdas.by_rough_rank(distances * weights)
        factors *= weights
        return float((factors * distances).sum()), factors

    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        rest, total = distances if weights.strides == (0,) else distances * weights, 0.0
        if self.steps > _MOST_STEPS_TO_PEEL:
            return float((np.sort(rest)[::-1] * np.repeat(self.lambdas.values, self.lambdas.lengths)).sum())
        if self.lambdas.ends.tolist() == [1, len(rest)] and not self.lambdas.values[1]:
            return float(self.lambdas.values[0] * rest.max())
        # Each run of lambda takes the largest values that are left.
        for value, length in zip(self.lambdas.values, self.lambdas.lengths, strict=True):
            rest = np.partition(rest, -length) if length < len(rest) else rest
            total, rest = total + value * rest[-length:].sum(), rest[:-length]
        return float(total)

    def ranked(self, distances: Floats, weights: Floats) -> Floats:
        return distances * weights

    def _by_point(self, weighted: Floats) -> Floats:
        by_point = np.empty_like(weighted)
        by_point[np.argsort(-weighted, kind="stable")] = self.lambdas.dense
        return by_point

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return self._by_point(weighted := distances * weights) * weighted

    def counting(self, distances: Floats, weights: Floats) -> Bools:
        return self._by_point(distances * weights) != 0

    def keeping(self, kept: Bools) -> Objective:
        # A point of weight zero has weighted distance zero, so it holds one of the last ranks.
        return OrderedMedian(self.lambdas.first(int(kept.sum())))

    def sampled(self, kept: Bools) -> Objective:
        starts = np.linspace(0, len(kept), int(kept.sum()), endpoint=False).astype(int)
        return OrderedMedian(Lambda.from_runs(np.add.reduceat(self.lambdas.dense, starts)))

    def reach(self, value: float, weights: Floats) -> float:
        rate = float(self.lambdas.ordered_sum(np.array(weights)))
        return value / rate if rate > 0 else np.inf

    def resolution(self, length: float, weight: float, n: int) -> float:
        return length * weight * float(np.abs(self.lambdas.values) @ self.lambdas.lengths)


def runs(values: Any, lengths: Any = 1, **parameters: Any) -> Built:
    return OrderedMedian(Lambda.from_runs(values, lengths)), parameters


def weber(settings: Settings, n: int, d: int) -> Built:
    return runs([1], [n])


def center(settings: Settings, n: int, d: int) -> Built:
    return runs([1, 0], [1, n - 1])


def envy(settings: Settings, n: int, d: int) -> Built:
    return runs(n + 1 - 2 * np.arange(1, n + 1))


def kcentrum(settings: Settings, n: int, d: int) -> Built:
    k = count(settings.k, n, "k")
    if not 1 <= k <= n:
        raise InputError(f"k must be between 1 and the {n} points, not {k}")
    return runs([1, 0], [k, n - k], k=k)


def trimmed(settings: Settings, n: int, d: int) -> Built:
    if settings.k1 is None and settings.k2 is None:
        raise InputError("problem trimmed needs k1 (farthest points to drop), k2 (nearest), or both")
    k1, k2 = count(settings.k1 or 0, n, "k1"), count(settings.k2 or 0, n, "k2")
    if k1 + k2 >= n:
        raise InputError(f"k1 + k2 = {k1} + {k2} drops all {n} points; it must be below {n}")
    return runs([0, 1, 0], [k1, n - k1 - k2, k2], k1=k1, k2=k2)


def distance_range(settings: Settings, n: int, d: int) -> Built:
    return runs([1, 0, -1], [1, n - 2, 1]) if n > 1 else runs([0])


def centdian(settings: Settings, n: int, d: int) -> Built:
    alpha = real(settings.alpha, "alpha")
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha must be between 0 and 1, not {alpha:g}; problem ordered takes any lambda")
    return runs([1, alpha], [1, n - 1], alpha=alpha)


def ordered(settings: Settings, n: int, d: int) -> Built:
    values = reals(settings.lambda_, "lambda")
    if len(values) != n:
        raise InputError(f"lambda has {len(values)} values, but there are {n} points")
    return runs(values)
