"""One pass over the points: the value, a subgradient, and the bound that they give."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np

from omloc.model.arrays import ROUNDING, Floats
from omloc.model.objectives.lambdas import Lambda
from omloc.model.problem import Problem
from omloc.model.regions.region import Region
from omloc.model.spaces.cloud import Cloud

_CHUNK_VALUES = 2**16
NEAREST = 1e-100
"""Shorter distances count as this in a denominator."""
_TRUST = 2e-3
"""The radius, as a share of the spread, within which `Tangent.curvature` holds."""
_ones, _identity = cache(np.ones), cache(np.eye)

Pulls = tuple[float, Floats, Floats | None]


def least_over_box(region: Region, x: Floats, slope: Floats) -> float:
    """The minimum of slope . (y - x) over the region's box."""
    return float(np.minimum(slope * (region.lower - x), slope * (region.upper - x)).sum())


@dataclass(frozen=True, eq=False)
class Tangent:
    """F(x + s) >= value + slope . s for all s; for |s| <= radius, s' curvature s / 2 may be added."""

    x: Floats
    value: float
    slope: Floats
    nearest: int
    curvature: Floats | None = None
    radius: float = 0.0

    def bound(self, region: Region) -> float:
        drop = -least_over_box(region, self.x, self.slope)
        if self.curvature is not None:
            sizes, axes = np.linalg.eigh(self.curvature)
            sizes = sizes - 1e-10 * abs(sizes[-1])
            # If the minorant is above `value` all round the trusted ball, convexity makes its minimum global.
            if 0 < sizes[0] * self.radius >= 2 * np.linalg.norm(self.slope):
                drop = min(drop, float(((self.slope @ axes) ** 2 / sizes).sum() / 2))
        return self.value - drop - ROUNDING * (self.value + drop)


class Bearings(NamedTuple):
    """Distance i has the gradient g = directions[:, i], and the Hessian bends[i] (metric - g g')."""

    x: Floats
    distances: Floats
    directions: Floats
    bends: Floats
    metric: Floats


class Oracle:
    """Works through the points in chunks that stay in the cache."""

    stretch: ClassVar[float] = 1.0
    """A gradient times this gives a cut."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        length = max(_CHUNK_VALUES // problem.dimension, 1024)
        self._parts = [slice(start, start + length) for start in range(0, problem.n, length)]
        self._clouds = [Cloud(problem.points[part].T, problem.norm) for part in self._parts]

    @property
    def lambdas(self) -> Lambda:
        return self.problem.objective.lambdas

    def distances(self, x: Floats) -> Floats:
        distances = np.empty(self.problem.n)
        for part, cloud in zip(self._parts, self._clouds, strict=True):
            offsets = cloud.offsets(x)
            if cloud.norm.ratio == 2:
                np.sqrt(np.einsum("jm,jm->m", offsets, offsets, out=distances[part]), out=distances[part])
            else:
                distances[part] = cloud.lengths(offsets)
        return distances

    def bearings(self, x: Floats) -> Bearings:
        """For the Euclidean norm, and points that are few enough for one array."""
        offsets = x[:, None] - self.problem.points.T
        squares = offsets * offsets
        distances = np.sqrt(_ones(len(x)).dot(squares))
        bends = 1 / np.maximum(distances, NEAREST)
        return Bearings(x, distances, offsets * bends, bends, _identity(len(x)))

    def weighted(self, values: Floats) -> Floats:
        return values * self.problem.weights if self.problem.weighted else values

    def tangent(self, x: Floats, curved: bool = False) -> Tangent:
        """The curvature is known for the Euclidean norm only."""
        problem, distances = self.problem, self.distances(x)
        if not problem.objective.steps:
            factors = problem.objective.slopes(distances, problem.weights)
        elif problem.objective.steps > 1:
            factors = self.weighted(self.lambdas.by_rank(self.weighted(distances)))
        elif problem.weighted:
            factors = self.lambdas.values[0] * problem.weights
        else:
            factors = np.broadcast_to(self.lambdas.values[0], problem.n)
        radius = _TRUST * problem.spread
        value, slope, curvature = self._pulls(
            x, distances, factors, radius if curved and problem.norm.ratio == 2 else None
        )
        if not problem.objective.steps:
            value = float(problem.objective.value(distances, problem.weights, x))
        nearest = int(distances.argmin())
        if distances[nearest] == 0 and (pull := self._strength(x, slope)) > 0:
            # Points at x itself can pull in any direction, so they cancel what they can.
            slope *= max(1 - factors[distances == 0].sum() / pull, 0.0)
        return Tangent(x, value, slope, nearest, curvature, radius)

    def _strength(self, x: Floats, slope: Floats) -> float:
        """The factor of one distance that would have this slope."""
        return float(self.problem.norm.dual.lengths(slope))

    def _pulls(self, x: Floats, distances: Floats, factors: Floats, radius: float | None) -> Pulls:
        """Of the weighted sum of the distances: its value, a slope and, given a radius, a curvature."""
        value, slope = 0.0, np.zeros(len(x))
        curvature = None if radius is None else np.zeros((len(x), len(x)))
        for part, cloud in zip(self._parts, self._clouds, strict=True):
            offsets, lengths, shares = cloud.offsets(x), distances[part], factors[part]
            value += float((shares * lengths).sum())
            if curvature is None or radius is None:
                slope += cloud.slope(offsets, lengths, shares)
                continue
            # |y - a| exceeds its tangent at x by at least (sideways step)^2 / (2 (|x - a| + radius)).
            offsets /= np.maximum(lengths, 1e-300)
            bends = np.where(lengths > 0, shares, 0.0) / (lengths + radius)
            slope += offsets @ np.ascontiguousarray(shares)
            curvature += (1 - 1e-12) * bends.sum() * np.eye(len(x)) - (offsets * bends) @ offsets.T
        return value, slope, curvature
