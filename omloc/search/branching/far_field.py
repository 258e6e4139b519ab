"""Sums of one smooth term per Euclidean point, with the far terms summed up as the boxes shrink."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from omloc.model.arrays import ROUNDING, Bools, Floats, Ints
from omloc.model.objectives.objective import PointSum
from omloc.model.problem import Problem
from omloc.search.branching.cells import Cells
from omloc.search.branching.landscape import Landscape, Minorants, is_euclidean
from omloc.search.branching.pooled import pooled
from omloc.search.branching.sums import SumLandscape
from omloc.search.branching.taylor import TaylorSum

_LEAST_POINTS = 2000
_LEAST_SPIKES = 500
_LEAST_TO_SUM = 40
_GUESSES = 16
_SHARE_OF_VALUE = 0.1
_MOST_LOSSES = 16
_MOST_CROWDING = 4


def suits_far_field(problem: Problem) -> bool:
    if not (problem.objective.expandable and problem.n >= _LEAST_SPIKES and is_euclidean(problem)):
        return False
    # A field costs more boxes, which few points repay only if the boxes would be many anyway.
    return problem.n >= _LEAST_POINTS or _has_spikes(problem)


def _has_spikes(problem: Problem) -> bool:
    return 1e-12 < cast(PointSum, problem.objective).width < problem.spread / 8


@dataclass(frozen=True, eq=False)
class FarField:
    """A quadratic, give or take sum_k cubics_k |x - centres_k|^3. `stiffness` sums the terms' curvatures."""

    quadratic: TaylorSum
    centres: Floats
    cubics: Floats
    stiffness: float

    @classmethod
    def none(cls, d: int) -> "FarField":
        nothing = TaylorSum(np.zeros(d), 0.0, np.zeros(d), np.zeros(d), np.eye(d), 0.0, 0.0, 0.0)
        return cls(nothing, np.zeros((0, d)), np.zeros(0), 0.0)

    def plus(self, terms: Problem, centre: Floats, reach: float, cubic: float) -> "FarField":
        """With these terms expanded about `centre`, for use within `reach` of it."""
        objective, weights, old = cast(PointSum, terms.objective), terms.weights, self.quadratic
        offsets = terms.cloud.offsets(centre)
        distances = np.maximum(terms.cloud.lengths(offsets), 1e-150)
        shares, slopes = objective.shares(distances, weights), objective.slopes(distances, weights)
        across = slopes / distances
        excess = objective.curvatures(distances, weights) - across
        offsets /= distances
        before, step = old.axes * old.curvatures @ old.axes.T, centre - old.centre
        hessian = before + across.sum() * np.eye(len(centre)) + (offsets * excess) @ offsets.T
        stiffness, steepness = float(np.abs(across).sum()), np.abs(slopes)
        size = np.abs(shares).sum() + steepness @ distances + reach * steepness.sum()
        size += reach**2 * (stiffness + np.abs(excess).sum())
        curvatures, axes = np.linalg.eigh(hessian)
        quadratic = TaylorSum(
            centre,
            float(old.estimate(step) + shares.sum()),
            old.slope + before @ step + offsets @ slopes,
            curvatures,
            axes,
            cubic=0.0,
            mass=0.0,
            # Each move of the centre rounds the earlier terms again.
            size=old.size * (1 + 1 / max(len(self.cubics), 1)) + float(size),
        )
        cubics = np.append(self.cubics, cubic * (1 + 1e-9))
        return FarField(quadratic, np.vstack([self.centres, centre]), cubics, self.stiffness + stiffness)

    def remainder(self, x: Floats) -> Floats:
        """(..., d) -> (...); convex."""
        steps = x[..., None, :] - self.centres
        squares = np.einsum("...j,...j->...", steps, steps)
        return (squares * np.sqrt(squares)) @ self.cubics


