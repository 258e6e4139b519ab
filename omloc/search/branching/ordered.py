"""Ordered medians as convex minus convex, with points dropped or summed up as the boxes shrink."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats, Ints
from omloc.model.objectives.lambdas import Lambda, kth_largest
from omloc.model.objectives.objective import Objective
from omloc.model.problem import Problem
from omloc.search.branching.cells import Cells
from omloc.search.branching.landscape import Landscape, Minorants, scene_kind
from omloc.search.branching.scene import Scene
from omloc.search.branching.taylor import THIRD_ORDER, TaylorSum

_LEAST_TO_SUM = 400
_FEW_STEPS = 6


def interval_floor(lambdas: Lambda, low: Floats, high: Floats) -> Floats:
    """Each order statistic lies between that of the lows (B, m) and that of the highs."""
    gains = Lambda.from_runs(np.maximum(lambdas.values, 0), lambdas.lengths).ordered_sum(low)
    if lambdas.nonnegative:
        return gains * (1 - ROUNDING)
    losses = Lambda.from_runs(np.maximum(-lambdas.values, 0), lambdas.lengths).ordered_sum(high)
    floor = gains * (1 - ROUNDING) - losses * (1 + ROUNDING)
    return np.maximum(floor, 0) if lambdas.never_negative else floor


def drifting_floor(lambdas: Lambda, at_centres: Floats, drifts: Floats, radii: Floats) -> Floats:
    """For distances (B, m) that move within `radii` (B,) all alike, give or take their `drifts`."""
    raised = at_centres + 2 * radii[:, None]  # So that no end of a range is negative.
    total = float(lambdas.values @ lambdas.lengths)
    return interval_floor(lambdas, raised - drifts, raised + drifts) - 3 * abs(total) * radii


def chebyshev_range_floor(columns: Floats, cells: Cells) -> Floats:
    """(B,): under l_inf, the exact least over each box of the farthest distance less that to the best point.

    `columns` is (d, m). A distance is the largest of 2d pieces ±(x_k - a_k). The farthest distance is the
    largest of one function per axis, with slopes ±1, so less a piece it is least on the face that the piece
    rises to. Kinks that cancel along a diagonal, which tangents cannot follow, cost nothing here.
    """
    lower, upper = cells.lower, cells.upper
    low, high = columns.min(axis=1), columns.max(axis=1)
    by_axis = np.maximum(np.maximum(lower - low, high - upper), (high - low) / 2)
    others = np.where(np.eye(len(low), dtype=bool), 0, by_axis[:, None]).max(axis=2)
    rising, falling = (np.maximum(np.maximum(x - low, high - x), others)[..., None] for x in (upper, lower))
    gaps = np.minimum(rising - (upper[..., None] - columns), falling + (lower[..., None] - columns))
    return gaps.min(axis=1).max(axis=1) - ROUNDING * np.maximum(rising, falling).max(axis=(1, 2))


def assured(falling: Lambda, low: Floats, high: Floats) -> Floats:
    """(B, m): the least of a non-increasing lambda that can fall to each value in [low, high]."""
    if len(falling.values) > _FEW_STEPS:
        order = np.argsort(-np.concatenate([high, low], axis=1), axis=1, kind="stable")
        worst = np.empty_like(order)
        np.put_along_axis(worst, order, np.cumsum(order < falling.n, axis=1), axis=1)
        return falling.dense[worst[:, falling.n :] - 1]
    least = np.zeros(low.shape)
    for k, delta in zip(*falling.steps, strict=True):
        least += delta if k == falling.n else delta * (low > kth_largest(high, k + 1))
    return least


@dataclass(frozen=True, eq=False)
class OrderedLandscape(Landscape):
    """The ordered median of the points still in `scene`, plus the `sums` of those with a settled lambda."""

    scene: Scene
    weights: Floats | None
    lambdas: Lambda
    sums: tuple[TaylorSum, ...] = ()
    reach: float = np.inf
    slack: float = 0.0
    sheds_points = True

    @classmethod
    def whole(cls, problem: Problem, objective: Objective) -> Self:
        scene, weights, lambdas = scene_kind(problem).of(problem), problem.weights, objective.lambdas
        if problem.weighted and weights.min() < weights.max():
            return cls(problem, scene, weights, lambdas)
        return cls(problem, scene, None, Lambda(lambdas.values * weights[0], lambdas.ends))

    @property
    def size(self) -> int:
        return self.scene.size

    @cached_property
    def _halves(self) -> tuple[Lambda, Lambda]:
        return self.lambdas.split()

    def weighted(self, values: Floats) -> Floats:
        return values if self.weights is None else values * self.weights

    def over(self, cells: Cells) -> Minorants:
        sight, (plus, minus) = self.scene.sight(cells), self._halves
        low, high = self.weighted(sight.near), self.weighted(sight.far)
        floor = np.full(len(cells), -np.inf) if self.sums else interval_floor(self.lambdas, low, high)
        if self.weights is None and not self.sums and (drifts := sight.drifts()) is not None:
            floor = np.maximum(floor, drifting_floor(self.lambdas, *drifts))
        if self.problem.norm.ratio is None and self.weights is None and self.lambdas.is_range:
            ranges = chebyshev_range_floor(self.scene.cloud.columns, cells)
            floor = np.maximum(floor, self.lambdas.values[0] * ranges)
        if concave := bool(minus.values.any()):
            at_vertices = self.weighted(sight.above)
            losses, sure_losses = minus.ordered_sum(at_vertices), assured(minus, low, high)

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            distances, under = sight.from_places(chosen, x := cells.positions(chosen, places))
            values = self.weighted(distances)
            gains, row = plus.by_rank(values), np.zeros(1)
            if concave:
                # What a point surely gives to both halves cancels, and so does its share of the error.
                common = np.minimum(gains, sure_losses[chosen])
                gains -= common
                whole = at_vertices if len(chosen) == len(cells) else at_vertices[chosen]
                row = (whole @ common[:, :, None])[..., 0] - losses[chosen] * (1 + 4 * ROUNDING)
            tangent = under(self.weighted(gains))
            rows = row + tangent - ROUNDING * np.abs(tangent).max(axis=1, keepdims=True)
            estimates = self.lambdas.ordered_sum(values)
            for part in self.sums:
                rows += sight.under_sum(part, chosen, steps := self.scene.steps(part.centre, x))
                estimates += part.estimate(steps)
            return rows, estimates

        return Minorants(floor, tight_at)

    def narrowed(self, cells: Cells, slack: float) -> Landscape:
        reach = float(self.scene.radii(hull := cells.hull)[0])
        few = self.size <= 4 or (self.size < _LEAST_TO_SUM and self.lambdas.values.all())
        if reach > 0.75 * self.reach or few:
            return self
        sight = self.scene.sight(hull)
        first, last = self.lambdas.possible_runs(self.weighted(sight.near[0]), self.weighted(sight.far[0]))
        factors, settled = self.lambdas.values[first], first == last
        settled[0] &= not settled.all()  # One point stays, so that no array is empty.
        gone, sums = settled & (factors == 0), self.sums
        if (
            self.problem.norm.ratio == 2
            and np.count_nonzero(settled) - np.count_nonzero(gone) >= _LEAST_TO_SUM
        ):
            allowed = self._allowed_error(float(self.scene.radii(cells).max()), slack)
            far = settled & ~gone & (allowed * sight.clearance**2 > THIRD_ORDER * reach**3)
            if len(summed := np.flatnonzero(far)) >= _LEAST_TO_SUM:
                sums = (*sums, sight.summed(summed, self.weighted(factors)[summed]))
                gone |= far
        if not gone.any():
            return replace(self, reach=reach)
        kept = np.flatnonzero(~gone)
        return replace(
            self,
            scene=self.scene.keeping(kept),
            weights=None if self.weights is None else self.weights[kept],
            lambdas=self.lambdas.without(first, gone),
            sums=sums,
            reach=reach,
            slack=slack,
        )

    def _allowed_error(self, radius: Floats | float, slack: float) -> Floats:
        """Per unit of factor: what a tangent loses over a box anyway, or a small part of the tolerance."""
        whole = self.problem.objective.lambdas
        return np.maximum(radius**2 / self.problem.spread, slack / 8 / (np.abs(whole.values) @ whole.lengths))

    def too_coarse(self, cells: Cells) -> Bools:
        if not self.sums:
            return super().too_coarse(cells)
        remainders = sum(part.remainder(self.scene.steps(part.centre, cells.centres)) for part in self.sums)
        allowed = self._allowed_error(self.scene.radii(cells), self.slack)
        return remainders > 2 * sum(part.mass for part in self.sums) * allowed
