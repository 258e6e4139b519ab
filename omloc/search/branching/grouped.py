"""A first sweep over very many Euclidean points, with equal groups of neighbours standing in for them.

Let y be the weighted distance of a group's member, D that of its centroid, and v the variance of the
weighted offsets. By Jensen's inequality centroids underestimate every S_k. For the half that is
subtracted, S_k <= k t + sum max(y - t, 0), and for t >= 0 a group's mean of max(y - t, 0) is at most
(sqrt(D^2 + v) - t + sqrt((D - t)^2 + v)) / 2, and simpler if all its members are on one side of t.
Both errors are of second order in a group's size.
"""

from dataclasses import dataclass

import numpy as np

from omloc.model.arrays import Bools, Floats, Ints
from omloc.model.objectives.lambdas import Lambda, kth_largest
from omloc.model.problem import Problem
from omloc.model.spaces.cloud import Cloud
from omloc.search.branching.cells import Cells
from omloc.search.branching.landscape import Landscape, Minorants, is_euclidean

_LEAST_POINTS = 20_000
_MOST_LOSS_STEPS = 4
_LEAST_GROUPS_PER_TAIL = 20


def group_size(n: int) -> int:
    return int(np.sqrt(n) / 8)


def suits_grouping(problem: Problem) -> bool:
    return is_euclidean(problem) and has_wide_runs(problem)


def has_wide_runs(problem: Problem) -> bool:
    """Not where a few extreme points decide, as in the range: dropping points serves there."""
    if not problem.objective.steps or problem.n < _LEAST_POINTS:
        return False
    ranks, deltas = problem.objective.lambdas.steps
    tails = np.minimum(ranks, problem.n - ranks)[ranks < problem.n]
    wide = len(tails) > _MOST_LOSS_STEPS or (tails >= _LEAST_GROUPS_PER_TAIL * group_size(problem.n)).all()
    return bool(wide and (deltas < 0).sum() <= _MOST_LOSS_STEPS and problem.dimension <= 3)


def neighbours_together(keys: list[Floats], size: int) -> Ints:
    """An order in which each `size` points in a row are close in every key: slabs, then strips, and so on."""
    order = np.arange(len(keys[0]))
    per_key = int(np.ceil((len(order) / size) ** (1 / len(keys))))
    for depth, key in enumerate(keys):
        length = size * per_key ** (len(keys) - depth)
        values = key[order]
        for start in range(0, len(order), length):
            part = slice(start, start + length)
            order[part] = order[part][np.argsort(values[part])]
    return order


def most_of_half(
    half: Lambda,
    members: int,
    values: Floats,
    means: Floats,
    variances: Floats,
    reach: Floats,
    others: Floats,
) -> Floats:
    """An upper bound (...) on an ordered sum, with a non-increasing lambda, of groups (..., g) and `others`.

    A group's members lie within `reach` of its value, and have at most this mean, and this variance about it.
    """
    total = np.zeros(values.shape[:-1])
    for k, delta in zip(*half.steps, strict=True):
        if k == half.n:
            total += delta * (members * means.sum(axis=-1) + others.sum(axis=-1))
            continue
        level = kth_largest(values, min(-(-k // members), values.shape[-1]))
        excess = values - level
        astride = (means - level + np.sqrt(excess**2 + variances)) / 2
        hinges = np.where(np.abs(excess) <= reach, astride, (excess > 0) * (means - level)).sum(axis=-1)
        total += delta * (k * level[..., 0] + members * hinges + np.maximum(others - level, 0).sum(axis=-1))
    return total * (1 + 1e-10)


@dataclass(frozen=True, eq=False)
class GroupedLandscape(Landscape):
    """Per group, v(x) = scatter + 2 drift . x + unevenness |x|^2. No member's value differs from D by more
    than extent + weight_range |x|. `leftovers` fill no whole group.
    """

    cloud: Cloud
    weights: Floats
    scatter: Floats
    drift: Floats
    unevenness: Floats
    extent: Floats
    weight_range: Floats
    leftovers: Cloud
    leftover_weights: Floats
    members: int
    plus: Lambda
    minus: Lambda

    @classmethod
    def of(cls, problem: Problem) -> "GroupedLandscape":
        members = group_size(problem.n)
        keys = [*problem.points.T, *([problem.weights] if problem.weighted else [])]
        order, rest = np.split(neighbours_together(keys, members), [problem.n // members * members])
        weights = problem.weights[order].reshape(-1, members)
        moments = problem.points.T.take(order, axis=1).reshape(problem.dimension, -1, members) * weights
        mean_weights, mean_moments = weights.mean(axis=1), moments.mean(axis=2)
        weights -= mean_weights[:, None]
        moments -= mean_moments[:, :, None]
        plus, minus = problem.objective.lambdas.split()
        return cls(
            problem,
            Cloud(mean_moments / mean_weights, problem.norm),
            mean_weights,
            (moments**2).mean(axis=2).sum(axis=0),
            -(moments * weights).mean(axis=2),
            (weights**2).mean(axis=1),
            np.sqrt((moments**2).sum(axis=0).max(axis=1)),
            np.abs(weights).max(axis=1),
            Cloud(problem.points[rest].T, problem.norm),
            problem.weights[rest],
            members,
            plus.by_groups(members),
            minus,
        )

    @property
    def size(self) -> int:
        return self.cloud.size

    def _variances(self, x: Floats) -> Floats:
        if not self.problem.weighted:
            return self.scatter
        return np.maximum(
            self.scatter + 2 * x @ self.drift + (x**2).sum(axis=-1)[..., None] * self.unevenness, 0
        )

    def _losses(self, x: Floats, distances: Floats) -> Floats:
        """An upper bound (...) on the subtracted half at x (..., d)."""
        values, variances = distances * self.weights, self._variances(x)
        others = self.leftovers.lengths(self.leftovers.offsets(x)) * self.leftover_weights
        means = np.sqrt(values**2 + variances)
        reach = self.extent + (
            np.linalg.norm(x, axis=-1)[..., None] * self.weight_range if self.problem.weighted else 0
        )
        return most_of_half(self.minus, self.members, values, means, variances, reach, others)

    def over(self, cells: Cells) -> Minorants:
        losses = self._losses(cells.vertices, cells.vertex_distances(self.cloud))

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            x = cells.positions(chosen, places)
            offsets = self.cloud.offsets(x)
            distances = self.cloud.lengths(offsets)
            factors = self.plus.by_rank(distances * self.weights) * self.weights
            gains = (factors * distances).sum(axis=1) * (1 - 1e-10)
            row = (
                cells.affine(chosen, x, gains, self.cloud.slope(offsets, distances, factors)) - losses[chosen]
            )
            return row, gains - self._losses(x, distances)

        return Minorants(np.full(len(cells), -np.inf), tight_at)

    def too_coarse(self, cells: Cells) -> Bools:
        sizes = np.sqrt(self._variances(cells.centres[0])) / self.weights
        return cells.radii < max(kth_largest(sizes, self.size // 2)[0], 1e-3 * self.problem.spread)