@dataclass(frozen=True, eq=False)
class FarFieldLandscape(Landscape):
    """The terms of the `near` problem as they are, and the `field` of all others."""

    near: Problem
    field: FarField
    reach: float = np.inf
    slack: float = 0.0
    threshold: float = np.inf
    sheds_points = True

    @classmethod
    def of(cls, problem: Problem) -> "FarFieldLandscape":
        return cls(problem, problem, FarField.none(problem.dimension))

    @property
    def size(self) -> int:
        return self.near.n

    @property
    def _terms(self) -> PointSum:
        return cast(PointSum, self.near.objective)

    def opening(self) -> Landscape:
        return pooled(self.problem) or self

    def guesses(self) -> Floats:
        """Where the terms are spikes: the centroids of the heaviest tiles that are as wide as one."""
        problem, width = self.problem, self._terms.width
        if not _has_spikes(problem):
            return super().guesses()
        keys = np.floor(problem.points / width) @ np.exp(np.arange(problem.dimension) / 3)
        tiles = np.unique(keys, return_inverse=True)[1]
        heaviest = np.argsort(-np.bincount(tiles, problem.weights))[:_GUESSES]
        members = [np.flatnonzero(tiles == tile) for tile in heaviest]
        return np.array([np.average(problem.points[m], axis=0, weights=problem.weights[m]) for m in members])

    def aimed_at(self, threshold: float) -> Landscape:
        return replace(self, threshold=threshold)

    def _dwarf_the_terms(self, cells: Cells) -> bool:
        """Over such boxes a term is a spike, and its chord no better than its least value."""
        return bool(cells.radii.min() > cast(PointSum, self.problem.objective).width)

    def over(self, cells: Cells) -> Minorants:
        terms, quadratic = SumLandscape(self.near, self._terms), self.field.quadratic
        near = terms.plainly_over(cells) if self._dwarf_the_terms(cells) else terms.over(cells)
        if not len(self.field.cubics):
            return near
        vertices, remainders = cells.vertices - quadratic.centre, self.field.remainder(cells.vertices)
        least = (quadratic.minorant(cells.centres - quadratic.centre, vertices) - remainders).min(axis=1)

        def tight_at(chosen: Ints, places: Floats) -> tuple[Floats, Floats]:
            rows, estimates = near.tight_at(chosen, places)
            steps = cells.positions(chosen, places) - quadratic.centre
            rows += quadratic.minorant(steps, vertices[chosen]) - remainders[chosen]
            return rows, estimates + quadratic.estimate(steps)

        return Minorants(near.floor + least, tight_at)

    def narrowed(self, cells: Cells, slack: float) -> Landscape:
        hull = cells.hull
        if (reach := float(hull.radii[0])) > 0.75 * self.reach or self.size <= _LEAST_TO_SUM:
            return self
        near, far = self.near.cloud.ranges(hull.lower[0], hull.upper[0])
        twists = self._terms.twists(near * (1 - ROUNDING), far * (1 + ROUNDING), self.near.weights)
        gone = _smallest(twists, max(self._affordable(cells), slack / 64) / max(reach**3, 1e-300))
        gone[0] &= not gone.all()  # One point stays, so that no array is empty.
        if np.count_nonzero(gone) < max(_LEAST_TO_SUM, self.size // 4):
            return replace(self, reach=reach)
        field = self.field.plus(self._part(gone), hull.centres[0], reach, float(twists[gone].sum()))
        return replace(self, near=self._part(~gone), field=field, reach=reach, slack=slack)

    def _affordable(self, cells: Cells) -> float:
        """The remainder that one more sum may have."""
        if self._dwarf_the_terms(cells) and np.isfinite(self.threshold):
            return _SHARE_OF_VALUE * abs(self.threshold)
        # Many small boxes side by side are worth a rougher field, which discards most of them.
        one, crowding = cells[np.array([len(cells) // 2])], len(cells) ** (1 / self.problem.dimension)
        return float(self._losses(one.centres, one.radii * min(crowding, _MOST_CROWDING))[0])

    def _part(self, kept: Bools) -> Problem:
        near = self.near
        points = near.points.T.compress(kept, axis=1).T
        weights = near.weights[kept] if near.weighted else near.weights[: len(points)]
        return replace(near, points=points, weights=weights, objective=near.objective.keeping(kept))

    @np.errstate(all="ignore")
    def _losses(self, centres: Floats, radii: Floats) -> Floats:
        """(B,): roughly what tangents and chords lose over boxes anyway."""
        cloud = self.near.cloud
        distances = cloud.lengths(cloud.offsets(centres)) + radii[:, None]
        stiffness = np.abs(self._terms.slopes(distances, self.near.weights) / distances).sum(axis=1)
        return np.nan_to_num((stiffness + self.field.stiffness) * radii**2, posinf=0.0)

    def too_coarse(self, cells: Cells) -> Bools:
        if not len(self.field.cubics) or self._dwarf_the_terms(cells):
            return super().too_coarse(cells)
        allowed = np.maximum(_MOST_LOSSES * self._losses(cells.centres, cells.radii), self.slack / 4)
        return self.field.remainder(cells.centres) > allowed


def _smallest(values: Floats, total: float) -> Bools:
    """The finite values >= 0 below the highest power of two that keeps their sum within `total`."""
    exponents = (values.view(np.int64) >> 52) & 2047
    with np.errstate(all="ignore"):
        sums = np.cumsum(np.bincount(exponents, values)[:2047])
    return exponents < np.count_nonzero(sums <= total)
